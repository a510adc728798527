"""Tell a file's format from its content, unpack it, and give its sheets."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import PurePosixPath
from typing import IO, Any

import pandas as pd

from kinwidgets.data.reading.files import NotATable, Sheet, check_size, damaged, open_file
from kinwidgets.data.reading.formats import text, typed

_PACKED: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_DEEPEST = 3
"""Archives and compressed files may hold each other so many times."""
_R = rb"RD[XAB]\d\n|[XB]\n\0\0\0[\x02\x03]|A\n[23]\n\d{6}\n"
_STATA = rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\0"
_SAVE = "Save the table as .csv or .xlsx"
_UNPACK = "Unpack it, and give the table inside"
_BINARY = {
    rb"%PDF": "a PDF. Download the table as CSV or Excel",
    rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*": "a picture. Download the table as CSV or Excel",
    rb"\$FL[23]": f"an SPSS file. {_SAVE}",
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*": f"a SAS file. {_SAVE}",
    rb"SQLite format": f"an SQLite database. {_SAVE}",
    rb".{4}Standard (Jet|ACE) DB": f"an Access database. {_SAVE}",
    rb"ARROW1|FEA1": f"a Feather file. {_SAVE}",
    rb"MATLAB": f"a MATLAB file. {_SAVE}",
    rb"\x93NUMPY": "a numpy array. Open it with numpy.load, and pass it to kw.make_rates",
    rb"CDF[\x01\x02\x05]|\x89HDF": "a netCDF or HDF5 file. Open it with xarray.load_dataset",
    rb"7z\xbc\xaf": f"a 7-Zip archive. {_UNPACK}",
    rb"Rar!": f"a RAR archive. {_UNPACK}",
    rb".{257}ustar": f"a tar archive. {_UNPACK}",
    rb"\x28\xb5\x2f\xfd": f"packed with Zstandard. {_UNPACK}",
}
_MARKED_UP = {
    r"(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*<(!doctype html|html|head|table|meta)": (
        "a web page, perhaps a login page. Download the table itself"
    ),
    r"<\?xml|<!doctype": f"XML. {_SAVE}",
    r'\[\s*[\[{]|\{\s*"': "JSON. Download the table as CSV, or pass pandas.read_json's result",
    r"\{\\rtf": f"a text document. {_SAVE}",
    r'(charset|axis-version) ?= ?"': f"a PC-Axis file. {_SAVE}",
    r"version \S+git-lfs": "a Git LFS pointer, and not the file. Download the file itself",
}
_DOCUMENTS = {
    "xl/workbook.bin": "a binary Excel workbook (.xlsb)",
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint file",
    "Index/Document.iwa": "a Numbers or Pages file",
    "content.xml": "an OpenDocument file, but no workbook",
}


def sheets(source: Any, name: str, encoding: str | None) -> Iterator[Sheet]:
    """Each sheet of a source. One must be read before the next is asked for."""
    if isinstance(source, pd.DataFrame | pd.Series):
        yield typed.frame_sheet("", [pd.DataFrame(source)])
        return
    with ExitStack() as stack:
        file = open_file(source, name, stack)
        check_size(file.seek(0, os.SEEK_END), name)
        file.seek(0)
        if isinstance(file.read(0), str):
            yield text.text_sheet(file, name)
        else:
            yield from _Unpacker(encoding, stack).sheets(file, name, 0)


class _Checked(io.RawIOBase):
    """An unpacking stream, whose failures name the file and whose bytes count to the limit."""

    def __init__(self, stream: Any, name: str, unpacker: "_Unpacker") -> None:
        self.stream, self.name, self.unpacker = stream, name, unpacker

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            count = int(self.stream.readinto(buffer))
        except (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
            raise damaged(self.name, error) from None
        self.unpacker.streamed += count
        check_size(self.unpacker.streamed, self.name)
        return count


class _Unpacker:
    """One source, with the size of all that has been unpacked from it."""

    def __init__(self, encoding: str | None, stack: ExitStack) -> None:
        self.encoding, self.stack = encoding, stack
        self.streamed = self.listed = 0

    def sheets(self, file: Any, name: str, depth: int) -> Iterator[Sheet]:
        if depth > _DEEPEST:
            raise ValueError(f"{name} is packed many times over. {_UNPACK}.")
        if file.seekable():
            start = file.read(4096)
            file.seek(0)
        else:
            start = file.peek(4096)[:4096]
        if unpack := next(
            (each for magic, each in _PACKED.items() if re.match(magic, start)), None
        ):
            yield from self._stream(unpack(file), name, depth)
        elif start.startswith((b"PK\3\4", b"PK\5\6")):
            yield from self._archive(_whole(file), name, depth)
        elif start.startswith(b"\xd0\xcf\x11\xe0"):
            yield from _old_workbook(file.read(), name)
        elif start.startswith(b"PAR1"):
            yield from typed.parquet_sheets(_whole(file), name)
        elif re.match(_R, start):
            yield from typed.r_sheets(file.read(), name)
        elif re.match(_STATA, start):
            yield from typed.stata_sheets(file, name)
        else:
            _check_is_text(start, name, self.encoding)
            yield text.text_sheet(text.as_text(file, start, self.encoding, self.stack), name)

    def _stream(self, stream: Any, name: str, depth: int) -> Iterator[Sheet]:
        checked = _Checked(self.stack.enter_context(stream), name, self)
        return self.sheets(io.BufferedReader(checked, 1 << 16), name, depth + 1)

    def _archive(self, file: IO[bytes], name: str, depth: int) -> Iterator[Sheet]:
        with typed.guarded(name):
            archive = self.stack.enter_context(zipfile.ZipFile(file))
            listed = set(archive.namelist())
            is_ods = "mimetype" in listed and b"spreadsheet" in archive.open("mimetype").read(99)
        self.listed += sum(each.file_size for each in archive.infolist())
        check_size(self.listed, name)
        if is_ods:
            yield from typed.other_workbook_sheets(file, name)
        elif what := next((what for part, what in _DOCUMENTS.items() if part in listed), None):
            raise NotATable(f"{name} is {what}. {_SAVE}.")
        elif "[Content_Types].xml" in listed:
            yield from typed.excel_sheets(file, name)
        else:
            yield from self._members(archive, name, depth)

    def _members(self, archive: zipfile.ZipFile, name: str, depth: int) -> Iterator[Sheet]:
        reasons, is_empty = [], True
        for member in archive.infolist():
            if member.is_dir() or PurePosixPath(member.filename).name.startswith("."):
                continue
            if member.flag_bits & 1:
                raise ValueError(f"{name} has a password. {_UNPACK}.")
            inner = f"{member.filename} in {name}"
            with typed.guarded(inner):
                stream = archive.open(member)
            try:
                for sheet in self._stream(stream, inner, depth):
                    is_empty = False
                    yield sheet._replace(member=f"{member.filename}/{sheet.member}".rstrip("/"))
            except NotATable as reason:
                reasons.append(str(reason))
        if is_empty:
            raise NotATable(reasons[0] if reasons else f"{name} is empty. Download it again.")


def _whole(file: Any) -> Any:
    return file if file.seekable() else io.BytesIO(file.read())


def _old_workbook(content: bytes, name: str) -> Iterator[Sheet]:
    """Microsoft's old container also holds Word files, and workbooks with a password."""
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise ValueError(f"{name} has a password. Open it, and save it without one.")
    if not any(part.encode("utf-16-le") in content for part in ("Workbook", "Book")):
        raise NotATable(
            f"{name} is an old Office file that is no workbook, or is cut short. {_SAVE}."
        )
    return typed.other_workbook_sheets(io.BytesIO(content), name)


def _check_is_text(start: bytes, name: str, encoding: str | None) -> None:
    words = text.decode(start)
    kinds = [what for magic, what in _BINARY.items() if re.match(magic, start, re.DOTALL)]
    kinds += [
        what
        for opening, what in _MARKED_UP.items()
        if re.match(opening, words.lstrip(), re.IGNORECASE | re.DOTALL)
    ]
    control = len(re.findall(r"[\x00-\x08\x0e-\x19\x1c-\x1f]", words.rstrip("\0")))
    if control > len(words) / 50 and not encoding:
        kinds.append(f"a binary file of a kind that is not read. {_SAVE}")
    if kinds:
        raise NotATable(f"{name} is {kinds[0]}.")
