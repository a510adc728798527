"""Read the labels of each row (its place, year, sex and measure), and keep the wanted rows."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from kinwidgets.data.reading.files import text_of
from kinwidgets.data.reading.formats.sieve import Test
from kinwidgets.data.reading.formats.typed import as_cell
from kinwidgets.data.reading.language import vocabulary as names
from kinwidgets.data.reading.language.ages import is_total, parse_age, wording
from kinwidgets.data.reading.language.numbers import Cell, is_missing, is_number
from kinwidgets.data.reading.language.periods import Period, period_in
from kinwidgets.data.reading.language.place_names import spellings
from kinwidgets.data.reading.request import Request, as_texts
from kinwidgets.data.reading.tables.axis import at, may_be_ages
from kinwidgets.data.reading.tables.layout import Layout, Panel
from kinwidgets.data.reading.tables.roles import YES_NO

_MOST_KEPT = 20_000
"""How many different labels are remembered for messages."""


class Record(NamedTuple):
    """A row of numbers that was kept. ``sex`` is the label itself, after "?", if it is a code."""

    line: int
    cells: list[Cell]
    age: str
    year: str
    measure: str | None
    sex: str | None
    scale: int | None


@dataclass
class Census:
    """What the rows of a block were labelled with, also those that were not kept."""

    periods: set[Period] = field(default_factory=set)
    places: dict[str, None] = field(default_factory=dict)
    found: dict[tuple[str, ...], None] = field(default_factory=dict)
    """The labels in the columns of place, of the rows that may be the wanted place."""
    matched: str | None = None
    """The file's own name for the place of those rows."""
    values: dict[str, dict[str, None]] = field(default_factory=dict)
    """For each name in ``select``, the labels of the rows that came so far."""
    selected: set[str] = field(default_factory=set)


