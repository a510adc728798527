"""A cohort's generating function at many ages, from its values at a few points for each.

The distributions at different ages have much the same shapes: to ten decimals, they are all
combinations of two dozen. A pilot gives some dozens of examples of those shapes, at every point.
It is cheap, for it has only a few ages of Focal and of her parents. The points that tell the
examples apart are enough for the real ages, and least squares fills in the rest.

This is an approximation, so each age is checked: the last point, which the others predict worst, is
first held out. An age that misses it by more than `_MISS` is computed at a few more points, and
failing that at all. For the rest, using that point too cuts the error about tenfold, and the FFT
averages what is left, so that the probabilities are within about 1e-9. That is an estimate and not
a bound.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from kinwidgets.rates.common import Ints

FEWEST_AGES = 24
"""With fewer ages than this, the examples cost what they save."""
EXAMPLE_AGES = 12
_LEFT_OVER = 3e-8
"""Points are chosen until they give the examples' other values to within this."""
_MISS = 5e-9
_MORE = 3
"""The points to add for an age that misses."""


def from_few_points(evaluate: Callable[[Ints, Ints], Any], ages: Ints, examples: Any) -> Any:
    """The values at every point, over ``(focal_age, point)``, given examples with the same columns.

    ``evaluate`` gives the values at some ages and some points, of which 0 is always the first.
    """
    order, needed = _telling_points(examples)
    found, left = np.empty((len(ages), examples.shape[1]), complex), np.arange(len(ages))
    for points in (order[:needed], order[: needed + _MORE]):
        if left.size and len(points) < 0.75 * examples.shape[1]:
            values = evaluate(ages[left], points)
            found[left] = _filled_in(examples, points, values)
            held_out = _filled_in(examples, points[:-1], values[:, :-1])[:, points[-1]]
            left = left[np.abs(held_out - values[:, -1]) > _MISS]
    if left.size:
        found[left] = evaluate(ages[left], np.arange(examples.shape[1]))
    return found


def _telling_points(examples: Any) -> tuple[Ints, int]:
    """Point 0, then always the one that those before it predict worst; and how many are needed."""
    rest: Any = np.linalg.qr(examples.view(float), "r")
    points, needed = [0], examples.shape[1]
    while len(points) < min(needed + _MORE, examples.shape[1]):
        for part in (2 * points[-1], 2 * points[-1] + 1):  # the real and the imaginary
            if (length := np.linalg.norm(rest[:, part])) > 1e-14:
                along = rest[:, part] / length
                rest -= np.outer(along, along @ rest)
        unexplained = np.linalg.norm(rest.reshape(len(rest), -1, 2), axis=(0, 2))
        unexplained[points] = -1
        points.append(int(unexplained.argmax()))
        if unexplained.max() <= _LEFT_OVER:
            needed = min(needed, len(points))
    return np.array(points), needed


def _filled_in(examples: Any, points: Ints, values: Any) -> Any:
    """The least combination of the examples that has each row's values at these points."""
    known, given = examples.take(points, 1).view(float), values.copy().view(float)
    return np.linalg.lstsq(known.T, given.T, rcond=1e-15)[0].T @ examples
