"""Files of deaths: no row of numbers is lost without a word, and replicates are read."""

import io

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import kinwidgets as kw
from kinwidgets.data.reading.deaths import read_by_age

AGES = {"0-4": 0, "5-14": 5, "15-24": 15, "25-44": 25, "45-64": 45, "65+": 65}
SEXES = ["female", "male"]
CELLS = [(sex, age, 11 + 3 * i) for sex in SEXES for i, age in enumerate(AGES)]
LAYOUTS = {
    "year,sex,age,deaths": "2020,{sex},{age},{n}",
    "age,sex,year,deaths": "{age},{sex},2020,{n}",
    "sex,age,2020,2021": "{sex},{age},{n},7",
    "age,female,male": "{age},{n},7",
    "Deaths by age\n\n,2020,2020\nAge,Females,Males": "{age},{n},7",
}


def read(text, name="deaths", **options):
    source = io.StringIO(text) if isinstance(text, str) else text
    return read_by_age(name, source, options).drop_vars("cell")


def lines_of(header):
    row = LAYOUTS[header]
    cells = CELLS if "{sex}" in row else CELLS[:6]
    return [*header.split("\n"), *(row.format(sex=s, age=a, n=n) for s, a, n in cells)]


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.sampled_from(list(LAYOUTS)),
    st.sampled_from(["Unknown", "NA", "?", "Sonstige", "Total", "under 28 days", "Deaths abroad"]),
    st.integers(0, 13),
    st.sampled_from(",;\t"),
)
def test_a_further_row_is_named_wherever_it_lies(header, label, at, separator):
    lines = lines_of(header)
    clean, at = read("\n".join(lines)), min(at, len(lines))
    assert clean.notes == "deaths is read from the deaths table."
    lines.insert(at, LAYOUTS[header].format(sex="female", age=label, n=40))
    found = read("\n".join(lines).replace(",", separator))
    assert found.equals(clean) and f"line {at + 1} (" in found.notes


@pytest.mark.parametrize("at", [1, 4, 13])
@pytest.mark.parametrize("label", ["Unknown", "NA", "Not recorded", "Total"])
@pytest.mark.parametrize("header", list(LAYOUTS)[:2])
def test_a_count_that_looks_like_a_year_is_no_heading(header, label, at):
    lines = lines_of(header)
    clean = read("\n".join(lines))
    lines.insert(at, LAYOUTS[header].format(sex="female", age=label, n=1987))
    found = read("\n".join(lines))
    assert found.equals(clean) and f"line {at + 1} (" in found.notes


@pytest.mark.parametrize(
    ("more", "note"),
    [
        ("2020,male,65+,26", "line 14 (2020, male, 65+, 26), has numbers that are not used"),
        ("2020,total,65+,52", "line 14 (2020, total, 65+, 52), is taken for a total"),
        ("Unknown,9", "line 14 (Unknown, 9)"),
    ],
)
def test_repeats_totals_and_short_rows_are_named(more, note):
    assert note in read("\n".join([*lines_of("year,sex,age,deaths"), more])).notes


def test_a_row_between_two_tables_is_named():
    body = "".join(f"{age},5\n" for age in AGES)
    found = read(f"Females\nage,deaths\n{body}Unknown,3\n\nMales\nage,deaths\nUnknown,4\n{body}")
    assert found.sum() == 60 and "line 9 (Unknown)" in found.notes and "line 13 (" in found.notes


def test_merged_labels_may_stand_in_the_row_of_unknown_age():
    body = "".join(f",{age},5\n" for age in AGES)
    found = read(f"sex,age,deaths\nfemale,Unknown,3\n{body}male,Unknown,4\n{body}")
    assert found.sum("age").sel(sex=SEXES).values.tolist() == [30, 30]


def test_a_column_of_unknown_age_and_a_sheet_without_ages_are_named(tmp_path):
    across = pd.DataFrame(5, pd.Index(SEXES, name="sex"), [*AGES, "Unknown"])
    with pd.ExcelWriter(tmp_path / "d.xlsx") as book:
        across.to_excel(book, sheet_name="Deaths")
        across[["Unknown"]].to_excel(book, sheet_name="Late")
    found = read(tmp_path / "d.xlsx")
    assert found.sum() == 60 and "the column 'Unknown' is left out" in found.notes
    assert "sheet 'Late' has numbers but no table" in found.notes


