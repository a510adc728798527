"""The registers' figures are from Kolk, Andersson, Pettersson and Drefahl (2023), appendix 2."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from support.outside import sample
from support.real_families import mean

import kinwidgets as kw
from kinwidgets.data.sweden import REGISTER_MEANS, REGISTER_SHARES
from kinwidgets.measures.registers import distance
from kinwidgets.rates.family_sizes import PATTERNS

CHILDREN, GRANDCHILDREN = REGISTER_SHARES["children"], REGISTER_SHARES["grandchildren"]
MOTHERS_OTHER_CHILDREN = REGISTER_MEANS["mothers_other_children"]


def grouped(pmf, starts=range(5)):
    return np.add.reduceat(np.pad(pmf.values, (0, 12)), list(starts))


def without_deaths(rates):
    return rates.assign(survival=rates.survival * 0 + (rates.age < 90)).sel(age=slice(0, 90))


@settings(max_examples=6)
@given(st.lists(st.floats(0.05, 1), min_size=3, max_size=6), st.floats(0.05, 0.5))
def test_fitted_sizes_come_back_and_siblings_follow_prestons_identity(weights, more):
    sizes = np.array(weights) / sum(weights)
    total = sizes @ np.arange(len(sizes)) + more * sizes[-1]
    plain = without_deaths(kw.model_rates(tfr=total)).assign_attrs(trusted="yes")
    rates = kw.model_parity(plain, family_sizes=sizes)
    np.testing.assert_allclose(kw.without_stages(rates).fertility, plain.fertility, atol=1e-12)
    children = kw.distribution(rates, "children", 60)
    np.testing.assert_allclose(grouped(children, range(len(sizes))), sizes, atol=1e-6)
    # If every birth is as likely to be Focal's, a family of n is hers n times as often.
    births = plain.fertility.sel(sex="female", drop=True)
    siblings = kw.distribution(rates, "siblings", 45, parent_ages=births)
    np.testing.assert_allclose(siblings[:6], (children * children["count"] / total)[1:7], atol=1e-9)


def test_a_note_gives_the_mean_of_the_last_class():
    plain = without_deaths(kw.model_rates(tfr=2.1))
    rates = kw.model_parity(plain, family_sizes=[0.14, 0.13, 0.43, 0.22, 0.08])
    large = kw.distribution(rates, "children", 60)[4:]
    assert f"leave {mean(large / large.sum()):.1f} children" in kw.notes(rates)[-1]


def test_where_nobody_has_three_focal_has_one_sibling_at_most():
    plain = kw.make_rates([1] * 7 + [0], [0, 0.7, 0.5, 0.3, 0, 0, 0, 0], trust=True)
    rates = kw.model_parity(plain, family_sizes=[0.1, 0.3, 0.6, 0])
    siblings = kw.distribution(rates, "siblings", 3, max_count=3)
    assert siblings[2:].sum() < 2e-3
    assert kw.counts(kw.kinship(rates, kin="siblings"))[0, 3] == pytest.approx(mean(siblings))


@pytest.fixture
def sweden(downloaded):
    """Fathers have mothers' fertility three years later."""
    rates = kw.load("Sweden", slice(None), "demokin")
    later = rates.fertility.shift(age=3, fill_value=0)
    return rates.assign(fertility=rates.fertility.where(rates.sex == "female", later))


def in_2017(rates, kin, cohort):
    return kw.distribution(rates, kin, 2017 - cohort, cohort=cohort)


def test_the_women_of_1960_give_swedens_other_cohorts(sweden):
    rates = kw.model_parity(sweden, family_sizes=CHILDREN[1960], cohort=1960, living_at=57)
    average = rates.fertility * kw.project(rates, 2000, kin="children").focal_stage.rename(
        focal_age="age"
    )
    np.testing.assert_allclose(
        average.sum("stage").sel(sex="female", year=2000), sweden.fertility[100, 0], atol=1e-12
    )
    children = {
        born: distance(grouped(in_2017(rates, "children", born)), seen)
        for born, seen in CHILDREN.items()
    }
    assert children.pop(1960) < 1e-6
    assert np.mean(list(children.values())) <= 0.05
    grandchildren = [
        distance(grouped(in_2017(rates, "grandchildren", born), [*range(7), 11]), seen)
        for born, seen in GRANDCHILDREN.items()
    ]
    assert np.mean(grandchildren) <= 0.07
    for born, seen in MOTHERS_OTHER_CHILDREN.items():
        assert mean(in_2017(rates, "siblings", born)) == pytest.approx(seen, abs=0.15)
    np.testing.assert_allclose(
        rates.relative_fertility, PATTERNS["sweden_1960"].relative, atol=6e-4
    )


