"""Checks on vital rates, with errors that name the argument, the age and the likely mend.

Impossible values are always refused. Two further checks catch values that are possible but
almost surely a slip. They are set wide enough to pass famines, toys and animals, and
``make_rates(..., trust=True)`` turns them off.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from kinwidgets.rates.common import Floats, Ints

Locate = Callable[[tuple[int, ...]], str]
"""Turns an index into the leading axes into words, such as ``" in year=1950"``."""

_SURVIVAL = ("survival", "male_survival")
_FERTILITY = ("fertility", "male_fertility")
_TRUST = "If the values are as you intend, pass trust=True to make_rates."


def nowhere(_index: tuple[int, ...]) -> str:
    """The `Locate` of a single population."""
    return ""


def first(mask: NDArray[np.bool_]) -> tuple[int, ...]:
    """The index of the first true element."""
    return tuple(int(i) for i in np.unravel_index(np.argmax(mask), np.shape(mask)))


def check_values(
    name: str,
    values: Floats,
    ages: Ints,
    *,
    most: float = np.inf,
    if_missing: str = "Fill it in.",
    if_large: str = "",
    locate: Locate = nowhere,
) -> None:
    """Refuse missing, infinite and negative values, and values above ``most``."""
    if not values.size or (values.min() >= 0 and values.max() <= min(most, np.finfo(float).max)):
        return
    problems = (
        (np.isnan(values), if_missing),
        (values < 0, "It cannot be negative. If it is a code for 'missing', put a value there."),
        (np.isinf(values), "It must be finite. Look for a division by zero."),
        (values > most, f"It cannot be above {most:g}. {if_large}".strip()),
    )
    for mask, mend in problems:
        if mask.any():
            index = first(mask)
            shown = "missing" if np.isnan(values[index]) else f"{values[index]:.6g}"
            raise ValueError(
                f"{name} at age {ages[index[-1]]}{locate(index[:-1])} is {shown}. {mend}"
            )


def check_rates(
    survival: Floats, fertility: Floats, ages: Ints, locate: Locate, trust: bool
) -> None:
    """Check ``(..., sex, age)`` arrays of survival and fertility."""
    in_range = survival.min() >= 0 and survival.max() <= 1
    if not (in_range and fertility.min() >= 0 and fertility.max() < np.inf):
        for sex in range(2):
            _check_range(sex, survival[..., sex, :], fertility[..., sex, :], ages, locate)
    if not trust:
        _check_not_deaths(survival, ages, locate)
        _check_not_survivorship(survival, ages, locate)
    born = fertility[..., 0] + np.vecdot(np.cumprod(survival[..., :-1], -1), fertility[..., 1:])
    if born.min() <= 0:
        _refuse_barren(first(born <= 0), survival, fertility, ages, locate)
    if not trust and ages[-1] >= 35 and born.max() > 40:
        index = first(born > 40)
        peak = int(np.argmax(fertility[index]))
        raise ValueError(
            f"{_FERTILITY[index[-1]]} at age {ages[peak]}{locate(index[:-1])} is "
            f"{fertility[index][peak]:.6g}, and adds up to {fertility[index].sum():,.0f} children "
            f"a person. That looks like births per 1,000: divide by 1000. {_TRUST}"
        )


def check_share(share: Floats, locate: Locate) -> None:
    """Check the share of girls among births."""
    outside = ~((share >= 0) & (share <= 1))
    if outside.any():
        index = first(outside)
        raise ValueError(
            f"female_share{locate(index)} is {share[index]:.6g}, but it is the share of girls "
            "among births and lies between 0 and 1. For a sex ratio of 105 boys to 100 girls, "
            "pass female_share=100 / 205."
        )


def _check_range(sex: int, survival: Floats, fertility: Floats, ages: Ints, locate: Locate) -> None:
    check_values(
        _SURVIVAL[sex],
        survival,
        ages,
        most=1,
        if_missing="Fill it in; use 0 at ages that nobody reaches.",
        if_large="Survival is the probability of reaching the next age class. Divide percentages "
        "by 100, and turn survivors lx into it with kw.life_table(lx=...).px.",
        locate=locate,
    )
    check_values(
        _FERTILITY[sex],
        fertility,
        ages,
        if_missing="Fill it in; use 0 at ages without births.",
        locate=locate,
    )


def _check_not_deaths(survival: Floats, ages: Ints, locate: Locate) -> None:
    """Death probabilities are small through the first half of life, and then rise."""
    count = len(ages)
    if count >= 10:
        young = survival[..., 1 : count // 2].sum(-1) / (count // 2 - 1)
        if young.min() >= 0.2:
            return
        suspect = (young < 0.2) & (survival[..., -(count // 4) :].mean(-1) > 2 * young)
    else:
        suspect = (survival[..., -1] == 1) & (survival[..., :-1].max(-1) < 0.5)
    if suspect.any():
        index = first(suspect)
        name, age = _SURVIVAL[index[-1]], count // 4
        raise ValueError(
            f"{name} at age {ages[age]}{locate(index[:-1])} is only {survival[index][age]:.3g}, "
            f"and it rises in old age. These look like death probabilities qx: pass {name}=1 - qx. "
            f"For death rates, use kw.life_table(mx=...).px. {_TRUST}"
        )


def _check_not_survivorship(survival: Floats, ages: Ints, locate: Locate) -> None:
    """A human lx column starts at exactly 1, drops most in infancy, and never rises."""
    if ages[-1] < 60 or len(ages) < 15 or survival[..., 0].max() < 1:
        return
    drops = -np.diff(survival, axis=-1)
    infancy = (drops[..., 0] > 1.5 * drops[..., 1]) & (drops[..., 1] > 0)
    suspect = (survival[..., 0] == 1) & infancy & (drops.min(-1) >= 0)
    if suspect.any():
        index = first(suspect)
        name = _SURVIVAL[index[-1]]
        raise ValueError(
            f"{name} at age 0{locate(index[:-1])} is exactly 1 and then only falls. These look "
            f"like survivors lx: pass {name}=kw.life_table(lx=...).px. {_TRUST}"
        )


def _refuse_barren(
    index: tuple[int, ...],
    survival: Floats,
    fertility: Floats,
    ages: Ints,
    locate: Locate,
) -> None:
    name, where = _FERTILITY[index[-1]], locate(index[:-1])
    if not fertility[index].any():
        raise ValueError(
            f"{name}{where} is zero at every age from 0 to {ages[-1]}, so nobody has a parent. "
            "Give a positive rate at one age at least."
        )
    raise ValueError(
        f"{name}{where} starts at age {ages[np.argmax(fertility[index] > 0)]}, which nobody "
        f"reaches: {_SURVIVAL[index[-1]]} at age {ages[np.argmin(survival[index])]} is "
        f"{survival[index].min():g}. If those are death probabilities qx, pass 1 - qx."
    )
