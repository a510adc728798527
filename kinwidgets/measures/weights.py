"""Kin weighted by age and sex: prevalence, dependency and any other linear property.

Each is ``y(x) = Ψ k(x)`` of Caswell (2019, eq. 39).
"""

from typing import Any

import numpy as np
import xarray as xr

from kinwidgets.measures.counts import quotient
from kinwidgets.measures.selection import add_up, chosen, described, variable
from kinwidgets.models.shared.labels import kin_of
from kinwidgets.models.shared.network import KinArgument, distinct_members
from kinwidgets.models.shared.options import by_sex as split_by_sex
from kinwidgets.models.shared.weighting import age_range, weights_on
from kinwidgets.rates.labelling import labelled_array

DEPENDENCY_GROUPS = ("young", "independent", "old")


def _on_result(name: str, weights: Any, result: xr.Dataset) -> xr.DataArray:
    sexes = np.atleast_1d(result["sex"].values).tolist() if "sex" in result.coords else []
    if not sexes and split_by_sex(name, weights):
        raise ValueError(f"{name} differ by sex, but the result has none. Pass the whole result.")
    step = int(result.attrs.get("age_step", 1))
    return weights_on(name, weights, result["kin_age"].values, step, sexes)


def _apply(values: xr.DataArray, weights: xr.DataArray, by_sex: bool) -> xr.DataArray:
    try:
        values, weights = xr.align(values, weights, join="exact", copy=False)
    except ValueError as error:
        raise ValueError(f"The weights and the result are labelled differently: {error}") from None
    total = xr.dot(values, weights, dim="kin_age")
    return add_up(total, "stage", "cause", *([] if by_sex else ["sex"]))


def weighted(
    result: xr.Dataset,
    weights: Any,
    kin: KinArgument = None,
    *,
    by_sex: bool = False,
    of: str = "living",
) -> xr.DataArray:
    """Add up kin with a weight for each age and sex, such as income or hours of care.

    Parameters
    ----------
    result : xarray.Dataset
        From `kinship`.
    weights : dict, Series, DataArray, array or function
        By the relative's age. Labels are the starts of age groups: each value holds until the
        next label, the last holds for good, and ages below the first weigh 0. A bare array has
        one value for each class, and a function takes an age in years. For each sex its own:
        ``{"female": ..., "male": ...}``, or a DataArray with a ``sex`` dimension. A class wider
        than a year takes the mean of its single years.
    kin : str or list, optional
        Types or groups; by default those of the result.
    by_sex : bool
        Keep women and men apart.
    of : {"living", "deaths"}
        What to weigh.

    Returns
    -------
    xarray.DataArray
        By ``kin`` and ``focal_age``.

    Examples
    --------
    >>> import kinwidgets as kw
    >>> result = kw.kinship(kw.load("Japan", 2010))
    >>> aged_65_or_more = kw.weighted(result, {65: 1}, kin="parents")
    >>> round(aged_65_or_more.sel(focal_age=50).item(), 2)
    1.33
    """
    picked = chosen(result, kin, of)
    values = variable(picked, of, "kin_age")
    total = _apply(values, _on_result("weights", weights, picked), by_sex)
    return described(total, picked, "weighted", long_name=f"weighted {of} kin", units="persons")


def prevalence(
    result: xr.Dataset,
    schedule: Any,
    kin: KinArgument = None,
    *,
    by_sex: bool = False,
    share: bool = False,
) -> xr.DataArray:
    """Count the kin who have a condition, from its prevalence by age and sex.

    Parameters
    ----------
    result : xarray.Dataset
        From `kinship`.
    schedule : dict, Series, DataArray, array or function
        The proportion with the condition, from 0 to 1, in any form that `weighted` takes.
    kin : str or list, optional
        Types or groups; by default those of the result.
    by_sex : bool
        Keep women and men apart.
    share : bool
        Give the proportion of the living kin, and not their number.

    Returns
    -------
    xarray.DataArray
        By ``kin`` and ``focal_age``.
    """
    result = chosen(result, kin)
    living = variable(result, "living", "kin_age")
    proportions = _on_result("schedule", schedule, result)
    if proportions.values.min() < 0 or proportions.values.max() > 1:
        outside = (proportions < 0) | (proportions > 1)
        at = proportions.isel(outside.argmax(...))  # type: ignore[arg-type]
        raise ValueError(
            f"schedule at age {at['kin_age'].item()} is {at.item():g}, but a prevalence lies "
            "between 0 and 1. Divide percentages by 100; for other weights use kw.weighted."
        )
    affected = _apply(living, proportions, by_sex)
    if not share:
        labels = {"long_name": "kin with the condition", "units": "persons"}
        return described(affected, result, "prevalence", **labels)
    affected = quotient(affected, _apply(living, xr.ones_like(proportions), by_sex))
    return described(
        affected, result, "prevalence", long_name="share with the condition", units="1"
    )


def dependency(
    result: xr.Dataset,
    kin: KinArgument = None,
    *,
    independent: tuple[int, int] = (16, 65),
    by_sex: bool = False,
) -> xr.DataArray:
    """Count the young, independent and old kin (Caswell 2019, eq. 40).

    Parameters
    ----------
    result : xarray.Dataset
        From `kinship`.
    kin : str or list, optional
        Types or groups; by default those of the result.
    independent : (int, int)
        The first and last age of independence. The default is the paper's.
    by_sex : bool
        Keep women and men apart.

    Returns
    -------
    xarray.DataArray
        With a last dimension ``dependency``: young, independent and old.
    """
    low, high = age_range("independent", independent)
    table = labelled_array(
        np.eye(3),
        {"dependency": list(DEPENDENCY_GROUPS), "age": [-1, low, high + 1]},
        ("dependency", "age"),
    )
    groups = weighted(result, table, kin, by_sex=by_sex).transpose(..., "dependency")
    return described(groups, groups, "dependency", long_name="living kin", units="persons")


def dependency_ratio(
    result: xr.Dataset,
    kin: KinArgument = None,
    *,
    independent: tuple[int, int] = (16, 65),
    pooled: bool = True,
) -> xr.Dataset:
    """Divide dependent kin by independent kin. Focal herself is not counted.

    Parameters
    ----------
    result : xarray.Dataset
        From `kinship`.
    kin : str or list, optional
        Types or groups; by default those of the result.
    independent : (int, int)
        The first and last age of independence.
    pooled : bool
        One ratio for all these kin together; if False, one for each type.

    Returns
    -------
    xarray.Dataset
        The ``young``, ``old`` and ``total`` ratios, which are ratios of expected numbers. They
        are NaN where there are no independent kin.
    """
    groups = dependency(result, kin, independent=independent)
    attrs = {
        name: each for name, each in groups.attrs.items() if name not in ("long_name", "units")
    }
    if pooled:
        distinct_members(kin_of(groups))
        groups = add_up(groups, "kin")
    young, working, old = (groups.sel(dependency=name, drop=True) for name in DEPENDENCY_GROUPS)
    ratios = {
        name: described(quotient(top, working), groups, name).assign_attrs(
            attrs, long_name=f"{name} dependency ratio", units="1"
        )
        for name, top in {"young": young, "old": old, "total": young + old}.items()
    }
    return xr.Dataset(ratios, attrs=attrs)
