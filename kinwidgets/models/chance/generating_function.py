r"""The exact generating function of numbers of kin.

Give each living relative a *mark*: ``z`` if she counts and 1 if not. The expected product of all
the marks is then the generating function of the number who count. A person's own part follows
backwards in time, from the year in which kin are counted,

.. math:: V_a(t) = \psi_a\big(H(t + 1)\big) \, \big(q_a + p_a V_{a+1}(t + 1)\big),

where :math:`\psi_a` generates her births at age :math:`a`, and :math:`H` is the same function for
a newborn child. The nesting keeps all the children of one aunt together, which a convolution over
ages does not. With parity, :math:`V` is a vector, and a birth also moves her to its next entry.

Under unchanging rates, one pass serves every age of Focal. Under changing rates each age has its
own columns, and the pass branches at each birth in her line, where the calendar slips (see
`history`). This module divides a question into such passes. `marks` says what they multiply, `walk`
takes them back through time, and `ancestry` branches them and averages over the parents' ages.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from kinwidgets.models.chance.ancestry import in_one_pass, stable_past, through_parents
from kinwidgets.models.chance.assumptions import Lives
from kinwidgets.models.chance.marks import STEP, Marks, product
from kinwidgets.models.chance.walk import STABLE, State, Walk
from kinwidgets.models.shared.batches import with_progress
from kinwidgets.models.shared.network import Relation
from kinwidgets.rates.common import Floats, Ints

_COLUMNS = 48
"""Columns come so many at a time to keep arrays in cache."""
_GRID_COLUMNS = 1200
"""The same for whole grids of points, which have columns enough to outweigh Python's own time."""
_BUFFER = 64
"""Numpy copies rows shorter than its buffer to join them, which only pays for rows below this."""
_YEARS, _COHORT_CELLS = 80, 400
"""The same for the columns of `excess_by_year`, and for those of several cohorts."""
_MOST_BRANCHES = 3e7