def own_rates_by_parity(plain, rising):
    """``rising`` is over ``(age, stage)``, and perhaps ``year``."""
    count = rising.sizes["stage"]
    step_up = np.eye(count, k=1) - np.diag(np.arange(count) < count - 1)
    moves = xr.DataArray(np.eye(count), dims=("stage", "to_stage"))
    return kw.add_stages(
        plain, range(count), moves + rising * moves.copy(data=step_up), fertility=rising
    )


@pytest.fixture(scope="module")
def england_and_wales():
    """The ONS's rates by parity, without deaths. Cohorts before 1920 take its first rates."""
    table = pd.read_excel(
        sample("Parity_births.xlsx"), "Table", header=None, skiprows=6, engine="openpyxl"
    )
    rows = (
        table.set_index([1, 2]).iloc[:, -5:].apply(pd.to_numeric, errors="coerce").fillna(0) / 1000
    )
    rows = rows.clip(upper=1)  # a few tiny groups have more births than women
    rising = xr.DataArray(rows.rename_axis(["year", "age"]), dims=("row", "stage")).unstack("row")
    rising = rising.drop_vars("stage").reindex(age=range(91))
    ages = rising.to_dataframe("rate").rate.unstack(["stage", "age"]).sort_index().bfill().fillna(0)
    rising = ages.stack(["stage", "age"]).to_xarray().drop_vars("stage")
    plain = without_deaths(kw.model_rates()).expand_dims(year=rising.year.values)
    true = own_rates_by_parity(plain, rising)
    shares = kw.project(true, kin="children").focal_stage.rename(focal_age="age")
    return true, plain.assign(fertility=(true.fertility * shares).sum("stage"))


@pytest.mark.parametrize("born", [1940, 1970])
def test_the_ons_as_referee(england_and_wales, born):
    true, by_age = england_and_wales
    sizes = grouped(kw.distribution(true, "children", 50, cohort=born))
    fitted = kw.model_parity(by_age, family_sizes=sizes, cohort=born)
    named = PATTERNS[f"england_wales_{born}"].relative
    np.testing.assert_allclose(fitted.relative_fertility, named, atol=6e-4)
    for kin, cohort in (("children", 1955), ("siblings", 1985), ("cousins", 1995)):
        exact, ours, poisson = (
            kw.distribution(each, kin, min(2022 - cohort, 50), cohort=cohort, max_count=60)
            for each in (true, fitted, by_age)
        )
        # Poisson births already give cousins nearly the right spread, so there is less to gain.
        assert distance(ours, exact) < distance(poisson, exact) / (1 if kin == "cousins" else 2)


@pytest.mark.usefixtures("downloaded")
def test_slovakias_pattern_is_the_fit_to_its_own_rates():
    slovakia = without_deaths(kw.load("Slovakia", 1990, "demokin"))
    shares = kw.kinship(slovakia, "female", kin="children").focal_stage.values
    daughters = kw.without_stages(slovakia)
    plain = daughters.assign(fertility=2 * daughters.fertility, female_share=0.5)
    fitted = kw.model_parity(plain, family_sizes=shares[:, -1])
    np.testing.assert_allclose(
        fitted.relative_fertility, PATTERNS["slovakia_1990"].relative, atol=6e-4
    )


@pytest.mark.parametrize("tfr", [1.1, 7.5])
def test_a_named_pattern_suits_any_level_and_is_credited(tfr):
    plain = kw.model_rates(tfr=tfr)
    rates = kw.model_parity(plain, family_sizes="england_wales_1970")
    np.testing.assert_allclose(kw.without_stages(rates).fertility, plain.fertility, atol=1e-12)
    assert "Office for National Statistics" in kw.chance_of_none(rates, "children").attrs["notes"]


