import html
import re

import pandas as pd
import pytest
import xarray as xr
from support.outside import sample
from support.tables import (
    ASFR,
    FERTILITY,
    GROUPS,
    MEN,
    MORTALITY,
    MOTHERS,
    OTHERS,
    PER_1000,
    TFR,
    F,
    M,
    X,
    as_text,
    as_workbook,
    check,
    rows,
)

import kinwidgets as kw


@pytest.fixture
def explorer(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return kw.explore(upload=True)


def upload(explorer, argument, name, content):
    """Choose a file, and keep it in the working folder for the call that the panel shows."""
    when = pd.Timestamp(0, tz="UTC").to_pydatetime()
    if "<" not in name:
        with open(name, "wb") as file:  # noqa: PTH123
            file.write(content)
    about = {"name": name, "type": "", "size": len(content), "last_modified": when}
    explorer.data.files[argument].value = (about | {"content": memoryview(content)},)


def check_the_call(explorer):
    names = {"kw": kw}
    exec(html.unescape(re.search("<pre.*?>(.*)</pre>", explorer.data.uploads.call.value)[1]), names)
    xr.testing.assert_equal(names["rates"], explorer.rates)


def pick(explorer, **choices):
    picker = explorer.data.uploads.cell_picker
    for name, value in choices.items():
        picker.menus[name].value = value
    picker.use.click()


def test_uploaded_files_are_plotted_with_their_notes_as_text(explorer):
    text = kw.book.template().assign(fertility=lambda t: 1000 * t.fertility).to_csv(index=False)
    upload(explorer, "mortality", "<img src=x>.csv", text.replace("\n40,", "\n41,").encode())
    explorer.data.read()
    assert "gap" in explorer.error
    assert "<img" not in explorer.caption.value
    upload(explorer, "mortality", "<img src=x>.csv", f"<script>\n{text}".encode())
    explorer.data.read()
    assert kw.indicators(explorer.rates).e0.values == pytest.approx([72, 67], abs=0.05)
    assert explorer.controls["view"].value == "rates"
    assert "&lt;img src=x&gt;.csv: values are read as per 1,000" in explorer.notes.value
    explorer.data.uploads.flip()
    shown = explorer.data.uploads.cell_picker.preview.value + explorer.data.uploads.call.value
    assert "&lt;script&gt;" in shown
    assert not re.search("<(img|script)", shown)


def test_norway_as_downloaded_gives_its_kin_for_every_year(explorer):
    upload(explorer, "mortality", "Mx_1x1.txt", sample("NOR_Mx_1x1.txt").read_bytes())
    upload(explorer, "fertility", "asfr.csv", FERTILITY)
    explorer.data.read()
    assert explorer.controls["year"].label == "2023"
    table = pd.read_csv(sample("NOR_Mx_1x1.txt"), skiprows=2, sep=r"\s+", na_values=".")
    explorer.controls["view"].value = "diagram"
    for year in range(1950, 2024):
        explorer.controls["year"].value = year
        assert explorer.error is None
        assert f"Norway {year}" in explorer._chart.title
        # The referee takes the file's rates as they stand to 99, and lets no one pass 100.
        raw = table.query("Year == @year")[["Female", "Male"]].to_numpy().T[:, :100]
        survival = pd.DataFrame(1 - raw / (1 + raw / 2)).assign(last=0.0).to_numpy()
        rates = kw.make_rates(survival[0], explorer.rates.fertility.values[0, :101], survival[1])
        expected = kw.counts(kw.kinship(rates)).sel(focal_age=30)
        found = kw.counts(explorer.result).sel(focal_age=30)
        assert found.values == pytest.approx(expected.values, rel=2e-3, abs=0.03)
    check_the_call(explorer)


def test_a_year_that_cannot_be_read_leaves_the_menu_on_the_one_on_show(explorer):
    years = [(2017, X["qx"]), (2018, ["."] * 22), (2019, F["qx"]), (2020, ["."] * 22)]
    grid = [["year", "age", "qx"], *(row for year, qx in years for row in rows(year, GROUPS, qx))]
    upload(explorer, "mortality", "life.csv", as_text(grid))
    upload(explorer, "fertility", "births.csv", FERTILITY)
    explorer.data.read()
    explorer.controls["year"].value = 2018
    assert "no value at age 0" in explorer.error
    assert explorer.controls["year"].value == explorer.rates.attrs["year"] == 2019
    explorer.controls["year"].value = 2017
    check(explorer.rates, OTHERS)
    check_the_call(explorer)


def test_rates_of_several_years_fill_the_menu_of_years():
    series = kw.load("Japan", [1960, 2010])
    explorer = kw.explore(series)
    explorer.controls["year"].value = 1960
    xr.testing.assert_equal(explorer.rates, series.sel(year=1960))
    explorer.reset()
    xr.testing.assert_equal(explorer.rates, series.sel(year=2010))


def test_the_button_follows_each_advice(explorer):
    grid = [["country", "Variant", "age", "rate"]]
    for place, variant, life in (
        ("Peru", "Median", X),
        ("Chile", "Low", X),
        ("Chile", "Median", F),
    ):
        grid += rows(place, variant, GROUPS, life["mx"])
    upload(explorer, "mortality", "life.csv", as_text(grid))
    upload(
        explorer,
        "fertility",
        "births.csv",
        as_text([["age", "%"], *rows(MOTHERS, 500 * ASFR / TFR)]),
    )
    uploads = explorer.data.uploads
    uploads.read()
    for advice in ("place='Chile'", "select={'Variant': 'Median'}", "measure='mx'"):
        assert uploads.advice.label == advice
        uploads.follow()
    assert uploads.tfr.layout.display != "none"
    uploads.tfr.value = f"{TFR:.3f}".replace(".", ",")
    uploads.read()
    assert explorer.error is None
    check(explorer.rates)
    check_the_call(explorer)


def test_cells_are_picked_from_menus(explorer):
    life = [["?"], ["k", "l", "m"], *rows(GROUPS, 1000 * M["qx"], 1000 * F["qx"])]
    births = [["", *MOTHERS], ["one", *PER_1000 / 2], ["two", *PER_1000]]
    upload(explorer, "mortality", "odd.xlsx", as_workbook(a=life, b=births))
    explorer.data.uploads.flip()
    assert "ages A3:A24" in explorer.data.uploads.cell_picker.marks.value
    pick(explorer, values=2, base=1000)
    assert explorer.error
    pick(explorer, holds="male_mortality", values=1)
    pick(explorer, holds="fertility", sheet="b", across=True, values=3)
    check(explorer.rates, men=MEN)
    check_the_call(explorer)
    upload(explorer, "mortality", "plain.csv", MORTALITY)
    upload(explorer, "fertility", "births.csv", FERTILITY)
    explorer.data.read()
    assert "cells" not in explorer.data.uploads.call.value
    check(explorer.rates)


def test_a_file_that_cannot_be_previewed_is_a_sentence(explorer):
    explorer.data.uploads.flip()
    assert "Choose a file first" in explorer.error
    upload(explorer, "mortality", "table.pdf", b"%PDF-1.7")
    assert "is a PDF" in explorer.error
    assert explorer.data.uploads.cell_picker.use.disabled


@pytest.mark.parametrize(("bad", "said"), [("abc", "'abc' is not a number"), ("1.7", "1.7 is too")])
def test_a_bad_value_is_named_and_the_ages_are_not_blamed(explorer, bad, said):
    text = f"age,qx,asfr\n0,0.01,0\n1,{bad},0\n5,0.002,0\n10,0.003,0.1\n"
    upload(explorer, "mortality", "few.csv", text.encode())
    explorer.data.uploads.read()
    assert f"few.csv, line 3, column 'qx': {said}" in explorer.error and "gap" not in explorer.error
