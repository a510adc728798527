"""From a path, a file object or a DataFrame to rows of cells, one line at a time."""

import codecs
import csv
import gzip
import io
import itertools
import os
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any, NamedTuple

import pandas as pd

from kinwidgets.data.r_files import as_frame, read_r
from kinwidgets.data.reading.numbers import Cell

SIZE_LIMIT = 2_000_000_000
"""Bytes of text, after any decompression. The UN's largest life tables are a third of that."""
HEAD = 200
"""The header must lie within so many lines."""
_LONGEST_LINE = 1_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TABLES = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook. Save it as .xlsx or .csv",
    b"%PDF": "a PDF. Download the table as CSV or Excel",
    b"<!doctype": "a web page, perhaps a login page. Download the table itself",
    b"<html": "a web page, perhaps a login page. Download the table itself",
}
Row = tuple[int, list[Cell]]


def _as_windows_text(error: Any) -> tuple[str, int]:
    """Read the bytes that are not UTF-8 as Windows-1252."""
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("kinwidgets-cp1252", _as_windows_text)


class Sheet(NamedTuple):
    """One table's rows, numbered from 1.

    ``heads`` holds the first rows as each possible separator splits them, and ``rows`` takes one
    of its keys and gives every row.
    """

    name: str
    heads: dict[str, list[Row]]
    rows: Callable[[str], Iterable[Row]]


def name_of(source: Any, argument: str) -> str:
    """What messages call a file: its name without the folder, or else the argument's."""
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    is_named = isinstance(name, str | os.PathLike) and not isinstance(
        source, pd.Series | pd.DataFrame
    )
    return Path(name).name[:120] if is_named else f"the {argument} table"  # type: ignore[arg-type]


def sheets(source: Any, name: str, encoding: str | None) -> Iterator[Sheet]:
    """Each table in a source, whose format is found from its content."""
    if isinstance(source, pd.DataFrame | pd.Series):
        yield _frame_sheet(pd.DataFrame(source))
        return
    with ExitStack() as stack:
        file = _open(source, name, stack)
        start = file.read(4096)
        _check_size(file.seek(0, os.SEEK_END), name)
        file.seek(0)
        try:
            if isinstance(start, str):
                yield _text_sheet(file, name)
            elif start.startswith(b"PK\x03\x04"):
                yield from _workbook_sheets(file, name)
            else:
                yield from _other_sheets(file, start, name, encoding, stack)
        except (EOFError, gzip.BadGzipFile) as error:
            raise damaged(name, error) from None


def damaged(name: str, error: Exception) -> ValueError:
    """The error for a file that its own format's reader gave up on."""
    return ValueError(
        f"{name} is damaged, or is not a table ({error}). Download or save it again, as .csv or "
        ".xlsx. If it is text in an unusual encoding, pass encoding=."
    )


def _open(source: Any, name: str, stack: ExitStack) -> IO[Any]:
    if isinstance(source, bytes | bytearray | memoryview):
        return io.BytesIO(source)
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if "://" in str(source) or "\n" in str(source):
            raise ValueError(
                "read_rates takes the path of a file, not a web address or the text itself. "
                "Download the file first, or wrap text in io.StringIO."
            )
        if not path.is_file():
            raise FileNotFoundError(
                f"There is no file {path}. Check the name; Python is looking in {Path.cwd()}."
            )
        return stack.enter_context(path.open("rb"))
    if not hasattr(source, "read"):
        raise ValueError(
            f"{name} must be a path, an open file or a DataFrame, not a {type(source).__name__}. "
            "For bare numbers, use kw.make_rates."
        )
    if not source.seekable():
        content = source.read(SIZE_LIMIT + 1)
        return io.StringIO(content) if isinstance(content, str) else io.BytesIO(content)
    source.seek(0)
    return source  # type: ignore[no-any-return]


def _check_size(size: int, name: str) -> None:
    if size > SIZE_LIMIT:
        raise ValueError(
            f"{name} holds {size / 1e9:.1f} GB or more, and the limit is {SIZE_LIMIT / 1e9:g} GB. "
            "Export the places and years that you need to a smaller file."
        )


