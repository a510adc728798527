r"""The children that people have had before a birth in Focal's line, carried forwards by age.

Let :math:`B_{a,k}` be the expected product over the children that someone has before the age
:math:`a`, jointly with her being of parity :math:`k` then, were she to live so long. With
:math:`r` for the chance of a birth and :math:`H` for the child,

.. math:: B_{a+1,k} = (1 - r_{a,k}) B_{a,k} + r_{a,k-1} H B_{a,k-1}.

Joined to :math:`V`, which holds all that follows, it gives a whole life. A mother in Focal's line
is known to be alive at the birth. An elder sibling who would then be :math:`j` may have died, so

.. math:: H = \ell_j \sum_k B_{j,k} V_{j,k} + \sum_{a<j} \ell_a q_a \sum_k B_{a+1,k}.

Each *row* is a cohort, which was born so many intervals before the year in hand. All the rows pass
an age together, and the ages before childbearing take no work.
"""

from typing import Any

import numpy as np

from kinwidgets.models.chance.birth_counts import exp_less_one
from kinwidgets.models.chance.cast import Person
from kinwidgets.models.chance.marks import combine, product, scale
from kinwidgets.models.chance.walk import State, Walk
from kinwidgets.rates.common import Floats, Ints, ratio


def mothers_at(walk: Walk, year: Ints, ages: slice, times: int, children: Any, later: Any) -> Any:
    """A mother and all her other children, over ``(branch, age at the birth, time, column)``.

    ``children`` is the excess of one earlier child, over ``(branch, intervals before year,
    column)``, and ``later`` her own V, over ``(branch, age, time, parity, column)``.
    """
    history, sex, weights = walk.history, walk.lives.followed[0], None
    if history.by_parity:
        # Her parity is weighted by the chance that she gives birth in it, and then goes up.
        at = history.at(year), sex, ages
        shares, rate = history.parities[at], history.fertility[at]
        weights = ratio(rate, (shares * rate).sum(2, keepdims=True), 0)
        if later is not None:
            later = later.take(np.minimum(history.next_parity, later.shape[3] - 1), 3)
        if children is None:
            return combine((weights * shares)[:, :, None, None], later)[:, :, :, 0]
    elif children is None:
        return later[:, :, :, 0]
    cohorts = _cohorts(walk, sex, year, children, ages, times + ages.stop - 1)
    if times == 1:
        cohorts.bear_all()
        later = None if later is None else later[:, :, 0]
        return cohorts.joined(ages, np.arange(ages.start, ages.stop), later, weights)[:, :, None]
    found = np.empty((len(children), ages.stop - ages.start, times, children.shape[-1]), walk.dtype)
    for age in range(cohorts.low, ages.stop):
        if (i := age - ages.start) >= 0:
            own = None if later is None else later[:, i]
            each = None if weights is None else weights[:, i, None]
            found[:, i] = cohorts.joined(slice(age, age + times), age, own, each)
        if age < ages.stop - 1:
            cohorts.bear(age)
    return found


def elder_line(walk: Walk, sexes: tuple[Person, ...], state: State, year: Ints, rows: int) -> Any:
    """H, over ``(branch, row, column)``, for the children who were born before this state."""
    if not sexes or rows <= 0:
        return None
    children = elder_line(walk, sexes[0].children, state, year, rows - walk.lives.generation)
    lives = [_from_birth(walk, one, state[one][:, :rows], year, children) for one in sexes]
    return walk.of_either_sex(lives, walk.history.at(year[:, None] - 1 - np.arange(rows)))


