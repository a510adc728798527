"""One column of a file as numbers by age, checked for repeats and gaps."""

import itertools
import re
from typing import Any, NamedTuple

import numpy as np

from kinwidgets.data.reading.choosing.entries import Entry, Origin
from kinwidgets.data.reading.choosing.rivals import meaning_for, repeated
from kinwidgets.data.reading.files import text_of
from kinwidgets.data.reading.language import vocabulary
from kinwidgets.data.reading.language.age_groups import completed, first_gap, summaries
from kinwidgets.data.reading.language.ages import Age, is_date, parse_age
from kinwidgets.data.reading.language.numbers import decimal_marks, is_missing, is_word, to_number
from kinwidgets.data.reading.language.periods import period_in
from kinwidgets.data.reading.refusals import Option, Refusal, listed
from kinwidgets.data.reading.request import Request, as_texts
from kinwidgets.rates.common import Floats

AT_MOST_ONE = "Correct it: a probability lies between 0 and 1."


class Series(NamedTuple):
    """Values in order of age, with the entries that they came from."""

    values: Floats
    ages: list[Age]
    entries: list[Entry]
    notes: list[str]
    scale: int | None = None
    """What the values have been divided by, once that is settled."""
    exposure: "Series | None" = None
    """The people at risk, if the values are counts that were divided by them."""

    @property
    def origin(self) -> Origin:
        """Where its first value came from."""
        return self.entries[0].origin

    @property
    def name(self) -> str:
        """The file and column, for a message."""
        if self.origin.column.age:
            return f"{self.origin.table}, line {self.entries[0].line}"
        return f"{self.origin.table}, column {self.origin.column.name!r}"

    def noting(self, note: str) -> "Series":
        """The series with a further note about its table."""
        return self._replace(notes=[*self.notes, f"{self.origin.table}: {note}"])

    def per(self, scale: int) -> "Series":
        """The series as rates per person."""
        divided = self._replace(values=self.values / scale, scale=scale)
        return divided.noting(f"values are read as per {scale:,}.")

    def before(self, end: int) -> "Series":
        """The series up to a position."""
        return self._replace(
            values=self.values[:end], ages=self.ages[:end], entries=self.entries[:end]
        )

    def title_scale(self) -> int | None:
        """The base of the rates, if the table's title gives one."""
        return vocabulary.scale_of(self.origin.title)

    def naming(self, meaning: str, request: Request) -> Option:
        """The argument that says what these values are."""
        own = request.cells.get(request.argument)
        if own is not None:
            kept = {
                key: cells for key, cells in own.items() if key != self.origin.column.headings[0]
            }
            return request.option(
                "cells", {request.argument: kept | {meaning: own[self.origin.column.headings[0]]}}
            )
        columns = {each.origin.column.name: each for each in self.entries}
        return request.option(
            "columns", {name: meaning_for(each, meaning) for name, each in columns.items()}
        )


def to_series(entries: list[Entry], measure: str | None, request: Request) -> Series:
    """Read, sort and check the entries of one series."""
    entries, notes = _one_version(entries, measure)
    ages, said = completed({each.label: _age(each, request) for each in entries})
    if sums := summaries(list(ages.values())):
        labels = listed(repr(label) for label, age in ages.items() if age in sums)
        said.append(f"{labels} overlap other age groups, and are left out.")
        entries = [each for each in entries if ages[each.label] not in sums]
    missing = {text.casefold() for text in as_texts(request.missing)}
    present = [each for each in entries if text_of(each.cell).casefold() not in missing]
    decimal = request.decimal or _decimal_mark(present or entries, measure)
    by_age: dict[int, tuple[Entry, float]] = {}
    for entry in entries:
        value = _value(entry, decimal, missing, request)
        other, known = by_age.setdefault(ages[entry.label].start, (entry, value))
        if other is not entry and not (
            ages[other.label] == ages[entry.label] and np.array_equal(known, value, equal_nan=True)
        ):
            raise repeated(other, entry, entries, measure, request)
    kept, values = zip(*(by_age[start] for start in sorted(by_age)), strict=True)
    series = Series(np.array(values), [ages[each.label] for each in kept], list(kept), notes)
    _check_ages(series, measure)
    if words := [
        repr(each.cell) for each in kept if is_word(each.cell) and not is_missing(each.cell)
    ]:
        said.append(f"{listed(words)} is read as a missing value.")
    for note in said:
        series = series.noting(note)
    if any(str(each.cell).strip().endswith(("%", "‰")) for each in kept):
        return series._replace(scale=1)
    return series.per(series.origin.scale) if series.origin.scale and measure != "lx" else series


