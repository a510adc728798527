"""Sort the rows above a table into titles, and the headings that stand over each column."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from kinwidgets.data.reading.language import vocabulary
from kinwidgets.data.reading.language.ages import is_total, is_unknown
from kinwidgets.data.reading.language.numbers import is_missing, is_number
from kinwidgets.data.reading.language.periods import period_of
from kinwidgets.data.reading.tables.axis import Texts, are_years, at, is_ageless, is_numbering

Line = tuple[int, Texts]
_DEEPEST = 12


class Headings(NamedTuple):
    """The words above a table, from the top down."""

    titles: list[str]
    layers: list[Line]
    """The rows that are headings of columns, as they are written."""
    over: dict[int, list[str]]
    """For each column of numbers, its heading in each layer that has one, also a shared one."""

    def own(self, position: int) -> list[str]:
        """The headings that are written in a column itself."""
        return [text for _, texts in self.layers if (text := at(texts, position))]


def read_headings(
    rows: list[Line], numeric: Sequence[int], ages: Sequence[int], first: int, is_spaced: bool
) -> Headings:
    """Sort the rows above the numbers, given the columns that hold numbers and ages.

    ``first`` is the first column of values. In text that ``is_spaced``, an empty cell leaves no
    trace, so upper headings do not line up.
    """
    stub = min(ages, default=-1)
    width = max((len(texts) for _, texts in rows), default=0)
    is_title = [
        all(texts) and len(texts) < width and len(texts[0].split()) > 2 for _, texts in rows
    ]
    named = next((line for line, texts in rows if vocabulary.key_of(at(texts, stub)) == "age"), 0)

    def without_values(line: int, texts: Texts) -> Texts:
        """Only the labels of a row of values for no known age."""
        values, label = [each for each in texts[first:] if each], at(texts, stub)
        is_stray = line < named and all(map(is_number, values)) and not are_years(values)
        is_below = 0 < named < line or (bool(label) and is_missing(label))
        if is_stray or (is_below and is_ageless(texts, stub, values)):
            is_void = is_missing(label) or is_total(label)
            return [
                text * (i < first and not (i == stub and is_void)) for i, text in enumerate(texts)
            ]
        return texts

    cleaned = [
        (line, texts if is_title[i] else _words_only(without_values(line, texts), first, stub))
        for i, (line, texts) in enumerate(rows)
    ]
    rows = [row for row in cleaned if any(row[1])]
    spans = [[i for i, text in enumerate(texts) if text] for _, texts in rows]
    reaching = [i for i, span in enumerate(spans) if len(span) > 1 and span[-1] >= first]
    # A heading of a block may have a remark beside it, in a column of words.
    reaching = [i for i in reaching if set(spans[i][1:]) & {*numeric, *ages}] or reaching
    lone = [i for i, span in enumerate(spans) if span[0] in numeric and span[0] > max(stub, 0)]
    if not reaching and not lone:
        return Headings([_sentence(texts) for _, texts in rows], [], {i: [] for i in numeric})
    bottom = (reaching or lone)[-1]
    top = bottom
    while top and bottom - top < _DEEPEST and rows[top - 1][0] + 1 >= rows[top][0]:
        top -= 1
    lowest = rows[bottom][1]
    groups = _repeats(lowest, numeric)

    def is_layer(index: int) -> bool:
        span, texts = spans[index], rows[index][1]
        is_block = index > bottom and span[0] < first
        if _is_aside(texts) or is_block or index < bottom - _DEEPEST:
            return False
        is_short = all(texts) and 1 < len(texts) < len(lowest) and not is_spaced
        if is_short and not vocabulary.key_of(texts[0]):
            return False  # a title with commas in it
        if len(_shared(texts)) == len(groups) > 1:
            return True
        if len(span) == 1:
            if index < top or span[0] < first:
                return index >= top and vocabulary.key_of(texts[span[0]]) is not None
            # One heading is the whole table's if it names a sex, year or place, and none repeats.
            is_own = not at(lowest, span[0]) or vocabulary.measure_of(texts[span[0]])
            return not is_spaced and bool(is_own or len(groups) > 1)
        if is_spaced:
            return len(texts) == len(lowest) and index >= top and not _is_prose(texts[0])
        if span[0] < first and _is_prose(texts[span[0]]) and len(ages) < 2 and len(groups) < 2:
            return index >= top and len(texts) == len(lowest) and not at(lowest, span[0])
        return span[-1] >= first and (index >= top or span[-2] >= first)

    layers, titles = [], []
    for index, (line, texts) in enumerate(rows):
        if index != bottom and not is_layer(index):
            titles.append(_sentence(texts, " " if is_spaced else ", "))
            continue
        layers.append((line, texts))
        if (index < bottom or not ages) and at(texts, first) and not is_spaced and len(ages) < 2:
            titles += _shared(texts[:first])  # these stand over no numbers
    return Headings(titles, layers, _spread([texts for _, texts in layers], numeric, groups))


def _words_only(texts: Texts, first: int, stub: int) -> Texts:
    """A row without the numbers that are no headings: totals, strays and the columns' numbers."""
    strays = [text for text in texts if is_number(text) and not period_of(text)]
    if is_numbering(texts):
        return []
    if stub < 0:  # the numbers may be the ages
        return (
            texts
            if sum(map(bool, texts[first:])) > 2
            else [text * (text not in strays) for text in texts]
        )
    values = [text for text in texts[first:] if not is_missing(text)]
    if is_unknown(at(texts, stub)):
        return []
    if values and all(map(is_number, values)) and vocabulary.measure_of(at(texts, stub)) == "other":
        return []  # such as a total fertility rate per 1,000, which can look like a year
    if strays and all(map(is_number, values)) and len(strays) >= len(values) / 2:
        label = at(texts, stub)
        if is_total(label) or vocabulary.measure_of(label) or any(map(is_total, texts[:stub])):
            return []
        if not vocabulary.key_of(label) and label:
            return [text if i == stub else "" for i, text in enumerate(texts)]
    if len(strays) > 2 and vocabulary.key_of(at(texts, stub)):
        return texts
    return ["" if text in strays else text for text in texts]


