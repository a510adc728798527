"""Marks on the kin who count, and the arithmetic of their products.

Every product of marks is held as its *excess* over 1, so that small marks keep their digits.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from kinwidgets.models.shared.network import Relation
from kinwidgets.rates.common import Floats

STEP = 1e-30
"""Marks this small give derivatives to the precision of a float."""


class Marks(NamedTuple):
    """The marks of each type of kin less 1, over ``(sex, age, point)``.

    For questions about two ages of Focal, ``then`` marks those who were alive ``lag[point]``
    intervals ago. ``dead`` marks those who have died by now, over ``(year, sex, age, point)`` of
    the death. Its years are the history's, or there is one for all.

    One relative's line has fewer people than the whole family, so its generating function needs
    fewer points. ``coarse`` may hold the marks ``now`` at those, and the matrix that takes the real
    and imaginary parts of an excess from there to all the points. It is for changing rates.
    """

    now: Mapping[Relation, Any]
    then: Mapping[Relation, Any] | None = None
    lag: Any = None
    dead: Mapping[Relation, Any] | None = None
    coarse: tuple[Mapping[Relation, Any], Floats] | None = None

    @property
    def example(self) -> Any:
        """One of the arrays, which all have the same points and type."""
        return next(iter({**self.now, **(self.dead or {})}.values()))

    @property
    def is_unisex(self) -> bool:
        """Whether each relative has the same marks for either sex."""
        everyone = (self.now, self.then or {}, self.dead or {})
        arrays = {id(one): one for each in everyone for one in each.values()}
        return all((one == one[..., :1, :, :]).all() for one in arrays.values())


def marks_at(counted: Mapping[Relation, Floats], z: Any) -> Marks:
    """The marks that generate the number of kin, from 0–1 arrays over ``(sex, age)``."""
    made = {id(each): each[..., None] * (z - 1) for each in counted.values()}
    return Marks({relation: made[id(each)] for relation, each in counted.items()})


def product(one: Any, other: Any) -> Any:
    """The excess of a product, from those of its factors. None is no excess."""
    if one is None or other is None:
        return other if one is None else one
    found = one * other
    found += one
    found += other
    return found


def scale(values: Any, factors: Floats, out: Any = None) -> Any:
    """Multiply by real factors, which numpy would otherwise make complex at twice the cost."""
    if out is None:
        return (values.view(float) * factors).view(values.dtype)
    np.multiply(values.view(float), factors, out=out.view(float))
    return out


def combine(weights: Floats, values: Any, out: Floats | None = None) -> Any:
    """The matrix product of real weights and values that may be complex, in real arithmetic."""
    return np.matmul(weights, values.view(float), out).view(values.dtype)
