r"""Whole lives, from the children that people have before a birth in Focal's line and after it.

Let :math:`B_{a,k}` be the expected product over the children that someone has before the age
:math:`a`, jointly with her being of parity :math:`k` then, were she to live so long. With
:math:`r` for the chance of a birth and :math:`H` for the child,

.. math:: B_{a+1,k} = (1 - r_{a,k}) B_{a,k} + r_{a,k-1} H B_{a,k-1}.

Joined to :math:`V`, which holds all that follows, it gives a whole life. A mother in Focal's line
is known to be alive at the birth. An elder sibling who would then be :math:`j` may have died, so

.. math:: H = \ell_j \sum_k B_{j,k} V_{j,k} + \sum_{a<j} \ell_a q_a \sum_k B_{a+1,k}.

`earlier_births` carries :math:`B` along, in a *row* for each cohort.
"""

from typing import Any

import numpy as np

from kinwidgets.models.chance.cast import Person
from kinwidgets.models.chance.earlier_births import before_births
from kinwidgets.models.chance.marks import combine, scale
from kinwidgets.models.chance.walk import State, Walk
from kinwidgets.rates.common import Ints, ratio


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
        if later is not None and later.shape[3] > 1:
            later = later[:, :, :, 1:]
        if children is None:
            later = later.take(np.arange(shares.shape[2]), 3, mode="clip")
            return combine((weights * shares)[:, :, None, None], later)[:, :, :, 0]
    elif children is None:
        return later[:, :, :, 0]
    cohorts = before_births(walk, sex, year, children, ages, times + ages.stop - 1)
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
        cohorts = before_births(walk, person.sex, year, children, slice(low, rows), rows)
        grown, if_dead = slice(low + 1, rows), cohorts.if_dead(dying, marks)
        found[:, grown] = cohorts.joined(grown, row[grown], later[:, grown], alive[:, grown, -1:])
        found += if_dead
    return found if marks is None else found + (dying[..., None] * marks).sum(2)