def _is_aside(texts: Texts) -> bool:
    sentence = _sentence(texts, " ")
    return vocabulary.is_remark(sentence) or vocabulary.without_dates(sentence) != sentence


def _is_prose(text: str) -> bool:
    return len(text.split()) > 2 and not vocabulary.key_of(text)


def _shared(texts: Texts) -> list[str]:
    """The cells that are not the name of a column of labels."""
    return [text for text in texts if text and not vocabulary.key_of(text)]


def _sentence(texts: Texts, between: str = ", ") -> str:
    return between.join(text for text in texts if text).replace(",, ", ", ")


def _repeats(lowest: Texts, numeric: Sequence[int]) -> list[list[int]]:
    """The columns of numbers in groups, with a new group wherever the first heading returns."""
    named = [i for i in numeric if at(lowest, i) and not vocabulary.key_of(lowest[i])]
    names = [lowest[i] for i in named]
    leader = next((name for name in names if names.count(name) > 1), None)
    groups: list[list[int]] = []
    for position in named:
        if lowest[position] == leader:
            groups.append([])
        if groups:
            groups[-1].append(position)
    seconds = {lowest[group[1]] if len(group) > 1 else "" for group in groups}
    return groups if len(seconds) == 1 else []


def _spread(
    layers: list[Texts], numeric: Sequence[int], groups: list[list[int]]
) -> dict[int, list[str]]:
    """Give each column the headings that it shares, as merged or centred cells are saved."""
    width = max([*map(len, layers), max(numeric, default=0) + 1])
    over: dict[int, list[str]] = {i: [] for i in numeric}
    walls: set[int] = set()
    for depth, texts in enumerate(layers, 1):
        spread, shared = [at(texts, i) for i in range(width)], _shared(texts)
        if depth < len(layers):
            for before, i in itertools.pairwise(range(width)):
                if not spread[i] and i not in walls and not vocabulary.key_of(spread[before]):
                    spread[i] = spread[before]
            is_aligned = all(at(texts, group[0]) for group in groups)
            if len(shared) == len(groups) > 1 and (not is_aligned or len(texts) < groups[-1][0]):
                for text, group in zip(shared, groups, strict=True):
                    spread[group[0] : group[-1] + 1] = [text] * (group[-1] + 1 - group[0])
        walls |= {i for i in range(1, width) if spread[i] != spread[i - 1]}
        for position in numeric:
            over[position] += filter(None, [spread[position]])
    return over
