import numpy as np
import pytest
import xarray as xr
from support.real_families import FIRST, changing_rates

import kinwidgets as kw

pytestmark = pytest.mark.filterwarnings("ignore:Each year's parities are modelled apart")

KIN = ["parents", "great_grandparents", "siblings", "nieces_nephews", "cousins", "grandchildren"]
UP = np.eye(3, k=1) - np.diag([1.0, 1, 0])


def by_parity(rates, rule):
    staged = kw.model_parity(rates, 0.4, 2)
    if rule == "rests":
        return staged.assign_attrs(known_mothers="have no other birth in that class")
    if rule != "repeats":
        del staged.attrs["known_mothers"]
    return staged.drop_vars("after_birth") if rule == "caswell" else staged


def moved(rates, name, change):
    rates = rates.assign({name: rates[name] + change})
    if name == "fertility" and "stage" in rates.dims:
        up = xr.DataArray(UP, dims=("stage", "to_stage"))
        rates["transitions"] = rates.transitions + change * up
    return rates


def check(rates, found, lineage="both", focal_sex=None, **when):
    """Against central differences, for a random change in every rate that can move both ways."""
    random = np.random.default_rng(1)
    for name in ("survival", "fertility"):
        like = rates[name]
        like = (
            like.isel(stage=0, drop=True) if name == "survival" and "stage" in like.dims else like
        )
        change = like.copy(data=random.normal(size=like.shape)) * (like > 0)
        low, high = (
            kw.kin_counts(moved(rates, name, size * change), lineage, focal_sex, KIN, **when)
            for size in (-1e-6, 1e-6)
        )
        slope = (found[name] * change).sum(change.dims, skipna=False).transpose(*low.dims)
        assert abs(slope).max() > 0.1
        np.testing.assert_allclose(slope, (high - low) / 2e-6, atol=1e-6, rtol=1e-5)


@pytest.mark.parametrize("rule", [None, "repeats", "rests", "own", "caswell"])
@pytest.mark.parametrize(
    ("lineage", "focal_sex", "closed"), [("both", "male", False), ("male", None, True)]
)
def test_derivatives_are_finite_differences_of_the_model(rule, lineage, focal_sex, closed):
    rates = changing_rates(3, closed=closed)
    if rule:
        rates["fertility"] = rates.fertility * (closed | (rates.age < 4))
        rates = by_parity(rates, rule)
        one = rates.sel(year=FIRST)
        check(one, kw.sensitivity(one, KIN, lineage, focal_sex), lineage, focal_sex)
    when = {"cohort": [FIRST - 2, FIRST + 2, FIRST + 11]}
    found = kw.sensitivity(rates, KIN, lineage, focal_sex, by_year=True, **when)
    check(rates, found, lineage, focal_sex, **when)


@pytest.mark.parametrize("interpolate", [True, "step"])
def test_interpolated_and_held_years_and_a_given_population(interpolate):
    rates = by_parity(changing_rates(5), "rests").isel(year=[0, 3, 6])
    people = 1 + rates.survival.isel(stage=0, drop=True)
    for population in (None, people):
        when = {"cohort": FIRST + 9, "interpolate": interpolate, "hold_last": True}
        when["population"] = population
        found = kw.sensitivity(rates, KIN, by_year=True, **when)
        check(rates, found, **when)
    counts = kw.kin_counts(rates, kin=KIN, **when).sel(focal_age=4)
    whole = kw.sensitivity(rates, KIN, elasticity=True, focal_age=4, **when)
    expected = (found.fertility.sel(focal_age=4) * rates.fertility).sum("year") / counts
    xr.testing.assert_allclose(
        whole.fertility.reset_coords(drop=True), expected.reset_coords(drop=True)
    )


@pytest.mark.parametrize("fixed_parents", [False, True])
@pytest.mark.parametrize("elasticity", [False, True])
def test_constant_years_and_equal_parities_change_nothing(fixed_parents, elasticity):
    rates = changing_rates(7, years=2, closed=False).rename(year="place")
    rates["fertility"] = rates.fertility * (rates.age < 4)
    options = {"fixed_parents": fixed_parents, "elasticity": elasticity, "kin_sex": "male"}
    expected = kw.sensitivity(rates, KIN, **options)
    years = rates.expand_dims(year=range(FIRST, FIRST + 9))
    for found in (
        kw.sensitivity(years, KIN, cohort=FIRST + 4, **options),
        kw.sensitivity(kw.model_parity(rates, 1, 2), KIN, **options).sum("stage", skipna=False),
    ):
        for name in expected:
            np.testing.assert_allclose(found[name], expected[name], atol=1e-9)


def test_what_cannot_be_differentiated_is_refused(japan):
    with pytest.raises(ValueError, match="Pass cohort="):
        kw.sensitivity(japan, "parents", by_year=True)
    with pytest.raises(ValueError, match="only those by parity"):
        kw.sensitivity(kw.model_health(japan), "parents")
