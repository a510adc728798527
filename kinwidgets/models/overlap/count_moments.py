r"""The exact mean product of the numbers of kin at two ages of Focal.

Every step along a path of kinship adds up independent copies of a process :math:`X(t)`, each
shifted in time: the children of one woman, or the two sides of a family. If :math:`\omega_r` copies
are expected at shift :math:`r`, and :math:`\Omega_{rs}` ordered pairs of different copies at
shifts :math:`r` and :math:`s`, the sum :math:`Y` has

.. math::
    E[Y(t) Y(u)] = \sum_r \omega_r E[X(t + r) X(u + r)]
        + \sum_{r, s} \Omega_{rs} E[X(t + r)] \, E[X(u + s)] .

That needs copies that are alike at every shift, and births that are independent. By parity or under
changing rates, the moments are derivatives of the generating function, taken by a complex step.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kinwidgets.models.chance.assumptions import Lives
from kinwidgets.models.chance.birth_counts import Births
from kinwidgets.models.chance.generating_function import expected_excess
from kinwidgets.models.chance.marks import STEP, Marks
from kinwidgets.models.shared.network import Relation
from kinwidgets.rates.common import Floats, Ints


class Moments(NamedTuple):
    """``E[X(t)]`` and ``E[X(t) X(u)]``. A process is zero before time 0."""

    mean: Floats
    product: Floats


def _add_up(each: Moments, shifts: Ints, singles: Floats, pairs: Floats, length: int) -> Moments:
    """The moments of a sum of shifted copies."""
    shifted, product = np.zeros((len(shifts), length)), np.zeros((length, length))
    for row, (shift, weight) in enumerate(zip(shifts.tolist(), singles, strict=True)):
        start = max(-shift, 0)
        if start < length and weight:
            source = slice(start + shift, length + shift)
            shifted[row, start:] = each.mean[source]
            product[start:, start:] += weight * each.product[source, source]
    return Moments(singles @ shifted, product + shifted.T @ pairs @ shifted)


def _births(births: Births, sex: int, ages: Ints, alive: Floats) -> tuple[Floats, Floats]:
    """Expected births at some ages, and pairs of them, for someone alive with these chances."""
    classes = np.minimum(ages, births.mean.shape[-1] - 1)
    rate = births.mean[sex, classes]
    pairs = np.outer(rate, rate)
    np.fill_diagonal(pairs, births.pairs()[sex, classes])
    return alive * rate, np.minimum.outer(alive, alive) * pairs


def _newborn(lives: Lives, weights: Floats, generations: int, length: int) -> Moments:
    """A newborn's descendants so many generations on, or for 0 herself, by time since her birth."""
    child = _newborn(lives, weights, generations - 1, length) if generations else None
    mean, product = np.zeros(length), np.zeros((length, length))
    for sex, share in enumerate(lives.lines.shares):
        alive = lives.surviving(sex, 0, length)
        if child is None:
            own = lives.continued(weights[sex], length)
            part = Moments(alive * own, np.minimum.outer(alive, alive) * np.outer(own, own))
        else:
            ages = lives.fertile_ages(lives.births.mean[sex], length)
            part = _add_up(child, -ages - 1, *_births(lives.births, sex, ages, alive[ages]), length)
        mean, product = mean + share * part.mean, product + share * part.product
    return Moments(mean, product)


def _parents(lives: Lives, weights: Floats, length: int) -> Moments:
    """Someone's living parents, by her age."""
    means, product = [], np.zeros((length, length))
    for sex in lives.sexes:
        starts = np.flatnonzero(lives.lines.parent_ages[sex])
        own = lives.continued(weights[sex], length + starts[-1])[
            starts[:, None] + np.arange(length)
        ]
        alive = np.array([lives.surviving(sex, start, start + length)[start:] for start in starts])
        chance = lives.lines.parent_ages[sex, starts]
        means.append(chance @ (own * alive))
        upper = np.triu((chance[:, None] * own).T @ (own * alive))
        product += upper + np.triu(upper, 1).T
    total = np.sum(means, axis=0)
    return Moments(total, product + np.outer(total, total) - sum(np.outer(m, m) for m in means))


def _through_mother(lives: Lives, child: Moments, sides: list[str | None], length: int) -> Moments:
    """The lines through someone's siblings, by her age."""
    oldest = lives.oldest_parent
    gaps = np.arange(-oldest, length)
    singles, pairs = np.zeros(len(gaps)), np.zeros((len(gaps), len(gaps)))
    for start in np.flatnonzero(lives.lines.parent_ages[0]).tolist():
        ages = lives.fertile_ages(lives.births.mean[0], start + length)
        ages = ages[np.where(ages < start, "older" in sides, "younger" in sides)]
        one, two = _births(lives.births, 0, ages, lives.surviving(0, start, start + length)[ages])
        at, chance = ages - start + oldest, lives.lines.parent_ages[0, start]
        singles[at] += chance * one
        pairs[np.ix_(at, at)] += chance * two
    used = singles > 0
    return _add_up(child, -gaps[used] - 1, singles[used], pairs[np.ix_(used, used)], length)


def _by_derivatives(lives: Lives, members: Sequence[Relation], weights: Floats) -> Moments:
    """With the marks ``exp(i h w)`` at two ages, the real excess is ``-h² E[(X + Y)²] / 2``."""
    lags, angle = np.arange(lives.span), STEP * weights[..., None]
    marks = dict.fromkeys(members, np.repeat(1j * angle - angle**2 / 2, lives.span, -1))
    excess = expected_excess(lives, Marks(marks, marks, lags))[0]
    squared = np.take_along_axis(excess.real, np.maximum(lags[:, None] - lags, 0), axis=1)
    squared *= -2 / STEP**2
    own = np.diag(squared) / 4
    product = np.tril(squared - own - own[:, None]) / 2
    return Moments(excess[:, 0].imag / (2 * STEP), product + np.tril(product, -1).T)


def kin_moments(lives: Lives, members: Sequence[Relation], weights: Floats) -> Moments:
    """The moments, by Focal's age, of one type or group of kin with weights by sex and age."""
    if lives.history.changes or lives.history.by_parity:
        return _by_derivatives(lives, members, weights)
    up, down, _ = members[0]
    if not up:
        child = _newborn(lives, weights, down - 1, lives.span)
        ages = lives.fertile_ages(lives.focal_births.mean[0], lives.span)
        return _add_up(
            child, -ages - 1, *_births(lives.focal_births, 0, ages, np.ones(len(ages))), lives.span
        )
    if down:
        child = _newborn(lives, weights, down - 1, lives.horizon(up))
        found = _through_mother(
            lives, child, [member.side for member in members], lives.horizon(up - 1)
        )
    else:
        found = _parents(lives, weights, lives.horizon(up - 1))
    ages = np.flatnonzero(lives.lines.parent_ages.any(0))
    chances = lives.lines.parent_ages[:, ages]
    either = chances.sum(0)
    both = np.outer(either, either) - chances.T @ chances
    for level in range(up - 2, -1, -1):
        found = _add_up(found, ages, either, both, lives.horizon(level))
    return found
