"""One clean table, saved again in the ways that people save it."""

import datetime
import gzip
import io
import re
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import kinwidgets as kw
from kinwidgets.data.reading import files

MODEL = kw.model_rates(72, 2.4, male_e0=66)
LIFE = kw.life_table(MODEL).sel(sex="female", drop=True).to_dataframe()
CLEAN = pd.DataFrame({"qx": LIFE.qx, "asfr": MODEL.fertility[0]}).round(7).reset_index()
TEXT = CLEAN.to_csv(index=False)
EXPECTED = kw.read_rates(CLEAN)
GROUPS = [0, 1, *range(5, 90, 5)]
LX = (LIFE.lx[GROUPS] * 100_000).round().astype(int).tolist()


def read(content, *others, **options):
    content = content.encode() if isinstance(content, str) else content
    return kw.read_rates(io.BytesIO(content), *others, **options)


def workbook(**sheets):
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer) as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, index=False, startrow=2, startcol=1)
    return buffer.getvalue()


def with_cell(column, age, value):
    table = CLEAN.astype(object)
    table.loc[age, column] = value
    return table.to_csv(index=False)


RESAVED = {
    "bom": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": TEXT.encode("utf-16-le"),
    "code page": ("Mortalité – année 2019\n" + TEXT.replace("age", "Âge")).encode("cp1252"),
    "decimal commas": CLEAN.to_csv(index=False, sep=";", decimal=","),
    "quoted decimal commas": CLEAN.to_csv(index=False, decimal=","),
    "spaces": CLEAN.to_string(index=False, float_format="%.7f"),
    "old Mac line ends": TEXT.replace("\n", "\r"),
    "title and notes": f"Table 1, by age,,\n,,\n{TEXT}\nSource: our office,,\n1) Provisional\n",
    "blank rows": TEXT.replace("\n", "\n\n,,\n"),
    "upper case": TEXT.upper(),
    "row names": CLEAN.set_axis(range(1, 112)).to_csv(),
    "row names without a heading": CLEAN.set_axis(range(1, 112)).to_csv(index_label=False),
    "unsorted": CLEAN.sample(frac=1, random_state=1).to_csv(index=False),
    "labels": TEXT.replace("\n0,", "\n<1,").replace("\n110,", "\n110 and over,"),
    "a total row": TEXT + "Total,,2.4\n",
    "per 1,000": CLEAN.assign(qx=CLEAN.qx * 1000, asfr=CLEAN.asfr * 1000).to_csv(index=False),
    "percent": CLEAN.assign(qx=[f"{100 * q:.5f}%" for q in CLEAN.qx]).to_csv(index=False),
    "office names": TEXT.replace("age,qx,asfr", "Age (years),Probability of dying,Fertility rate"),
    "px": CLEAN.assign(qx=1 - CLEAN.qx).rename(columns={"qx": "px"}).to_csv(index=False),
    "empty fertility": CLEAN.replace({"asfr": {0: np.nan}}).to_csv(index=False),
    "long": CLEAN.melt("age", var_name="Indicator").to_csv(index=False),
    "gzip": gzip.compress(TEXT.encode()),
    "workbook": workbook(notes=pd.DataFrame({"a": ["b"]}), rates=CLEAN),
    "two sheets": workbook(deaths=CLEAN[["age", "qx"]], births=CLEAN[["age", "asfr"]][10:55]),
}


@pytest.mark.parametrize("form", RESAVED)
def test_a_resaved_file_gives_the_same_rates(form):
    xr.testing.assert_allclose(read(RESAVED[form]), EXPECTED, rtol=1e-12, atol=1e-15)


def test_the_clean_table_is_read_as_it_stands(tmp_path):
    (tmp_path / "mine.dat").write_text(TEXT)
    with (tmp_path / "mine.dat").open("rb") as file:
        for source in (tmp_path / "mine.dat", file, io.StringIO(TEXT), CLEAN.set_index("age")):
            rates = kw.read_rates(source, source)
            np.testing.assert_array_equal(rates.survival[0], 1 - CLEAN.qx)
            np.testing.assert_allclose(rates.fertility[0], CLEAN.asfr)
        assert not file.closed


