import numpy as np
import pandas as pd
import pytest
import xarray as xr

import kinwidgets as kw


@pytest.fixture
def women(japan):
    one = japan.sel(sex="female")
    return one.survival.values.copy(), one.fertility.values.copy()


def changed(values, age, value):
    values = values.copy()
    values[age] = value
    return values


BAD = {
    r"survival at age 40 is 1\.2.*probability": lambda p, f: (changed(p, 40, 1.2), f),
    r"survival at age 3 is -0\.1.*negative": lambda p, f: (changed(p, 3, -0.1), f),
    r"survival at age 99 is missing.*Fill": lambda p, f: (changed(p, 99, np.nan), f),
    r"fertility at age 30 is -1.*negative": lambda p, f: (p, changed(f, 30, -1)),
    r"fertility at age 30 is inf": lambda p, f: (p, changed(f, 30, np.inf)),
    r"fertility has 50 values, but survival has 111": lambda p, f: (p, f[:50]),
    r"fertility is zero at every age": lambda p, f: (p, 0 * f),
    r"fertility at age \d+ is .*per 1,000: divide": lambda p, f: (p, 1000 * f),
    r"survival at age \d+ .*pass survival=1 - qx": lambda p, f: (1 - p, f),
    r"survivors lx": lambda p, f: (np.cumprod(np.r_[1, p[:-1]]), f),
    r"male_survival at age 7 is 2": lambda p, f: (p, f, changed(p, 7, 2)),
    r"male_fertility at age \d+ .*1,000": lambda p, f: (p, f, p, 1000 * f),
    r"female_share is 105": lambda p, f: (p, f, p, f, 105),
    r"must hold numbers": lambda p, f: (["a", "b"], f),
    r"survival is empty": lambda p, f: ([], []),
}


@pytest.mark.parametrize("message", BAD)
def test_bad_input_names_the_argument_the_age_and_the_mend(women, message):
    with pytest.raises(ValueError, match=message):
        kw.make_rates(*BAD[message](*women))


@pytest.mark.parametrize(
    ("survival", "fertility"),
    [
        ([0.9, 0.8, 0], [0, 2, 1]),
        ([0.001, 0.3, 0.5, 0.5], [0, 0, 5000, 20000]),  # a fish
        ([0.3, 0.5, 0.5, 0.4, 0.3, 0.2, 0.1, 0.1, 0.1, 0], [0, 6, 8, 8, 8, 8, 6, 4, 2, 0]),
    ],
)
def test_toys_and_animals_are_accepted(survival, fertility):
    assert np.isfinite(kw.kinship(kw.make_rates(survival, fertility)).living).all()


@pytest.mark.parametrize(("e0", "tfr"), [(8, 3), (40, 7.9), (100, 0.3)])
def test_real_extremes_are_accepted(e0, tfr):
    one = kw.model_rates(e0, tfr).sel(sex="female")
    again = kw.make_rates(one.survival.values, one.fertility.values)
    assert kw.indicators(again).e0.values == pytest.approx(e0)


def test_missing_male_rates_take_the_female_ones_and_say_so(women):
    rates = kw.make_rates(*women)
    assert (rates.survival.sel(sex="male") == women[0]).all()
    assert "men take the female" in rates.attrs["notes"]


def test_labelled_fertility_may_cover_the_fertile_ages_alone(women):
    survival, fertility = women
    part = pd.Series(fertility[10:55], index=range(10, 55))
    assert (kw.make_rates(survival, part[::-1]).fertility == fertility).all()
    with pytest.raises(ValueError, match="no value at age 30"):
        kw.make_rates(survival, part.drop(30))


def test_further_dimensions_are_a_batch(women):
    survival, fertility = women
    scale = xr.DataArray([1, 2], {"scenario": ["low", "high"]})
    rates = kw.make_rates(survival, xr.DataArray(fertility, dims="age") * scale)
    assert rates.survival.dims == ("scenario", "sex", "age")
    with pytest.raises(ValueError, match=r"scenario=high"):
        kw.kinship(rates.assign(survival=rates.survival * scale))


def test_rates_share_no_memory_with_the_input(women):
    rates = kw.make_rates(*women)
    women[0][0] = 0
    assert rates.survival[0, 0] > 0.99
