"""Fertility by parity that keeps the rates by age, and its fit to completed family sizes."""

from typing import Any, NamedTuple

import numpy as np

from kinwidgets.rates.common import Floats, check_choice, ratio


class Pattern(NamedTuple):
    """The fertility of each parity relative to the childless, and whose it is."""

    relative: tuple[float, ...]
    credit: str


_ONS = "Office for National Statistics, Fertility rates by parity, England and Wales, 1934 to 2022"
PATTERNS = {
    "sweden_1960": Pattern(
        (1, 1.997, 0.663, 0.551, 1.753),
        "Swedish women born in 1960 (Kolk, Andersson, Pettersson and Drefahl 2023)",
    ),
    "england_wales_1940": Pattern(
        (1, 1.743, 0.851, 1.042, 1.724), f"English and Welsh women born in 1940 ({_ONS})"
    ),
    "england_wales_1970": Pattern(
        (1, 1.694, 0.797, 0.989, 1.796), f"English and Welsh women born in 1970 ({_ONS})"
    ),
    "slovakia_1990": Pattern(
        (1, 1.750, 0.556, 0.531, 1.077, 1.034), "Slovakia's rates of 1990 (Caswell 2020)"
    ),
}
"""Each is the fit to that population's own family sizes and rates by age, as the tests check."""
_ROUNDING, _NEAR, _WIDEST = 0.0051, 5e-4, 14.0


def pattern(name: str) -> Pattern:
    """A named pattern."""
    check_choice("family_sizes", name, list(PATTERNS))
    return PATTERNS[name]


def checked_sizes(family_sizes: Any) -> Floats:
    """Shares of women by their number of children, with the rounding of a printed table undone."""
    form = "the shares of women with 0, 1, 2, ... children, as in [0.14, 0.13, 0.42, 0.23, 0.08]"
    labels = getattr(family_sizes, "keys", lambda: None)()
    if labels is not None:
        if [str(each).rstrip("+") for each in labels] != [str(n) for n in range(len(labels))]:
            raise ValueError(f"family_sizes is labelled {list(labels)}, but must be {form}.")
        family_sizes = [family_sizes[each] for each in labels]
    try:
        sizes = np.asarray(family_sizes, float)
    except (TypeError, ValueError):
        sizes = np.empty(0)
    if sizes.ndim != 1 or len(sizes) < 2 or not (sizes >= 0).all():
        raise ValueError(f"family_sizes must be {form}, or one of {', '.join(PATTERNS)}.")
    if abs(sizes.sum() - 1) > _ROUNDING:
        raise ValueError(
            f"family_sizes add up to {sizes.sum():.4g}, but shares must add up to 1. Divide "
            "percentages or counts by their total, and include the women with no children."
        )
    return np.asarray(sizes / sizes.sum())


def by_parity(average: Floats, relative: Floats, is_time: bool = False) -> tuple[Floats, Floats]:
    """Fertility over ``(..., age, parity)`` with this average, and the parities at the end.

    With ``is_time`` the first axis is the year, and each cohort moves along it as it ages.
    """
    shape = np.broadcast_shapes((*average.shape[:-1], 1), relative.shape)
    shares, fertility = np.zeros(shape), np.zeros((*shape[:-1], average.shape[-1], shape[-1]))
    shares[..., 0] = 1
    fertile = np.flatnonzero(average.reshape(-1, average.shape[-1]).any(0))
    for age in range(fertile[0], fertile[-1] + 1):
        mean = average[..., age, None]
        rate = mean * relative / (shares * relative).sum(-1, keepdims=True)
        # Where that would pass one birth a person, all parities move towards the average.
        most = rate.max(-1, keepdims=True)
        excess = np.clip(ratio(most - 1, most - mean, 0), 0, 1)
        fertility[..., age, :] = rate = np.minimum(rate + excess * (mean - rate), 1)
        moving = (shares * rate)[..., :-1]
        shares[..., :-1] -= moving
        shares[..., 1:] += moving
        if is_time:
            shares = np.concatenate([shares[:1], shares[:-1]])
    return fertility, shares


def _living(fertility: Floats, alive: Floats) -> Floats:
    """Women by their living children, where ``alive`` is the share left of each age's births."""
    count = fertility.shape[-1]
    joint = np.zeros((*fertility.shape[:-2], count, count))  # by parity and living children
    joint[..., 0, 0] = 1
    one_more = np.eye(count)[np.minimum(np.arange(count) + 1, count - 1)]
    for age in np.flatnonzero(fertility.reshape(-1, *fertility.shape[-2:]).any((0, 2))):
        moving = joint * fertility[..., age, :, None]
        joint += one_more.T @ (moving + alive[age] * (moving @ one_more - moving)) - moving
    return np.asarray(joint.sum(-2))


def fit_relative(
    average: Floats, sizes: Floats, whose: str, alive: Floats | None = None
) -> tuple[Floats, float]:
    """The relative fertilities that give women with these rates by age these family sizes.

    If the sizes count living children, ``alive`` is the share who do, by the mother's age at birth.
    The second result is the mean that the rates leave for the last class, or NaN if it is empty.
    """
    from scipy.optimize import least_squares

    def misfit(logs: Floats) -> Floats:
        relative = np.exp(np.concatenate([np.zeros((*logs.shape[:-1], 1)), logs], axis=-1))
        fertility, born = by_parity(average, relative)
        return (born if alive is None else _living(fertility, alive)) - sizes

    def slopes(logs: Floats) -> Floats:
        moved = misfit(logs + 1e-7 * np.eye(len(logs) + 1, len(logs), -1))
        return np.asarray((moved[1:] - moved[0]).T / 1e-7)

    fewest, total = sizes @ np.arange(len(sizes)), np.sum(average * (1 if alive is None else alive))
    each = len(sizes) - 1 + (total - fewest) / sizes[-1] if sizes[-1] else np.nan
    start = np.zeros(len(sizes) - 1)
    found = least_squares(misfit, start, slopes, (-_WIDEST, _WIDEST), gtol=1e-13, max_nfev=100)
    if np.abs(found.fun).max() > _NEAR:
        need = f"{fewest:.3f}{' or more' * bool(sizes[-1])}"
        if sizes[-1] and total > fewest:
            need += f", which leaves {each:.1f} for each woman in the last class"
        raise ValueError(
            f"The rates cannot produce these family_sizes. They give women{whose} {total:.3f} "
            f"children, and the sizes need {need}. The nearest "
            f"that they reach is {np.round(found.fun + sizes, 3).tolist()}. Use sizes and rates of "
            "the same women, change the level with kw.adjust(rates, tfr=...), or name a pattern, "
            "such as family_sizes='sweden_1960'."
        )
    return np.exp(np.r_[0, found.x]), float(each)
