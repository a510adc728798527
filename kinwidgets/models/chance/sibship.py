"""The size of Focal's sibship together with her place in it."""

from typing import Any, Literal

import numpy as np
import xarray as xr

from kinwidgets.models.chance.distributions import ASSUMPTIONS, Method, Question, check_paper
from kinwidgets.models.chance.generating_function import expected_excess
from kinwidgets.models.chance.history import History
from kinwidgets.models.chance.marks import Marks
from kinwidgets.models.changing.years import When
from kinwidgets.models.shared.options import Lines
from kinwidgets.models.shared.weighting import window
from kinwidgets.rates.common import Floats, Lineage, check_choice


def _older_by_younger(
    asked: Question, lines: Lines, history: History, births: Any, method: str
) -> Floats:
    """Probabilities over ``(mother, focal_age, older, younger)``."""
    everyone = window(None, None, asked.given.ages, lines.sexes)

    def each_side(mothers: Floats | None) -> list[Floats]:
        return [
            asked.pmf(lines, history, births, [side], everyone, mothers, method)
            for side in asked.members
        ]

    if asked.setting.is_plain:
        weights = lines.parent_ages[:1] if asked.mothers is None else asked.mothers
        older, younger = each_side(np.eye(weights.shape[-1])[weights.any(0)])
        return np.tensordot(weights[:, weights.any(0)], older[..., None] * younger[..., None, :], 1)
    # Each side has a variable of its own in the generating function, on a grid of roots of unity.
    rows, columns = (each.shape[-1] for each in each_side(asked.mothers))
    turns = np.meshgrid(np.fft.fftfreq(rows), np.fft.rfftfreq(columns), indexing="ij")
    marks = {
        side: everyone[..., None] * np.expm1(-2j * np.pi * each.ravel())
        for side, each in zip(asked.members, turns, strict=True)
    }
    lives, ages, repeats = asked.lives(lines, history, births)
    values = 1 + expected_excess(lives, Marks(marks), asked.mothers, ages)[:, repeats]
    pmf = np.fft.irfft2(values.reshape(*values.shape[:2], rows, -1), (rows, columns))
    return np.where(pmf > 1e-15, pmf, 0)


def sibship(
    rates: xr.Dataset,
    focal_age: Any,
    lineage: Lineage = "both",
    method: Method = "exact",
    *,
    mother_age: Any = None,
    births: Any = "poisson",
    cohort: Any = None,
    interpolate: bool | Literal["linear", "step"] = False,
    hold_last: bool = False,
    population: xr.DataArray | None = None,
) -> xr.DataArray:
    """Compute the joint distribution of Focal's living siblings and her rank among them.

    With rates by age, older and younger siblings are independent given the mother's age (Butterick
    et al. 2025, section 4.2). By parity they are not: the children before Focal, living or dead,
    set the chance of more after her. With ``cohort``, the mother and her children live through
    the rates of each year. The parameters are those of `distribution`.

    Returns
    -------
    xarray.DataArray
        Probabilities over ``count``, the siblings besides Focal, and ``rank``, which is 1 if she
        is the eldest of the living.
    """
    when = When(cohort, interpolate, hold_last, population)
    asked = Question(rates, "siblings", focal_age, lineage, None, mother_age, None, when)
    check_choice("method", method, list(ASSUMPTIONS))
    if method != "exact":
        check_paper(asked, lineage, False)

    def one(lines: Lines, history: History) -> Floats:
        sides = _older_by_younger(asked, lines, history, births, method)
        *leading, older, younger = sides.shape
        joint = np.zeros((*leading, older + younger - 1, older))
        for above in range(older):
            joint[..., above : above + younger, above] = sides[..., above, :]
        return joint

    trailing = {"count": {"long_name": "number of living siblings"}, "rank": {}}
    result = asked.label(
        asked.setting.for_each(one), trailing, method=method, assumption=ASSUMPTIONS[method]
    )
    words = {"long_name": "rank among the living, from the eldest"}
    return result.assign_coords(rank=("rank", result["rank"].values + 1, words))
