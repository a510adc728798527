"""``year``, ``place`` and ``select`` choose or raise, and each reinterpretation is named."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.tables import (
    ABRIDGED,
    ASFR,
    F1,
    FERTILITY,
    GROUPS,
    MEN,
    MORTALITY,
    MOTHERS,
    OTHERS,
    SINGLE,
    TFR,
    WOMEN,
    F,
    M,
    X,
    as_text,
    check,
    rows,
    table,
)

import kinwidgets as kw
from kinwidgets.data.reading.formats import sieve


@pytest.mark.parametrize(
    "option",
    [
        {"year": 1999},
        {"place": "Chile"},
        {"select": {"Variant": "Low"}},
        {"sheet": "a"},
        {"select": {"heading": "Towns"}},
        {"columns": {"Q1": "qx"}},
    ],
)
def test_an_option_that_chooses_nothing_is_refused(option):
    with pytest.raises(ValueError, match=r"cannot be chosen|No file has|No table"):
        kw.read_rates(MORTALITY, FERTILITY, **option)


def test_a_table_made_in_python_takes_the_year_and_place_as_labels():
    frames = [pd.read_csv(io.BytesIO(each)) for each in (MORTALITY, FERTILITY)]
    rates = kw.read_rates(*frames, year=1999, place="Chile")
    assert (rates.attrs["year"], rates.attrs["place"]) == (1999, "Chile")
    assert "has no years to choose from" in rates.attrs["notes"]


def test_a_title_or_a_file_name_answers_for_its_table(tmp_path):
    (tmp_path / "chile_2019.csv").write_bytes(MORTALITY)
    titled = b"Life table: Chile, 2018-2020\nLast updated 3 May 2024\n" + MORTALITY
    for source in (tmp_path / "chile_2019.csv", titled):
        check(kw.read_rates(source, FERTILITY, year=2019, place="CHL"))
        for wrong in ({"year": 2024}, {"place": "Peru"}):
            with pytest.raises(ValueError, match=r"cannot be chosen|is for Chile"):
                kw.read_rates(source, FERTILITY, **wrong)


def test_a_place_is_found_in_a_column_of_any_name():
    content = table(
        ["Fylke", "Alder", "qx"], ("03 Oslo", GROUPS, X["qx"]), ("46 Vestland", GROUPS, F["qx"])
    )
    check(kw.read_rates(content, FERTILITY, place="Vestland"))
    with pytest.raises(ValueError, match="Bergen"):
        kw.read_rates(content, FERTILITY, place="Bergen")


def test_a_region_does_not_take_the_code_of_the_country_above_it():
    content = table(
        ["ISO3", "Location", "age", "qx"],
        ("CHL", "Chile", GROUPS, F["qx"]),
        ("", "World", GROUPS, X["qx"]),
    )
    check(kw.read_rates(content, FERTILITY, place="Chile"))
    check(kw.read_rates(content, FERTILITY, place="World"), OTHERS)


def test_a_number_in_the_table_is_not_taken_for_a_countrys_code():
    grid = [
        ["Life table, Australia"],
        ["Age", "qx", "ex"],
        ["", "rate", "years"],
        *rows(GROUPS, F["qx"], [*F["ex"][:-1], 3.6]),
    ]
    assert kw.read_rates(as_text(grid), FERTILITY, place="Australia").attrs["place"] == "Australia"


def test_a_heading_chooses_a_column_beside_the_total():
    content = table(["age", "Urban", "Rural", "Total"], (MOTHERS, ASFR / 2, ASFR, 0.7 * ASFR))
    check(kw.read_rates(MORTALITY, content, select={"heading": "Rural"}))


def test_a_year_may_have_words_beside_it():
    content = table(
        ["Survey", "age", "asfr"], ("2014 DHS", MOTHERS, ASFR), ("2022 DHS", MOTHERS, ASFR / 2)
    )
    check(kw.read_rates(MORTALITY, content, year=2014))


@pytest.mark.parametrize(
    ("header", "values", "said"),
    [
        (["age", "ASFR (female births only)"], (MOTHERS, ASFR / 2), "female_share=1"),
        (["age", "First birth rate"], (MOTHERS, ASFR / 2), "one birth order"),
        (["age", "Marital fertility rate"], (MOTHERS, ASFR * 2), "not for all women"),
        (["age", "Cancer death rate"], (GROUPS, F["mx"] / 3), "one cause"),
        (["age", "qx"], (SINGLE, F1["qx"].round(2)), "rounded"),
        (
            ["age", "Total qx", "Konur", "Karlar"],
            (GROUPS, X["qx"], F["qx"], M["qx"]),
            "'Karlar' is not read",
        ),
    ],
)
def test_what_may_be_another_measure_is_noted(header, values, said):
    files = (
        [table(header, values), FERTILITY]
        if len(values[0]) > 7
        else [MORTALITY, table(header, values)]
    )
    assert said in kw.read_rates(*files).attrs["notes"]
    assert said not in kw.read_rates(MORTALITY, FERTILITY).attrs["notes"]


def test_places_may_be_the_columns():
    content = table(
        ["age", "Guinea", "Papua New Guinea"], (GROUPS, F["mx"], X["mx"]), title=[["Death rates"]]
    )
    check(kw.read_rates(content, FERTILITY, place="Guinea"))
    with pytest.raises(ValueError, match="several places"):
        kw.read_rates(content, FERTILITY)


def test_where_borders_changed_the_year_after_the_change_is_read():
    years = [(1972, X), ("1973-", X), ("1973+", F), (1974, X)]
    people = table(
        ["Year", "Age", "Female"],
        *((y, GROUPS, life["Lx"]) for y, life in years),
        title=[["Chile, Population size"]],
    )
    deaths = table(["Year", "Age", "Female"], (1973, GROUPS, F["dx"]), title=[["Chile, Deaths"]])
    rates = kw.read_rates((deaths, people), FERTILITY, year=1973)
    check(rates)
    assert "1973+ is read" in rates.attrs["notes"]


@pytest.mark.parametrize(
    ("title", "column"),
    [("Chile, Life tables (cohort 5x1), Females", "Year"), ("Life tables", "Cohort")],
)
def test_a_cohort_table_is_named_as_one(title, column):
    content = table(
        [column, "Age", "qx"], (1900, GROUPS, F["qx"]), (1901, GROUPS, X["qx"]), title=[[title]]
    )
    rates = kw.read_rates(content, FERTILITY, year=1900)
    check(rates)
    assert rates.attrs["period"] == "born 1900"
    assert "1900 is the year of birth" in rates.attrs["notes"]
    with pytest.raises(ValueError, match="years of birth"):
        kw.read_rates(content, table(["Year", "age", "asfr"], (1900, MOTHERS, ASFR)), year=1900)


@pytest.mark.parametrize("name", ["2019", "PASFR", "asfr", "Fertility (%)"])
@pytest.mark.parametrize("ages", ["single", "groups", "signs"])
def test_percentages_of_the_tfr_are_recognised(name, ages):
    shares = (100 * ASFR / ASFR.sum()).round(2)
    columns = {
        "single": (range(15, 50), shares.repeat(5) / 5),
        "groups": (MOTHERS, shares),
        "signs": (MOTHERS, [f"{each}%" for each in shares]),
    }
    content = table(["age", name], columns[ages])
    with pytest.raises(ValueError, match="share of the total fertility rate"):
        kw.read_rates(MORTALITY, content)
    check(kw.read_rates(MORTALITY, content, tfr=TFR))


@pytest.mark.parametrize("ending", ["open", "certain", "bare"])
@pytest.mark.parametrize("kind", ["qx", "px"])
@pytest.mark.parametrize(("life", "columns"), [(WOMEN, F), (MEN, M), (OTHERS, X)], ids=range(3))
def test_yearly_probabilities_in_groups_are_recognised(life, columns, kind, ending):
    qx = np.r_[columns["qx"][0], (columns["mx"] / (1 + columns["mx"] / 2))[1:]]
    qx[-1] = 1 if ending == "certain" else qx[-1]
    content = table(
        ["age", kind], (ABRIDGED if ending == "bare" else GROUPS, qx if kind == "qx" else 1 - qx)
    )
    rates = kw.read_rates(content, FERTILITY)
    if life is OTHERS and ending != "open":  # its old die fast, and its infants do not: a doubt
        assert f"measure='yearly {kind}'" in rates.attrs["notes"]
        rates = kw.read_rates(content, FERTILITY, measure=f"yearly {kind}")
    check(rates, life)
    assert "read as yearly probabilities" in rates.attrs["notes"]


def test_births_by_the_sex_of_the_child_are_not_halved():
    births = (1e5 * ASFR).round()
    parts = [("female", 100 / 205, 100000), ("male", 105 / 205, 99000), ("total", 1, 199000)]
    columns = [(sex, MOTHERS, (share * births).round(), people) for sex, share, people in parts]
    rates = kw.read_rates(MORTALITY, table(["sex", "age", "births", "population"], *columns))
    assert kw.indicators(rates).tfr.values == pytest.approx([TFR, TFR])
    with pytest.raises(ValueError, match="sex of the child"):
        kw.read_rates(MORTALITY, table(["sex", "age", "births", "population"], *columns[:2]))


def test_counts_are_divided_in_the_groups_that_both_have():
    births = table(["age", "births"], (["under 20", *MOTHERS[1:-1], "45+"], 5e4 * ASFR))
    check(kw.read_rates(MORTALITY, (births, table(["age", "population"], (SINGLE, 10000)))))
    deaths, people = (
        table(["age", "deaths"], (SINGLE, F1["dx"])),
        table(["age", "population"], (GROUPS, F["Lx"])),
    )
    check(kw.read_rates((deaths, people), FERTILITY))


@given(
    st.integers(0, 10_000),
    st.sampled_from([2_000, 20_000]),
    st.sampled_from(["mx", "qx", "counts"]),
)
def test_a_small_country_has_the_life_expectancy_of_its_own_deaths(seed, births, form):
    random, life = np.random.default_rng(seed), WOMEN.columns(range(111))
    years = random.poisson(2 * births * life["Lx"] / 1e5) / 2 + (random.random(111) < 0.1) / 6
    deaths = random.poisson(years * np.nan_to_num(life["mx"])) + (years == 1 / 6)
    mx = np.divide(deaths, years, out=np.full(111, np.nan), where=years > 0)
    qx = np.minimum(mx / (1 + mx / 2), 1)
    columns = {"mx": {"mx": mx}, "qx": {"qx": qx}, "counts": {"deaths": deaths, "exposure": years}}
    rates = kw.read_rates(pd.DataFrame({"age": range(111), **columns[form]}), FERTILITY)
    alive = np.cumprod(1 - np.nan_to_num(qx, nan=1))
    assert kw.indicators(rates).e0[0] == pytest.approx(0.5 + alive.sum(), abs=0.1)
    assert rates.survival[0, -1] < 0.85


@pytest.mark.parametrize("separator", [",", "\t", " "])
@pytest.mark.parametrize("order", ["by place", "by age", "merged", "under headings"])
def test_skipping_many_rows_at_once_changes_nothing(order, separator, monkeypatch):
    keys = [(f"P{place}", year) for place in range(60) for year in (2018, 2019)]
    grids = [rows(*key, SINGLE, F1["qx"] / (1 if key == ("P47", 2019) else 2)) for key in keys]
    lines = [
        row for grid in (zip(*grids, strict=True) if order == "by age" else grids) for row in grid
    ]
    if order == "merged" and separator != " ":
        lines = [["", "", *row[2:]] if row[2] else row for row in lines]
    if order == "under headings":
        lines = [
            ["Males"],
            *rows("P47", 2019, GROUPS, M["qx"]),
            *lines[:5000],
            ["Females"],
            *lines[5000:],
        ]
    content = as_text([["place", "year", "age", "qx"], *lines], separator)
    dropped, passing = [], sieve.Sieve.passing
    monkeypatch.setattr(
        sieve.Sieve, "passing", lambda *a: dropped.append(~passing(*a)) or ~dropped[-1]
    )
    frame = (
        [pd.DataFrame(lines, columns=["place", "year", "age", "qx"])] if order == "by age" else []
    )
    for source in (content, *frame):
        check(
            kw.read_rates(source, FERTILITY, place="P47", year=2019),
            men=MEN if order == "under headings" else None,
        )
        with pytest.raises(ValueError, match="It holds 2018, 2019"):
            kw.read_rates(source, FERTILITY, place="P47", year=2020)
    assert np.concatenate(dropped).mean() > 0.5 or order == "merged"