class RowLabels:
    """The labels of one panel's rows.

    With ``guess``, a table that has no column of places looks for the place in its other labels.
    """

    def __init__(self, layout: Layout, panel: Panel, request: Request, guess: bool) -> None:
        self.layout, self.keys, self.request = layout, panel.keys, request
        self.census = Census()
        self.carried: dict[int, str] = {}
        self.is_guess = guess and request.place is not None and "place" not in self.keys
        self.places = self.keys.get("other" if self.is_guess else "place", [])
        self.years = (self.keys.get("year") or self.keys.get("cohort", []))[:1]
        self.years += self.keys.get("last_year", [])[: len(self.years)]
        self.stub = sorted({i for positions in self.keys.values() for i in positions})
        self.selected = {
            name: position
            for name in request.select
            if (position := _position(str(name), layout.names, layout.meanings, panel)) is not None
        }
        request.used.update(("select", name) for name in self.selected)
        self._is_place = lru_cache(maxsize=256)(
            lambda labels: next(
                (each for each in labels if request.is_place(spellings(each))), None
            )
        )
        self.tests: list[Test] = [
            ([i], self._selector(name, i)) for name, i in self.selected.items()
        ]
        self.tests += [(self.places, self._wants_place)] * bool(self.places)
        self.tests += [(self.years, self._wants_year)] * bool(self.years)

    def sieve_tests(self, anchors: list[int]) -> list[Test]:
        """The same tests for a `Sieve`, whose cells have not been filled in from above.

        ``anchors`` tell data from headings: the ages, or else the first columns of numbers.
        """

        @lru_cache(maxsize=1024)
        def is_data(*cells: Any) -> bool:
            texts = [text_of(as_cell(cell)) for cell in cells]
            if self.keys["age"]:
                return bool(parse_age(texts[0])) or is_total(texts[0])
            are_values = all(is_number(each) or is_missing(each) for each in texts)
            return are_values and any(texts) and not may_be_ages(*texts)

        def raw(test: Callable[..., bool]) -> Callable[..., bool | None]:
            @lru_cache(maxsize=1024)
            def ask(*cells: Any) -> bool | None:
                texts = [text_of(as_cell(cell)) for cell in cells]
                return test(*texts) if any(texts) else None

            return ask

        tests = [(positions, raw(test)) for positions, test in self.tests]  # type: ignore[arg-type]
        return [(anchors, is_data), *tests] if tests else []

    def _wants_place(self, *labels: str) -> bool:
        census = self.census
        labels = tuple(each for each in labels if not (self.is_guess and is_number(each)))
        match = None if self.request.place is None else self._is_place(labels)
        is_wanted = match is not None or self.request.place is None
        if self.is_guess:
            census.matched = census.matched or match
            return is_wanted
        if len(census.places) < _MOST_KEPT:
            census.places.update(dict.fromkeys(each for each in labels if not is_missing(each)))
        if is_wanted and any(labels):
            census.found[labels] = None
            named = (each for each in labels if not is_missing(each) and not is_number(each))
            census.matched = census.matched or (
                match if len(match or "") > 3 else next(named, match)
            )
        return is_wanted

    def _selector(self, name: str, position: int) -> Callable[..., bool]:
        wanted = {text.casefold() for text in as_texts(self.request.select[name])}
        is_age = position in self.keys["age"]

        def wants(label: str) -> bool:
            seen = self.census.values.setdefault(name, {})
            if len(seen) < _MOST_KEPT:
                seen[label] = None
            is_wanted = label.casefold() in wanted or (is_age and wording(label) in wanted)
            if is_wanted:
                self.census.selected.add(name)
            return is_wanted

        return wants

    def _wants_year(self, *labels: str) -> bool:
        period = period_in(_year(labels))
        self.census.periods.update(filter(None, [period]))
        return self.request.wants(period)

    def fill(self, cells: list[Cell]) -> None:
        """Fill in the empty labels of a row from those above, as merged cells are saved."""
        has_place = any(text_of(cells[i]) for i in self.keys.get("place", []))
        is_leading = True
        for position in self.stub:
            if text := text_of(cells[position]):
                self.carried[position], is_leading = text, False
            elif position in self.keys["age"]:
                is_merged = any(
                    text_of(cells[i])
                    for i in self.stub
                    if i > position and i not in self.keys.get("other", [])
                )
                cells[position] = self.carried.get(position, "") * (is_leading and is_merged)
            elif position in self.keys.get("place", []):
                is_first = position < min((i for i in self.places if text_of(cells[i])), default=-1)
                is_name = position not in self.keys.get("code", [])
                if not has_place or (is_first and is_leading and is_name):
                    cells[position] = self.carried.get(position, "")
                else:
                    self.carried[position] = ""
            elif is_leading or position not in self.keys.get("other", []):
                cells[position] = self.carried.get(position, "")

    def may_want(self, texts: list[str]) -> bool:
        """Whether no label of a row that is not data puts it outside the request."""
        census, self.census = self.census, Census()
        asked = (([at(texts, i) for i in positions], wants) for positions, wants in self.tests)
        is_wanted = all(wants(*labels) for labels, wants in asked if any(labels))
        self.census = census
        return is_wanted

    def record(self, line: int, cells: list[Cell]) -> Record | None:
        """The row with its labels, or None if it is not wanted."""
        for positions, wants in self.tests:
            if not wants(*(text_of(cells[i]) for i in positions)):
                return None

        def labels(kind: str) -> list[str]:
            return [self.request.meaning(text_of(cells[i])) for i in self.keys.get(kind, [])]

        age = "".join(labels("age"))
        phrases = [*labels("indicator"), *[age] * bool(wording(age))]
        measures = [measure for each in phrases if (measure := names.measure_of(each))]
        in_prose = (names.sex_of(each, in_prose=True) for each in phrases)
        return Record(
            line,
            cells,
            age,
            _year([text_of(cells[i]) for i in self.years]),
            next(iter(measures), None),
            self._sex(cells) or next((sex for sex in in_prose if sex != "both"), None),
            next(filter(None, map(names.scale_of, phrases)), None),
        )

    def _sex(self, cells: list[Cell]) -> str | None:
        """The sex of a row, from the first column of sex whose label is understood."""
        code = None
        for position in self.keys.get("sex", []):
            label, heading = text_of(cells[position]), self.layout.meanings[position]
            is_dummy = not any(names.key_of(word) == "sex" for word in heading.split())
            if "=" in heading:
                given = dict(pair.partition("=")[::2] for pair in heading.split(","))
                found = (
                    sex
                    for each, sex in given.items()
                    if each.strip().casefold() == label.casefold()
                )
                return names.sex_of(next(found, "")) or "other"
            if (
                (counted := names.sex_of(heading, True))
                in (
                    "female",
                    "male",
                )
                and label.casefold() in YES_NO
                and is_dummy
            ):
                return (
                    counted
                    if YES_NO[label.casefold()]
                    else {"female": "male", "male": "female"}[counted]
                )
            if sex := names.sex_of(self.request.meaning(label)):
                return sex
            is_single = any(
                i == position and len(as_texts(self.request.select[name])) == 1
                for name, i in self.selected.items()
            )
            code = code or (None if is_single or not label else f"?{label}")
        return code


def _year(labels: Any) -> str:
    return "-".join(dict.fromkeys(filter(None, labels)))


def _position(name: str, labels: list[str], meanings: list[str], panel: Panel) -> int | None:
    """The column that a name in ``select`` means: spelled exactly so, if two differ by case."""
    own = [i for positions in panel.keys.values() for i in positions]
    order = [*own, *range(len(labels))]
    tests: list[Callable[[int], bool]] = [
        lambda i: labels[i] == name,
        lambda i: names.words(labels[i]) == names.words(name),
        lambda i: (
            i in own
            and f" {names.words(name)} " in f" {names.words(meanings[i])} "
            and names.key_of(name) is not None
        ),
    ]
    return next((i for test in tests for i in order if test(i)), None)