def _one_version(entries: list[Entry], measure: str | None) -> tuple[list[Entry], list[str]]:
    """Of entries that only seem to be rivals, those that count."""
    notes = []
    # Where borders changed, the mortality database has a year twice: "1973-", and then "1973+".
    if any(each.year.endswith("+") for each in entries):
        entries = [each for each in entries if not each.year.endswith("-")]
        year = entries[0].year
        notes.append(
            f"{entries[0].origin.table}: {year} is read, for the borders after that year's change."
        )
    if measure == "lx":
        entries = _survivors(entries)
    if any(each.origin.column.is_named for each in entries):
        named = {(each.origin.table, each.line) for each in entries if each.origin.column.is_named}
        entries = [
            e for e in entries if e.origin.column.is_named or (e.origin.table, e.line) not in named
        ]
    # A page's number, alone on its line, can pass for an age.
    valued = {each.label for each in entries if text_of(each.cell)}
    entries = [
        e
        for e in entries
        if e.label not in valued or sum(map(bool, map(text_of, e.cells))) > 1 or text_of(e.cell)
    ]
    entries = _unrounded(entries)
    for origin in dict.fromkeys(each.origin for each in entries):
        if origin.problem:
            raise origin.problem
        notes += origin.notes
    for entry in entries:
        if entry.year and not period_in(entry.year):
            raise ValueError(
                f"{entry.origin.table}, line {entry.line}: {entry.year!r} is not a year. Write "
                "2019 or 2018-2020."
            )
    return entries, notes


def _unrounded(entries: list[Entry]) -> list[Entry]:
    """Without a column that only gives another's values again, with fewer decimals."""
    columns: dict[Origin, dict[int, float | None]] = {}
    for entry in entries:
        if not entry.origin.column.age:
            columns.setdefault(entry.origin, {})[entry.line] = to_number(
                text_of(entry.cell).replace(",", "."), "."
            )

    def is_rounded(short: dict[int, Any], long: dict[int, Any]) -> bool:
        if (
            short.keys() != long.keys()
            or short == long
            or None in (*short.values(), *long.values())
        ):
            return False
        ours, theirs = np.array([[*short.values()], [*long.values()]])
        digits = next((n for n in range(9) if np.allclose(ours.round(n), ours, 0, 1e-12)), 9)
        return bool(np.allclose(ours, theirs, 0, 0.5001 * 10.0**-digits)) and digits < 9

    pairs = itertools.permutations(columns.items(), 2) if len(columns) < 5 else ()
    coarse = {
        one
        for (one, short), (other, long) in pairs
        if one.table == other.table and is_rounded(short, long)
    }
    return [each for each in entries if each.origin not in coarse] or entries


def is_years_lived(entry: Entry) -> bool:
    """Whether a value is named Lx, with a capital, and not lx."""
    labels = [*entry.origin.column.headings, *map(entry.text, entry.origin.label_positions)]
    return any(re.search(r"(?<![A-Za-mo-z])L ?[(_]?[xX]", label) for label in labels)


def _survivors(entries: list[Entry]) -> list[Entry]:
    """Life tables have both lx and Lx. In capitals they are alike, and the survivors come first."""
    exact = [each for each in entries if not is_years_lived(each)] or entries
    if len({each.origin.column.headings[-1:] for each in exact}) > 1 or not is_years_lived(
        exact[0]
    ):
        return exact
    first = exact[0].origin
    return [
        e
        for e in exact
        if e.origin.table != first.table or e.origin.column.position == first.column.position
    ]