@given(
    st.sampled_from([",", ";", "\t", "|"]),
    st.sampled_from([".", ","]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.permutations(list(CLEAN)),
    st.sampled_from(["", "Life table; women, 2019\n\n"]),
)
def test_any_mixture_of_habits(separator, decimal, encoding, order, title):
    text = title + CLEAN[list(order)].to_csv(index=False, sep=separator, decimal=decimal)
    xr.testing.assert_allclose(read(text.encode(encoding)), EXPECTED)


@pytest.mark.parametrize("thousands", ["", ",", ".", " ", "\u202f", "'"])
@pytest.mark.parametrize(
    "labels",
    [
        GROUPS,
        ["<1", "1–4", *(f"{a}–{a + 4}" for a in GROUPS[2:-1]), "85 and over"],
        ["0-1", "1-5", *(f"{a} to {a + 5}" for a in GROUPS[2:-1]), "85+"],
        ["Y_LT1", "Y1-4", *(f"Y{a}-{a + 4}" for a in GROUPS[2:-1]), "Y_GE85"],
    ],
)
def test_an_abridged_table_is_graduated_and_extended(labels, thousands):
    rows = "".join(f"{a};{n:,}\n".replace(",", thousands) for a, n in zip(labels, LX, strict=True))
    rates = read("Age;lx\n" + rows, CLEAN)
    np.testing.assert_allclose(1e5 * kw.life_table(rates).lx[0, GROUPS], LX)
    assert kw.indicators(rates).e0[0] == pytest.approx(72, abs=0.1)
    assert "from age 85 to 110 is modelled, by Kannisto" in rates.attrs["notes"]


def test_missing_values_at_the_oldest_ages_are_modelled():
    rates = read(with_cell("qx", 105, "."))
    np.testing.assert_array_equal(rates.survival[0, :105], EXPECTED.survival[0, :105])
    assert "no usable value at age 105" in rates.attrs["notes"]


def test_sexes_and_years_in_any_arrangement():
    qx = (1 - MODEL.survival).expand_dims(year=[2000, 2001]).copy()
    qx[0] *= 1.1
    long = qx.rename("qx").to_dataframe().reset_index()
    by_sex = long.query("year == 2001").pivot(index="age", columns="sex", values="qx")
    tables = [
        long,
        long.pivot(index=["sex", "age"], columns="year", values="qx"),
        long.pivot(index=["sex", "year"], columns="age", values="qx"),
        by_sex,
        by_sex.rename(columns={"female": "qxF", "male": "qxM"}),
        io.StringIO("Age,Females,Males\n,qx,qx\n" + by_sex.to_csv(header=False)),
        io.StringIO(
            f"Men\n{by_sex.male.rename('qx').to_csv()}Women\n{by_sex.female.rename('qx').to_csv()}"
        ),
    ]
    for table in tables:
        rates = kw.read_rates(table, CLEAN, year=2001, measure="qx")
        np.testing.assert_allclose(rates.survival, MODEL.survival)


TWO_VARIANTS = pd.concat(
    [CLEAN.assign(Variant="Low"), CLEAN.assign(Variant="High", qx=CLEAN.qx / 2)]
)
REFUSED = {
    r"may hold death rates \(mx\) or.*measure=": TEXT.replace("qx", "mortality rate"),
    r"line 42.*gap": CLEAN.drop(40).to_csv(index=False),
    r"line 3, column 'age'.*into a date": with_cell("age", 1, "01-Apr"),
    r"sheet 'a', line 5.*into a date": workbook(
        a=CLEAN.astype(object).replace({"age": {1: datetime.datetime(2020, 1, 4)}})
    ),
    r"line 32, column 'qx'.*no value at age 30": with_cell("qx", 30, "."),
    r"line 32, column 'asfr'.*no value at age 30": with_cell("asfr", 30, ""),
    r"line 32, column 'qx'.*'0.0O1' is not a number": with_cell("qx", 30, "0.0O1"),
    r"line 32, column 'qx'.*250 is too large": with_cell("qx", 30, 250),
    r"line 32, column 'asfr'.*reach 130": with_cell("asfr", 30, 130),
    r"line 32, column 'qx'.*same decimal mark": with_cell("qx", 30, "0,001"),
    r"line 32, has values but no age": with_cell("age", 30, ""),
    r"line 2, has 5 fields": re.sub(r"(?<=\d)\.", ",", TEXT),
    r"stops at age 44": CLEAN[:45].to_csv(index=False),
    r"starts at age 20": CLEAN[20:].to_csv(index=False),
    r"row numbers": CLEAN.drop(columns="age").set_axis(range(1, 112)).to_csv(),
    r"select=\{'Variant': 'High'\}": TWO_VARIANTS.to_csv(index=False),
    r"Choose a sheet": workbook(a=CLEAN, b=CLEAN.assign(qx=CLEAN.qx / 2)),
    r"years lived": CLEAN.assign(qx=LIFE.Lx * 1e5).rename(columns={"qx": "Lx"}).to_csv(index=False),
    r"the table itself has 60.0": CLEAN.assign(ex=60).to_csv(index=False),
    r"no table by age.*cells=": "name,value\none,0.5\ntwo,0.7\n",
    r"no table by age": "",
    r"a web page": "<!DOCTYPE html><title>Log in</title>",
    r"damaged": workbook(a=CLEAN)[:3000],
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_doubtful_file_is_refused_with_the_place_and_the_way_out(message):
    with pytest.raises(ValueError, match=message):
        read(REFUSED[message])


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (TEXT.replace("qx", "mortality rate"), {"measure": "qx"}),
        (TEXT.replace("age", "ikä"), {"columns": {"ikä": "age"}}),
        (TWO_VARIANTS.to_csv(index=False), {"select": {"variant": "low"}}),
        (REFUSED["Choose a sheet"], {"sheet": "a"}),
        (TEXT.replace("age", "年齢").encode("cp932"), {"encoding": "cp932"}),
    ],
    ids=range(5),
)
def test_the_named_argument_settles_it(content, options):
    xr.testing.assert_allclose(read(content, **options), EXPECTED)


def test_a_misspelt_column_is_not_ignored():
    with pytest.raises(ValueError, match="No file has a column 'Varient'"):
        read(TEXT, select={"Varient": "Low"})


def test_a_large_file_is_filtered_while_it_is_read(tmp_path, monkeypatch):
    path, rows = tmp_path / "bulk.csv", TEXT.splitlines()[1:]
    lines = (f"P{place},2000,{row}\n" for place in range(1000) for row in rows)
    path.write_text("Location,Time,age,qx,asfr\n" + "".join(lines))
    tracemalloc.start()
    rates = kw.read_rates(path, place="P777")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    xr.testing.assert_allclose(rates, EXPECTED)
    assert peak < path.stat().st_size / 2
    monkeypatch.setattr(files, "SIZE_LIMIT", 1_000_000)
    for source in (path, gzip.compress(path.read_bytes())):
        with pytest.raises(ValueError, match=r"the limit is 0\.001 GB"):
            kw.read_rates(source, place="P777")