def _other_sheets(
    file: IO[bytes], start: bytes, name: str, encoding: str | None, stack: ExitStack
) -> Iterator[Sheet]:
    plain: Any = file
    if start.startswith(b"\x1f\x8b"):
        plain = stack.enter_context(gzip.GzipFile(fileobj=file))
        start = plain.read(4096)
        plain.seek(0)
    if start.startswith((b"RDX", b"BZh9", b"\xfd7zXZ")):
        file.seek(0)
        for key, table in read_r(file, name).items():
            yield _frame_sheet(as_frame(table, name))._replace(name=str(key))
        return
    for magic, what in _NOT_TABLES.items():
        if start.lstrip().lower().startswith(magic.lower()):
            raise ValueError(f"{name} is {what}.")
    try:
        errors = "replace" if encoding or _encoding(start) != "utf-8" else "kinwidgets-cp1252"
        text = io.TextIOWrapper(plain, encoding or _encoding(start), errors)
    except LookupError:
        raise ValueError(f"encoding={encoding!r} is not known. Try 'cp1252' or 'cp932'.") from None
    stack.callback(text.detach)  # the user's own file object stays open
    yield _text_sheet(text, name)


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 5:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _lines(text: IO[str], name: str) -> Iterator[str]:
    size = 0
    while line := text.readline(_LONGEST_LINE):
        size += len(line)
        _check_size(size, name)
        if len(line) == _LONGEST_LINE:
            raise damaged(name, ValueError("a line has a million characters"))
        yield line.replace("\ufeff", "").replace("\0", "")


def _split(lines: Iterable[str], separator: str) -> Iterator[Row]:
    if len(separator) > 1:
        pieces = re.compile(separator).findall
        for number, line in enumerate(lines, 1):
            yield number, [piece.strip('"') for piece in pieces(line)]
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != "\t")
    for cells in reader:
        yield reader.line_num, cells  # type: ignore[misc]


def _text_sheet(text: IO[str], name: str) -> Sheet:
    lines = _lines(text, name)
    head = list(itertools.islice(lines, HEAD))
    declared = re.match(r'"?sep ?= ?([^\s"]|\t)', head[0], re.IGNORECASE) if head else None
    # The last two are fields between single spaces, and between runs of them.
    separators = (
        [declared[1]] if declared else ["\t", ";", ",", "|", r'"[^"]*"|\S+', r"\S+(?: \S+)*"]
    )

    def rows(separator: str, source: Iterable[str] | None = None) -> Iterator[Row]:
        try:
            yield from _split(source or itertools.chain(head, lines), separator)
        except csv.Error as error:
            raise damaged(name, error) from None

    return Sheet("", {each: list(rows(each, head)) for each in separators}, rows)


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value
    if pd.api.types.is_number(value) and not pd.api.types.is_bool(value):
        return float(value)
    return "" if value is None or value is pd.NA else str(value)


def _typed_sheet(name: str, values: Iterable[Iterable[Any]]) -> Sheet:
    rows = ((number, [_cell(each) for each in row]) for number, row in enumerate(values, 1))
    head = list(itertools.islice(rows, HEAD))
    return Sheet(name, {"": head}, lambda _: itertools.chain(head, rows))


def _frame_sheet(frame: pd.DataFrame) -> Sheet:
    names = [
        " ".join(map(str, each)) if isinstance(each, tuple) else each for each in frame.columns
    ]
    names = ["" if str(each).startswith("Unnamed: ") else each for each in names]
    index = frame.index.to_frame().itertuples(index=False)
    body = ((*a, *b) for a, b in zip(index, frame.itertuples(index=False), strict=True))
    return _typed_sheet("", itertools.chain([[*frame.index.names, *names]], body))


def _workbook_sheets(file: IO[bytes], name: str) -> Iterator[Sheet]:
    import openpyxl

    def guarded(read: Callable[[], Iterable[Any]]) -> Iterator[Any]:
        try:
            yield from read()
        except Exception as error:  # openpyxl raises whatever its zip and XML parsers do
            raise damaged(name, error) from None

    _check_size(
        sum(each.file_size for each in guarded(lambda: zipfile.ZipFile(file).infolist())), name
    )
    for sheet in guarded(lambda: openpyxl.load_workbook(file, read_only=True, data_only=True)):
        sheet.reset_dimensions()
        yield _typed_sheet(sheet.title, guarded(lambda each=sheet: each.values))  # type: ignore[misc]
