"""The expected kin of Focal under unchanging rates (Caswell 2019, 2022)."""

import math
from typing import Any

import numpy as np
import xarray as xr

from kinwidgets.models.cohorts import Cohorts, Network, by_ages
from kinwidgets.models.labels import label_result
from kinwidgets.models.memory import check_fits
from kinwidgets.models.network import Kin, KinArgument, resolve
from kinwidgets.models.options import Lines, make_lines
from kinwidgets.rates.common import Floats, Lineage, Sex
from kinwidgets.rates.schedules import batch_sizes, unpack

DIMS = ("kin", "sex", "focal_age", "kin_age")


def stacked(network: Network, kin: tuple[Kin, ...]) -> Cohorts:
    """The cohorts of several kin, on a new axis before ``sex``."""
    each = [network.total(one.members) for one in kin]
    parts = (np.moveaxis(np.array(arrays), 0, -3) for arrays in zip(*each, strict=True))
    return Cohorts(*map(np.ascontiguousarray, parts))


def fill(cohorts: Cohorts, alive: Floats, survival: Floats) -> dict[str, Floats]:
    """Living kin and deaths over ``(..., kin, sex, focal_age, kin_age)``."""
    born = by_ages(cohorts.born)
    # One block is allocated faster than two, and whole planes multiply faster than short rows.
    living, deaths = np.empty((2, *born.shape))
    plane = np.empty((*born.shape[:-4], 1, *born.shape[-3:]))
    living[...] = born
    plane[...] = alive[..., None, :, None, :]
    living *= plane
    living[..., -1] += cohorts.stayers
    plane[...] = 1 - survival[..., None, :, None, :]
    return {"living": living, "deaths": np.multiply(living, plane, out=deaths)}


def kin_arrays(lines: Lines, kin: tuple[Kin, ...]) -> dict[str, Floats]:
    """The two arrays of `kinship`, without labels."""
    network = Network(lines)
    return fill(stacked(network, kin), network.alive, lines.survival)


def check_size(rates: xr.Dataset, kin_count: int, lineage: str) -> None:
    """Refuse a result over both ages that cannot fit in memory."""
    populations, ages = math.prod(batch_sizes(rates).values()), rates.sizes.get("age", 0)
    check_fits(
        16.0 * populations * kin_count * (2 if lineage == "both" else 1) * ages**2,
        f"The result for {populations:,} populations, {kin_count} types of kin and {ages:,} ages",
        "Ask for less: fewer types with kin=[...], fewer populations with rates.sel(...), or "
        "five-year classes with kw.abridge(rates).",
    )


def kinship(
    rates: xr.Dataset,
    lineage: Lineage = "both",
    focal_sex: Sex | None = None,
    kin: KinArgument = None,
    *,
    parent_ages: Any = None,
) -> xr.Dataset:
    """Compute the expected kin of Focal, by their age and sex, at every age of hers.

    The model is Table 1 of Caswell (2019) for one sex, and Table 1 of Caswell (2022) for two.

    Parameters
    ----------
    rates : xarray.Dataset
        From `load`, `make_rates` or `model_rates`. Any dimension beyond ``sex`` and ``age`` is a
        batch of independent populations.
    lineage : {"both", "female", "male"}
        Kin of both sexes through all lines, women through women, or men through men.
    focal_sex : {"female", "male"}, optional
        Whose fertility gives Focal's own children. Female by default, and male for
        ``lineage="male"``. All kin but descendants are the same for either sex.
    kin : str, tuple or list, optional
        Labels of types or groups (see `kin_types`), or paths ``(up, down)``. By default the 14
        types of Caswell's papers.
    parent_ages : array, Series, DataArray or dict, optional
        Births, or their shares, by the parent's age, in place of the stable distribution. One
        schedule serves mothers and fathers. With ``{"female": ..., "male": ...}`` each has its
        own, and a sex that is left out keeps the stable one.

    Returns
    -------
    xarray.Dataset
        ``living``, the kin at the start of each interval, and ``deaths``, those of them who die
        during it, over ``(kin, sex, focal_age, kin_age)`` after any batch dimensions.

    Examples
    --------
    >>> import kinwidgets as kw
    >>> result = kw.kinship(kw.load("Japan", 2010), lineage="female")
    >>> round(float(result.living.sel(kin="parents", focal_age=50).sum()), 2)
    0.76
    """
    asked = resolve(kin)
    check_size(rates, len(asked), lineage)
    given = unpack(rates)
    lines = make_lines(given, lineage, focal_sex, parent_ages)
    batch = (given.dims, given.coords)
    arrays = kin_arrays(lines, asked)
    return label_result(arrays, DIMS, asked, lines.sexes, given.ages, batch, lines.attrs)
