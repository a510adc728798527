"""Rows from text, in any usual encoding and with any usual separator."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import IO, Any

import numpy as np

from kinwidgets.data.reading.files import HEAD, Row, Sheet, check_size, damaged
from kinwidgets.data.reading.formats.fields import Fields
from kinwidgets.data.reading.formats.sieve import Sieve

SEPARATORS = {
    "tab": "\t",
    "semicolon": ";",
    "comma": ",",
    "bar": "|",
    "space": r'"[^"]*"|\S+',
    "spaces": r"\S+(?: \S+)*",
    "comma and tab": r"(?:^|[,\t])([^,\t\n]*)",
}
"""A character between fields, or the pattern of one field. The last is Eurostat's mixture."""
_NEEDS = ("\t", ";", ",", "|", " ", " ", ",\t")
_MARKS_OF = {SEPARATORS["space"]: b"", SEPARATORS["comma and tab"]: b",\t"}
_LEADERS = re.compile(r"\.{4,}")
_LONGEST_LINE = 1_000_000
_PIECES = (1 << 14, 1 << 19)
"""The least and most characters that are read at once."""
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
Line = tuple[int, str]


def _as_windows_text(error: Any) -> tuple[str, int]:
    """Read the bytes that are not UTF-8 as Windows-1252."""
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("kinwidgets-cp1252", _as_windows_text)


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 5 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def decode(start: bytes) -> str:
    """The first bytes of a file as text, to tell what kind of file it is."""
    return start.decode(_encoding(start), "replace").lstrip("\ufeff")


def as_text(file: Any, start: bytes, encoding: str | None, stack: ExitStack) -> IO[str]:
    """A binary file as text."""
    try:
        errors = "replace" if encoding or _encoding(start) != "utf-8" else "kinwidgets-cp1252"
        text = io.TextIOWrapper(file, encoding or _encoding(start), errors)
    except LookupError:
        raise ValueError(f"encoding={encoding!r} is not known. Try 'cp1252' or 'cp932'.") from None
    stack.callback(text.detach)  # the user's own file object stays open
    return text


def _pieces(text: IO[str], name: str) -> Iterator[str]:
    """Whole lines, in pieces that grow a little with the file."""
    size = 0
    while piece := text.read(min(max(size // 32, _PIECES[0]), _PIECES[1])):
        rest = text.readline(_LONGEST_LINE)
        if len(rest) == _LONGEST_LINE:
            raise damaged(name, ValueError("a line has a million characters"))
        piece += rest
        size += len(piece)
        check_size(size, name)
        if "\r" in piece:
            piece = piece.replace("\r\n", "\n").replace("\r", "\n")
        if "\0" in piece or "\ufeff" in piece:
            piece = piece.replace("\ufeff", "").replace("\0", "")
        yield piece.removesuffix("\n")


def _lines(pieces: Iterable[str], first: int, separator: str, sieve: Sieve) -> Iterator[Line]:
    """The lines that may be wanted, with their numbers."""
    marks = separator.encode() if len(separator) == 1 else _MARKS_OF.get(separator)
    in_quotes = False
    for piece in pieces:
        fields = (
            Fields(piece, marks) if sieve.tests and marks is not None and not in_quotes else None
        )
        if fields and fields.count:
            chosen = np.flatnonzero(sieve.passing(fields.count, fields.column)).tolist()
            yield from ((first + i, fields.line(i)) for i in chosen)
            first += fields.count
        else:
            yield from enumerate(piece.split("\n"), first)
            first += piece.count("\n") + 1
            in_quotes ^= bool(piece.count('"') % 2)


def _split(lines: Iterable[Line], separator: str) -> Iterator[Row]:
    if len(separator) > 1:
        fields = re.compile(separator).findall
        for number, line in lines:
            yield number, [each.strip('"') for each in fields(_LEADERS.sub(" ", line))]
        return
    number = 0

    def counted() -> Iterator[str]:
        nonlocal number
        for number, line in lines:  # noqa: B007
            yield line + "\n"

    for cells in csv.reader(counted(), delimiter=separator, skipinitialspace=separator != "\t"):
        yield number, cells  # type: ignore[misc]


def text_sheet(text: IO[str], name: str) -> Sheet:
    """The lines of a text file, to be split by whichever separator makes most sense of them."""
    pieces = _pieces(text, name)
    first: list[str] = []
    while len(first) < HEAD and (piece := next(pieces, None)) is not None:
        first += piece.split("\n")
    declared = re.match(r'"?sep ?= ?([^\s"]|\t)', first[0], re.IGNORECASE) if first else None
    marks = set().union(*first[:HEAD])
    separators = [
        each for each, needs in zip(SEPARATORS.values(), _NEEDS, strict=True) if marks >= set(needs)
    ]
    separators = [declared[1]] if declared else separators or [","]

    def split(lines: Iterable[Line], separator: str) -> Iterator[Row]:
        try:
            yield from _split(lines, separator)
        except csv.Error as error:
            raise damaged(name, error) from None

    def rows(separator: str, sieve: Sieve) -> Iterator[Row]:
        rest = _lines(pieces, len(first) + 1, separator, sieve)
        return split(itertools.chain(enumerate(first, 1), rest), separator)

    heads = {each: list(split(enumerate(first[:HEAD], 1), each)) for each in separators}
    return Sheet("", heads, rows)
