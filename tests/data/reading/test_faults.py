"""Small invented files that are easy to misread. Women live 79.97 years, men 75.06; TFR 1.999."""

from pathlib import Path

import pytest
from support.tables import advice

import kinwidgets as kw

FOLDER = Path(__file__).with_name("faults")
M, F = "clean_mortality.csv", "clean_fertility.csv"
MIDDLES = {f"f{a + 2}": f"{a}-{a + 4}" for a in range(15, 50, 5)}
READ = [
    ((M, F), {}, False),
    (("zeros_before_last_rate.txt", F), {}, False),
    (("zero_then_missing.txt", F), {}, False),
    (("spacer_column.xlsx", F), {}, True),
    (("yearly_q_in_groups.csv", F), {}, False),
    (("unnamed_ages_flags_period_row.csv", F), {"year": 2021}, True),
    (("unnamed_ages_flags_period_row.csv", F), {"columns": {"2020/22": "age"}}, True),
    (("one_table.zip", F), {}, False),
    (("table.ods", F), {}, False),
    (("table.rds", F), {}, False),
    (("sexes_stacked.xlsx", F), {}, True),
    (("sex_dummy.csv", F), {}, True),
    (("sex_dummy.csv", F), {"select": {"male": "0"}}, False),
    (("several_objects.rda",), {"year": 2021}, True),
    (("counts_births_on_total.csv",), {}, False),
    ((M, "age_inside_indicator.csv"), {}, False),
    ((M, "age_inside_indicator.csv"), {"columns": {"Characteristics": "age"}}, False),
    ((M, "midpoints_across.csv"), {}, False),
    ((M, "midpoints_across.csv"), {"columns": MIDDLES}, False),
    ((M, "not_available.txt"), {}, False),
    ((M, "not_available.txt"), {"columns": {"Age of Mother 9": "age"}}, False),
    ((M, "select_suggestion.csv"), {}, False),
    ((M, "select_suggestion.csv"), {"select": {"Measure": "Fertility rate"}}, False),
    ((M, "place_in_upper_header.csv"), {"place": "Northland"}, False),
    ((M, "percent_of_tfr.txt"), {"tfr": 1.999}, False),
]


def read(*names, **options):
    return kw.read_rates(*(FOLDER / name for name in names), **options)


@pytest.mark.parametrize(("names", "options", "has_men"), READ, ids=str)
def test_it_gives_the_right_figures(names, options, has_men):
    figures = kw.indicators(read(*names, **options))
    # This file has only ten-year groups, and no life expectancy for the open one.
    slack = 0.07 if names[0] == "sex_dummy.csv" else 0.025
    assert figures.e0.values == pytest.approx([79.97, 75.06 if has_men else 79.97], abs=slack)
    assert figures.tfr.values == pytest.approx([1.999, 1.999], abs=0.001)
    assert figures.mean_age[0] == pytest.approx(29.3, abs=0.1)


def test_a_place_in_the_upper_header_is_selected():
    with pytest.raises(ValueError, match=r"nothing for 2009\. It holds 2005 for Northland"):
        read(M, "place_in_upper_header.csv", place="Northland", year=2009)
    with pytest.raises(ValueError, match="several places"):
        read(M, "place_in_upper_header.csv", year=2009)


@pytest.mark.parametrize("columns", [{}, {"2015-2020": "fertility per 1000"}])
def test_percentages_of_the_tfr_are_not_rates(columns):
    with pytest.raises(ValueError, match="add up to 100"):
        read(M, "percent_of_tfr.txt", columns=columns)


def test_the_year_on_offer_gives_the_last_period_and_the_notes_name_it():
    with pytest.raises(ValueError, match="several years") as refusal:
        read("two_periods.csv", F)
    last = read("two_periods.csv", F, **advice(str(refusal.value))[0])
    assert kw.indicators(last).e0[0] == pytest.approx(79.97, abs=0.025)
    assert "two_periods.csv is read for 2017–2019." in kw.notes(last)
    assert "two_periods.csv is read for 2016–2018." in kw.notes(
        read("two_periods.csv", F, year=2017)
    )
    assert read("two_periods.csv", F, year=slice(None)).year.values.tolist() == [2016, 2017, 2018]
