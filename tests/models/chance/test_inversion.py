import numpy as np
import pytest
import xarray as xr
from support.random_rates import random_rates
from support.real_families import changing_rates, enumerated, mean

import kinwidgets as kw
from kinwidgets.models.chance import inversion
from kinwidgets.models.chance.marks import STEP


@pytest.mark.parametrize("guess", ["_bound", "_line_size"])
def test_too_few_points_are_noticed_and_made_up(monkeypatch, guess):
    rates, kin = changing_rates(3), ["siblings", "cousins"]
    expected = kw.distribution(rates, kin, cohort=2008, max_count=40)
    monkeypatch.setattr(inversion, guess, lambda *_: 3)
    found = kw.distribution(rates, kin, cohort=2008, max_count=40)
    np.testing.assert_allclose(found, expected, atol=2e-10, rtol=0)


def test_one_grid_gives_what_two_do(monkeypatch):
    rates = kw.model_parity(changing_rates(4), family_sizes="sweden_1960", cohort=2003)
    how = {"kin": ["parents", "grandchildren", "cousins"], "cohort": 2008, "max_count": 40}
    two = kw.distribution(rates, **how)
    monkeypatch.setattr(inversion, "_LONGEST_LINE", 0)
    np.testing.assert_allclose(kw.distribution(rates, **how), two, atol=1e-10, rtol=0)


@pytest.mark.parametrize("line", [3, 7])
def test_a_line_as_large_as_its_number_of_roots_is_still_counted_and_flagged(line):
    pmf = np.random.default_rng(line).dirichlet(np.ones(line + 1))
    excess = np.polyval(pmf[::-1], np.exp(-2j * np.pi * np.arange(line // 2 + 1) / line)) - 1
    excess[0] = STEP * 1j * (pmf @ np.arange(line + 1))
    found = excess.view(float) @ inversion._between(line, 11)
    assert found[0].imag / STEP - pmf @ np.arange(line + 1) == pytest.approx(pmf[-1])
    np.testing.assert_allclose(found[1:] + 1, np.fft.rfft(pmf, 11)[1:], atol=1e-14)


@pytest.mark.parametrize("cohort", [None, 2008])
def test_certain_death_at_a_fertile_age_is_the_limit_of_nearly_certain(cohort):
    rates = kw.model_parity(changing_rates(6), family_sizes="sweden_1960", cohort=2003)
    rates = rates if cohort else rates.isel(year=0)
    found, near = (
        kw.distribution(
            rates.assign(survival=rates.survival.where(rates.age != 1, left)),
            ["children", "cousins"],
            cohort=cohort,
            max_count=30,
        )
        for left in (0, 1e-8)
    )
    assert found[-1, 0] < 0.9
    np.testing.assert_allclose(found, near, atol=1e-7, rtol=0)


def test_a_birth_that_is_certain_equals_every_life_listed():
    rates = changing_rates(5, 3)
    rising = rates.fertility * xr.DataArray([0.6, 1, 0.3], dims="stage")
    rising.loc[{"age": 1, "stage": 0}] = 1
    step_up = xr.DataArray([[-1, 1, 0], [0, -1, 1], [0, 0, 0]], dims=("stage", "to_stage"))
    moves = step_up.copy(data=np.eye(3)) + rising * step_up
    rates = kw.add_stages(rates, [0, 1, 2], moves, fertility=rising)
    listed = enumerated(rates, 2008, 1, [(2, 2)])
    found = kw.distribution(rates, "cousins", 1, cohort=2008, max_count=len(listed) - 1)
    np.testing.assert_allclose(found, listed, atol=2e-12)


def test_mothers_younger_than_any_fertile_age_still_have_later_children():
    rates = random_rates(2, 6, step=1)
    rates = rates.assign(fertility=rates.fertility * (rates.age > 1))
    how = {"kin": "siblings", "parent_ages": [0, 0.5, 0.25, 0.25, 0, 0]}
    expected = kw.counts(kw.kinship(rates, **how)).squeeze()
    np.testing.assert_allclose(mean(kw.distribution(rates, **how)), expected, atol=1e-9)
