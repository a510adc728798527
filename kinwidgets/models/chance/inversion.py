"""From the generating function to probabilities, at as few roots of unity as will do."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from kinwidgets.models.chance.assumptions import Lives
from kinwidgets.models.chance.few_points import EXAMPLE_AGES, FEWEST_AGES, from_few_points
from kinwidgets.models.chance.generating_function import expected_excess
from kinwidgets.models.chance.marks import STEP, marks_at
from kinwidgets.models.chance.rough_tails import rough_family
from kinwidgets.models.shared.network import Relation
from kinwidgets.rates.common import Floats, Ints

_PROBES = np.array([3e-4, 2e-3, 0.008, 0.025, 0.06, 0.13, 0.27, 0.55, 1.1, 2.5, 7, 30])
"""Real points, less 1."""
_LONGEST = 50_000
_LONGEST_LINE = 200
"""Beyond so many points, the matrix between two grids costs more than it saves."""
_RARE = 3e-10
"""The bound on a tail from which to guess. It is commonly some hundred times the tail itself."""
_LOST = 2e-10
"""The most by which the mean may fall short."""
_RARE_IF_STABLE, _LOST_IF_STABLE = 1e-13, 1e-12
"""The same under unchanging rates, where points cost less."""
_QUANTILES = (0.02, 0.2, 0.5, 0.8, 0.97)
"""Where the ages of Focal's parents are in a pilot."""
_WORTH_A_PILOT = 150
"""With more points than this in all, a closer guess from the function itself repays its pass."""


def invert(pgf: Callable[[Any], Any]) -> Floats:
    """The probabilities behind a generating function, whose last axis is the point.

    ``P(X ≥ n) ≤ G(z) / zⁿ`` for any real ``z`` above 1, which bounds the counts that matter. The
    function is then evaluated at that many roots of unity, and an inverse FFT gives the rest.
    """
    with np.errstate(all="ignore"):
        size = _bound(pgf(1 + _PROBES), _RARE_IF_STABLE)
    return _trimmed(np.fft.irfft(pgf(_roots(size)), size))


def invert_kin(
    lives: Lives, counted: Mapping[Relation, Floats], mothers: Floats | None, ages: Ints
) -> Floats:
    """The same for the exact function, where points are dear: over ``(mother, focal_age, count)``.

    The number of points is a guess, which is then checked at every age. Too few points wrap a count
    around to a lower one, so they leave the mean short of the slope at 1 by at least the
    probability that was moved.
    """
    with np.errstate(all="ignore"):
        size, line = _guessed_sizes(lives, counted, mothers, ages)
    found = np.zeros((1 if mothers is None else len(mothers), len(ages), 0))
    left = np.arange(len(ages))
    while left.size:
        excess = _on_grids(lives, counted, mothers, ages[left], size, line)
        mean, excess[..., 0] = excess[..., 0].real.copy(), 0
        pmf = np.fft.irfft(1 + excess, size)
        found = np.pad(found, [(0, 0), (0, 0), (0, size - found.shape[-1])])
        found[:, left] = _without_negatives(pmf) if pmf.min() < -1e-13 else pmf
        allowed = (_LOST if lives.history.changes else _LOST_IF_STABLE) + 1e-15 * size**2
        left = left[(mean - pmf @ np.arange(size) > allowed).any(0)]
        size, line = _checked(1.5 * size) if left.size else size, 2 * line + 1
    return _trimmed(found)


def _guessed_sizes(
    lives: Lives, counted: Mapping[Relation, Floats], mothers: Floats | None, ages: Ints
) -> tuple[int, int]:
    """The numbers of roots for the whole family, and for the line of one sibling or child."""
    changes = lives.history.changes
    family, line = rough_family(lives, counted, 1 + _PROBES)
    rare = _RARE if changes else _RARE_IF_STABLE
    grids = len(ages) if changes and not _takes_few_points(lives, mothers, ages) else 1
    if _counts(family, rare) * grids > _WORTH_A_PILOT:
        if changes:
            ages = _evenly(ages, 4)
        pilot = _with_fewer_parents(lives) if changes and mothers is None else lives
        family = 1 + expected_excess(pilot, marks_at(counted, 1 + _PROBES), mothers, ages)
    return _bound(family, rare), _line_size(line, counted)


def _evenly(ages: Ints, count: int) -> Ints:
    """At most so many of the ages, evenly spaced from the first to the last."""
    return ages[np.unique(np.linspace(0, len(ages) - 1, count).round().astype(int))]


def _takes_few_points(lives: Lives, mothers: Floats | None, ages: Ints) -> bool:
    """Whether there are so many branches, at so many ages, that `few_points` pays."""
    return lives.history.changes and lives.top > 1 and mothers is None and len(ages) >= FEWEST_AGES


def _with_fewer_parents(lives: Lives) -> Lives:
    """Much the same lives, in which Focal's parents have a few ages, and so as few branches."""
    history, chances = lives.history, lives.history.parent_ages.copy()
    own = chances[history.at(history.born - 1)]
    usual = own[lives.followed].mean(0).cumsum().searchsorted(_QUANTILES)
    kept = own * np.isin(np.arange(lives.count), usual)
    if kept[lives.followed].any(1).all():
        own[lives.followed] = kept[lives.followed] / kept[lives.followed].sum(1, keepdims=True)
    pilot = copy(lives)
    pilot.history = replace(history, parent_ages=chances)
    return pilot


