"""Each saving of work gives what the long way does."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support.real_families import changing_rates, enumerated, mean

import kinwidgets as kw
from kinwidgets.models.chance import earlier_births, inversion
from kinwidgets.models.chance.birth_counts import Births
from kinwidgets.models.chance.few_points import from_few_points


def _by_parity(rates):
    return kw.model_parity(rates, family_sizes="sweden_1960", cohort=2003)


def test_few_points_give_what_all_do(monkeypatch):
    rates = kw.model_male_fertility(kw.load("United States", slice(None)))
    how = {"focal_age": range(0, 100, 4), "cohort": 1985, "hold_last": True, "max_count": 90}
    points, evaluate = [], inversion.expected_excess

    def counting(lives, marks, mothers, ages):
        points.append(len(ages) * marks.example.shape[-1])
        return evaluate(lives, marks, mothers, ages)

    monkeypatch.setattr(inversion, "expected_excess", counting)
    few, used = kw.distribution(rates, "cousins", interpolate=True, **how), sum(points)
    monkeypatch.setattr(inversion, "FEWEST_AGES", 1000)
    every = kw.distribution(rates, "cousins", interpolate=True, **how)
    assert used < 0.7 * (sum(points) - used)
    np.testing.assert_allclose(few, every, atol=2e-10, rtol=0)


def test_few_points_keep_the_mean_of_a_wide_family():
    rates = kw.model_male_fertility(kw.load("Senegal", slice(None)))
    how = {"interpolate": True, "hold_last": True}
    ages = range(0, 101, 4)
    found = kw.distribution(rates, "cousins", ages, cohort=1990, **how)
    expected = kw.counts(kw.project(rates, cohorts=1990, kin="cousins", **how))
    assert found.min() >= 0
    np.testing.assert_allclose(
        mean(found), expected.sel(focal_age=ages).squeeze(), atol=1e-9, rtol=0
    )


def test_an_age_unlike_the_examples_takes_more_points_and_then_all():
    z, ages, asked = np.exp(-2j * np.pi * np.arange(41) / 81), np.arange(30), []
    examples = np.exp(np.linspace(3, 6, 60)[:, None] * (z - 1))
    true = np.exp((3.5 + ages[:, None] / 20) * (z - 1))
    true[8] += 1e-6 * (z**37 - 1)

    def evaluate(ages, points):
        asked.append((ages.tolist(), len(points)))
        return true[ages][:, points]

    found = from_few_points(evaluate, ages, examples)
    assert asked[0][1] < 15
    assert asked[1:] == [([8], asked[0][1] + 3), ([8], len(z))]
    np.testing.assert_allclose(found, true, atol=1e-9, rtol=0)


def test_leaving_out_the_rarest_moves_by_parity_changes_next_to_nothing(monkeypatch):
    rates = kw.load("United States", slice(1950, 2000))
    how = {"cohort": 1985, "interpolate": True}
    rates = kw.model_parity(rates, family_sizes="sweden_1960", **how)

    def cousins(least):
        monkeypatch.setattr(earlier_births, "_LEAST", least)
        return kw.distribution(rates, "cousins", 10, max_count=90, **how)

    usual, every, rough = (cousins(least) for least in (earlier_births._LEAST, 0, 1e-4))
    np.testing.assert_allclose(usual, every, atol=1e-11, rtol=0)
    assert abs(rough - every).max() > 1e-7


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.sampled_from([None, "male"]), st.sampled_from([None, 2009]))
def test_sexes_with_the_same_rates_give_what_nearly_the_same_do(seed, kin_sex, cohort):
    rates = changing_rates(seed)
    for name in ("survival", "fertility"):
        rates[name].loc[{"sex": "male"}] = rates[name].sel(sex="female").values
    apart = rates.assign(survival=rates.survival * xr.DataArray([1, 1 - 1e-14], dims="sex"))
    how = {"kin_sex": kin_sex, "cohort": cohort, "max_count": 30}
    same, near = (
        kw.distribution(each if cohort else each.isel(year=0), ["cousins", "children"], **how)
        for each in (rates, apart)
    )
    np.testing.assert_allclose(same, near, atol=1e-11, rtol=0)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.integers(0, 1000),
    st.sets(st.tuples(st.integers(0, 3), st.integers(0, 3)).filter(any), min_size=2, max_size=3),
    st.booleans(),
    st.sampled_from([None, 2000, 2009]),
)
@example(392, {(1, 0), (2, 1), (0, 3)}, False, None)
@example(897, {(1, 1), (2, 3)}, False, 2009)
def test_kin_who_share_their_lines_have_the_sum_of_their_means(seed, paths, by_parity, cohort):
    rates, kin = changing_rates(seed, 4), sorted(paths)
    rates = _by_parity(rates) if by_parity else rates
    rates = rates if cohort else rates.isel(year=0)
    living = kw.project(rates, cohorts=cohort, kin=kin) if cohort else kw.kinship(rates, kin=kin)
    found = mean(kw.distribution(rates, kin, cohort=cohort))
    np.testing.assert_allclose(found, kw.counts(living).sum("kin").squeeze(), atol=1e-9, rtol=0)


@pytest.mark.parametrize("seed", [1, 2])
def test_elder_aunts_who_bear_and_die_before_the_parent_is_born_equal_every_life_listed(seed):
    rates = _by_parity(changing_rates(seed, 5))
    listed = enumerated(rates, 2011, 1, [(2, 1), (2, 2)])
    kin = ["aunts_uncles", "cousins"]
    found = kw.distribution(rates, kin, 1, cohort=2011, max_count=len(listed) - 1)
    np.testing.assert_allclose(found, listed, atol=2e-10, rtol=0)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.floats(0.001, 2), st.sampled_from([1, 1e-30]))
def test_the_series_for_poisson_births_is_the_exponential(most, size):
    mean = np.linspace(0, most, 7)[None]
    child = size * (np.exp(1j * np.linspace(0.1, np.pi, 9)) - 1)[None, None]
    found = Births(mean).excess_by_age(0, slice(1, 7), child)
    np.testing.assert_allclose(found, np.expm1(mean[0, 1:, None] * child), rtol=1e-11)


def test_rates_that_are_edited_in_place_are_read_again():
    rates = _by_parity(changing_rates(3)).copy(deep=True)

    def siblings():
        return kw.distribution(rates, "siblings", 2, cohort=2008)

    before = siblings()
    xr.testing.assert_identical(siblings(), before)
    rates.attrs["place"] = "Elsewhere"
    assert siblings().attrs["place"] == "Elsewhere"
    rates["survival"].values[...] *= 0.5
    assert siblings()[0] > before[0] + 0.01
    rates["survival"].values[...] = 2
    with pytest.raises(ValueError, match="survival"):
        siblings()
