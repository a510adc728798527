"""Each saving of work gives what the long way does."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from support.real_families import changing_rates, enumerated

import kinwidgets as kw
from kinwidgets.models.chance import inversion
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


def test_an_age_unlike_the_examples_takes_every_point():
    z, ages, asked = np.exp(-2j * np.pi * np.arange(41) / 80), np.arange(30), []
    mothers = np.full(20, 0.05)
    true = np.exp((3 + ages[:, None] / 20 + np.linspace(0, 2, 20)[:, None, None]) * (z - 1))
    true[:, 8] += 1e-6 * (z**37 - 1)

    def evaluate(given, ages, points):
        asked.append((ages.tolist(), len(points)))
        weights = mothers[None] if given is None else given
        return np.tensordot(weights, true[:, ages][..., points], 1)

    found = from_few_points(evaluate, ages, len(z), mothers)
    assert asked[1][1] < 15
    assert asked[2] == ([8], len(z))
    np.testing.assert_allclose(found, true.mean(0), atol=1e-9, rtol=0)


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
