"""Open what the user gave, within the limit of size, and the sheets of rows that it becomes."""

import io
import math
import os
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any, NamedTuple

import pandas as pd

from kinwidgets.data.reading.formats.sieve import Sieve
from kinwidgets.data.reading.language.numbers import Cell

SIZE_LIMIT = 2_000_000_000
"""Bytes, after any unpacking. The UN's largest life tables are a third of that."""
HEAD = 300
"""A sheet's first table must begin within so many rows."""
Row = tuple[int, list[Cell]]


class Sheet(NamedTuple):
    """The rows of a worksheet, a text file or an R object, numbered from 1.

    ``heads`` holds the first rows as each possible separator splits them. ``rows`` takes one of
    its keys, and gives every row that the sieve lets through.
    """

    name: str
    heads: dict[str, list[Row]]
    rows: Callable[[str, Sieve], Iterable[Row]]
    member: str = ""
    """The file that holds it, inside an archive."""

    @property
    def label(self) -> str:
        """What ``sheet=`` calls it."""
        return "/".join(filter(None, (self.member, self.name)))


def text_of(cell: Cell) -> str:
    """A cell as a label. Whole numbers lose their decimal point."""
    if isinstance(cell, str):
        return " ".join(cell.split())
    return "" if math.isnan(cell) else f"{cell:.15g}"


def letters(position: int) -> str:
    """A spreadsheet's name for a column: A for 0, and AA for 26."""
    before, last = divmod(position, 26)
    return (letters(before - 1) if before else "") + chr(ord("A") + last)


def name_of(source: Any, argument: str) -> str:
    """What messages call a file: its name without the folder, or else the argument's."""
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    is_named = isinstance(name, str | os.PathLike) and not isinstance(
        source, pd.Series | pd.DataFrame
    )
    return Path(name).name[:120] if is_named else f"the {argument} table"  # type: ignore[arg-type]


def is_made(source: Any) -> bool:
    """Whether a source was made in Python, and is no file."""
    return isinstance(source, pd.DataFrame | pd.Series | io.StringIO)


def rereadable(source: Any) -> Any:
    """The source, or its content if it is a stream that can be read only once."""
    if not hasattr(source, "read") or getattr(source, "seekable", bool)():
        return source
    content = source.read(SIZE_LIMIT + 1)
    return io.StringIO(content) if isinstance(content, str) else io.BytesIO(content)


def open_file(source: Any, name: str, stack: ExitStack) -> IO[Any]:
    """A file at its start. The stack closes it, unless it is the user's own."""
    if isinstance(source, bytes | bytearray | memoryview):
        return io.BytesIO(source)
    if isinstance(source, str | os.PathLike):
        if "://" in str(source) or "\n" in str(source):
            raise ValueError(
                "Give the path of a file, not a web address or the text itself. "
                "Download the file first, or wrap text in io.StringIO."
            )
        path = Path(source).expanduser()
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
    source.seek(0)
    return source  # type: ignore[no-any-return]


class TooLarge(ValueError):
    """A file is past the limit of size."""


class NotATable(ValueError):
    """A file is of a kind that is not read. Inside an archive, it is passed over."""


def check_size(size: float, name: str) -> None:
    """Refuse a file that holds, or unpacks to, more than the limit."""
    if size > SIZE_LIMIT:
        raise TooLarge(
            f"{name} holds {size / 1e9:.2g} GB or more, and the limit is {SIZE_LIMIT / 1e9:g} GB. "
            "Export the places and years that you need to a smaller file."
        )


def damaged(name: str, error: BaseException) -> ValueError:
    """The error for a file that its own format's reader gave up on."""
    return ValueError(f"{name} is damaged ({error}). Download it again, or save it again as .csv.")
