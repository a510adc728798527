import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import kinwidgets as kw


@given(
    st.floats(25, 100),
    st.floats(0.3, 9),
    st.floats(18, 42),
    st.sampled_from(["female", "male"]),
    st.sampled_from([1947, 2010]),
    st.sampled_from([1, 5]),
)
def test_adjust_hits_its_targets_and_leaves_the_other_sex(e0, tfr, mean_age, sex, year, step):
    rates = kw.load("Japan", year, age_step=step)
    adjusted = kw.adjust(rates, e0, tfr, mean_age, sex=sex)
    p, f = (adjusted[name].sel(sex=sex).values for name in ("survival", "fertility"))
    alive = np.cumprod(np.r_[1, p, np.full(5000, p[-1])])
    assert step * (alive.sum() - 0.5) == pytest.approx(e0, abs=1e-5)
    assert f.sum() == pytest.approx(tfr)
    assert np.average(rates.age + step / 2, weights=f) == pytest.approx(mean_age)
    xr.testing.assert_equal(adjusted.drop_sel(sex=sex), rates.drop_sel(sex=sex))


def test_the_present_values_change_nothing(japan):
    now = kw.indicators(japan).sel(sex="female")
    xr.testing.assert_identical(kw.adjust(japan, now.e0, now.tfr, now.mean_age), japan)


def test_men_follow_by_default(japan):
    before, after = (kw.indicators(each).e0 for each in (japan, kw.adjust(japan, e0=60)))
    assert after.diff("sex").item() == pytest.approx(before.diff("sex").item())


def test_adjusted_and_model_rates_are_marked(japan):
    assert kw.adjust(japan, tfr=3).attrs["status"] == "adjusted"
    assert kw.adjust(kw.load("Japan", 2014), tfr=3).attrs["status"] == "stand-in"
    assert kw.kinship(kw.model_rates()).living.attrs["status"] == "model"


def test_a_labelled_target_makes_a_batch(japan):
    targets = xr.DataArray([1.0, 3.0], dims="scenario")
    reached = kw.indicators(kw.adjust(japan, tfr=targets)).tfr.sel(sex="female")
    assert reached.values == pytest.approx([1, 3])


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"mean_age": 70}, "out of reach.*nearest"),
        ({"tfr": 0}, "above 0"),
        ({"e0": float("nan")}, "e0 is nan"),
        ({"e0": "80"}, "must be a number"),
    ],
)
def test_impossible_targets_are_refused(japan, asked, message):
    with pytest.raises(ValueError, match=message):
        kw.adjust(japan, **asked)


def test_model_rates_give_men_their_own_schedule():
    rates = kw.model_rates(67, 5.3, 29.8, male_e0=63, male_tfr=11, male_mean_age=44.1)
    found = kw.indicators(rates)[["e0", "tfr", "mean_age"]].to_array().values
    np.testing.assert_allclose(found, [[67, 63], [5.3, 11], [29.8, 44.1]])


@given(st.integers(1, 110), st.floats(0.001, 0.999), st.sampled_from([1, 5]))
def test_survivorship_bends_through_any_point(age, alive, step):
    rates = kw.load("Japan", 2010, age_step=step)
    age = max(age // step, 1) * step
    bent = kw.adjust(rates, alive_at=(age, alive), sex="female")
    assert kw.life_table(bent).lx.sel(sex="female", age=age) == pytest.approx(alive, rel=1e-6)
    assert bent.survival[1].equals(rates.survival[1].assign_attrs(bent.survival.attrs))
    assert bent.attrs["status"] == "adjusted"


@given(st.integers(12, 60), st.floats(0, 0.6))
def test_fertility_bends_through_any_point_and_only_near_it(age, rate):
    rates = kw.load("Japan", 2010)
    bent = kw.adjust(rates, fertility_at=(age, rate)).fertility
    assert bent.sel(age=age).values == pytest.approx([rate, rate])
    assert bent.min() >= 0
    far = abs(rates.age - age) > 11
    assert (bent.where(far, 0) == rates.fertility.where(far, 0)).all()


@pytest.mark.parametrize("point", [(0, 0.5), (60, 1), (200, 0.5), 0.5, ("60", 0.5)])
def test_a_point_that_no_curve_can_pass_is_refused(point):
    with pytest.raises(ValueError, match="must be an age from 1 to 110, and a share"):
        kw.adjust(kw.load("Japan", 2010), alive_at=point)