def test_rows_that_were_not_asked_for_need_no_note():
    rows = [f"{c},{s},{a},5" for c in ("war", "flu") for s in SEXES for a in ("Unknown", *AGES)]
    found = read("\n".join(["cause,sex,age,deaths", *rows]), select={"cause": "flu"})
    assert "line 16 (Unknown) and 23 (Unknown)," in found.notes and "line 2 " not in found.notes


DRAWS = xr.DataArray(
    np.random.default_rng(1).integers(1, 90, (12, 2, 2, 6)).astype(float),
    {"replicate": range(12), "year": [2020, 2021], "sex": SEXES, "age": list(AGES.values())},
    name="deaths",
)
LONG = DRAWS.assign_coords(age=list(AGES)).to_dataframe().reset_index()
RATES = kw.load("Japan", 2010, age_step=5)
PEOPLE = xr.full_like(RATES.survival, 1e6).drop_attrs()


@pytest.mark.parametrize("column", ["replicate", "Draw", "sim", ".iteration", "draw_id"])
def test_replicates_in_a_column(column):
    table = LONG.rename(columns={"replicate": column})
    assert read(table.to_csv(index=False)).equals(DRAWS)
    assert read(table.astype({column: float}).to_csv(index=False)).equals(DRAWS)
    assert read(table.sample(frac=1, random_state=0)).sortby(list(DRAWS.dims)).equals(DRAWS)


def test_replicates_abreast_or_under_another_name():
    wide = LONG.pivot(index=["year", "sex", "age"], columns="replicate", values="deaths")
    assert read(wide.add_prefix("draw_").reset_index()).equals(DRAWS)
    other = LONG.rename(columns={"replicate": "k"})
    assert read(other, columns={"k": "replicate"}).equals(DRAWS)
    assert read(LONG, select={"replicate": 3}).equals(DRAWS.sel(replicate=3, drop=True))


def test_a_table_gives_the_intervals_of_its_array():
    found, expected = (
        kw.bereavement(RATES, "parents", deaths=each, population=PEOPLE, method="independent")
        for each in (LONG, DRAWS)
    )
    xr.testing.assert_allclose(found, expected)
    totals = LONG.groupby("replicate").deaths.sum()
    np.testing.assert_allclose(found.deaths_interval.sel(bound="low"), totals.quantile(0.025))
    rows = kw.tidy(found)
    assert len(rows) == found.ever.size and (rows.ever_low <= rows.ever_high).all()


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (LONG.drop(range(30, 36)), "no male rows in 2020 of replicate 1"),
        (LONG.replace({"replicate": {11: "mean"}}), "line 284.*this one is 'mean'"),
        (LONG.assign(deaths=LONG.deaths.where(LONG.index != 50, 9e6)), "replicate=2.*line 52,"),
    ],
)
def test_a_fault_in_one_replicate_is_named(table, message):
    with pytest.raises(ValueError, match=message):
        kw.bereavement(RATES, "parents", deaths=table, population=PEOPLE)


def test_a_population_may_be_repeated_but_may_not_vary():
    assert read(LONG.assign(population=1000), "population").dims == ("year", "sex", "age")
    with pytest.raises(ValueError, match=r"line 26.*differs between replicates"):
        read(LONG.assign(population=1000 + LONG.replicate), "population")


ONE = LONG[LONG.replicate == 0].drop(columns="replicate")


def test_a_series_from_groupby_is_read_as_a_table():
    counts = ONE.groupby(["year", "sex", "age"]).deaths.sum()
    found = kw.bereavement(RATES, "parents", deaths=counts, population=PEOPLE)
    assert found.deaths.sum() == pytest.approx(ONE.deaths.sum())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"deaths": LONG.rename(columns={"replicate": "cause"})}, r"select=\{'cause': '0'\}"),
        ({"deaths": LONG.rename(columns={"replicate": "k"})}, r"\{'k': 'replicate'\}"),
        ({"deaths": ONE.assign(deaths=["<5", *ONE.deaths[1:]])}, "'<5'.*Correct it, with 0"),
        ({"read": {"population": "Peru"}}, "must be a dict"),
        ({"read": {"population": {"place": "Peru"}}}, "not a file"),
    ],
)
def test_advice_is_what_bereavement_can_follow(options, message):
    with pytest.raises(ValueError, match=message):
        kw.bereavement(RATES, "parents", population=PEOPLE, **options)
