r"""The stable population that a set of rates implies.

With survivorship :math:`\ell_a` and daughters per woman :math:`f_a` in class
:math:`a = 0, 1, \dots`, the growth factor per step solves the Euler–Lotka equation

.. math:: 1 = \sum_a f_a \ell_a \lambda^{-(a + 1)},

and the stable age distribution is :math:`w_a \propto \ell_a \lambda^{-a}`. An open last class with
survival :math:`p` holds :math:`\lambda / (\lambda - p)` times as many people as a closed one.
"""

from typing import NamedTuple

import numpy as np

from kinwidgets.rates.common import Floats, bisect


class Growth(NamedTuple):
    r"""The growth of a stable population in one step.

    Attributes
    ----------
    log_factor : ndarray
        :math:`\log \lambda`.
    excess : ndarray
        :math:`\lambda - p` for the reproducing sex, which can be too small to get by subtraction.
    last_survival : ndarray
        That :math:`p`.
    """

    log_factor: Floats
    excess: Floats
    last_survival: Floats


def survivorship(survival: Floats) -> Floats:
    """The probability of reaching each class from birth."""
    alive = np.ones(survival.shape, np.result_type(survival, float))
    np.cumprod(survival[..., :-1], axis=-1, out=alive[..., 1:])
    return alive


def classes_lived(survival: Floats) -> Floats:
    """The expected number of intervals begun in each class, counting stays in the last."""
    lived = survivorship(survival)
    with np.errstate(divide="ignore", invalid="ignore"):
        lived[..., -1] = np.where(lived[..., -1] > 0, lived[..., -1] / (1 - survival[..., -1]), 0)
    return lived


def growth(survival: Floats, daughters: Floats) -> Growth:
    """Solve the Euler–Lotka equation.

    Newton's method on its logarithm, which is convex, converges from any start. If the last class
    is both open and fertile the equation has a pole, and bisection takes over.
    """
    with np.errstate(divide="ignore"):
        log_net = np.log(survivorship(survival) * daughters)
    last = survival[..., -1]
    delay = np.arange(1.0, survival.shape[-1] + 1)
    rate = np.zeros(last.shape)
    for _ in range(100):
        exponent = log_net - rate[..., None] * delay
        peak = exponent.max(-1)
        terms = np.exp(exponent - peak[..., None])
        total = terms.sum(-1)
        change = (peak + np.log(total)) * total / (terms @ delay)
        rate = rate + change
        if np.abs(change).max() < 1e-9:  # the next step would be about its square
            break
    excess = np.exp(rate) - last
    has_pole = np.isfinite(log_net[..., -1]) & (last > 0)
    if has_pole.any():

        def shortfall(log_excess: Floats) -> Floats:
            log_factor = np.log(last + np.exp(log_excess))
            exponent = log_net - log_factor[..., None] * delay
            exponent[..., -1] += log_factor - log_excess
            return np.asarray(-np.logaddexp.reduce(exponent, axis=-1))

        # Narrowing the bracket and solving again recovers the digits that the wide one costs.
        rough = bisect(shortfall, np.zeros(last.shape), -700.0, 50.0)
        excess = np.where(has_pole, np.exp(bisect(shortfall, 0, rough - 1, rough + 1)), excess)
        rate = np.log(np.where(has_pole, last + excess, 1.0)) + np.where(has_pole, 0, rate)
    return Growth(rate, excess, last)


def stable_weights(survival: Floats, stable: Growth, weights: Floats | float = 1.0) -> Floats:
    r"""The stable age distribution times ``weights``, scaled to sum to one.

    With fertility as the weights this is the distribution of parents' ages,
    :math:`\pi` (Caswell 2019, eq. 3; Caswell 2022, eq. 29–30). ``survival`` has shape
    ``(..., sex, age)``. The result is NaN where an open last class that has weight outlives the
    growth of the population, for then no distribution is stable.
    """
    excess = stable.excess[..., None] + (stable.last_survival[..., None] - survival[..., -1])
    rate = stable.log_factor[..., None]
    with np.errstate(divide="ignore", invalid="ignore"):
        exponent = np.log(survivorship(survival) * weights)
        exponent -= rate[..., None] * np.arange(survival.shape[-1])
        staying = (survival[..., -1] > 0) & np.isfinite(exponent[..., -1])
        exponent[..., -1] += np.where(staying, rate - np.log(excess), 0)
        shares = np.exp(exponent - exponent.max(-1, keepdims=True))
    return np.asarray(shares / shares.sum(-1, keepdims=True))
