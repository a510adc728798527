"""Read the very cells that the user points to, with no detection of any kind."""

import itertools
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from kinwidgets.data.reading.choosing.contents import is_sheet, table_name
from kinwidgets.data.reading.choosing.entries import MEASURES, Contents, Entry, Key, Origin
from kinwidgets.data.reading.files import Sheet, letters, text_of
from kinwidgets.data.reading.formats.sieve import Sieve
from kinwidgets.data.reading.formats.text import SEPARATORS
from kinwidgets.data.reading.formats.unpacking import sheets
from kinwidgets.data.reading.language import vocabulary as names
from kinwidgets.data.reading.language.numbers import Cell, is_number, is_word
from kinwidgets.data.reading.language.periods import period_in
from kinwidgets.data.reading.refusals import listed
from kinwidgets.data.reading.request import Request, as_texts
from kinwidgets.data.reading.tables.columns import Column
from kinwidgets.rates.common import check_choice

Address = tuple[int, int]
"""A row from 1, and a column from 0."""
_SETTINGS = ("age", "sheet", "separator")
_MOST_CELLS = 2000


class Grid(NamedTuple):
    """Some rows of a sheet by their numbers, and how its lines were split."""

    table: str
    separator: str
    rows: dict[int, list[Cell]]


def addresses(ranges: Any) -> list[Address]:
    """The cells of "B2:B20", of "C3:I3", or of several such ranges with commas between."""
    found: list[Address] = []
    for part in str(ranges).upper().replace("$", "").replace(" ", "").split(","):
        match = re.fullmatch(r"([A-Z]{1,3})([1-9]\d*)(?::([A-Z]{1,3})([1-9]\d*))?", part)
        if match:
            rows = range(int(match[2]), int(match[4] or match[2]) + 1)
            columns = range(_position(match[1]), _position(match[3] or match[1]) + 1)
        if not match or min(len(rows), len(columns)) != 1 or len(rows) * len(columns) > _MOST_CELLS:
            raise ValueError(
                f"cells: {ranges!r} must be a range down one column, such as 'B2:B20', or along "
                f"one row, such as 'C3:I3', of at most {_MOST_CELLS} cells."
            )
        found += itertools.product(rows, columns)
    return found


def _position(column: str) -> int:
    return sum(26**i * (ord(letter) - 64) for i, letter in enumerate(reversed(column))) - 1


def likeliest_separator(sheet: Sheet) -> str:
    """The separator under which most lines agree, and most fields are numbers."""

    def score(separator: str) -> int:
        rows = [cells for _, cells in sheet.heads[separator] if len(cells) > 1]
        width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
        agreeing = [cells for cells in rows if len(cells) == width and any(map(is_number, cells))]
        is_mark = len(separator) == 1
        return len(agreeing) * (4 if is_mark and separator != "," else 3 if is_mark else 2)

    return max(sheet.heads, key=score)


def read_grid(
    source: Any, name: str, settings: Mapping[str, Any], encoding: str | None, rows: range
) -> Grid:
    """Some rows of the sheet that ``settings`` names, or of the first."""
    asked, mark, labels = settings.get("sheet"), settings.get("separator"), []
    check_choice("separator", mark, (None, *SEPARATORS))
    for sheet in sheets(source, name, encoding):
        labels.append(sheet.label)
        if asked is None or not sheet.label or is_sheet(sheet, str(asked)):
            separator = (
                SEPARATORS[mark] if mark and "" not in sheet.heads else likeliest_separator(sheet)
            )
            upto = itertools.takewhile(
                lambda row: row[0] < rows.stop, sheet.rows(separator, Sieve())
            )
            return Grid(
                table_name(name, sheet), separator, {n: cells for n, cells in upto if n in rows}
            )
    raise ValueError(
        f"{name} has no sheet {asked!r}. Choose one of {listed(map(repr, labels), 'or', 12)}."
    )


def read_cells(sources: list[tuple[Any, str]], kind: str, request: Request) -> Contents:
    """The series that ``cells`` gives for one argument. Exposure is in the last of its files."""
    given, argument = request.cells[request.argument], request.argument
    measures = _measures(given, kind, argument)
    women = request.cells.get(kind, {}) if request.shares_file and argument != kind else {}
    settings = {"sheet": women.get("sheet", request.sheet), **given}
    if settings["sheet"] is None and request.year is not None:
        dated = (each.name for each in sheets(*sources[0], request.encoding))
        settings["sheet"] = next((each for each in dated if period_in(each) in request.spans), None)
    is_listed = not isinstance(given["age"], str)
    spots = {key: addresses(given[key]) for key in (*measures, *["age"] * (not is_listed))}
    lines = [row for each in spots.values() for row, _ in each]
    rows = range(min(lines), max(lines) + 1)
    grids = [read_grid(source, name, settings, request.encoding, rows) for source, name in sources]

    def cell(grid: Grid, row: int, column: int) -> Cell:
        cells = grid.rows.get(row, [])
        return cells[column] if column < len(cells) else ""

    labels = (
        as_texts(given["age"])
        if is_listed
        else [text_of(cell(grids[0], *each)) for each in spots["age"]]
    )
    contents = Contents(" and ".join(dict.fromkeys(name for _, name in sources)), request)
    contents.mentioned.update(filter(None, [period_in(grids[0].table)]))
    for key, measure in measures.items():
        grid = grids[-1 if measure == "exposure" else 0]
        if len(spots[key]) != len(labels):
            raise ValueError(
                f"cells for {argument} has {len(labels)} ages, but {len(spots[key])} values in "
                f"{given[key]!r}. Give ranges of the same length."
            )
        entries = []
        for label, (row, position) in zip(labels, spots[key], strict=True):
            value = cell(grid, row, position)
            if label or not is_word(
                value
            ):  # an empty row or column within the range is passed over
                column = Column(0, letters(position), (key,), measure=measure, is_chosen=True)
                note = f"{grid.table}: {key} is read from the cells {given[key]}."
                origin = Origin(
                    grid.table, column, names.scale_of(key), separator=grid.separator, notes=[note]
                )
                entries.append(Entry(request.meaning(label), row, [value], origin))
        if not entries:
            raise ValueError(
                f"{grid.table} has nothing in the cells {given[key]}. Check the range, "
                "and the sheet."
            )
        contents.series[Key(measure, None, None)] = entries
    request.used.update(("sheet", each) for each in as_texts(request.sheet) if "sheet" not in given)
    return contents


def _measures(given: Any, kind: str, argument: str) -> dict[str, str]:
    keys = [key for key in given if key not in _SETTINGS] if isinstance(given, Mapping) else []
    measures = {key: names.measure_of(str(key)) or "" for key in keys}
    known = [each for each in MEASURES[kind] if each not in (None, "ex", "unclear")]
    counts = {"deaths", "births", "exposure"} & set(measures.values())
    if not keys or "age" not in given or set(measures.values()) - set(known) or len(counts) == 1:
        raise ValueError(
            f"cells for {argument} must give 'age', and the cells of "
            f"{listed(map(repr, known), 'or')}; counts need their exposure too. For example: "
            f"{{'age': 'A2:A20', {known[0]!r}: 'B2:B20'}}."
        )
    return measures
