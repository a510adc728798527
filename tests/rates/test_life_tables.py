import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.outside import sample
from support.paper_model import blocks
from support.random_rates import any_rates

import kinwidgets as kw


def hmd(name, year):
    table = pd.read_csv(sample(name), skiprows=2, sep=r"\s+").query("Year == @year")
    return table.assign(Age=table.Age.str.extract(r"(\d+)")[0].astype(int))


@pytest.mark.parametrize("name", ["fltper_1x1.txt", "fltper_5x1.txt"])
@pytest.mark.parametrize("column", ["mx", "qx", "lx"])
@pytest.mark.parametrize("year", [1933, 2010])
def test_any_column_gives_the_published_life_expectancy(name, column, year):
    table = hmd(name, year)
    ours = kw.life_table(**{column: table[column].to_numpy()}, ages=table.Age)
    assert ours.ex[0] == pytest.approx(table.ex.iloc[0], abs=0.06)


def test_a_table_cut_at_85_is_extended_and_says_so():
    table = hmd("fltper_1x1.txt", 2010).set_index("Age")
    mx = np.r_[table.mx[:85], 1 / table.ex[85]]
    ours = kw.life_table(mx=mx, last_age=110)
    assert ours.ex[85] == pytest.approx(table.ex[85], abs=1e-6)
    assert ours.lx[95] == pytest.approx(table.lx[95] / 1e5, abs=0.01)
    assert "Kannisto" in ours.attrs["notes"]


@given(st.lists(st.just(0.0) | st.floats(1e-5, 0.4), min_size=2, max_size=10))
def test_graduation_is_non_negative_and_keeps_each_total(rates):
    single = kw.graduate(rates, 10 + 5 * np.arange(len(rates))).values
    assert single.min() >= 0
    np.testing.assert_allclose(single.reshape(-1, 5).mean(1), rates, atol=1e-14)


def test_graduation_recovers_real_single_years():
    true = hmd("JPNasfrRR.txt", 2019).set_index("Age").ASFR.loc[15:49].to_numpy()
    groups = true.reshape(-1, 5).mean(1)
    error = np.abs(kw.graduate(groups, range(15, 50, 5)) - true).sum()
    assert error < np.abs(groups.repeat(5) - true).sum() / 5


@given(any_rates)
def test_growth_and_r0_are_the_eigenvalues(rates):
    u, f, *_ = blocks(rates, "female")
    found = kw.indicators(rates).sel(sex="female")
    growth = np.linalg.eigvals(u + f).real.max()
    assert np.exp(found.growth_rate * rates.age[1]) == pytest.approx(growth)
    assert found.r0 == pytest.approx((f @ np.linalg.inv(np.eye(len(u)) - u))[0, 0])
    w = kw.stable_population(rates).population.sel(sex="female").values
    np.testing.assert_allclose((u + f) @ w, growth * w, atol=1e-12)


def test_abridging_keeps_survivors_and_total_fertility(japan):
    wide = kw.abridge(japan)
    np.testing.assert_allclose(kw.life_table(wide).lx, kw.life_table(japan).lx[:, ::5])
    np.testing.assert_allclose(wide.fertility.sum("age"), japan.fertility.sum("age"))


@pytest.mark.parametrize(
    ("given_", "message"),
    [
        ({}, "exactly one"),
        ({"qx": [0.1, 12]}, "qx at age 1 is 12"),
        ({"lx": [1, 0.5, 0.6]}, "lx at age 2 is impossible"),
        ({"mx": [0.1, 0]}, "nobody in the open group"),
    ],
)
def test_bad_columns_are_refused(given_, message):
    with pytest.raises(ValueError, match=message):
        kw.life_table(**given_)