def _age(entry: Entry, request: Request) -> Age:
    if age := parse_age(entry.label):
        return age
    origin = entry.origin
    column = (
        "" if origin.age_position is None else f", column {origin.names[origin.age_position]!r}"
    )
    where = f"{origin.table}, line {entry.line}{column}: {entry.label!r} is not an age."
    if is_date(entry.label):
        raise ValueError(
            f"{where} A spreadsheet has turned an age group such as 1-4 into a date. Type the age "
            "at which the group starts, or format the column as text."
        )
    raise ValueError(
        f"{where} Write it in whole years, such as 0, 1-4 or 85+, or say what it stands for, as in "
        f"columns={{{entry.label!r}: '85+'}}. If its letters are garbled, pass encoding=."
    )


def _value(entry: Entry, decimal: str, missing: set[str], request: Request) -> float:
    text = text_of(entry.cell)
    if text.casefold() in missing:
        return np.nan
    value = to_number(entry.cell, decimal)
    if (value is not None and 0 <= value < np.inf) or value != value:
        return value  # type: ignore[return-value]
    other = "," if decimal == "." else "."
    options = [Option("decimal", other)] * (
        value is None and to_number(entry.cell, other) is not None
    )
    raise Refusal(
        f"{entry.where}: {text!r} is not a number of zero or more, with {decimal!r} as the decimal "
        "mark. Correct it, or pass ",
        options or [Option("missing", [*as_texts(request.missing), text])],
        "." if options else " if it stands for no value.",
    )


def _decimal_mark(entries: list[Entry], measure: str | None) -> str:
    origin = entries[0].origin
    proved, doubtful = decimal_marks(entry.cell for entry in entries)
    if not proved and doubtful:
        labels = set(origin.label_positions)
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
    if origin.separator == "," or (measure in ("qx", "px", "mx", "fertility") and mark == "."):
        return "."
    entry = next(each for each in entries if str(each.cell).strip() == doubtful)
    is_count = measure in ("deaths", "births", "exposure")
    raise Refusal(
        f"{entry.where}: {doubtful!r} may be about one, or about a thousand. Say which is the "
        "decimal mark: ",
        [Option("decimal", each) for each in ((other, mark) if is_count else (mark, other))],
        ".",
    )


def no_value(entry: Entry, age: int) -> str:
    """The start of the error for a value that is needed. A word in its place is quoted."""
    if is_missing(entry.cell) or not is_word(entry.cell):
        return f"{entry.where}: there is no value at age {age}. Fill it in."
    return (
        f"{entry.where}: {text_of(entry.cell)!r} is not a number, so there is no value at age "
        f"{age}. Write the number in its place."
    )


def _bad_cell(series: Series, measure: str | None) -> str:
    """What is plainly wrong with one value, whatever the ages are."""
    for entry, age in zip(series.entries, series.ages, strict=True):
        if is_word(entry.cell) and not is_missing(entry.cell):
            return no_value(entry, age.start)
    if measure in ("qx", "px") and not series.origin.scale and (series.values > 1).sum() == 1:
        at = int(np.nanargmax(series.values))
        where = series.entries[at].where
        return f"{where}: {series.values[at]:g} is too large for {measure}. {AT_MOST_ONE}"
    return ""


def _check_ages(series: Series, measure: str | None) -> None:
    ages, entries = series.ages, series.entries
    if series.origin.are_row_numbers and ages[0].start == 1:
        raise ValueError(
            f"{entries[0].where}: the only column that counts up starts at 1, so it looks like "
            "row numbers and not ages. Add a column named age."
        )
    if (gap := first_gap(ages)) is not None:
        passed = " ".join(note for note in series.notes if "left out" in note)
        origin, bad = entries[gap].origin, _bad_cell(series, measure)
        column = "" if origin.age_position is None else origin.names[origin.age_position]
        where = f"{origin.table}, line {entries[gap].line}, column {column!r}"
        raise ValueError(
            f"{bad}{' Also, in ' * bool(bad)}{where if column else entries[gap].where}: age "
            f"{ages[gap].start} follows the group that starts at "
            f"{ages[gap - 1].start}, so there is a gap or an overlap in the ages. {passed}"
            f"{' ' * bool(passed)}Add or mend the rows between them."
        )
