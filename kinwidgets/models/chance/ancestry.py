r"""The kin through Focal's ancestors: an average over each parent's age at each birth in her line.

For someone born at time :math:`t`, the kin through one parent have the generating function

.. math:: A(t) = \sum_a \pi_a \, B_a(t) \, V_a(t) \, A'(t - a - 1).

:math:`V` is the parent with her later children, :math:`B` her earlier ones (see `life_so_far`), and
:math:`A'` the product of the same sums for her own two parents. Under changing rates each age
:math:`a` slips the calendar at another time, so :math:`A'` needs a branch of its own. Before the
first year of the rates a slip changes nothing, and one pass serves all.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kinwidgets.models.chance.life_so_far import elder_line, mothers_at
from kinwidgets.models.chance.marks import combine, product
from kinwidgets.models.chance.walk import STABLE, State, Walk
from kinwidgets.rates.common import Ints

_BRANCH_BYTES, _GRID_BYTES = 24_000, 70_000
"""Branches are taken together until one age of them all is this large, to keep arrays in cache.

The second is for grids of roots of unity."""


def through_parents(walk: Walk, up: int, state: State, born: Ints) -> Any:
    """All kin through the parents of the ancestor ``up - 1``, who is ``born`` at this state.

    They are over ``(mother, branch, 1, column)``. Below the top, it writes over the state.
    """
    lives, year, is_last = walk.lives, born - 1, up == walk.lives.top
    chances = walk.history.parent_ages[walk.history.at(year)][:, lives.followed].any(0)
    ages = np.flatnonzero(chances.any(0)).tolist()
    parents = [
        each if each is None else each[:, None] for each in _parents(walk, up, state, not is_last)
    ]
    oldest = min(int(np.flatnonzero(chances[0])[-1]), lives.oldest_mother)
    older = elder_line(walk, walk.cast.older[up], state, year, oldest + 1 - lives.generation)
    above = None if is_last else _by_age_of_parent(walk, up, state, year, ages)
    return _mix(walk, up, year, parents, older, above)


def _by_age_of_parent(walk: Walk, up: int, state: State, year: Ints, ages: list[int]) -> Any:
    """A parent's own ancestry, over ``(branch, age, column)``, where she can have these ages."""
    above = np.zeros((len(year), ages[-1] + 1, len(walk.points)), walk.dtype)
    # A parent who is this old at the birth was born into the stable past.
    settled = max(int(year.max()) - 1, ages[0])
    branching = [age for age in ages if age < settled]
    most = _GRID_BYTES if walk.marks.coarse else _BRANCH_BYTES
    at_once = -(-most // (above[:, 0].nbytes * walk.history.fertility.shape[-1]))
    waiting: dict[int, State] = {}
    for back in range(min(ages[-1], settled) + 1):
        if back:
            state = walk.step(state, year - back, walk.cast.sizes(up, back, lowest=up + 1))
        if back == settled:
            above[:, back:] = stable_past(walk, up + 1, state, ages[-1] + 1 - back)[0]
        elif back in branching:
            is_only_read = at_once == 1 and up + 1 == walk.lives.top
            waiting[back] = state if is_only_read else walk.copied(state, up + 1)
            if len(waiting) == at_once or back == branching[-1]:
                born = np.concatenate([year - age for age in waiting])
                found = through_parents(walk, up + 1, _joined(list(waiting.values())), born)
                above[:, list(waiting)] = found.reshape(len(waiting), len(year), -1).swapaxes(0, 1)
                waiting = {}
    return above


def _joined(states: list[State]) -> State:
    if len(states) == 1:
        return states[0]
    return {one: np.concatenate([each[one] for each in states]) for one in states[0]}


def in_one_pass(walk: Walk, level: int, states: Iterator[tuple[int, State]], times: int) -> Any:
    """`through_parents` for births at successive times, where the rates before them do not change.

    The states go back from the last of those births, and their time is 0 at the first.
    """
    lives, levels = walk.lives, range(walk.lives.top, level - 1, -1)
    reach = {up: (up - level) * lives.oldest_parent for up in levels}
    parents: dict[int, list[Any]] = {up: [] for up in levels}
    older: dict[int, list[Any]] = {up: [] for up in levels}
    for back, state in states:
        for up in levels:
            if back <= reach[up]:
                parents[up].append(_parents(walk, up, state))
            if back <= reach[up] + lives.oldest_parent:
                older[up].append(walk.newborn(walk.cast.older[up], state, 0))
    above = None
    for up in levels:
        each = [_stacked(one) for one in zip(*parents[up], strict=True)]
        above = None if above is None else above[0]
        above = _mix(walk, up, STABLE, each, _stacked(older[up]), above, times + reach[up])
    return above


def stable_past(walk: Walk, level: int, state: State, times: int) -> Any:
    """`in_one_pass` from a state that is no later than the first year of the rates."""
    until = (walk.lives.top - level + 1) * walk.lives.oldest_parent

    def states(state: State) -> Iterator[tuple[int, State]]:
        yield 1 - times, state
        for back in range(2 - times, until + 1):
            if not (state := walk.step(state, STABLE, walk.cast.sizes(level, back))):
                return
            yield back, state

    return in_one_pass(walk, level, states(walk.copied(state, level, 1 - times)), times)


def _parents(walk: Walk, up: int, state: State, is_copy: bool = True) -> list[Any]:
    """Each parent's V from a birth onwards, over ``(branch, age, parity, column)``."""
    ages = slice(walk.lives.parent_classes[0], walk.lives.oldest_parent + 1)
    found = [state[one][:, ages] if one else None for one in walk.cast.parents[up]]
    return [each.copy() if is_copy and each is not None else each for each in found]


def _stacked(by_time: Any) -> Any:
    """Arrays along a second axis of time, up to the first that is missing."""
    found = [each for each in by_time if each is not None]
    return np.array(found).swapaxes(0, 1) if found else None


def _mix(
    walk: Walk, up: int, year: Ints, parents: list[Any], older: Any, above: Any, times: int = 1
) -> Any:
    """Average over the ages of both parents, giving ``(mother, branch, time, column)``.

    ``parents`` is by the time of the child's birth. ``older``, her elder siblings, and ``above``, a
    parent's own ancestry, are by the time of theirs, and reach further back.
    """
    lives, history, first = walk.lives, walk.history, walk.lives.parent_classes[0]
    both = np.zeros((1, len(year), times, len(walk.points)), walk.dtype)
    for position, (sex, later) in enumerate(zip(lives.followed, parents, strict=True)):
        earlier = None if position else walk.on_all_points(older)
        if later is None and earlier is None and above is None:
            continue
        chances = history.parent_ages[history.at(year), sex][:, None]
        if up == 1 and not position and walk.mothers is not None:
            chances = walk.mothers[None]
        possible = np.flatnonzero(chances.any((0, 1)))
        ages, own = slice(possible[0], possible[-1] + 1), None
        if later is not None:
            later = later[:, :, ages.start - first : ages.stop - first].swapaxes(1, 2)
            own = later[:, :, :, 0]
        if not position and (later is not None or earlier is not None):
            own = mothers_at(walk, year, ages, times, earlier, later)
        if above is not None:
            own = product(own, sliding_window_view(above, times, 1)[:, ages].swapaxes(2, 3))
        own = np.ascontiguousarray(own).reshape(*own.shape[:2], -1)  # type: ignore[union-attr]
        mixed = combine(chances[..., ages], own).swapaxes(0, 1)
        both = product(both, mixed.reshape(*mixed.shape[:2], times, -1))
    return both