def _from_birth(walk: Walk, person: Person, later: Any, year: Ints, children: Any) -> Any:
    """The V at birth of each row, from that which it has at the age that it has reached."""
    row = np.arange(rows := later.shape[1])
    years = walk.history.at(year[:, None, None] - row[:, None] + row)
    survival = np.where(row < row[:, None], walk.history.survival[years, person.sex, row], 1)
    alive = survival.cumprod(2)
    dying = 1 - survival  # over (branch, row, age)
    dying[..., 1:] *= alive[..., :-1]
    found, low = scale(later[:, :, 0], alive[:, :, -1:]), walk.lives.fertile[person.sex][0]
    marks = walk.on_death(person, years, row)
    if children is not None and low < rows - 1:
        cohorts = _cohorts(walk, person.sex, year, children, slice(low, rows), rows)
        grown, if_dead = slice(low + 1, rows), np.zeros_like(found)
        for age in range(low, rows - 1):
            cohorts.bear(age)
            older = slice(age + 1, rows)
            born = cohorts.so_far(age + 1, dying[:, older, age, None])
            if_dead[:, older] += born if marks is None else born * (1 + marks[:, older, age])
        found[:, grown] = cohorts.joined(grown, row[grown], later[:, grown], alive[:, grown, -1:])
        found += if_dead
    return found if marks is None else found + (dying[..., None] * marks).sum(2)


def _cohorts(
    walk: Walk, sex: int, year: Ints, children: Any, ages: slice, rows: int
) -> "_ByAge | _ByParity":
    """Rows of people before their first birth, who are to be seen at some ages."""
    low = min(walk.lives.fertile[sex][0], ages.start)
    if (missing := rows - 1 - low - children.shape[1]) > 0:  # nobody has a child that early
        blank = np.zeros((len(children), missing, children.shape[-1]), children.dtype)
        children = np.concatenate([children, blank], axis=1)
    kind = _ByParity if walk.history.by_parity else _ByAge
    return kind(walk, sex, year, children, range(low, ages.stop), rows)


class _ByAge:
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
        """Add the births at an age, to the rows that have passed it."""
        values = self.values[:, age + 1 :]
        rows = values.shape[1]
        index, child = (self.years[:, :rows], age, None), self.children[:, :rows]
        if self.births.table is None:
            values += scale(child, self.births.mean[index])
        else:
            values += self.births.excess(index, child) * (1 + values)

    def bear_all(self) -> None:
        """Bring each row to the age that it has reached."""
        rows = self.values.shape[1]
        if self.births.table is not None:
            for age in range(self.low, rows - 1):
                self.bear(age)
        elif (count := rows - 1 - self.low) > 0:
            ages = np.arange(self.low, rows)[:, None] - 1 - np.arange(count)
            mean = self.births.mean[self.years[:, None, :count], ages] * (ages >= self.low)
            self.values[:, self.low :] = combine(mean, self.children[:, :count])

    def so_far(self, age: int, weights: Floats) -> Any:
        """See `_ByParity.so_far`."""
        return self.joined(slice(age, None), age, None, weights)

    def joined(self, rows: slice, _age: Any, later: Any, weights: Floats | None) -> Any:
        """See `_ByParity.joined`."""
        values = self.values[:, rows]
        found = exp_less_one(values) if self.births.table is None else values
        found = product(found, None if later is None else later[:, :, 0])
        return found if weights is None else scale(found, weights)


