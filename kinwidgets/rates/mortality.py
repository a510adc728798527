"""From death rates or probabilities, in any age groups, to survival by single year of age."""

import numpy as np

from kinwidgets.rates.common import Floats, Ints, bisect, ratio
from kinwidgets.rates.graduation import split_groups
from kinwidgets.rates.stable import classes_lived, survivorship

LAST_AGE = 110
"""The open age class that abridged and truncated tables are extended to."""

_CERTAIN_DEATH = 20.0
"""A finite hazard that stands in for a survival of zero: exp(-20) is 2 in a billion."""


def hazard(survival: Floats) -> Floats:
    """The hazard summed over each class, kept finite."""
    return np.asarray(-np.log(np.maximum(survival, np.exp(-_CERTAIN_DEATH))))


def infant_fraction(rate: Floats) -> Floats:
    """The part of the first year lived by those who die in it: 0.07 + 1.7 m, at most 0.35."""
    return np.asarray(np.minimum(0.07 + 1.7 * rate, 0.35))


def survival_from_rates(rates: Floats, widths: Ints) -> Floats:
    """The probability of surviving each closed group, from its central death rate.

    ``q = n m / (1 + (n - a) m)``, where ``a`` is the time lived in the group by those who die in
    it: half a year for single years after infancy. In wider groups ``a`` is read off the
    graduated table, and the two are refined in turn until they agree.
    """
    lived = np.broadcast_to(widths / 2, rates.shape).copy()
    if widths[0] == 1:
        lived[..., 0] = infant_fraction(rates[..., 0])
    survival = np.clip(1 - widths * rates / (1 + (widths - lived) * rates), 0, 1)
    wide = widths > 1
    if not wide.any():
        return survival
    starts = np.cumsum(widths) - widths
    summed = np.where(wide, rates * widths, hazard(survival))
    for _ in range(6):
        single = _split_hazard(summed, widths)
        before = np.cumsum(single, axis=-1) - single
        alive = np.exp(np.repeat(before[..., starts], widths, axis=-1) - before)
        years = np.add.reduceat(alive * ratio(-np.expm1(-single), single, 1), starts, axis=-1)
        summed = np.where(wide, summed * ratio(rates * years, -np.expm1(-summed), 1), summed)
    return np.where(wide, np.exp(-summed), survival)


def _split_hazard(summed: Floats, widths: Ints) -> Floats:
    """Graduate the hazard. Infancy is a peak of its own, which a smooth curve would smear."""
    if widths[0] == 1 and len(widths) > 1:
        return np.concatenate([summed[..., :1], split_groups(summed[..., 1:], widths[1:])], -1)
    return split_groups(summed, widths)


def single_years(survival: Floats, widths: Ints) -> Floats:
    """Graduate the survival of age groups, keeping the survivors at every group's start."""
    if widths.max() == 1:
        return survival
    single = np.exp(-_split_hazard(hazard(survival), widths))
    single[..., np.cumsum(widths) - 1] *= survival > 0
    return single


def extend(survival: Floats, last_age: int, open_rate: Floats | None = None) -> Floats:
    """Continue single-year survival to an open class at ``last_age``, by Kannisto's model.

    The log-odds of the hazard rise in a straight line from the last given age. Their slope is
    that of the last 15 ages, held between 0.06 and 0.14 a year. If the death rate of the open
    group is known, the added hazards are scaled so that the expectation of life there is its
    reciprocal.
    """
    recent = hazard(survival[..., -15:])
    # Where few people live, an age may have no death. Such a table follows its mean hazard.
    rise = np.exp(0.1 * np.arange(recent.shape[-1]))
    pooled = np.minimum(recent, 2).sum(-1, keepdims=True) * rise / rise.sum()
    recent = np.clip(np.where(recent.all(-1, keepdims=True), recent, pooled), 1e-6, 0.9)
    odds = np.log(recent / (1 - recent))
    offset = np.arange(odds.shape[-1]) - (odds.shape[-1] - 1) / 2
    slope = np.clip(odds @ offset / max(offset @ offset, 1), 0.06, 0.14)[..., None]
    # The mean of the last three ages steadies the starting point against noise.
    start = odds[..., -3:].mean(-1, keepdims=True)
    ahead = np.arange(last_age + 1 - survival.shape[-1]) + 2
    added = 1 / (1 + np.exp(-start - slope * ahead))
    if open_rate is not None:

        def death_rate(log_scale: Floats) -> Floats:
            lived = classes_lived(np.exp(-added * np.exp(log_scale)[..., None]))
            return np.asarray(1 / (lived.sum(-1) - 0.5))

        added = added * np.exp(bisect(death_rate, open_rate, -5.0, 5.0))[..., None]
    return np.concatenate([survival, np.exp(-added)], axis=-1)


def open_class_survival(rate: Floats, step: int = 1) -> Floats:
    """The survival of an open class whose expectation of life is ``1 / rate``."""
    return np.asarray(np.clip((2 - step * rate) / (2 + step * rate), 0, 1))


def life_table_columns(survival: Floats, step: int) -> dict[str, Floats]:
    """The usual columns, with deaths in mid-interval and a radix of one."""
    alive, begun = survivorship(survival), classes_lived(survival)
    years = step * begun * (1 + survival) / 2
    remaining = np.cumsum(years[..., ::-1], axis=-1)[..., ::-1]
    return {
        "mx": 2 * (1 - survival) / (step * (1 + survival)),
        "qx": 1 - survival,
        "px": survival,
        "lx": alive,
        "dx": -np.diff(alive, axis=-1, append=0),
        "Lx": years,
        "Tx": remaining,
        "ex": ratio(remaining, alive),
    }
