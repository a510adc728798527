"""A cohort's generating function at many ages, from its values at a few points for each.

The distributions at different ages have much the same shapes: to ten decimals, they are all
combinations of two dozen. A few ages are therefore computed at every point, and separately for each
age of Focal's mother, which gives some hundreds of examples of those shapes. The points that tell
the examples apart are enough for the other ages, and least squares fills in the rest.

This is an approximation, so each age is checked: the last point, which the others predict worst, is
first held out. An age that misses it by more than `_MISS` is computed at every point. For the rest,
using that point too cuts the error about tenfold, and the FFT averages what is left, so that the
probabilities are within about 1e-10. That is an estimate and not a bound.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from kinwidgets.rates.common import Floats, Ints

FEWEST_AGES = 24
"""With fewer ages than this, the examples cost what they save."""
_EXAMPLE_AGES = 6
_LEFT_OVER = 1e-10
"""Points are chosen until they give the examples' other values to within this."""
_MISS = 5e-9


def from_few_points(
    evaluate: Callable[[Floats | None, Ints, Ints], Any], ages: Ints, count: int, mothers: Floats
) -> Any:
    """The values at ``count`` points, over ``(focal_age, point)``.

    ``evaluate`` takes distributions of the mother's age, some ages and some points, of which 0 is
    always the first. It gives values over those three. ``mothers`` is her true distribution.
    """
    every, found = np.arange(count), np.empty((len(ages), count), complex)
    some = np.linspace(0, len(ages) - 1, _EXAMPLE_AGES).round().astype(int)
    parts = evaluate(np.eye(len(mothers))[mothers > 0], ages[some], every)
    parts *= mothers[mothers > 0, None, None]
    found[some] = parts.sum(0)
    examples = np.vstack([found[some], parts.reshape(-1, count)])
    points, left = _telling_points(examples), np.setdiff1d(np.arange(len(ages)), some)
    if len(points) < 0.75 * count:
        values = evaluate(None, ages[left], points)[0]
        found[left] = _filled_in(examples, points, values)
        held_out = _filled_in(examples, points[:-1], values[:, :-1])[:, points[-1]]
        left = left[np.abs(held_out - values[:, -1]) > _MISS]
    if left.size:
        found[left] = evaluate(None, ages[left], every)[0]
    return found


def _telling_points(examples: Any) -> Ints:
    """Point 0, then always the one that those before it predict worst, until one is not needed."""
    rest: Any = np.linalg.qr(examples.view(float), "r")
    points, worst = [0], np.inf
    while worst > _LEFT_OVER and len(points) < examples.shape[1]:
        for part in (2 * points[-1], 2 * points[-1] + 1):  # the real and the imaginary
            if (length := np.linalg.norm(rest[:, part])) > 1e-14:
                along = rest[:, part] / length
                rest -= np.outer(along, along @ rest)
        unexplained = np.linalg.norm(rest.reshape(len(rest), -1, 2), axis=(0, 2))
        unexplained[points] = -1
        points.append(int(unexplained.argmax()))
        worst = unexplained.max()
    return np.array(points)


def _filled_in(examples: Any, points: Ints, values: Any) -> Any:
    """The least combination of the examples that has each row's values at these points."""
    known, given = examples.take(points, 1).view(float), values.copy().view(float)
    return np.linalg.lstsq(known.T, given.T, rcond=1e-15)[0].T @ examples