class _ByParity:
    """People by parity, over ``(parity, branch, row, column)``.

    Values are divided by the chance of having stayed in that parity, so a birth only adds to them.
    On a grid of roots of unity, where no mark is small, they are whole products, which take fewer
    operations. Otherwise they are the excess over the share of that parity.
    """

    def __init__(
        self, walk: Walk, sex: int, year: Ints, children: Any, ages: range, rows: int
    ) -> None:
        lives, history = walk.lives, walk.history
        self.low, self.are_small = ages.start, not walk.marks.coarse
        age, row = np.array(ages)[:, None, None], np.arange(rows)
        _, sexes, count, parities = history.rising.shape
        index = (history.at(year[:, None] - row + age) * sexes + sex) * count + age

        def along(values: Any) -> Any:
            """Over ``(age, parity, branch, row, 1)``."""
            found = values.reshape(-1, parities).take(index, 0)
            return np.ascontiguousarray(found.transpose(0, 3, 1, 2))[..., None]

        rising = along(history.rising)
        self.shares = along(history.parities)
        self.counted = None if lives.counted is None else along(lives.counted)
        most = rising[..., 0].max((1, 2))
        self.is_fertile = (most * (row > age[:, 0])).any(1).tolist()
        # Where nearly all move on, dividing by those who stay could overflow.
        self.is_steep = (most.max(1) > 0.9).tolist()
        self.staying, self.units = 1 - rising, np.ones((len(rising) + 1, *rising.shape[1:]))
        for at, staying in enumerate(self.staying):  # much faster than cumprod along a first axis
            np.multiply(self.units[at], 1 if self.is_steep[at] else staying, out=self.units[at + 1])
        self.moving = rising * self.units[:-1] / self.units[1:, history.next_parity]
        self.children = children
        self.whole = 1 + children
        shape = (parities, len(children), rows, children.shape[-1])
        self.values = np.empty(shape, children.dtype)
        self.spare = np.empty_like(self.values[:, :, self.low :])
        self.values[0, :, self.low :] = not self.are_small
        self.reached = 1
        """The number of parities that anyone can have by now. The others hold no values yet."""
        self.is_plain = not (self.are_small or any(self.is_steep)) and self.counted is None
        """Whether every birth counts, and the first parity keeps the value 1."""

    def bear(self, age: int) -> None:
        """Add the births at an age, to the rows that have passed it."""
        if not self.is_fertile[at := age - self.low]:
            return
        count, rows = self.reached, self.values.shape[2] - age - 1
        if count < len(self.values):
            self.values[count, :, self.low :], self.reached = 0, count + 1
        values, born = self.values[: self.reached, :, -rows:], self.spare[:count, :, :rows]
        cells = at, slice(count), slice(None), slice(-rows, None)
        child, whole, moving = self.children[:, :rows], self.whole[:, :rows], self.moving[cells]
        if self.counted is not None:
            child = scale(child, self.counted[cells])
            whole = 1 + child
        first = int(self.is_plain)
        if self.is_plain:
            scale(whole, moving[0], born[0])
        scale(values[first:count], moving[first:], born[first:])
        if self.is_steep[at]:
            scale(values[:count], self.staying[cells], values[:count])
        if self.is_plain and count == len(values) > 2:  # the last two lead to the same parity
            born, last = born[:-1], born[-1]
            born[-1] += last
        born[first:] *= whole
        if self.are_small:
            born += scale(child, moving * self.shares[cells] / self.units[cells])
        values[1:] += born[: len(values) - 1]
        if len(born) == len(values):
            values[-1] += born[-1]

    def bear_all(self) -> None:
        """Bring each row to the age that it has reached."""
        for age in range(self.low, self.values.shape[2] - 1):
            self.bear(age)

    def so_far(self, age: int, weights: Floats) -> Any:
        """The weighted excess of B, whatever the parity, for the rows that have reached an age."""
        units = self.units[age - self.low, : self.reached, :, age:] * weights
        values = self.values[: self.reached, :, age:]
        found = combine(units.transpose(1, 2, 3, 0), values.transpose(1, 2, 0, 3))[:, :, 0]
        if not self.are_small:
            found -= weights.astype(found.dtype)
        return found

    def joined(self, rows: slice, age: Any, later: Any, weights: Any) -> Any:
        """The weighted sum over parities of the excess of B V, over ``(branch, row, column)``.

        The rows are at one age, or each at its own. ``later`` is the excess of V, if there is any,
        over ``(branch, row, parity, column)``, and the weights are over the first three of those.
        """
        count = self.reached
        values = self.values[:count, :, rows].transpose(1, 2, 0, 3)
        index = age - self.low, slice(count), slice(None), np.arange(rows.start, rows.stop), 0
        units, shares = (each[index].transpose(2, 0, 1) for each in (self.units, self.shares))
        weights = weights[..., :count]
        factors = (weights * units)[:, :, None]
        if later is not None:
            later = later[:, :, :count]
            spare = self.spare[:count, :, : values.shape[1]].transpose(1, 2, 0, 3)
            whole = values + (shares / units)[..., None] if self.are_small else values
            values = np.add(np.multiply(whole, later, out=spare), values, out=spare)
        found = combine(factors, values)
        if not self.are_small:
            found -= (weights * shares).sum(2)[..., None, None].astype(found.dtype)
        return found[:, :, 0]
