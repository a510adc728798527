import numpy as np
import pytest
from support.real_families import FIRST, changing_rates

import kinwidgets as kw

pytestmark = pytest.mark.filterwarnings("ignore:Each year's parities are modelled apart")


@pytest.mark.parametrize(
    ("by_parity", "when"),
    [
        (True, {}),
        (False, {"cohort": FIRST + 5, "interpolate": True}),
        (True, {"cohort": FIRST + 11, "interpolate": "step", "hold_last": True}),
    ],
)
def test_size_and_rank_are_those_of_simulated_families(by_parity, when):
    rates = changing_rates(2).isel(year=slice(None, None, 3) if when else 0)
    rates = kw.model_parity(rates, 0.1, 2) if by_parity else rates
    sides, number = ["siblings_older", "siblings_younger"], 60_000
    drawn = kw.simulate(rates, number, seed=1, kin=sides, **when).living.sel(focal_age=2)
    older, younger = (drawn.sel(kin=side).values.astype(int) for side in sides)
    exact = kw.sibship(rates, 2, **when).values
    seen = np.zeros(exact.shape)
    np.add.at(seen, (older + younger, older), 1 / number)
    assert (abs(seen - exact) <= 4.5 * np.sqrt(exact * (1 - exact) / number) + 3 / number).all()


def test_constant_years_and_equal_parities_change_nothing():
    rates, mothers = changing_rates(4).isel(year=0, drop=True), {"mother_age": [1, 3]}
    years = rates.expand_dims(year=range(FIRST, FIRST + 9))
    pairs = [
        (kw.sibship(years, None, cohort=FIRST + 4, **mothers), kw.sibship(rates, None, **mothers)),
        (kw.sibship(kw.model_parity(rates, 1), None), kw.sibship(rates, None, births="bernoulli")),
    ]
    for found, expected in pairs:
        found = found.reindex_like(expected, fill_value=0)
        np.testing.assert_allclose(found, expected, atol=1e-10)


def test_ages_after_the_last_year_are_unknown():
    found = kw.sibship(changing_rates(1), [1, 4], cohort=[FIRST, FIRST + 11])
    np.testing.assert_allclose(found.sum(["count", "rank"], skipna=False), [[1, 1], [1, np.nan]])
