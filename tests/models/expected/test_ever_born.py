import numpy as np
import pytest
from support.real_families import FIRST, changing_rates

import kinwidgets as kw

pytestmark = pytest.mark.filterwarnings("ignore:Each year's parities are modelled apart")


def own_rates(rates, stopping):
    staged = kw.model_parity(rates, stopping, 2)
    del staged.attrs["known_mothers"]
    return staged


@pytest.mark.parametrize("when", [{}, {"cohort": FIRST + 6}])
def test_own_rates_that_are_equal_at_all_parities_change_nothing(when):
    rates = changing_rates(6)
    found, expected = (
        kw.ever_born(each, focal_sex="male", by_kin_age=True, **when).to_array()
        for each in (own_rates(rates, 1), rates)
    )
    np.testing.assert_allclose(found, expected, atol=1e-10)


def test_elder_siblings_ever_born_are_the_earlier_births_of_women_of_the_mothers_age():
    rates = own_rates(changing_rates(8).isel(year=0), 0.2)
    shares, births = np.array([1.0, 0, 0]), [0.0]
    for fertility in rates.fertility.sel(sex="female").transpose("age", "stage").values:
        born = shares * fertility
        births.append(births[-1] + born.sum())
        shares += np.array([-born[0], born[0] - born[1], born[1]])
    mothers = kw.kinship(rates, kin="parents").living.sel(sex="female", focal_age=0).sum("stage")
    found = kw.ever_born(rates, kin=["siblings_older", "great_grandparents"]).sum("sex")
    np.testing.assert_allclose(found.ever_born[0], mothers.values[0] @ births[:-1])
    np.testing.assert_allclose(found.ever_born[1], 8)
    assert (found.died_before > 0.01).all()