def test_years_apart_are_filled_in_as_project_does():
    rates, how = kw.load("Japan", slice(None)), {"interpolate": True, "hold_last": True}
    staged = kw.model_parity(rates, family_sizes="sweden_1960", cohort=1960, **how)
    expected = kw.counts(kw.project(rates, cohorts=1950, kin="children", **how))
    found = mean(kw.distribution(staged, "children", 55, cohort=1950))
    assert found == pytest.approx(expected.sel(focal_age=55).item(), abs=1e-9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"family_sizes": [0.2, 0.3, 0.4]}, "add up to 0.9, but shares must add up to 1"),
        ({"family_sizes": [14, 13, 42, 23, 8]}, "percentages"),
        ({"family_sizes": [0.6, -0.1, 0.5]}, "must be the shares"),
        ({"family_sizes": {1: 0.5, 2: 0.5}}, "is labelled"),
        ({"family_sizes": CHILDREN[1960]}, r"cannot produce.*1\.3\d+ children.*need 1\.983"),
        ({"family_sizes": [0.5, 0.5, 0]}, "cannot produce"),
        ({"family_sizes": [0.9, 0.05, 0.05]}, r"leaves 26\.\d for each woman in the last class"),
        ({"family_sizes": "sweden"}, "sweden_1960"),
        ({"family_sizes": "sweden_1960", "stopping": 0.3}, "takes the place of"),
        ({"family_sizes": "sweden_1960", "cohort": 1960}, "dimension 'year'"),
        ({"living_at": 50}, "Give their shares"),
        ({"stopping": CHILDREN[1960]}, "by keyword, as family_sizes="),
        ({"stopping": "sweden_1960"}, "by keyword, as family_sizes="),
    ],
)
def test_bad_family_sizes_are_refused(japan, options, message):
    with pytest.raises(ValueError, match=message):
        kw.model_parity(japan, **options)


def test_a_named_pattern_is_refused_for_five_year_classes(japan):
    with pytest.raises(ValueError, match="single years of age, and gives other sizes"):
        kw.model_parity(kw.abridge(japan), family_sizes="sweden_1960")


def test_slips_with_a_series_of_years_name_the_way_out(japan):
    series, sizes = japan.expand_dims(year=[2009, 2010]), [0.3, 0.25, 0.3, 0.15]
    with pytest.raises(ValueError, match=r"cannot produce.*pass cohort="):
        kw.model_parity(series, family_sizes=CHILDREN[1960])
    with pytest.raises(ValueError, match="born in 1950 are 62"):
        kw.model_parity(series, family_sizes=sizes, cohort=1950, living_at=62)
    with pytest.warns(UserWarning, match="Pass cohort= to model_parity"):
        kw.distribution(kw.model_parity(series, family_sizes=sizes), "children", 30, cohort=1980)
    with pytest.warns(UserWarning, match="result is NaN. Pass hold_last=True"):
        assert kw.distribution(series, "siblings", 37, cohort=1980).isnull().all()
    with pytest.raises(ValueError, match="Pass cohort= to follow"):
        kw.simulate(series, 10)
    with pytest.raises(ValueError, match="single year of birth"):
        kw.simulate(series, 10, cohort=[1980])
    with pytest.raises(ValueError, match="until=31 to stop at that age"):
        kw.overlap(series, "parents", cohort=1980, until=2010)
    assert kw.overlap(series, "parents", cohort=1980, until=31)["mean"].values.flat[0] > 50
    with pytest.raises(ValueError, match=r"sel\(focal_age=30\)"):
        kw.chance_of_none(series, "siblings", 30, cohort=1980)


def test_a_cohort_that_is_still_having_children_is_refused(japan):
    with pytest.raises(ValueError, match="before the women born in 2000 end"):
        kw.model_parity(japan.expand_dims(year=[2009, 2010]), family_sizes=[0.3, 0.7], cohort=2000)
