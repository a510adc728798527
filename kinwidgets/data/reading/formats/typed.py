"""Rows from the formats that tell numbers from text: workbooks, data frames and their files."""

import contextlib
import io
import itertools
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import IO, Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from kinwidgets.data.r_files import read_r, tables_in
from kinwidgets.data.reading.files import HEAD, Row, Sheet, TooLarge, check_size, damaged
from kinwidgets.data.reading.formats.sieve import Sieve
from kinwidgets.data.reading.language.numbers import Cell

_CHUNK = 50_000
_CELL_BYTES = 32
"""What one cell takes in memory, in a workbook that is loaded whole."""


def as_cell(value: Any) -> Cell:
    """Any value as text or a float."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, np.float32):
        return float(str(value))  # 0.1, and not 0.10000000149
    if pd.api.types.is_number(value) and not pd.api.types.is_bool(value):
        return float(value)
    return "" if value is None or value is pd.NA else str(value)


@contextlib.contextmanager
def guarded(name: str) -> Iterator[None]:
    """Call a library, which raises and warns of whatever its own parsers do."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except TooLarge:
        raise
    except Exception as error:
        raise damaged(name, error) from None


def _each(name: str, items: Iterable[Any]) -> Iterator[Any]:
    source = iter(items)
    while True:
        with guarded(name):
            item = next(source, None)
        if item is None:
            return
        yield item


def _grid_sheet(title: str, values: Iterable[Iterable[Any]]) -> Sheet:
    rows = ((number, [as_cell(each) for each in row]) for number, row in enumerate(values, 1))
    head = list(itertools.islice(rows, HEAD))
    return Sheet(title, {"": head}, lambda *_: itertools.chain(head, rows))


def _heading(label: Any) -> Cell:
    if isinstance(label, tuple):
        return " ".join(str(_heading(each)).removesuffix(".0") for each in label).strip()
    return "" if str(label).startswith("Unnamed: ") else as_cell(label)


def _coded(columns: list[Any], position: int, rows: Any) -> tuple[Any, Callable[[Any], list[Any]]]:
    """One column of a frame, as the sieve takes it."""
    cells = columns[position].array[rows]
    return pd.factorize(cells)[0], lambda chosen: list(cells[chosen])


def frame_sheet(title: str, frames: Iterable[pd.DataFrame]) -> Sheet:
    """A table that comes in parts. Its index is its first columns, as in ``to_csv``."""
    parts = (
        frame.iloc[start : start + _CHUNK]
        for frame in frames
        for start in range(0, len(frame), _CHUNK)
    )
    first = next(parts, pd.DataFrame())

    def cells(frames: Iterable[pd.DataFrame], line: int, sieve: Sieve) -> Iterator[Row]:
        for frame in filter(len, frames):
            columns = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
            columns += [frame.iloc[:, i] for i in range(frame.shape[1])]
            kept = np.arange(len(frame))
            if sieve.tests:
                kept = kept[sieve.passing(len(frame), partial(_coded, columns))]
            values = ([as_cell(value) for value in each.array[kept]] for each in columns)
            for at, *row in zip(kept.tolist(), *values, strict=True):
                yield line + at, row
            line += len(frame)

    head: list[Row] = [(1, [_heading(each) for each in (*first.index.names, *first.columns)])]
    head += cells([first.iloc[:HEAD]], 2, Sieve())

    def rows(_: str, sieve: Sieve) -> Iterator[Row]:
        rest = itertools.chain([first.iloc[HEAD:]], parts)
        return itertools.chain(head, cells(rest, len(head) + 1, sieve))

    return Sheet(title, {"": head}, rows)


def excel_sheets(file: IO[bytes], name: str) -> Iterator[Sheet]:
    """The sheets of an .xlsx workbook, a row at a time."""
    import openpyxl

    with guarded(name):
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()
        yield _grid_sheet(sheet.title, _each(name, sheet.values))


def _open_document_cells(file: IO[bytes]) -> int:
    """How many cells an .ods workbook stands for. It can repeat one by any number."""
    total = rows = last_row = widest = column = last_column = 0

    def repeats(element: Any, kind: str) -> int:
        return next((int(n) for key, n in element.items() if key.endswith(f"{kind}-repeated")), 1)

    with zipfile.ZipFile(file) as archive, archive.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            tag = element.tag.rpartition("}")[2]
            if tag in ("table-cell", "covered-table-cell"):
                column += repeats(element, "columns")
                if len(element) or any("value" in key for key in element.attrib):
                    last_column = column
            elif tag == "table-row":
                rows += repeats(element, "rows")
                last_row, widest = rows if last_column else last_row, max(widest, last_column)
                column = last_column = 0
                element.clear()
            elif tag == "table":
                total += last_row * widest
                rows = last_row = widest = 0
    return total


def other_workbook_sheets(file: IO[bytes], name: str) -> Iterator[Sheet]:
    """The sheets of an .xls or .ods workbook."""
    from python_calamine import CalamineWorkbook

    with guarded(name):
        if zipfile.is_zipfile(file):
            check_size(_open_document_cells(file) * _CELL_BYTES, name)
        file.seek(0)
        book = CalamineWorkbook.from_filelike(file)
    for title in book.sheet_names:
        with guarded(name):
            values = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        yield _grid_sheet(title, values)


def r_sheets(content: bytes, name: str) -> Iterator[Sheet]:
    """Each table among the objects of an .rda file, or in an .rds file."""
    tables = tables_in(read_r(io.BytesIO(content), name, single=not content.startswith(b"RD")))
    if not tables:
        raise ValueError(f"{name} holds no data frame or named matrix. Save one with write.csv.")
    for title, frame in tables.items():
        yield frame_sheet(title, [frame])


def stata_sheets(file: IO[bytes], name: str) -> Iterator[Sheet]:
    """A .dta file, with its values' labels in place of their codes."""
    with guarded(name):
        frame = pd.read_stata(io.BytesIO(file.read()))
    yield frame_sheet("", [frame])


def parquet_sheets(file: IO[bytes], name: str) -> Iterator[Sheet]:
    """A parquet file, some rows at a time."""
    try:
        from pyarrow import parquet
    except ImportError:
        raise ValueError(
            f"{name} is a parquet file, which needs pyarrow. In the project's folder, run "
            'pip install ".[parquet]", or save the table as .csv.'
        ) from None
    with guarded(name):
        table = parquet.ParquetFile(file)
        about = table.metadata
        packed = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        # Runs of equal values are stored once, so the cells are counted too.
        check_size(max(packed, 8 * about.num_rows * about.num_columns), name)

    def frames() -> Iterator[pd.DataFrame]:
        stored = (table.schema_arrow.pandas_metadata or {}).get("index_columns") or [None]
        index: Any = (
            stored[0] if isinstance(stored[0], dict) else {"start": 0, "step": 1, "name": None}
        )
        start, step = index["start"], index["step"]
        for batch in table.iter_batches(_CHUNK):
            frame = batch.to_pandas()
            if isinstance(frame.index, pd.RangeIndex):  # a batch does not know where it starts
                frame.index = pd.RangeIndex(
                    start, start + step * len(frame), step, name=index["name"]
                )
                start += step * len(frame)
            yield frame

    yield frame_sheet("", _each(name, frames()))
