"""Chances of loss, against simulated families, identities and Colombia's published table."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from support.random_rates import random_rates, seeds
from support.real_families import FIRST, changing_rates

import kinwidgets as kw

EIGHT = "children parents siblings grandparents grandchildren nieces_nephews aunts_uncles cousins"
EIGHT = EIGHT.split()
METHODS = ["exact", "independent"]


def along(data, cohort):
    ages = data.focal_age[np.isin(cohort + data.focal_age, data.year)]
    return data.sel(year=cohort + ages, focal_age=ages)


def one_cause(rates, seed, years):
    share = np.random.default_rng(seed).uniform(0.05, 0.35, rates.survival.shape)
    return ((1 - rates.survival) * share).sel(year=years)


def test_the_published_formula_gives_colombias_table(downloaded):
    rates = kw.load("Colombia", slice(None), "colombia")
    un, at_risk, killed, settled = (
        kw.load_population("Colombia", slice(None), "colombia", of=each)
        for each in ("population", "at_risk", "homicides", "non_immigrants")
    )
    options = {"deaths": killed, "population": at_risk, "parent_population": un}
    with pytest.raises(ValueError, match=r"year=2002, sex=male, age=1, above.*trust=True"):
        kw.bereavement(rates, EIGHT, **options)
    lost = kw.bereavement(rates, EIGHT, method="independent", trust=True, inclusive=True, **options)
    table = [828606, 1204717, 2049100, 1535099, 621888, 3682503, 5187009, 17932037, 32705956]
    np.testing.assert_allclose(lost.annual_total.sum("year"), table, rtol=1e-5)
    np.testing.assert_allclose(lost.overall_per_death, np.divide(table, 618105), rtol=1e-5)
    millions = (lost.ever * settled.rename(age="focal_age")).sum(["year", "sex", "focal_age"]) / 1e6
    assert millions.sel(kin=["any", "cousins"]).round(1).values.tolist() == [19.1, 12.4]
    with pytest.raises(ValueError, match="1985 to 2018"):
        kw.load_population("Colombia", 1984, "colombia", of="homicides")


@pytest.mark.parametrize(
    ("by_parity", "cohort", "is_cause"),
    [
        (False, 1999, False),
        (False, 2003, True),
        (False, 2008, False),
        (True, 2008, True),
        (True, 2001, False),
    ],
)
def test_exact_chances_are_those_of_simulated_families(by_parity, cohort, is_cause):
    rates, number, sex = changing_rates(3), 20_000, "male" if cohort % 2 else "female"
    risk = one_cause(rates, 1, slice(FIRST + 1, FIRST + 11)) if is_cause else None
    share = xr.ones_like(rates.survival) if risk is None else risk / (1 - rates.survival)
    share = share.reindex(year=range(FIRST - 9, FIRST + 20), fill_value=int(not is_cause))
    if by_parity:
        rates = kw.model_parity(rates, family_sizes="sweden_1960", cohort=FIRST + 3)
    kin = [*EIGHT, "great_grandparents"]
    lost = along(kw.bereavement(rates, kin, risk=risk, focal_sex=sex), cohort)
    drawn = kw.simulate(rates, number, seed=4, kin=kin, cohort=cohort, focal_sex=sex)
    time = drawn.death.values - 1
    cells = cohort + time.clip(0, 5) - FIRST + 9, drawn.is_male.values * 1
    chance = share.values[*cells, (time - drawn.birth.values).clip(0, 4)]
    counts = (np.random.default_rng(5).random(len(time)) < chance) & (time >= 0)
    types, family = drawn.type.values, drawn.person_family.values
    for label in [*kin, "any"]:
        are = np.char.startswith(types, label) if label != "any" else types != "focal"
        are = are[drawn.person_type.values]
        for age in lost.focal_age.values:
            for name, when in (("annual", time == age), ("ever", time < age)):
                seen = len(np.unique(family[are & counts & when])) / number
                ours = lost[name].sel(kin=label, focal_age=age).item()
                assert abs(seen - ours) < 4.5 * (ours * (1 - ours) / number) ** 0.5 + 1e-4


@settings(max_examples=4, deadline=None, derandomize=True)
@given(seeds)
def test_ever_losing_a_mother_is_one_minus_the_living_mother(seed):
    changing, constant = changing_rates(seed, closed=bool(seed % 2)), random_rates(seed)
    for rates, model in ((changing, kw.project), (constant, kw.kinship)):
        mother = model(rates, kin="parents").sel(sex="female", drop=True).sum("kin_age")
        lost = kw.bereavement(rates, "parents", kin_sex="female")
        np.testing.assert_allclose(lost.ever, 1 - mother.living, atol=1e-12)
        np.testing.assert_allclose(lost.annual, mother.deaths, atol=1e-12)
        through = kw.bereavement(rates, "parents", kin_sex="female", inclusive=True)
        np.testing.assert_allclose(through.ever, 1 - mother.living + mother.deaths, atol=1e-12)


@settings(max_examples=3, deadline=None, derandomize=True)
@given(seeds)
def test_for_a_rare_cause_both_methods_count_expected_deaths(seed):
    rates = changing_rates(seed)
    risk = 1e-7 * one_cause(rates, seed, slice(FIRST, FIRST + 9))
    living = kw.project(rates, kin=list(kw.GROUPS)).living
    expected = (living * risk.rename(age="kin_age")).sum(["sex", "kin_age"])
    exact, published = (kw.bereavement(rates, kw.GROUPS, risk=risk, method=m) for m in METHODS)
    near = {"rtol": 1e-5, "atol": 1e-14}
    np.testing.assert_allclose(exact.annual[:10, :-1], expected, **near)
    np.testing.assert_allclose(exact.to_array(), published.to_array(), **near)


@pytest.mark.parametrize("method", METHODS)
def test_constant_rates_are_a_series_that_never_changes(method):
    rates = random_rates(8, step=1)
    for risk in (None, 0.2 * (1 - rates.survival)):
        once = kw.bereavement(rates, EIGHT, risk=risk, method=method)
        series = kw.bereavement(rates, EIGHT, slice(2000, 2012), risk=risk, method=method)
        assert once.ever.dims == ("kin", "focal_age")
        for year in (2000, 2012):
            np.testing.assert_allclose(series.sel(year=year).to_array(), once.to_array(), atol=1e-9)


@pytest.mark.parametrize("inclusive", [False, True])
def test_orphans_are_those_of_simulated_families(inclusive):
    rates, number, cohort = changing_rates(2), 40_000, FIRST + 5
    risk = 0.4 * (1 - rates.survival)
    lost = along(kw.bereavement(rates, "orphanhood", risk=risk, inclusive=inclusive), cohort)
    drawn = kw.simulate(rates, number, seed=1, kin="parents", cohort=cohort)
    order = np.lexsort((drawn.person_family, drawn.is_male, drawn.person_type))[number:]
    death = drawn.death.values[order].reshape(2, number, 1)
    by_cause = np.random.default_rng(0).random(death.shape) < 0.4

    def orphans(age):
        mother, father = (death <= age) & by_cause
        return np.array(
            [mother, father, (death <= age).all(0) & (mother | father), mother | father]
        )

    ages = lost.focal_age.values
    np.testing.assert_allclose(lost.ever.T, orphans(ages + inclusive).mean(1), atol=0.01)
    new = (orphans(ages + 1) & ~orphans(ages)).mean(1)
    np.testing.assert_allclose(lost.annual.T[:3], new[:3], atol=0.01)


def test_people_are_counted_by_sex_and_children_to_eighteen():
    rates = kw.model_male_fertility(kw.load("Japan", 2010), tfr=1.3, mean_age=36)
    rates = kw.abridge(rates)
    people = xr.ones_like(rates.survival) * [[10], [30]]
    lost = kw.bereavement(rates, {"close": ["parents", "children"]}, population=people)
    men = kw.bereavement(rates, ["parents", "children"], focal_sex="male").sel(kin="any")
    np.testing.assert_allclose(lost.ever_people.sel(kin="close", focal_sex="male"), 30 * men.ever)
    np.testing.assert_allclose(lost.ever_people.sel(focal_sex="female"), 10 * lost.ever)
    dead = (people * (1 - rates.survival)).sum()
    np.testing.assert_allclose(lost.per_death, lost.annual_people.sum(axis=(1, 2)) / dead)
    orphans = kw.bereavement(rates, "orphanhood", population=people)
    np.testing.assert_allclose(orphans.ever_share, orphans.ever.values @ [5, 5, 5, 3] / 18)


@pytest.mark.parametrize("method", METHODS)
def test_replicates_give_intervals_and_places_stand_alone(method):
    rates = changing_rates(1)
    risk, people = one_cause(rates, 1, [2003, 2004]), 100 * rates.survival + 1
    options = {"population": people, "method": method}
    draws = risk * xr.DataArray([1, 0.5, 0.75], dims="draw")
    lost = kw.bereavement(rates, EIGHT[:3], risk=draws, level=0.5, **options)
    one, half, most = (
        kw.bereavement(rates, EIGHT[:3], risk=d, **options) for d in draws.transpose("draw", ...)
    )
    bounds = [
        half.ever_total + most.ever_total,
        2 * most.ever_total,
        most.ever_total + one.ever_total,
    ]
    np.testing.assert_allclose(2 * lost.ever_total_interval, bounds)
    both = kw.stack({"a": changing_rates(2), "b": rates}, "place")
    batch = kw.bereavement(both, EIGHT[:3], risk=risk * 0.5, trust=True, **options)
    np.testing.assert_allclose(batch.ever_people.sel(place="b"), half.ever_people)
    assert xr.load_dataset(lost.to_netcdf(engine="scipy"), engine="scipy").equals(lost)


@pytest.mark.parametrize("method", ["exact", "independent"])
@pytest.mark.parametrize("place", ["Japan", ["Japan", "Chile"]])
def test_progress_is_shown_or_not_as_asked(place, method, capsys, monkeypatch):
    rates = kw.load(place, 2000, age_step=5)
    kw.bereavement(rates, ["parents", "siblings"], method=method, progress=True)
    assert "100%" in capsys.readouterr().err
    monkeypatch.setattr("tqdm.tqdm", lambda *_, **__: pytest.fail("A bar was made."))
    kw.bereavement(rates, ["parents", "siblings"], method=method, progress=False)
