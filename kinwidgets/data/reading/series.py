"""One column of a file as numbers by age, checked for repeats and gaps."""

from typing import NamedTuple

import numpy as np

from kinwidgets.data.reading import vocabulary
from kinwidgets.data.reading.ages import Age, first_gap
from kinwidgets.data.reading.header import text_of
from kinwidgets.data.reading.numbers import decimal_marks, to_number
from kinwidgets.data.reading.request import Request
from kinwidgets.data.reading.scan import Entry
from kinwidgets.rates.common import Floats, ratio


class Series(NamedTuple):
    """Values in order of age, with the entries that they came from."""

    values: Floats
    entries: list[Entry]
    notes: list[str]

    @property
    def ages(self) -> list[Age]:
        """The age groups."""
        return [entry.age for entry in self.entries]

    @property
    def name(self) -> str:
        """The file and column, for a message."""
        origin = self.entries[0].origin
        return f"{origin.table}, column {origin.column.name!r}"

    def per(self, scale: int) -> "Series":
        """The series as rates per person."""
        note = f"{self.entries[0].origin.table}: values are read as per {scale:,}."
        return self._replace(values=self.values / scale, notes=[*self.notes, note])

    def title_scale(self) -> int | None:
        """The base of the rates, if the table's title gives one."""
        return vocabulary.scale_of(self.entries[0].origin.header.title)


def to_series(entries: list[Entry], measure: str | None, request: Request) -> Series:
    """Read, sort and check the entries of one series."""
    entries = _one_column(entries, measure)
    decimal = request.decimal or _decimal_mark(entries, measure)
    by_age: dict[int, tuple[Entry, float]] = {}
    for entry in entries:
        value = to_number(entry.cell, decimal)
        if value is None or value < 0 or value == np.inf:
            raise ValueError(
                f"{entry.where}: {text_of(entry.cell)!r} is not a number of zero or more, with "
                f"{decimal!r} as the decimal mark. Correct it, write . if it is missing, or pass "
                "decimal=."
            )
        other, known = by_age.setdefault(entry.age.start, (entry, value))
        if other is not entry and not (
            other.age == entry.age and np.array_equal(known, value, equal_nan=True)
        ):
            raise _repeated(other, entry)
    kept = [by_age[start][0] for start in sorted(by_age)]
    _check_ages(kept)
    series = Series(np.array([by_age[start][1] for start in sorted(by_age)]), kept, [])
    scale = kept[0].origin.scale
    has_sign = str(kept[0].cell).strip().endswith(("%", "‰"))
    return series.per(scale) if scale and not has_sign else series


def _one_column(entries: list[Entry], measure: str | None) -> list[Entry]:
    """Life tables have both lx and Lx, and the survivors come first."""
    first = entries[0].origin
    if measure != "lx":
        return entries
    exact = [entry for entry in entries if "Lx" not in entry.origin.column.name] or entries
    rivals = {vocabulary.words(entry.origin.column.name) for entry in exact}
    if len(rivals) > 1:
        return exact
    position = exact[0].origin.column.position
    return [
        e for e in exact if e.origin.table != first.table or e.origin.column.position == position
    ]


def _decimal_mark(entries: list[Entry], measure: str | None) -> str:
    header = entries[0].origin.header
    proved, doubtful = decimal_marks(entry.cell for entry in entries)
    if not proved and doubtful:
        labels = {i for positions in header.keys.values() for i in positions}
        others = (c for entry in entries for i, c in enumerate(entry.cells) if i not in labels)
        proved = decimal_marks(others)[0]
        proved = proved if len(proved) == 1 else {}
    if len(proved) == 2:
        entry = next(each for each in entries if each.cell == list(proved.values())[1])
        raise ValueError(
            f"{entry.where}: the column has both {proved['.']!r} and {proved[',']!r}. Write all "
            "its numbers with the same decimal mark."
        )
    if proved or not doubtful:
        return next(iter(proved), ".")
    mark, other = (".", ",") if "." in doubtful else (",", ".")
    if measure == "lx":  # survivors may have any radix, so reading them as thousands is safe
        return other
    if header.separator == "," or (measure in ("qx", "px", "mx", "fertility") and mark == "."):
        return "."
    entry = next(each for each in entries if str(each.cell).strip() == doubtful)
    raise ValueError(
        f"{entry.where}: {doubtful!r} may be about one, or about a thousand. Say which is the "
        "decimal mark: decimal='.' or decimal=','."
    )


def _repeated(first: Entry, second: Entry) -> ValueError:
    header = second.origin.header
    rates = {column.position for column in header.columns} | set(header.keys["age"])
    differing = [
        (name, text_of(b))
        for i, (name, a, b) in enumerate(zip(header.names, first.cells, second.cells, strict=False))
        if name and i not in rates and text_of(a) != text_of(b)
    ]
    if first.origin.table != second.origin.table:
        way_out = "Choose a sheet with sheet=."
    elif first.origin.column.position != second.origin.column.position:
        way_out = f"Name the column to use, as in columns={{{second.origin.column.name!r}: 'qx'}}."
    elif differing:
        name, value = max(differing, key=lambda pair: not pair[1].replace(".", "").isdigit())
        way_out = f"The rows differ in {name!r}: choose with select={{{name!r}: {value!r}}}."
    else:
        way_out = (
            "Delete one of the rows, or add a column of year, place or sex to tell them apart."
        )
    return ValueError(f"{second.where}: age {second.age.start} is also at {first.where}. {way_out}")


def _check_ages(entries: list[Entry]) -> None:
    first, header = entries[0], entries[0].origin.header
    column = first.origin.column.age
    if isinstance(column, int) and not header.names[column] and first.age.start == 1:
        raise ValueError(
            f"{first.where}: the unnamed first column starts at 1, so it looks like row numbers "
            "and not ages. Add a column named age."
        )
    if (gap := first_gap([entry.age for entry in entries])) is not None:
        raise ValueError(
            f"{entries[gap].where}: age {entries[gap].age.start} follows the group that starts at "
            f"{entries[gap - 1].age.start}, so there is a gap or an overlap in the ages. Add the "
            "missing rows. If the file mixes tables, choose one with year=, place= or select=."
        )


def divide(events: Series, exposure: Series) -> Series:
    """Events per person-year. The exposure may cover more ages than the events do."""
    by_start = {age.start: i for i, age in enumerate(exposure.ages)}
    ends = [age.start for age in exposure.ages[1:]] + [None]
    following = [age.start for age in events.ages[1:]] + [None]
    rows = []
    for entry, after in zip(events.entries, following, strict=True):
        row = by_start.get(entry.age.start)
        is_open = row is not None and "above" in (entry.age.open, exposure.ages[row].open)
        if row is None or ((after is not None or is_open) and ends[row] != after):
            raise ValueError(
                f"{entry.where}: {exposure.name} has no such age group. Give events and exposure "
                "for the same age groups."
            )
        rows.append(row)
    note = f"Rates are the counts in {events.entries[0].origin.table} divided by exposure."
    return Series(ratio(events.values, exposure.values[rows]), events.entries, [note])
