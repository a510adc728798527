"""The product B over the children that people have had so far, carried forwards by age.

Each *row* is a cohort, which was born so many intervals before the year in hand. All the rows pass
an age together, and the ages before childbearing take no work. `life_so_far` has the equations.
"""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from kinwidgets.models.chance.birth_counts import exp_less_one
from kinwidgets.models.chance.marks import combine, product, scale
from kinwidgets.models.chance.walk import Walk
from kinwidgets.rates.common import Floats, Ints

_LEAST = 1e-11
"""On a grid of roots, moves by parity that a smaller share of a cohort makes are left out."""


class Rows(ABC):
    """Cohorts that begin at the age ``low``, with values over ``(..., branch, row, column)``."""

    low: int
    values: Any

    @abstractmethod
    def bear(self, age: int) -> None:
        """Add the births at an age, to the rows that have passed it."""

    @abstractmethod
    def joined(self, rows: slice, age: Any, later: Any, weights: Any, /) -> Any:
        """The weighted sum over parities of the excess of B V, over ``(branch, row, column)``.

        The rows are at one age, or each at its own. ``later`` is the excess of V, if there is any,
        over ``(branch, row, parity, column)``; its last parity also stands for any higher. The
        weights are over the first three of those.
        """

    def bear_all(self) -> None:
        """Bring each row to the age that it has reached."""
        for age in range(self.low, self.values.shape[-2] - 1):
            self.bear(age)

    def if_dead(self, dying: Floats, marks: Any) -> Any:
        """`bear_all`, giving the excess of B of those who die on the way, for each row.

        The chance of ``dying`` at each age, and any marks for it, are over ``(branch, row, age)``.
        """
        found = np.zeros(self.values.shape[-3:], self.values.dtype)
        for age in range(self.low, found.shape[1] - 1):
            self.bear(age)
            older = slice(age + 1, found.shape[1])
            born = self.joined(older, age + 1, None, dying[:, older, age, None])
            found[:, older] += born if marks is None else born * (1 + marks[:, older, age])
        return found


def before_births(walk: Walk, sex: int, year: Ints, children: Any, ages: slice, rows: int) -> Rows:
    """Rows of people before their first birth, who are to be seen at some ages."""
    low = min(walk.lives.fertile[sex][0], ages.start)
    if (missing := rows - 1 - low - children.shape[1]) > 0:  # nobody has a child that early
        blank = np.zeros((len(children), missing, children.shape[-1]), children.dtype)
        children = np.concatenate([children, blank], axis=1)
    kind = _ByParity if walk.history.by_parity else _ByAge
    return kind(walk, sex, year, children, range(low, ages.stop), rows)


class _ByAge(Rows):
    """People whose births do not depend on their parity, over ``(branch, row, column)``.

    Values are an excess, or for Poisson births an exponent, in which births add up.
    """

    def __init__(
        self, walk: Walk, sex: int, year: Ints, children: Any, ages: range, rows: int
    ) -> None:
        self.births, self.children, self.low = walk.lives.births_of[sex], children, ages.start
        self.years = walk.history.at(year[:, None] - 1 - np.arange(rows))
        self.values = np.zeros((len(children), rows, children.shape[-1]), children.dtype)

    def bear(self, age: int) -> None:
        values = self.values[:, age + 1 :]
        rows = values.shape[1]
        index, child = (self.years[:, :rows], age, None), self.children[:, :rows]
        if self.births.table is None:
            values += scale(child, self.births.mean[index])
        else:
            values += self.births.excess(index, child) * (1 + values)

    def bear_all(self) -> None:
        rows = self.values.shape[1]
        if self.births.table is not None:
            super().bear_all()
        elif (count := rows - 1 - self.low) > 0:
            ages = np.arange(self.low, rows)[:, None] - 1 - np.arange(count)
            mean = self.births.mean[self.years[:, None, :count], ages] * (ages >= self.low)
            self.values[:, self.low :] = combine(mean, self.children[:, :count])

    def joined(self, rows: slice, _age: Any, later: Any, weights: Floats | None) -> Any:
        values = self.values[:, rows]
        found = exp_less_one(values) if self.births.table is None else values
        found = product(found, None if later is None else later[:, :, 0])
        return found if weights is None else scale(found, weights)


