r"""Men's fertility, made from women's and from the gap between the parents' ages.

The schedule is a gamma curve. Its variance is that of women's schedule, plus that of the age
differences within couples, which is larger where the gap is. Its level gives fathers and mothers
the same births in the stable population. With :math:`\alpha` the share of girls and :math:`\lambda`
the growth of the female line, that is the Euler–Lotka equation for men:

.. math:: 1 = (1 - \alpha) \sum_a f^m_a \ell^m_a \lambda^{-(a + 1)}.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from kinwidgets.rates import provenance
from kinwidgets.rates.adjustment import over_batch, pull_to, span_of, target_of
from kinwidgets.rates.build import MALE_COPY
from kinwidgets.rates.checks import first
from kinwidgets.rates.common import Floats, Ints
from kinwidgets.rates.schedules import Schedules, spread
from kinwidgets.rates.stable import survivorship
from kinwidgets.rates.summaries import line_growth, mean_age_of

Gaps = Callable[[Schedules], tuple[Floats, list[str]]]
"""Gives the years by which fathers are older in each population, and notes on their origin."""

GAP_NOTE = "The gap between parents' ages"
_ORIGIN, _YOUNGEST, _OLDEST = 12, 15, 79
_COUPLES = (1.1, 0.65)
"""The SD within couples, as a line in the gap: 3 years at a gap of 3, as in the Human Fertility
Collection, and 9.5 at a gap of 13, as in Nigeria."""
_OUTDATED = re.compile(
    "|".join(
        [
            re.escape(MALE_COPY.format("fertility")),
            "Male fertility is a model schedule",
            "Men's total fertility is set",
            "Men's fertility curve is bent",
            r"(Total fertility|Mean age of childbearing) is adjusted to .* for men\.",
            GAP_NOTE,
        ]
    )
)


def with_targets(rates: xr.Dataset, tfr: Any, mean_age: Any) -> tuple[Schedules, dict[str, Floats]]:
    """Checked rates, and those of men's figures that are given, over one batch."""
    asked = {"mean_age": mean_age, "tfr": tfr}
    targets = {name: target_of(name, value) for name, value in asked.items() if value is not None}
    given = over_batch(rates, targets)
    if given.ages[-1] < 50:
        raise ValueError(
            f"The rates stop at age {given.ages[-1]}, and the model is for human ages."
        )
    sizes = dict(zip(given.dims, given.shape, strict=True))
    return given, {name: spread(target.variable, sizes) for name, target in targets.items()}


def _nearly_tilted(curve: Floats, ages: Ints, mean_age: Floats) -> Floats:
    """Tilt a smooth curve by Newton's method, which for most mean ages leaves nothing to bisect."""
    middles = ages + ages[1] / 2
    goal = np.clip(np.nan_to_num(mean_age), _YOUNGEST, _OLDEST)[..., None]
    away = middles - goal
    for _ in range(10):
        curve = curve / curve.sum(-1, keepdims=True)
        excess = np.vecdot(curve, away)
        if np.abs(excess).max() < 1e-11:
            break
        variance = np.maximum(np.vecdot(curve, away**2) - excess**2, 1e-9)
        curve = curve * np.exp(-np.clip(excess / variance, -0.1, 0.1)[..., None] * away)
    return curve


def with_male_curve(given: Schedules, by_year: Floats, wanted: dict[str, Floats]) -> Schedules:
    """The rates with men's fertility from a curve over single years, moved to their figures."""
    fertility = np.array(given.fertility)
    curve = np.add.reduceat(by_year, given.ages, -1) * (given.ages < given.ages[-1])
    fertility[..., 1, :] = _nearly_tilted(curve, given.ages, wanted["mean_age"])
    given = replace(given, fertility=fertility)
    for name, target in wanted.items():
        given = pull_to(given, name, target, "male")
    return given


