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