def _on_grids(
    lives: Lives,
    counted: Mapping[Relation, Floats],
    mothers: Floats | None,
    ages: Ints,
    size: int,
    line: int,
) -> Any:
    """The mean, then the excess at ``size`` roots. One relative's line has ``line`` roots."""
    history, line, every = lives.history, min(line, size), np.arange(size // 2 + 1)

    def points(count: int) -> Any:
        # The value at 1 is known, so that place is free for the slope, by a complex step.
        return np.concatenate([[1 + STEP * 1j], _roots(count)[1:]])

    coarse = None
    if history.changes and line <= _LONGEST_LINE:
        coarse = marks_at(counted, points(line)).now, _between(line, size)

    def evaluate(lives: Lives, mothers: Floats | None, ages: Ints, chosen: Ints) -> Any:
        marks = marks_at(counted, points(size)[chosen])
        if coarse:
            fewer, matrix = coarse
            marks = marks._replace(coarse=(fewer, matrix.take(chosen, 1).view(float)))
        excess = expected_excess(lives, marks, mothers, ages)
        excess[..., 0] = excess[..., 0].imag / STEP
        return excess

    if not _takes_few_points(lives, mothers, ages):
        return evaluate(lives, mothers, ages, every)
    pilot = _with_fewer_parents(lives)
    chances = pilot.history.parent_ages[history.at(history.born - 1), lives.followed[0]]
    some = _evenly(ages, EXAMPLE_AGES)
    examples = evaluate(pilot, np.eye(lives.count)[chances > 0], some, every)
    return from_few_points(
        lambda *cells: evaluate(lives, None, *cells)[0], ages, examples.reshape(-1, len(every))
    )[None]


def _between(line: int, size: int) -> Any:
    """The matrix from the parts of a line's excess at ``line`` roots to that at ``size`` roots.

    The roots cannot tell a count of ``line`` from none, but the slope can, so the chance of it is
    put back. Higher counts are still misplaced. They are rarer, so adding that chance to the slope
    lets the check of the mean stand guard over them too.
    """
    parts = np.eye(line + 1).view(complex)
    pmf = np.fft.irfft(parts * (np.arange(line // 2 + 1) > 0), line)
    wrapped = (parts[:, 0].imag / STEP - pmf @ np.arange(line)) / line
    z = _roots(size)
    matrix = pmf @ z ** np.arange(line)[:, None] + wrapped[:, None] * (z**line - 1)
    matrix[:, 0] = parts[:, 0] + STEP * 1j * wrapped
    return matrix


def _line_size(values: Floats, counted: Mapping[Relation, Floats]) -> int:
    """An odd number above the most who count in one line, from its values at the probes."""
    most = (
        min(_counts(values, 2 * _RARE), _LONGEST) if any(each.down > 1 for each in counted) else 1
    )
    return _odd_above(most)


def _counts(values: Any, chance: float) -> float:
    """A count that is reached with no more than this chance, from the values at the probes."""
    bounds = (np.log(values) - np.log(chance)) / np.log1p(_PROBES)
    return float(np.where(np.isfinite(bounds), bounds, np.inf).min(-1).max())


def _bound(values: Any, chance: float) -> int:
    return _checked(_counts(values, chance) + 1)


def _checked(size: float) -> int:
    """A number of roots, if a table can be that long."""
    if size > _LONGEST:
        raise ValueError(
            f"These kin can number more than {_LONGEST:,}, which is too many to tabulate. Ask for "
            "nearer kin or a younger Focal, or use kw.chance_of_none or kw.kin_counts."
        )
    return _odd_above(size + 1)


def _odd_above(number: float) -> int:
    """An even number of roots would include -1, whose value is real and so tells half as much."""
    return 2 * int((number + 1) // 2) + 1


def _roots(size: int) -> Any:
    """Half of the roots of unity. The values at the others are their conjugates."""
    return np.exp(-2j * np.pi * np.arange(size // 2 + 1) / size)


def _without_negatives(pmf: Floats) -> Floats:
    """Much the same distributions, with the same totals and means, where `few_points` dips below 0.

    Raising the dips alone would add to the far tail, which weighs heavily in the mean.
    """
    counts, found = np.arange(pmf.shape[-1]), np.maximum(pmf, 0)
    found /= found.sum(-1, keepdims=True)
    offsets = counts - (found @ counts)[..., None]
    variance = np.maximum((found * offsets**2).sum(-1), 0.01)
    return np.asarray(found * (1 + offsets * ((pmf - found) @ counts / variance)[..., None]))


def _trimmed(pmf: Floats) -> Floats:
    """Without the counts that are too rare to matter, or the noise of rounding."""
    tail = np.cumsum(pmf[..., ::-1], axis=-1)[..., ::-1].reshape(-1, pmf.shape[-1]).max(0)
    pmf = pmf[..., : max(np.flatnonzero(tail > 1e-12)[-1] + 1, 2)]
    return np.asarray(np.where(pmf > 1e-15, pmf, 0))