def marked(given: Schedules, notes: list[str]) -> xr.Dataset:
    """Label the rates, with ``notes`` in place of all that was said about men's fertility."""
    lines = str(given.attrs.get("notes", "")).splitlines()
    kept = "\n".join(line for line in lines if not _OUTDATED.search(line))
    rates = replace(given, attrs={**given.attrs, "notes": kept}).check().to_dataset()
    plain = (provenance.OBSERVED, provenance.SUPPLIED, provenance.STAND_IN, provenance.MODEL)
    was_plain = provenance.status_of(rates) in plain and not rates.attrs.get("adjusted")
    was_plain |= rates.attrs.get("adjusted") == provenance.ONLY_FATHERS
    status = str(provenance.status_of(rates))
    is_marked = status == provenance.PROJECTED or status.startswith("partly")
    is_untouched = rates.attrs.get("adjusted") in (None, provenance.ONLY_FATHERS)
    if is_marked and is_untouched and provenance.ADJUSTED not in status:  # that mark must stay
        return rates.assign_attrs(
            provenance.with_notes(rates.attrs, notes, adjusted=provenance.ONLY_FATHERS)
        )
    rates = provenance.with_status(rates, provenance.ADJUSTED, notes)
    return rates.assign_attrs(adjusted=provenance.ONLY_FATHERS) if was_plain else rates


def _gamma_curve(women: Floats, ages: Ints, mean_age: Floats) -> Floats:
    """A schedule over single years that adds up to one, with about the given mean age."""
    step, mothers = int(ages[1]), mean_age_of(women, ages)
    squares = (ages + step / 2 - mothers[..., None]) ** 2
    # Sheppard's correction, so that wide classes give the same curve as single years.
    variance = np.maximum(np.vecdot(women, squares) / women.sum(-1) - (step**2 - 1) / 12, 0)
    # A mean age that is out of reach still gets a curve, and is refused when that is tilted.
    mean = np.clip(np.nan_to_num(mean_age), _YOUNGEST, _OLDEST)
    variance = variance + (_COUPLES[0] + _COUPLES[1] * np.maximum(mean - mothers, 0)) ** 2
    rate = ((mean - _ORIGIN) / variance)[..., None]
    fertile = np.arange(_YOUNGEST, min(_OLDEST + 1, ages[-1]))
    since = fertile + 0.5 - _ORIGIN
    logs = (rate * (mean[..., None] - _ORIGIN) - 1) * np.log(since) - rate * since
    curve = np.zeros((*mean.shape, ages[-1] + step))
    curve[..., fertile] = np.exp(logs - logs.max(-1, keepdims=True))
    return np.asarray(curve / curve.sum(-1, keepdims=True))


def _with_same_births(given: Schedules) -> Schedules:
    """Scale men's fertility so that they father the births of the stable population."""
    boys = 1 - given.female_share
    if (one_sex := (boys <= 0) | (boys >= 1)).any():
        index = first(one_sex)
        raise ValueError(
            f"female_share is {given.female_share[index]:g}{given.locate(index)}, so fathers and "
            "mothers cannot have the same births. Change female_share, or give men's tfr."
        )
    discount = np.exp(-line_growth(given).log_factor[..., None] * np.arange(1, len(given.ages) + 1))
    men = survivorship(given.survival[..., 1, :]) * discount
    sons = boys * np.vecdot(men, given.fertility[..., 1, :])
    if (childless := ~(sons > 0)).any():
        raise ValueError(
            f"No man lives to age {_YOUNGEST}{given.locate(first(childless))}, so none can be a "
            "father. Check men's survival."
        )
    fertility = np.array(given.fertility)
    fertility[..., 1, :] /= sons[..., None]
    return replace(given, fertility=fertility)


def fathers_from_mothers(rates: xr.Dataset, tfr: Any, mean_age: Any, gaps: Gaps) -> xr.Dataset:
    """Model men's fertility. ``gaps`` stands in for ``mean_age``, and equal births for ``tfr``."""
    given, wanted = with_targets(rates, tfr, mean_age)
    women = given.fertility[..., 0, :]
    if mean_age is None:
        gap, origins = gaps(given)
        mean = np.asarray(mean_age_of(women, given.ages) + gap)
        centre = f"with a mean age {span_of(gap, 3)} years above theirs"
    else:
        mean, origins = wanted["mean_age"], []
        centre = f"with the given mean age of {span_of(mean, 4)}"
    given = with_male_curve(
        given, _gamma_curve(women, given.ages, mean), wanted | {"mean_age": mean}
    )
    reason = "as given"
    if tfr is None:
        given = _with_same_births(given)
        reason = "so that fathers and mothers have the same births in the stable population"
    notes = [
        f"Male fertility is a model schedule: a gamma curve, wider than women's, {centre}.",
        *origins,
        f"Men's total fertility is set to {span_of(given.fertility[..., 1, :].sum(-1), 3)}, "
        f"{reason}.",
    ]
    return marked(given, notes)
