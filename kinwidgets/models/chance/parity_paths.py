"""The chances of moving up a parity along each cohort's life, as `earlier_births` needs them.

A value there is divided by its *unit*, the chance of having stayed in that parity all along. A
birth then only adds to the next parity, and takes nothing from the one that it leaves.
"""

from typing import Any, NamedTuple

import numpy as np

from kinwidgets.models.chance.history import History
from kinwidgets.rates.common import Floats, Ints

_STEEP = 0.9
"""Where more than this share move on, dividing by those who stay could overflow."""


class Paths(NamedTuple):
    """Arrays over ``(cohort, age, parity)``, from some first age.

    Attributes
    ----------
    units, shares
        At the start of each age.
    moving
        The chance of a birth, from the unit of one parity to that of the next.
    staying
        The chance of none, if any age is steep. At those ages it is left out of the units.
    counted
        The share of births that count, if only daughters do.
    bearing
        Over ``(cohort, age)``: the number of parities up to the highest that has births.
    is_steep
        By age alone.
    """

    units: Floats
    shares: Floats
    moving: Floats
    staying: Floats | None
    counted: Floats | None
    bearing: Ints
    is_steep: list[bool]
    first_cohort: int

    def at(self, cohorts: Ints) -> Ints:
        """Where some cohorts are. Those beyond the ends have the same rates as the ends."""
        return np.minimum(np.maximum(cohorts - self.first_cohort, 0), len(self.units) - 1)


def paths(history: History, counted: Floats | None, sex: int, ages: range, least: float) -> Paths:
    """Every cohort that differs from the others at these ages, before which nobody has a birth.

    A move that less than the ``least`` share of a cohort makes, such as to a fourth child at
    sixteen, is left out. Those people stay where they were.
    """
    age, up = np.array(ages)[:, None], history.next_parity
    cohorts = np.arange(-ages.stop, len(history.rising) - ages.start) if history.changes else [0]
    cells = history.at(cohorts + age), sex, age
    rising, shares = history.rising[cells], history.parities[cells]
    if least:
        rising[shares * rising < least] = 0
        change = np.eye(len(up))[up] - np.eye(len(up))
        for at, each in enumerate(rising[:-1]):
            shares[at + 1] = shares[at] + (shares[at] * each) @ change
    is_steep, staying = (rising.max((1, 2)) > _STEEP).tolist(), 1 - rising
    units = np.ones((len(ages) + 1, *rising.shape[1:]))
    for at, each in enumerate(staying):  # much faster than cumprod along a first axis
        np.multiply(units[at], 1 if is_steep[at] else each, out=units[at + 1])

    def by_cohort(values: Any) -> Any:
        return np.ascontiguousarray(values.swapaxes(0, 1))

    return Paths(
        by_cohort(units[:-1]),
        by_cohort(shares),
        by_cohort(rising * units[:-1] / units[1:].take(up, 2)),
        by_cohort(staying) if any(is_steep) else None,
        None if counted is None else by_cohort(counted[cells]),
        by_cohort(((rising > 0) * np.arange(1, len(up) + 1)).max(2)),
        is_steep,
        int(cohorts[0]),
    )
