"""Tell a table's rows apart: numbers by age, totals, headings of blocks, and new headers."""

from typing import NamedTuple

from kinwidgets.data.reading.language import vocabulary as names
from kinwidgets.data.reading.language.ages import (
    Age,
    is_date,
    is_infancy,
    is_total,
    is_unknown,
    parse_age,
    wording,
)
from kinwidgets.data.reading.language.numbers import is_missing, is_number, is_word
from kinwidgets.data.reading.language.periods import period_in, period_of
from kinwidgets.data.reading.request import Request
from kinwidgets.data.reading.tables.axis import (
    Texts,
    ages_across,
    are_years,
    at,
    is_ageless,
    is_numbering,
    may_be_ages,
)
from kinwidgets.data.reading.tables.headings import Line
from kinwidgets.data.reading.tables.layout import Layout

_LABELS = ("sex", "indicator", "year", "place", "replicate")


class Between(NamedTuple):
    """What some rows between rows of data turn out to hold."""

    headings: list[str]
    left_out: dict[int, str]
    has_infancy: bool


class RowKinds:
    """The tests on a row, under one layout. ``last_age`` is that of the row of data before it."""

    def __init__(self, layout: Layout, request: Request) -> None:
        self.layout, self.request, self.keys = layout, request, layout.panels[0].keys
        self.ages = [i for panel in layout.panels for i in panel.keys["age"]]
        self.seen: set[int] = set()
        """The ages of the rows of data so far."""
        self.values = [
            each.position for panel in layout.panels for each in (panel.columns or panel.spare)
        ]

    def age(self, texts: Texts) -> Age | None:
        """The age of a row, in its first panel."""
        return parse_age(self.request.meaning(at(texts, self.ages[0]))) if self.ages else None

    def is_data(self, texts: Texts, last_age: int) -> bool:
        """Whether a row is one of numbers by age, though some may be missing or mistyped."""
        values = [at(texts, i) for i in self.values]
        has_number = any(map(is_number, values))
        if not self.ages:
            if may_be_ages(*values[:2]) and ages_across(texts, self.request):
                return False
            return has_number or all(each and is_missing(each) for each in values)
        labels = [self.request.meaning(at(texts, i)) for i in self.ages]
        if any(self._is_age(label, texts, values, last_age) for label in labels):
            return True
        if not has_number or names.is_remark(texts[0]):
            return False
        if any(labels):
            before = (
                t for i, t in enumerate(texts[: self.ages[0]]) if i not in self.keys.get("sex", [])
            )
            return any(map(_is_mistyped, labels)) and not any(map(is_total, before))
        # The age is merged with the one above, if the labels of the row all come after it.
        after = [i for kind in _LABELS for i in self.keys.get(kind, []) if at(texts, i)]
        return min(after, default=-1) > self.ages[0]

    def is_ageless(self, texts: Texts) -> bool:
        """Whether a row that is not data has values for no known age."""
        values = [at(texts, i) for i in self.values]
        return bool(self.ages) and is_ageless(texts, self.ages[0], values)

    def has_numbers(self, texts: Texts) -> bool:
        """Whether a row that is not data has numbers that may be values."""
        if self.ages and self.names_ages(texts):
            return False
        if is_numbering(texts) or (not self.ages and ages_across(texts, self.request)):
            return False
        if len(self.layout.separator) > 1 and any(texts[len(self.layout.names) :]):
            return False  # a sentence, split at its spaces
        return not are_years(texts) or any(is_number(at(texts, i)) for i in self.values)

    def names_ages(self, texts: Texts) -> bool:
        """Whether a row has the heading of the column of ages."""
        return names.key_of(self.request.meaning(at(texts, self.ages[0]))) == "age"

    def is_stray(self, texts: Texts) -> bool:
        """Whether a row amid a run of ages is one of numbers, and no header that is repeated."""
        own = [list(filter(None, each)) for _, each in self.layout.headings.layers]
        has_value = any(is_number(at(texts, i)) for i in self.values)
        is_again = list(filter(None, texts)) in own
        return bool(self.ages) and has_value and self.has_numbers(texts) and not is_again

    def is_header(self, texts: Texts) -> bool:
        """Whether a row that is not data may name the columns of a further table."""
        remarks = [i for i in self.keys.get("other", []) if i > max(self.values, default=0)]
        present = [i for i, text in enumerate(texts) if not is_missing(text) and i not in remarks]
        if len(present) < 2 or present[-1] < min(self.values, default=0):
            return False
        if self.ages and is_total(at(texts, self.ages[0])) and any(map(is_number, texts)):
            return False
        if self.is_ageless(texts):
            return False
        return are_years(texts) or bool(ages_across(texts, self.request))

    def is_whole_header(self, texts: Texts) -> bool:
        """Whether a header names the columns anew, and is not only a heading above their names."""
        meanings = list(map(self.request.meaning, texts))
        over = [at(meanings, i) for i in self.values]
        return (
            any(names.key_of(each) == "age" for each in meanings)
            or at(texts, self.ages[0]) in self.layout.headings.own(self.ages[0])
            or any(map(names.measure_of, over))
            or all(map(period_in, over))
        )

    def between(self, run: list[Line], restarts: bool) -> Between:
        """Sort the rows between two rows of data. ``restarts`` if the ages then begin again."""
        lines, sums, left_out, has_infancy = [], [], {}, False
        stub = self.ages[0] if self.ages else -1
        for line, texts in run:
            label, present = at(texts, stub) if self.ages else "", list(filter(None, texts))
            figures = [each for each in texts[stub + 1 :] if is_number(each) or is_missing(each)]
            is_year = len(present) == 1 and period_of(present[0]) and (restarts or not any(figures))
            if not any(figures) or is_year or stub < 0:
                lines.append(", ".join(each for each in present if not is_missing(each)))
            elif is_infancy(label):
                has_infancy = True
            elif is_unknown(label) or (is_missing(label) and self.is_ageless(texts)):
                if any(set(at(texts, i)) & set("123456789") for i in self.values):
                    left_out[line] = label
            elif names.measure_of(label) or names.is_remark(present[0]):
                continue
            elif (self.is_ageless(texts) or (not restarts and self.is_stray(texts))) and not any(
                map(is_total, texts)
            ):
                left_out[line] = label
            elif are_years(figures) and any(map(is_number, figures)) and not is_total(label):
                lines.append(", ".join(present))
            elif restarts and label and line == run[-1][0]:
                sums.append(label)
            elif not any(map(is_total, texts)) and any(
                is_number(at(texts, i)) for i in self.values
            ):
                left_out[line] = label
        # A heading may have its block's total beside it. "Total" alone is then both sexes.
        is_labelled = lines or any(kind in self.keys for kind in ("sex", "year", "place"))
        sums = [
            each for each in sums if not is_total(each) or (not is_labelled and names.sex_of(each))
        ]
        headings = [each for each in (*lines, *sums) if each and not names.is_remark(each)]
        if not restarts:
            headings = [each for each in headings if names.sex_of(each, True) or period_in(each)]
        return Between(headings, left_out, has_infancy)

    def _is_age(self, label: str, texts: Texts, values: Texts, last_age: int) -> bool:
        """Whether a label is a row's age, and no footnote or heading that has a number in it."""
        if (age := parse_age(label)) is None:
            return False
        has_number, goes_on = any(map(is_number, values)), age.start > last_age
        if not wording(label) or wording(label) in self.layout.wordings:
            is_empty = all(is_missing(each) or not is_word(each) for each in values)
            # A word in place of a value must be told of. Footnotes are numbered from 1, and short.
            is_labelled = any(at(texts, i) for kind in _LABELS for i in self.keys.get(kind, []))
            is_next = last_age - age.start in (0, 1, 4, 5)
            is_new = age.start not in self.seen and any(each < age.start for each in self.seen)
            is_slip = not any(" " in each for each in values) and (
                is_labelled or is_next or is_new or not 0 < age.start < 10
            )
            return has_number or goes_on or is_empty or is_slip
        if has_number:
            return age.start >= last_age or not are_years(values)
        return goes_on and last_age >= 0 and any(values)


def _is_mistyped(label: str) -> bool:
    """Whether a label was meant for an age. Such a row must be told of, and not passed over."""
    if is_date(label):
        return True
    has_digit = not is_word(names.SCALE.sub("", names.words(label)))
    is_other = is_total(label) or is_infancy(label) or period_in(label) or names.measure_of(label)
    return has_digit and not is_other
