"""One table in each format, and files that are too large or are no tables."""

import bz2
import gzip
import io
import lzma
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rdata
from support.tables import (
    ASFR,
    F1,
    FERTILITY,
    GROUPS,
    M1,
    MEN,
    MORTALITY,
    MOTHERS,
    SINGLE,
    F,
    M,
    as_text,
    as_workbook,
    check,
    rows,
)

import kinwidgets as kw
from kinwidgets.data.reading import files

LONG = pd.DataFrame(
    {"age": GROUPS * 2, "sex": np.repeat(["Female", "Male"], 22), "qx": np.r_[F["qx"], M["qx"]]}
)
TEXT = LONG.to_csv(index=False).encode()
ODS = Path(__file__).with_name("faults") / "table.ods"


def written(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def zipped(members):
    def write(buffer):
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)

    return written(write)


def in_r(folder, write, objects, **options):
    write(folder / "data", objects, **options)
    return (folder / "data").read_bytes()


def plain(frame):
    return frame.astype({name: object for name in frame if frame[name].dtype.kind not in "if"})


FORMATS = {
    "bzip2": lambda: bz2.compress(TEXT),
    "xz": lambda: lzma.compress(TEXT),
    "zip with other files": lambda: zipped(
        {
            "a/read me.txt": "About 3 files",
            "a/logo.png": b"\x89PNG\r\n",
            "a/t.csv": TEXT,
            "__MACOSX/._t.csv": b"\0\5",
        }
    ),
    "zip of a file for each sex": lambda: zipped(
        {"females.csv": MORTALITY, "males.csv": as_text([["age", "qx"], *rows(GROUPS, M["qx"])])}
    ),
    "zip of a workbook": lambda: zipped(
        {"t.xlsx": as_workbook(a=[list(LONG), *LONG.values.tolist()])}
    ),
    "zip of gzip": lambda: zipped({"t.csv.gz": gzip.compress(TEXT)}),
    "Stata, old": lambda: written(lambda b: LONG.to_stata(b, version=114)),
    "Stata, with labels and floats": lambda: written(
        lambda b: LONG.astype({"sex": "category", "qx": "float32"}).to_stata(b, version=118)
    ),
    "parquet": lambda: written(LONG.to_parquet),
    "parquet with ages as its index": lambda: written(
        pd.DataFrame({"qx female": F1["qx"], "qx male": M1["qx"]}).rename_axis("age").to_parquet
    ),
}


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_gives_the_same_rates(name):
    check(kw.read_rates(FORMATS[name](), FERTILITY), men=MEN)


@pytest.mark.parametrize("compression", ["gzip", "bzip2", "xz", None])
def test_r_files_with_several_objects(tmp_path, compression):
    births = plain(pd.DataFrame({"age": MOTHERS, "asfr": ASFR}))
    objects = {"note": "Invented", "years": np.arange(3), "life": plain(LONG), "births": births}
    for write in (rdata.write_rda, rdata.write_rds):
        check(kw.read_rates(in_r(tmp_path, write, objects, compression=compression)), men=MEN)


def test_unnamed_r_objects_are_told_apart_by_their_shape(tmp_path):
    objects = {
        "a": plain(pd.DataFrame({"age": MOTHERS, "v": ASFR})),
        "b": pd.DataFrame({"age": SINGLE, "v": F1["px"]}),
    }
    check(kw.read_rates(in_r(tmp_path, rdata.write_rda, objects)))


def test_a_stream_that_cannot_go_back_is_read():
    class Pipe(io.BytesIO):
        def seekable(self):
            return False

    check(kw.read_rates(Pipe(zipped({"a.csv": MORTALITY, "b.csv": FERTILITY}))))


def test_the_error_names_the_extra_that_parquet_needs(monkeypatch):
    content = FORMATS["parquet"]()
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ValueError, match=r'pip install "\.\[parquet\]"'):
        kw.read_rates(content, FERTILITY)


def repeated_ods():
    with zipfile.ZipFile(ODS) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    row = b'<table:table-row table:number-rows-repeated="900">'
    row += b'<table:table-cell table:number-columns-repeated="900" '
    row += b'office:value-type="float" office:value="1"/></table:table-row></table:table>'
    assert b"</table:table>" in members["content.xml"]
    return zipped(members | {"content.xml": members["content.xml"].replace(b"</table:table>", row)})


LARGE = {
    "zip": lambda _: zipped({"a.csv": TEXT + b"\n" * 2_000_000}),
    "zip of many": lambda _: zipped({f"{i}.csv": TEXT + b"\n" * 300_000 for i in range(6)}),
    "zip of gzips": lambda _: zipped(
        {f"{i}.gz": gzip.compress(TEXT + b"\n" * 300_000) for i in range(6)}
    ),
    "xz": lambda _: lzma.compress(TEXT + b"\n" * 2_000_000),
    "xlsx": lambda _: as_workbook(a=[["word " * 4000 + str(i)] for i in range(100)]),
    "ods": lambda _: repeated_ods(),
    "rds": lambda folder: in_r(folder, rdata.write_rds, np.zeros(300_000)),
    "parquet": lambda _: written(pd.DataFrame({"age": np.zeros(300_000), "qx": 0.5}).to_parquet),
}


@pytest.mark.parametrize("name", LARGE)
def test_the_limit_covers_what_a_file_unpacks_to(name, tmp_path, monkeypatch):
    content = LARGE[name](tmp_path)
    assert len(content) < 100_000
    monkeypatch.setattr(files, "SIZE_LIMIT", 1_000_000)
    with pytest.raises(ValueError, match=r"the limit is 0\.001 GB"):
        kw.read_rates(content, FERTILITY)


NO_TABLES = {
    "a binary file": np.random.default_rng(1).bytes(5000),
    "a picture": b"\x89PNG\r\n\x1a\n" + bytes(50),
    "an SPSS file": b"$FL2@(#) IBM SPSS",
    "a Feather file": written(LONG.to_feather),
    "a netCDF": bytes(kw.model_rates().to_netcdf(engine="scipy")),
    "a Word document": zipped({"[Content_Types].xml": "", "word/document.xml": ""}),
    "no workbook": b"\xd0\xcf\x11\xe0" + bytes(600),
    "JSON": LONG.to_json(orient="records").encode(),
    "XML": b'<?xml version="1.0"?><Workbook/>',
    "x.pdf in the mortality table is a PDF": zipped({"x.pdf": b"%PDF-1.7"}),
    "is empty": zipped({}),
    "packed many times": gzip.compress(
        gzip.compress(gzip.compress(gzip.compress(gzip.compress(TEXT))))
    ),
}


@pytest.mark.parametrize("message", NO_TABLES)
def test_anything_else_is_named(message):
    with pytest.raises(ValueError, match=message):
        kw.read_rates(NO_TABLES[message], FERTILITY)


@pytest.mark.parametrize("name", FORMATS)
def test_a_file_that_is_cut_short_is_called_damaged(name):
    content = FORMATS[name]()
    with pytest.raises(ValueError, match="damaged"):
        kw.read_rates(content[: len(content) * 2 // 3], FERTILITY)
