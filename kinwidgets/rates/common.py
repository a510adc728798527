"""Types, argument checks and the root finder that every layer shares."""

import difflib
import math
import numbers
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Sex = Literal["female", "male"]
Lineage = Literal["female", "male", "both"]

SEXES: tuple[Sex, ...] = ("female", "male")
LINEAGES: tuple[Lineage, ...] = ("female", "male", "both")
FEMALE_SHARE = 100 / 205
"""Share of girls among births when there are 105 boys to 100 girls."""


def check_choice(name: str, value: object, choices: Sequence[object]) -> None:
    """Refuse a value that is not one of ``choices``."""
    if not isinstance(value, str | numbers.Integral | None) or value not in choices:
        options = ", ".join(repr(choice) for choice in choices)
        raise ValueError(f"{name}={value!r} is not known. Choose one of {options}.")


def whole_number(name: str, value: Any, minimum: int = 0) -> int:
    """Return ``value`` as an int, refusing fractions, text and values below ``minimum``."""
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or not math.isfinite(value) or value != int(value) or value < minimum:
        raise ValueError(f"{name} must be a whole number, {minimum} or more, but it is {value!r}.")
    return int(value)


def whole_numbers(name: str, values: Any) -> list[int]:
    """One whole number or several, as a list."""
    return [whole_number(name, each) for each in np.asarray(values, dtype=object).ravel()]


def nearest_names(name: str, known: Iterable[str], count: int = 3) -> list[str]:
    """The known names that are spelled most like ``name``, best first."""
    wanted = name.casefold()

    def likeness(candidate: str) -> float:
        folded = candidate.casefold()
        contained = len(wanted) > 3 and (wanted in folded or folded in wanted)
        return difflib.SequenceMatcher(None, wanted, folded).ratio() + contained

    return sorted(dict.fromkeys(known), key=likeness, reverse=True)[:count]


def ratio(numerator: ArrayLike, denominator: ArrayLike, empty: float = np.nan) -> Floats:
    """Divide, giving ``empty`` and no warning where the denominator is zero."""
    top, bottom = np.asarray(numerator, float), np.asarray(denominator, float)
    out = np.full(np.broadcast(top, bottom).shape, empty, dtype=float)
    return np.divide(top, bottom, out=out, where=bottom != 0)


def bisect(
    rising: Callable[[Floats], Floats], target: ArrayLike, low: ArrayLike, high: ArrayLike
) -> Floats:
    """Solve ``rising(x) = target`` for each element, to the precision of a float.

    Where the target is out of reach the nearer bound comes back, so callers check the result.
    """
    goal, left, right = np.broadcast_arrays(np.asarray(target, float), low, high)
    for _ in range(56):
        middle = (left + right) / 2
        below = rising(middle) < goal
        left, right = np.where(below, middle, left), np.where(below, right, middle)
    return np.asarray((left + right) / 2)


def solve(
    rising: Callable[[Floats], Floats], target: Floats, low: float, high: float, step: float
) -> Floats:
    """The same as `bisect`, for a smooth function whose root is usually some steps from zero.

    The secant method needs a sixth of the calls. Where it does not settle, bisection takes over.
    """
    if not np.isfinite(target).all():
        return bisect(rising, target, low, high)
    before, now = np.zeros(np.shape(target)), np.full(np.shape(target), step)
    missed = rising(before) - target
    for _ in range(14):
        misses = rising(now) - target
        if (is_near := np.abs(misses) < 1e-12).all():
            return now
        move = np.where(is_near, 0, ratio(misses * (before - now), misses - missed, 0))
        before, missed, now = now, misses, np.clip(now + move.clip(-4 * step, 4 * step), low, high)
    return np.where(is_near, now, bisect(rising, target, low, high))
