import numpy as np
import pandas as pd
import pytest
from support.outside import beside_reference, reference, shared

import kinwidgets as kw
from kinwidgets.data.r_files import read_r
from kinwidgets.data.sources import open_source

pytestmark = pytest.mark.usefixtures("downloaded")


def published_e0(source):
    if source == "wpp2024":
        table = read_r(shared("data/wpp2024/e05dt.rda"), "")["e05dt"]
    else:
        women, men = (
            pd.read_csv(shared(f"data/wpp2019/e0{sex}.txt"), sep="\t")
            .drop(columns=["name", "last.observed"])
            .melt("country_code", var_name="period", value_name=f"e0{sex}")
            for sex in "FM"
        )
        table = women.merge(men)
    return table.assign(code=table.country_code.astype(int), year=table.period.str[:4].astype(int))


@pytest.mark.parametrize("source", ["wpp2019", "wpp2024"])
def test_life_expectancy_is_the_uns_own(source):
    rates = kw.load("all", slice(None), source)
    assert rates.year.values.tolist() == list(range(1950, 2100, 5))
    assert rates.sizes["place"] > 200
    ours = kw.indicators(rates).e0.to_series().unstack("sex").reset_index()
    ours = ours.merge(open_source(source).catalogue[["place", "year", "code"]])
    both = ours.merge(published_e0(source), on=["code", "year"])
    error = np.abs(both[["female", "male"]].to_numpy() - both[["e0F", "e0M"]].to_numpy(float))
    assert len(both) == 14 * rates.sizes["place"]
    assert (error.max(1) < 0.3).mean() >= 0.99


def test_names_regions_projections_and_the_sex_ratio():
    china = kw.load("CHN", 2007, "wpp2019", age_step=5)
    assert china.female_share == pytest.approx(1 / 2.17)
    assert (china.attrs["period"], china.age[1]) == ("2005–2009", 5)
    assert kw.load("world", 2099, "wpp2024").attrs["status"] == "projected"
    for name in ("Côte d'Ivoire", "Turkey", "Iran", "South Korea", "USA", "Bolivia", "Europe"):
        assert np.isfinite(kw.kinship(kw.load(name, 1950, "wpp2024", 5)).living).all()


@pytest.mark.parametrize(
    ("name", "place", "year", "lineage"),
    [
        ("sweden_2015_one_sex", "Sweden", 2015, "female"),
        ("france_2012_two_sex", "France", 2012, "both"),
    ],
)
def test_living_kin_and_deaths_equal_demokins(name, place, year, lineage):
    table = reference(name)
    ours = beside_reference(kw.kinship(kw.load(place, year, "demokin"), lineage), table)
    known = table.deaths.notna()
    np.testing.assert_allclose(ours.living, table.living, rtol=0, atol=1e-9)
    np.testing.assert_allclose(ours.deaths[known], table.deaths[known], rtol=0, atol=1e-9)
    np.testing.assert_allclose(ours.age_sum, table.age_sum, rtol=1e-9, atol=1e-9)


def test_population_by_age():
    people = kw.load_population("Japan", 2010, age_step=5)
    table = pd.read_csv(shared("data/wpp2019/popF.txt"), sep="\t").query("name == 'Japan'")
    np.testing.assert_allclose(people.sel(sex="female")[:21], 1000 * table["2010"])
    with pytest.raises(ValueError, match="no population by age"):
        kw.load_population("France", 2012, "demokin")


def test_populations_of_different_shapes_are_not_mixed():
    with pytest.raises(ValueError, match="one at a time"):
        kw.load(["Sweden", "Slovakia"], 1990, "demokin")


def test_singapore_has_the_vignettes_meanings_under_the_released_labels():
    rates = kw.load("Singapore", slice(None), "demokin")
    assert rates.year.values.tolist() == list(range(2020, 2091, 5))
    np.testing.assert_allclose(rates.female_share, 1 / 2.06)
    assert (rates.fertility.sel(sex="male") == rates.fertility.sel(sex="female")).all()
    assert "men's fertility is a copy of women's" in rates.attrs["notes"]
    meanings = {
        "none": "no education",
        "some primary": "incomplete primary",
        "primary": "primary",
        "lower secondary": "lower secondary",
        "upper secondary": "upper secondary",
        "tertiary": "post-secondary",
    }
    for result in (kw.project(rates, 2050), kw.kinship(rates.sel(year=2050))):
        table = kw.tidy(result)
        assert dict(zip(table.stage, table.stage_name, strict=True)) == meanings
        figure = kw.plots.areas(kw.counts(result, "parents", by_stage=True), "stage")
        assert list(figure.chart.legend()) == list(meanings.values())
        assert "post-secondary" in kw.plots.counts(result.sel(stage="tertiary")).chart.title


def test_the_five_year_sets_of_2024_are_credited_as_unofficial():
    new, old = (kw.load("Kenya", 2000, source) for source in ("wpp2024", "wpp2019"))
    assert "not official UN data" in new.attrs["source"]
    assert "not official" not in old.attrs["source"]
    assert "from 1 July" in new.attrs["notes"]


def test_a_population_within_a_period_says_when_it_was_counted(downloaded):
    start, later = (kw.load_population("Japan", year) for year in (1960, 1962))
    assert later.equals(start) and "1 July 1960" not in start.attrs["notes"]
    assert "given for 1962 is that of 1 July 1960" in later.attrs["notes"]
    several = kw.load_population(["Japan", "Peru"], [1962, 1970, 1979])
    assert [note.split()[4] for note in kw.notes(several)[1:]] == ["1962", "1979"]
