"""Go through a file once, and keep the cells of the chosen place and years."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from kinwidgets.data import places
from kinwidgets.data.reading import vocabulary as names
from kinwidgets.data.reading.ages import Age, age_advice, is_total, parse_age
from kinwidgets.data.reading.files import HEAD, Row, Sheet, sheets
from kinwidgets.data.reading.header import Column, Header, find_header, text_of
from kinwidgets.data.reading.numbers import Cell, is_missing, is_number
from kinwidgets.data.reading.request import Request
from kinwidgets.data.reading.vocabulary import Period
from kinwidgets.rates.common import nearest_names


class Origin(NamedTuple):
    """The column that a value came from."""

    table: str
    header: Header
    column: Column
    scale: int | None


class Entry(NamedTuple):
    """One value of a file."""

    age: Age
    line: int
    cells: list[Cell]
    origin: Origin

    @property
    def cell(self) -> Cell:
        """The value as it is written."""
        return self.cells[self.origin.column.position]

    @property
    def where(self) -> str:
        """The file, line and column, for a message."""
        return f"{self.origin.table}, line {self.line}, column {self.origin.column.name!r}"


class Key(NamedTuple):
    """What a series of values by age is."""

    measure: str | None
    sex: str | None
    period: Period | None


@dataclass
class Contents:
    """What a file holds for the chosen place. ``periods`` includes those that were not kept."""

    name: str
    series: dict[Key, list[Entry]] = field(default_factory=lambda: defaultdict(list))
    periods: set[Period] = field(default_factory=set)
    places: dict[str, None] = field(default_factory=dict)
    place: str | None = None
    headers: list[Header] = field(default_factory=list)


def scan(source: Any, name: str, request: Request) -> Contents:
    """Read every table of a source."""
    contents, sheet_names = Contents(name), []
    for sheet in sheets(source, name, request.encoding):
        sheet_names.append(sheet.name)
        if (
            sheet.name
            and request.sheet is not None
            and names.words(sheet.name) != names.words(str(request.sheet))
        ):
            continue
        if header := find_header(sheet, request):
            contents.headers.append(header)
            _Table(sheet, header, request, contents).read()
    if not contents.headers:
        chosen = f" sheet={request.sheet!r} must be one of {sheet_names}." * (
            request.sheet is not None and any(sheet_names)
        )
        raise ValueError(
            f"{name} has no table by age in its first {HEAD} lines.{chosen} It needs a header such "
            "as 'age,qx' or 'age,fertility', with rows of numbers beneath. If the ages go by "
            "another name, pass columns={'name': 'age'}."
        )
    if contents.places and contents.place is None:
        nearest = ", ".join(nearest_names(str(request.place), contents.places, 5))
        raise ValueError(f"{name} has no place={request.place!r}. The nearest are {nearest}.")
    return contents


class _Table:
    """One sheet, being read into the contents of its file."""

    def __init__(self, sheet: Sheet, header: Header, request: Request, contents: Contents) -> None:
        self.sheet, self.header, self.request, self.contents = sheet, header, request, contents
        self.name = f"{contents.name}, sheet {sheet.name!r}" if sheet.name else contents.name
        self.period = names.period_in(sheet.name)
        self.measure = names.measure_in_title(header.title) or names.measure_in_title(sheet.name)
        lines = [sheet.name, *reversed(header.title.splitlines())]
        self.sex = next(filter(None, (names.sex_of(line, in_prose=True) for line in lines)), None)
        positions = {names.words(label): i for i, label in enumerate(header.names)}
        self.filters = []
        for column, value in request.select.items():
            if names.words(str(column)) in positions:
                self.filters.append((positions[names.words(str(column))], str(value).casefold()))
                request.used.add(column)
        self.is_place = cache(self._is_place)
        self.origin = cache(lambda column, scale: Origin(self.name, header, column, scale))
        self.carried: dict[int, str] = {}

    def read(self) -> None:
        """Keep the wanted rows."""
        header, keys = self.header, self.header.keys
        self.contents.periods.update(
            filter(None, [self.period, *(c.period for c in header.columns)])
        )
        if not self.request.wants(self.period):
            return
        naming = [*keys.get("place", []), *keys.get("code", [])]
        if not naming:
            self._check_title()
        width, skipped = len(header.names), None
        for line, cells in self.sheet.rows(header.separator):
            if line <= header.last_line:
                continue
            # Rows of other places are most of a large file, so they leave by the shortest way.
            raw = [cells[i] for i in naming] if len(cells) >= width else None
            if naming and raw == skipped and raw is not None:
                continue
            count = len(cells)
            cells += [""] * (width - count)
            if not self._is_data((line, cells)):
                continue
            if naming and not self.is_place(tuple(self._label(cells, i) for i in naming)):
                skipped = raw
                continue
            skipped = None
            if all(text_of(cells[i]).casefold() == value for i, value in self.filters):
                self._check_width(line, cells, count)
                self._keep(line, cells)

    def _label(self, cells: list[Cell], position: int) -> str:
        """A row's label. An empty cell repeats the one above, as merged cells are saved."""
        self.carried[position] = text_of(cells[position]) or self.carried.get(position, "")
        return self.carried[position]

    def _is_data(self, row: Row) -> bool:
        line, cells = row
        ages = [text_of(cells[i]) for i in self.header.keys["age"]]
        if any(map(parse_age, ages)) and any(
            not is_missing(each) for each in cells if each not in ages
        ):
            return True
        texts = [text_of(cell) for cell in cells]
        is_note = texts[0].startswith(("#", "*")) or texts[0].casefold().startswith(
            ("source", "note")
        )
        is_sum = is_total(texts[0]) and self.header.keys.get("sex") != [0] and bool(ages)
        if is_note or is_sum or texts[-len(self.header.names) + 1 :] == self.header.names[1:]:
            return False
        if any(is_number(cells[column.position]) for column in self.header.columns):
            if ages and not any(ages) and not any(map(is_total, texts)):
                raise ValueError(
                    f"{self.name}, line {line}, has values but no age. Fill it in, or delete the "
                    "row."
                )
            return not any(map(is_total, ages or [""])) and (any(ages) or not ages)
        if any(map(parse_age, ages)):
            return True
        self.sex = (
            names.sex_of(" ".join(texts), in_prose=True) or self.sex
        )  # the next table's title
        return False

    def _check_width(self, line: int, cells: list[Cell], count: int) -> None:
        width = len(self.header.names)
        too_few = count < width and len(self.header.separator) > 1
        if too_few or any(text_of(cell) for cell in cells[width:]):
            raise ValueError(
                f"{self.name}, line {line}, has {count} fields, but the header has {width}. Look "
                "for a comma or space inside a value, or write . for a missing one."
            )

    def _check_title(self) -> None:
        """The databases name their country in the title, before a comma."""
        named = self.header.title.partition(",")[0].removeprefix("The ").strip()
        if not (code := places.country_code(named)) or len(named) < 4:
            return
        asked = places.country_code(str(self.request.place))
        if asked and asked != code:
            raise ValueError(
                f"{self.name} is for {named}, but place={self.request.place!r}. Use that "
                "place's file, or leave place out."
            )
        self.contents.place = named

    def _is_place(self, labels: tuple[str, ...]) -> bool:
        contents = self.contents
        label = next((each for each in labels if not is_missing(each)), "")
        contents.places[label] = None
        wanted = self.request.place is None or self.request.is_place(labels)
        if (
            wanted
            and contents.place is not None
            and places.fold(contents.place) != places.fold(label)
        ):
            raise ValueError(
                f"{self.name} holds several places, such as {contents.place} and {label}. Choose "
                f"one with place={label!r}."
            )
        contents.place = label if wanted else contents.place
        return wanted

    def _row_key(self, line: int, cells: list[Cell]) -> tuple[Key, int | None]:
        labels = {
            kind: self._label(cells, at[0])
            for kind, at in self.header.keys.items()
            if kind in ("year", "last_year", "sex", "indicator")
        }
        year = "-".join(labels[kind] for kind in ("year", "last_year") if kind in labels)
        period = names.period_of(year) if "year" in labels else self.period
        sex = names.sex_of(labels["sex"]) if "sex" in labels else self.sex
        for kind, value, form in (
            ("year", period, "2019 or 2018-2020"),
            ("sex", sex, "female, male or total"),
        ):
            if kind in labels and value is None:
                column = self.header.names[self.header.keys[kind][0]]
                raise ValueError(
                    f"{self.name}, line {line}, column {column!r}: {labels[kind]!r} is not a "
                    f"{kind}. Write {form}, or pass columns={{{column!r}: 'ignore'}}."
                )
        indicator = labels.get("indicator", "")
        measure = names.measure_of(indicator) if indicator else None
        return Key(measure or self.measure, sex, period), names.scale_of(indicator)

    def _keep(self, line: int, cells: list[Cell]) -> None:
        row, scale = self._row_key(line, cells)
        self.contents.periods.update(filter(None, [row.period]))
        for column in self.header.columns:
            key = Key(
                column.measure or row.measure, column.sex or row.sex, column.period or row.period
            )
            if not self.request.wants(key.period):
                continue
            label = column.age if isinstance(column.age, str) else text_of(cells[column.age])
            if age := parse_age(label):
                origin = self.origin(column, column.scale or scale)
                self.contents.series[key].append(Entry(age, line, cells, origin))
            elif label or not is_missing(cells[column.position]):
                name = self.header.names[int(column.age)]
                raise ValueError(
                    f"{self.name}, line {line}, column {name!r}: {label!r} is not an age. "
                    f"{age_advice(label)}"
                )


def column_names(files: Iterable[Contents]) -> str:
    """The columns of some files, for a message."""
    listed = [name for each in files for header in each.headers for name in header.names if name]
    return ", ".join(map(repr, list(dict.fromkeys(listed))[:12]))