class _ByParity(Rows):
    """People by parity, over ``(parity, branch, row, column)``, in the units of `parity_paths`.

    On a grid of roots of unity, where no mark is small, values are whole products, which take fewer
    operations. Otherwise they are the excess over the share of that parity.
    """

    def __init__(
        self, walk: Walk, sex: int, year: Ints, children: Any, ages: range, rows: int
    ) -> None:
        self.low, self.are_small = ages.start, not walk.marks.coarse
        # A mother's age that was asked for may itself be that rare.
        least = 0 if self.are_small or walk.mothers is not None else _LEAST
        paths = walk.lives.paths(sex, ages, least)
        cohorts = paths.at(year[:, None] - np.arange(rows))

        def along(values: Floats) -> Floats:
            """Over ``(age, parity, branch, row, 1)``."""
            return values.take(cohorts, 0).transpose(2, 3, 0, 1)[..., None]

        self.units, self.shares, self.moving = map(along, (paths.units, paths.shares, paths.moving))
        self.staying = None if paths.staying is None else along(paths.staying)
        self.counted = None if paths.counted is None else along(paths.counted)
        is_past = np.arange(rows)[:, None] > np.arange(self.low, self.low + len(self.units))
        self.bearing = (paths.bearing[cohorts] * is_past).max((0, 1)).tolist()
        self.is_steep, self.children, self.whole = paths.is_steep, children, 1 + children
        shape = (self.units.shape[1], len(children), rows, children.shape[-1])
        self.values = np.empty(shape, children.dtype)
        self.spare = np.empty_like(self.values[:, :, self.low :])
        self.values[0, :, self.low :] = not self.are_small
        self.reached = 1
        """The number of parities that anyone can have by now. The others hold no values yet."""
        self.is_plain = not self.are_small and self.staying is None and self.counted is None
        """Whether every birth counts, and the first parity keeps the value 1."""

    def bear(self, age: int) -> None:
        if not (count := min(self.reached, self.bearing[at := age - self.low])):
            return
        if count == self.reached < len(self.values):
            self.values[count, :, self.low :], self.reached = 0, count + 1
        rows = self.values.shape[2] - age - 1
        cells = slice(count), slice(None), slice(-rows, None)
        values, moving = self.values[: count + 1, :, -rows:], self.moving[at][cells]
        child, whole = self.children[:, :rows], self.whole[:, :rows]
        if self.is_plain:
            _add_births(values, moving, whole, self.spare[0, :, :rows])
            return
        if self.counted is not None:
            child = scale(child, self.counted[at][cells])
            whole = 1 + child
        born = scale(values[:count], moving, self.spare[:count, :, :rows])
        if self.staying is not None and self.is_steep[at]:
            scale(values[:count], self.staying[at][cells], values[:count])
        born *= whole
        if self.are_small:
            born += scale(child, moving * self.shares[at][cells] / self.units[at][cells])
        values[1:] += born[: len(values) - 1]
        if count == len(values):
            values[-1] += born[-1]

    def if_dead(self, dying: Floats, marks: Any) -> Any:
        if not self.is_plain:
            return super().if_dead(dying, marks)
        # Grids have no marks on the dead, and the first parity adds only a constant.
        found, dying = np.empty_like(self.values[0]), dying[:, :, self.low : -1]
        weights = self.units[1 : dying.shape[2] + 1] * dying.transpose(2, 0, 1)[:, None, ..., None]
        found[:] = weights[:, 0].sum(0) - dying.sum(2, keepdims=True)
        for age, each in enumerate(weights, self.low):
            self.bear(age)
            cells = slice(1, self.reached), slice(None), slice(age + 1, None)
            found[:, age + 1 :] += _summed(each[cells], self.values[cells])
        return found

    def joined(self, rows: slice, age: Any, later: Any, weights: Any) -> Any:
        values = self.values[: self.reached, :, rows]
        index = age - self.low, slice(self.reached), slice(None), np.arange(rows.start, rows.stop)
        units, shares = (each[index].transpose(1, 2, 0, 3) for each in (self.units, self.shares))
        weights = weights.transpose(2, 0, 1)[: self.reached, ..., None]
        if later is not None:
            both = self.spare[: self.reached, :, : values.shape[2]]
            for parity, (before, each) in enumerate(zip(values, both, strict=True)):
                after = later[:, :, min(parity, later.shape[2] - 1)]
                if self.are_small:
                    np.multiply(before + shares[parity] / units[parity], after, each)
                    np.add(each, before, each)
                else:
                    np.add(after, 1, each)
                    np.multiply(each, before, each)
            values = both
        found = _summed(weights * units, values)
        if not self.are_small:
            found -= (weights * shares).sum(0).astype(found.dtype)
        return found


def _add_births(values: Any, moving: Floats, child: Any, born: Any) -> None:
    """The plain case of `_ByParity.bear`, where most time goes. ``born`` is space to work in.

    It takes one parity at a time, from the highest, so that each is read from memory once.
    """
    parts, flow = values.view(float), born.view(float)
    for parity in range(len(values) - 2, -1, -1):
        if parity + 2 == len(moving) == len(values):  # the last two lead to the same parity
            _summed(moving[-2:], parts[-2:], flow)
            born *= child
        elif parity:
            np.multiply(parts[parity], moving[parity], flow)
            born *= child
        else:
            np.multiply(child.view(float), moving[0], flow)
        values[parity + 1] += born


def _summed(weights: Floats, values: Any, out: Any = None) -> Any:
    """The weighted sum over parities, which are the first of four axes."""
    out = None if out is None else out[:, :, None]
    weights = np.ascontiguousarray(weights.transpose(1, 2, 3, 0))
    return combine(weights, values.transpose(1, 2, 0, 3), out)[:, :, 0]
