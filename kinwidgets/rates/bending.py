"""Bend one curve of a set of rates through a point, as dragging it in a widget does."""

import numpy as np

from kinwidgets.rates.common import Floats, Ints, bisect
from kinwidgets.rates.mortality import hazard

_FERTILE_REACH, _MORTAL_REACH = 0.03, 0.11
"""How far a bend spreads to either side, as a share of the oldest age: 3 and 12 years of 110."""


def bend_fertility(fertility: Floats, ages: Ints, index: int, value: float) -> Floats:
    """Fertility with ``value`` in one class. Its neighbours follow, less the further they are."""
    near = np.exp(-0.5 * ((ages - ages[index]) / (_FERTILE_REACH * ages[-1])) ** 2)
    near = np.where(near > 0.01, near, 0)
    if ages[-1] >= 60:
        near[ages + ages[1] <= 10] = 0  # children have none
    now = fertility[..., index, None]
    # Going down is by a factor, so that no neighbour falls below zero.
    lower = fertility * (1 - near * (1 - value / np.where(now > 0, now, 1)))
    return np.where(value < now, lower, fertility + near * (value - now))


def bend_survival(survival: Floats, ages: Ints, index: int, alive: float) -> Floats:
    """Survival under which the share ``alive`` reaches one class.

    The hazard changes by a factor, most in the years before that class and a little at all
    younger ages, so that any share can be reached.
    """
    reach = _MORTAL_REACH * ages[-1]
    near = np.exp(-0.5 * ((ages - ages[index] + reach) / reach) ** 2)
    pace = near + 0.15 * (ages < ages[index])
    hazards = np.maximum(hazard(survival), 1e-9)

    def bent(shift: Floats) -> Floats:
        return np.asarray(hazards * np.exp(shift[..., None] * pace))

    goal = np.full(survival.shape[:-1], -np.log(alive))
    moved = np.exp(-bent(bisect(lambda shift: bent(shift)[..., :index].sum(-1), goal, -200, 40)))
    moved[..., -1] *= survival[..., -1] > 0
    return np.asarray(moved)
