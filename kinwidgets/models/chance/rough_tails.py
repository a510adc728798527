"""Rough generating functions at real points, from which to guess how many kin there can be.

Nobody dies in them, everyone has finished childbearing, and each generation has the rates of the
years around its birth. They set only the number of points, which `inversion` then checks.
"""

from collections.abc import Collection
from typing import Any

import numpy as np

from kinwidgets.models.chance.assumptions import Lives
from kinwidgets.models.chance.marks import STEP
from kinwidgets.models.shared.network import Relation
from kinwidgets.rates.common import Floats

_SPREAD, _WEIGHTS = np.linspace(-1, 1, 5), np.array([1, 4, 6, 4, 1]) / 16
"""How far births are from the usual time of their generation, in generations, and how often."""


def rough_family(lives: Lives, counted: Collection[Relation], z: Floats) -> tuple[Floats, Floats]:
    """The functions of all these kin, and of the largest line of one sibling or child."""
    family, largest, sexes = np.ones(len(z)), z, len(lives.followed)
    for up in {each.up for each in counted}:
        downs = {each.down for each in counted if each.up == up}
        through_one = z ** (sexes * (0 in downs))
        if max(downs):
            line = z
            for down in range(max(downs) - 1, 0, -1):
                line = _children(lives, down + 1 - up, line) * z ** (down in downs)
            largest = np.maximum(largest, line)
            if up:  # a mother is found through her child, which weighs each family by its size
                slopes = _children(lives, 1 - up, np.append(line, 1) + STEP * 1j).imag
                through_one = through_one * slopes[:-1] / slopes[-1]
            else:
                through_one = _children(lives, 1, line)
        family = family * through_one ** (sexes ** max(up - 1, 0))
    return family, largest


def _children(lives: Lives, generation: int, z: Any) -> Any:
    """The function of one person's children, who are so many generations after Focal."""
    history = lives.history
    apart = history.parent_ages[history.at(history.born - 1), lives.followed[0]].argmax()
    near = history.at(history.born + (apart * (generation + _SPREAD)).astype(int))
    rising = history.rising[near][:, lives.followed, ..., None]
    born = lives.followed_share[near].mean() * (z - 1)
    if not history.by_parity:
        return _WEIGHTS @ np.exp(rising.sum(2) * born).mean((1, 2))
    whole, after, child = np.ones_like(rising[:, :, 0] * born), history.next_parity, 1 + born
    for age in np.flatnonzero(rising.any((0, 1, 3, 4)))[::-1]:
        whole += rising[:, :, age] * (whole.take(after, 2) * child - whole)
    return _WEIGHTS @ whole[:, :, 0].mean(1)