def expected_excess(
    lives: Lives, marks: Marks, mothers: Floats | None = None, ages: Ints | None = None
) -> Any:
    """The expected product of the marks less 1, over ``(mother, focal_age, point)``.

    Each row of ``mothers`` is a distribution of her age at Focal's birth; by default just π.
    ``ages`` picks some of Focal's classes. Entries whose lag is before her birth mean nothing.
    """
    ages = np.arange(lives.span) if ages is None else ages
    example = marks.example
    lag = np.zeros(example.shape[-1], int) if marks.lag is None else marks.lag
    found = np.zeros((1 if mothers is None else len(mothers), len(ages), len(lag)), example.dtype)
    walk = Walk(lives, marks, mothers)
    # Freeing one large block makes glibc keep such memory, rather than fault it in every time.
    np.empty(33_000_000, np.uint8)
    if not lives.history.changes:
        for points in _chunks(np.arange(len(lag)), _COLUMNS):
            found[..., points] = _at_every_age(walk.at(points))[:, ages]
        return found
    cells = np.argwhere(lag <= ages[:, None])
    if len(cells) * float(len(lives.parent_classes)) ** (lives.top - 1) > _MOST_BRANCHES:
        raise ValueError(
            "Under changing rates, kin this distant would take very long. Ask for nearer kin or "
            "one focal_age, use five-year classes, or use kw.simulate."
        )
    progress = None if lives.top > 1 else False
    chunks = _chunks(cells, _COLUMNS * (4 if lives.top < 2 else 1))
    if marks.coarse:
        groups = _chunks(cells.reshape(len(ages), -1, 2), max(_GRID_COLUMNS // len(lag), 1))
        chunks = [each.reshape(-1, 2) for each in groups]
    with np.errstate():  # which also puts the buffer back
        if len(chunks[0]) >= _BUFFER:
            np.setbufsize(_BUFFER)
        for rows, points in map(np.transpose, with_progress(chunks, "groups of ages", progress)):
            found[:, rows, points] = _for_cohort(walk.at(points), ages[rows])
    return found


def excess_by_year(lives: Lives, marks: Marks, years: Ints, count: int) -> Any:
    """The same for everyone in some years, over ``(point, focal_age)`` for ``count`` ages.

    Each point has its own year, as a position in the history. Marks on the dead are only for those
    who have died since Focal's birth.
    """
    if len(years) * count * float(len(lives.parent_classes)) ** (lives.top - 1) > _MOST_BRANCHES:
        raise ValueError(
            "The exact method would take very long for kin this distant. Ask for nearer kin or "
            "fewer years, use five-year classes, or use method='independent'."
        )
    walk, found = Walk(lives, marks, None), np.empty((len(years), count), marks.example.dtype)
    for points in _chunks(np.argsort(years, kind="stable"), _YEARS):
        found[points] = _for_years(walk.at(points), years[points], count)
    return found


def expected_sums(lives: Lives, weights: Marks) -> Floats:
    """The expected sum of weights, over ``(focal_age, point)``: the slope of their product at 1."""
    made: dict[int, Floats] = {}

    def small(each: Mapping[Relation, Any] | None) -> dict[Relation, Floats]:
        return {kin: made.setdefault(id(one), STEP * one) for kin, one in (each or {}).items()}

    marks = Marks(small(weights.now), small(weights.then), weights.lag, small(weights.dead))
    return np.asarray(expected_excess(lives, marks)[0] / STEP)


def _chunks(items: Any, size: int) -> list[Any]:
    return np.array_split(items, max(round(len(items) / size), 1))


def _at_every_age(walk: Walk) -> Any:
    """Under unchanging rates: over ``(mother, focal_age, point)``."""
    lives, focal, own = walk.lives, walk.cast.focal, []
    ages, until = np.full(len(walk.points), lives.span - 1), lives.top * lives.oldest_parent

    def states() -> Iterator[tuple[int, State]]:
        for back, state in walk.since(ages, STABLE, until):
            if back <= 0 and focal:
                own.append(state[focal][0, 0, 0].copy())
            yield back, state

    above = in_one_pass(walk, 1, states(), lives.span)
    return product(np.array(own)[None] if focal else None, above if above is None else above[:, 0])


def _for_cohort(walk: Walk, ages: Ints) -> Any:
    """Under changing rates: over ``(mother, column)``, each column with its own age."""
    year, focal = np.array([walk.history.born]), walk.cast.focal
    *_, (_, state) = walk.since(ages, year, 0, is_one_birth=True)
    own = state[focal][0, 0, 0] if focal else None
    return product(own, through_parents(walk, 1, state, year)[:, 0, 0] if walk.lives.top else None)


def _for_years(walk: Walk, years: Ints, count: int) -> Any:
    """Over ``(column, focal_age)``, each column with its own year. Deaths count from birth.

    One pass back through the calendar meets every cohort's birth, and branches there.
    """
    focal, points, first = walk.cast.focal, walk.points, int(years.min()) - count + 1
    own, above = np.zeros((2, years.max() - first + 1, len(points)), walk.dtype)
    before = walk.at(points)
    before.marks = walk.marks._replace(dead=None)
    is_unmarked = not any(each[0][..., points].any() for each in (walk.marks.dead or {}).values())
    waiting: list[tuple[int, State]] = []
    is_done = not walk.lives.top
    for back, state in walk.since(years - first, np.array([first]), 0):
        born = first - back
        if focal:
            own[-back] = state[focal][0, 0, 0]
        if is_done:
            continue
        if is_done := born <= 1 and is_unmarked:
            above[-back::-1] = stable_past(before, 1, state, 1 - back)[0, 0]
        else:
            waiting.append((born, walk.copied(state, 1)))
        if waiting and (is_done or not back or len(waiting) * len(points) >= _COHORT_CELLS):
            cohorts = np.array([each for each, _ in waiting])
            alive = np.flatnonzero((years >= cohorts[-1]) & (years < cohorts[0] + count))
            if alive.size:
                joined = {
                    one: np.concatenate([each[one].take(alive, -1) for _, each in waiting])
                    for one in waiting[0][1]
                }
                found = through_parents(before.at(points[alive]), 1, joined, cohorts)
                above[np.ix_(cohorts - first, alive)] = found[0, :, 0]
            waiting = []
    cells = years[:, None] - first - np.arange(count), np.arange(len(points))[:, None]
    return product(own, above)[cells]
