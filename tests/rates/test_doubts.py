"""Warnings about likely slips. Any other warning fails a test, so a plain call checks silence."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from support.random_rates import random_rates, seeds

import kinwidgets as kw

POPULATIONS = [("Japan", 2010), ("Japan", 1950), ("Haiti", 1980), ("United States", 1960)]


def women(rates):
    return rates.survival.values[0], rates.fertility.values[0]


@pytest.fixture
def table(japan):
    """Two years of rates for ages 15 to 49, one under the other."""
    rows = pd.DataFrame({"age": range(15, 50), "fx": japan.fertility.values[0, 15:50]})
    return pd.concat([rows.assign(year=2009), rows.assign(year=2010)], ignore_index=True)


@pytest.mark.parametrize("population", POPULATIONS)
def test_yearly_rates_in_five_year_classes(population):
    survival, fertility = women(kw.load(*population, age_step=5))
    with pytest.warns(
        UserWarning, match=rf"5 \* fertility, which gives {fertility.sum():.2f}"
    ) as w:
        kw.make_rates(survival, fertility / 5, age_step=5)
    assert w[0].filename == __file__
    with pytest.warns(UserWarning, match=r"5 \* male_fertility"):
        kw.make_rates(survival, fertility, survival, fertility / 5, age_step=5)
    kw.make_rates(survival, fertility / 5, age_step=5, trust=True)
    assert kw.make_rates(survival, fertility, age_step=5).fertility[0].sum() == fertility.sum()


@pytest.mark.parametrize("population", POPULATIONS)
@pytest.mark.parametrize("classes", [17, 21, 23])
def test_five_year_classes_without_their_width(population, classes):
    survival, fertility = (each[:classes] for each in women(kw.load(*population, age_step=5)))
    with pytest.warns(UserWarning, match="Pass age_step=5"):
        kw.make_rates(survival, fertility)
    for silenced in ({"trust": True}, {"age_step": 1}):
        assert kw.make_rates(survival, fertility, **silenced).age[1] == 1


def test_row_numbers_are_not_quietly_taken_for_ages(japan, japan_kin, table):
    survival, rows = japan.survival.values[0], table[table.year == 2010]
    with pytest.warns(UserWarning, match=r"ages 35 to 69.*row numbers.*set_index\('age'\)"):
        kw.make_rates(survival, rows.fx)
    with pytest.warns(UserWarning, match="row numbers"):
        kw.make_rates(survival, (rows.fx * rows.age / rows.age))  # arithmetic drops the name
    with pytest.warns(UserWarning, match="weights is taken.*row numbers"):
        kw.weighted(japan_kin, rows.fx)
    with pytest.warns(UserWarning, match="parent_ages is taken.*row numbers"):
        kw.kinship(japan, parent_ages=rows.fx)
    with pytest.warns(UserWarning, match="row numbers"):
        kw.graduate(rows.fx[:7])
    kw.make_rates(survival, rows.fx, trust=True)
    for mended in (rows.set_index("age").fx, pd.Series(rows.fx.values, range(15, 50), name="fx")):
        assert kw.indicators(kw.make_rates(survival, mended)).mean_age[0] == pytest.approx(
            31, abs=1
        )


def test_every_other_row_is_not_quietly_taken_for_classes_of_two_years(japan):
    table = japan[["survival", "fertility"]].to_dataframe(["age", "sex"]).reset_index()
    rows = table[table.sex == "female"]
    with pytest.warns(UserWarning, match="survival is taken to be for ages 0 to 220"):
        kw.make_rates(rows.survival, rows.fertility)


@given(seeds)
def test_toys_raise_no_doubts(seed):
    toy = random_rates(seed)
    again = kw.make_rates(*women(toy), female_share=1, age_step=int(toy.age[1]))
    assert np.isfinite(kw.kinship(again).living).all()


@pytest.mark.parametrize(("ages", "first", "births"), [(20, 2, 0.8), (25, 4, 0.4), (70, 11, 0.2)])
def test_animals_raise_no_doubts(ages, first, births):
    fertility = pd.Series(births, range(first, ages), name="calves")[: ages - first - 2]
    fertility = fertility.rename_axis("age") if ages > 60 else fertility
    rates = kw.make_rates(np.full(ages, 0.9), fertility)
    xr.testing.assert_equal(rates, kw.make_rates(*women(rates)))


def test_no_bundled_population_raises_a_doubt():
    for place, rows in kw.populations().groupby("place"):
        rates = kw.load(place, rows.year.tolist(), age_step=5)
        for survival, fertility in zip(rates.survival.values, rates.fertility.values, strict=True):
            again = kw.make_rates(survival[0], fertility[0], survival[1], fertility[1], age_step=5)
            assert (again.fertility == fertility).all()


@pytest.mark.parametrize(
    "model",
    [
        kw.kinship,
        kw.kin_counts,
        lambda rates, **options: kw.distribution(rates, "siblings", 30, **options),
        lambda rates, **options: kw.overlap(rates, "siblings", **options),
        lambda rates, **options: kw.simulate(rates, 5, **options),
        lambda rates, **options: kw.project(rates.expand_dims(year=[0, 5]), **options),
    ],
)
def test_daughters_only_are_not_quietly_run_as_two_sexes(japan, model):
    survival, fertility = women(kw.abridge(japan))
    options = {"female_share": 1, "age_step": 5}
    daughters = kw.make_rates(survival, fertility / 2.05, **options)
    with pytest.warns(UserWarning, match="daughters only.*lineage='female'"):
        assert "no sons, brothers" in model(daughters).attrs["notes"]
    assert "no sons" not in model(daughters, lineage="female").attrs["notes"]
    model(kw.make_rates(survival, fertility / 2.05, **options, trust=True))


@pytest.mark.usefixtures("downloaded")
def test_slovakia_is_not_quietly_run_as_two_sexes():
    with pytest.warns(UserWarning, match="daughters only"):
        result = kw.kinship(kw.load("Slovakia", 1990, "demokin"))
    assert result.living.notnull().all()
