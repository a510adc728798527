"""The walk back through time that gives everyone's V, one interval at a time.

A *column* is one point of the marks, at one age of Focal. A *branch* is one calendar: one year of
birth for each person in Focal's line so far. Time is in intervals before the last of those births.
"""

from collections.abc import Iterator, Mapping
from copy import copy
from typing import Any

import numpy as np

from kinwidgets.models.chance.assumptions import Lives
from kinwidgets.models.chance.cast import Person, cast
from kinwidgets.models.chance.marks import Marks, product, scale
from kinwidgets.rates.common import Floats, Ints

STABLE = np.zeros(1, int)
"""The position in a history of the years before its first."""
State = dict[Person, Any]
"""The excess of V, over ``(branch, age, parity, column)``. Spare ages may follow."""
_SPARE_CLASSES = 50


class Walk:
    """The recursion for one set of marks.

    Each row of ``mothers`` is a distribution of her age at Focal's birth; by default just π.
    """

    def __init__(self, lives: Lives, marks: Marks, mothers: Floats | None) -> None:
        self.lives, self.history, self.marks, self.mothers = lives, lives.history, marks, mothers
        self.cast, self.dtype = cast(lives, marks), marks.example.dtype
        self.points = np.zeros(0, int)
        """Those of the columns in hand."""

    def at(self, points: Ints) -> "Walk":
        """The same walk, with a column for each of these points."""
        found = copy(self)
        found.points = points
        return found

    def since(
        self, ages: Ints, year: Ints, until: int, is_one_birth: bool = False
    ) -> Iterator[tuple[int, State]]:
        """The states from Focal's oldest age back to ``until``, with marks made on the way."""
        marks, start, points = self.marks, -int(ages.max()), self.points
        visits = [(marks.now, -ages, points)]
        if marks.then:
            visits.append((marks.then, marks.lag[points] - ages, points))
        grids = {False: visits}
        if marks.coarse:
            each, count = ages[points == 0], len(marks.coarse[1]) // 2
            fewer = marks.coarse[0], -each.repeat(count), np.tile(np.arange(count), len(each))
            grids = {True: visits, False: [fewer]}
        sizes = self.cast.sizes(1, start)
        state = {
            one: np.zeros((1, size, one.parities, len(grids[one.is_fine][0][1])), self.dtype)
            for one, size in sizes.items()
        }
        moments = {time for _, times, _ in visits for time in times.tolist()}
        for back in range(start, until + 1):
            if back > start:
                youngest = self.cast.youngest(-back) if is_one_birth else None
                is_past = -back < ages if marks.dead else True
                sizes = self.cast.sizes(1, back)
                state = self.step(state, year - back, sizes, is_past, youngest)
            for person, values in state.items() if back in moments else ():
                for marked, times, where in grids[person.is_fine]:
                    if person.relation is not None and person.relation in marked:
                        columns = np.flatnonzero(times == back)
                        mark = marked[person.relation][person.position, : sizes[person]]
                        cells = slice(None), slice(len(mark)), slice(None), columns
                        values[cells] = product(values[cells], mark[:, None, where[columns]])
            yield back, state

    def step(
        self,
        state: State,
        year: Ints,
        sizes: Mapping[Person, int],
        is_past: Any = True,
        youngest: Mapping[Person, int] | None = None,
    ) -> State:
        """The state one interval earlier, by the rates of ``year``. It writes over this one.

        ``is_past`` says for which columns the interval is over by the time that kin are counted.
        Classes below the ``youngest`` are left with values that mean nothing.
        """
        if not sizes:
            return {}
        lives, at, earlier = self.lives, self.position(year), {}
        survival, fertile = self.history.survival[at, :, :, None, None], lives.fertile_by_year[at]
        if len(year) > 1:
            fertile = np.stack([fertile[..., 0].min(0), fertile[..., 1].max(0)], -1)
        fertile = fertile.tolist()
        born = {each: self.newborn(each, state, at) for each in {one.children for one in sizes}}
        for person, size in sizes.items():
            later, sex = state[person.becomes or person], person.sex
            first = min(youngest[person], size - 1) if youngest else 0
            later = _a_class_older(later, size, (person.becomes or person).ages)
            earlier[person] = state[person] if person.becomes else later
            cells = slice(None), slice(size), slice(person.least_parity, None)
            later, values = later[cells], earlier[person][cells]
            alive, child = survival[..., sex, :size, :, :], born[person.children]
            low, high = max(first, fertile[sex][0]), min(size, fertile[sex][1])
            bears = child is not None and low < high
            # By parity, it saves work to leave the deaths of the fertile ages to their births.
            together = bears and person.is_mortal and person.parities > 1 and not self.marks.dead
            together = together and alive[..., low:high, :, :].min() > 1e-9
            if person.is_mortal:
                if person.parities > 1 and first < (grown := lives.fertile[sex][0]):
                    # Before childbearing, only the first parity is ever read.
                    scale(later[:, :grown, :1], alive[..., :grown, :, :], values[:, :grown, :1])
                    first = grown
                for ages in np.s_[first:low, high:size] if together else [slice(first, size)]:
                    if ages.start < ages.stop:
                        scale(later[:, ages], alive[..., ages, :, :], values[:, ages])
            if self.marks.dead and (mark := self.on_death(person, at, slice(size))) is not None:
                values += (1 - alive) * (mark * is_past)[..., None, :]
            if bears:
                child = self.on_all_points(child) if person.is_fine else child
                alive = alive[..., low:high, :, :] if together else np.ones(1)
                lives.bear(values[:, low:high], at, sex, low, child, alive)
        return earlier

    def copied(self, state: State, level: int, back: int = 0) -> State:
        """A copy of as much of a state as a branch needs."""
        sizes = self.cast.sizes(level, back)
        return {one: state[one][:, :size].copy() for one, size in sizes.items()}

    def newborn(self, sexes: tuple[Person, ...], state: State, at: Any) -> Any:
        """H, over ``(branch, column)``, for a child of either sex who is born in one interval."""
        # One sex may outlast the line in the state, by also standing for an ancestor.
        if not sexes or any(one not in state for one in sexes):
            return None
        return self.of_either_sex([state[one][:, 0, 0] for one in sexes], at)

    def of_either_sex(self, values: list[Any], at: Any) -> Any:
        """Weigh each sex by its share of the births. One alone stands for all that are followed."""
        if len(values) == 1:
            return self.lives.followed_share[at, None] * values[0]
        shares = self.history.shares
        found = shares[at, 0, None] * values[0]
        found += shares[at, 1, None] * values[1]
        return found

    def on_death(self, person: Person, at: Any, ages: Any) -> Any:
        """The marks that she gets by dying in some years and at some ages, if any."""
        if person.relation is None or person.relation not in (dead := self.marks.dead or {}):
            return None
        marks = dead[person.relation]
        return marks[at * (len(marks) > 1), person.position, ages][..., self.points]

    def on_all_points(self, excess: Any) -> Any:
        """The excess of a line that is not Focal's own, which may be known at fewer points."""
        if excess is None or not self.marks.coarse:
            return excess
        matrix = self.marks.coarse[1]
        found = excess.view(float).reshape(-1, len(matrix)) @ matrix
        return found.view(complex).reshape(*excess.shape[:-1], -1)

    def position(self, year: Ints) -> Any:
        """Where the rates of each branch's year are. One is a number, which indexes faster."""
        if len(year) > 1:
            return self.history.at(year)
        return min(max(year.item(), 0), len(self.history.survival) - 1)


def _a_class_older(values: Any, size: int, classes: int) -> Any:
    """A view in which each of ``size`` classes has the values of the next. The last keeps its own.

    The view slides along spare classes, so that values are moved only when those run out.
    """
    if values.shape[1] == size:
        longer = np.empty((len(values), size + _SPARE_CLASSES, *values.shape[2:]), values.dtype)
        longer[:, :size], values = values, longer
    if size == classes:
        values[:, size] = values[:, size - 1]
    return values[:, 1:]
