"""Split age groups into single years, smoothly and without changing any group's total.

The logarithm of the single-year values is the curve with the least squared second differences
among those with given group means, and the means are corrected until the totals match. Working in
logarithms keeps every value non-negative, and suits both fertility and the hazard of death.
"""

from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr

from kinwidgets.rates import provenance
from kinwidgets.rates.by_age import as_schedule
from kinwidgets.rates.checks import check_values
from kinwidgets.rates.common import Floats, Ints, ratio, whole_number
from kinwidgets.rates.doubts import doubt_labels
from kinwidgets.rates.schedules import AGE_LABELS


def split_groups(totals: Floats, widths: Ints) -> Floats:
    """Single-year values, shape ``(..., sum(widths))``, that add up to ``totals`` by group."""
    starts = np.cumsum(widths) - widths
    if len(widths) < 2 or widths.max() == 1:
        return np.repeat(totals / widths, widths, axis=-1)
    target = np.log(_lift_empty_groups(totals / widths) * widths)
    curve = _smoothest(tuple(widths.tolist()))
    means = target - np.log(widths)
    for _ in range(30):
        fitted = np.add.reduceat(np.exp(means @ curve), starts, axis=-1)
        means = means + 0.7 * (target - np.log(fitted))
    shape = np.exp(means @ curve)
    scale = ratio(totals, np.add.reduceat(shape, starts, axis=-1), empty=0)
    return np.asarray(shape * np.repeat(scale, widths, axis=-1))


def _lift_empty_groups(levels: Floats) -> Floats:
    """Stand a small value in for zero, so that the curve falls steeply but finitely towards it."""
    lifted = levels.copy()
    for _ in range(levels.shape[-1]):
        if lifted.all():
            break
        padded = np.pad(lifted, [(0, 0)] * (levels.ndim - 1) + [(1, 1)])
        lifted = np.where(lifted > 0, lifted, np.maximum(padded[..., :-2], padded[..., 2:]) / 100)
    return np.maximum(lifted, np.maximum(lifted.max(-1, keepdims=True) * 1e-12, 1e-200))


@lru_cache(maxsize=32)
def _smoothest(widths: tuple[int, ...]) -> Floats:
    """The matrix that takes group means to the least curved single-year values."""
    groups, years = len(widths), sum(widths)
    averaging = np.repeat(np.eye(groups) / np.array(widths), widths, axis=1)
    bend = np.diff(np.eye(years), 2, axis=0)
    system = np.block([[bend.T @ bend, averaging.T], [averaging, np.zeros((groups, groups))]])
    return np.asarray(np.linalg.solve(system, np.eye(years + groups)[:, years:])[:years].T)


def group_starts(name: str, schedule: xr.DataArray, ages: Any) -> Ints:
    """The ages at which the groups of a schedule start: ``ages``, or else its own labels."""
    count = schedule.sizes["age"]
    starts = np.asarray(schedule["age"].values if ages is None else ages)
    if starts.shape != (count,):
        raise ValueError(
            f"{name} has {count} values, but ages has {starts.size}. Give the age at which each "
            "group starts."
        )
    whole = np.array([whole_number("Each of ages", age) for age in starts.tolist()], np.int64)
    if (np.diff(whole) <= 0).any():
        at = int(np.argmax(np.diff(whole) <= 0))
        raise ValueError(f"ages must rise, but age {whole[at + 1]} follows {whole[at]}. Sort them.")
    return whole


def with_new_ages(like: xr.DataArray, values: Floats, ages: Ints) -> xr.DataArray:
    """``values`` with the batch labels of ``like``, on other ages."""
    coords = {name: coord for name, coord in like.coords.items() if "age" not in coord.dims}
    return xr.DataArray(values, {**coords, "age": ("age", ages, AGE_LABELS)}, like.dims)


def graduate(
    values: Any, ages: Any = None, *, last_width: int | None = None, totals: bool = False
) -> xr.DataArray:
    """Turn rates for age groups into smooth, non-negative rates for single years.

    Parameters
    ----------
    values : array, Series or DataArray
        The yearly rate in each group, as tables of five-year fertility give it.
    ages : sequence of int, optional
        The age at which each group starts, if ``values`` is not labelled by age.
    last_width : int, optional
        The width of the last group; by default that of the one before it.
    totals : bool
        True if ``values`` are sums over each group, such as counts of births.

    Returns
    -------
    xarray.DataArray
        Single-year values with the same mean (or with ``totals``, the same sum) in every group.

    Examples
    --------
    >>> single = graduate([0.02, 0.10, 0.12, 0.05], ages=[15, 20, 25, 30])
    >>> round(float(single.sel(age=slice(20, 24)).mean()), 12)
    0.1
    """
    schedule = as_schedule("values", values)
    if ages is None and "age" not in schedule.coords:
        raise ValueError("values has no age labels. Say where groups start: ages=[15, 20, ...].")
    if ages is None:
        doubt_labels("values", values)
    starts = group_starts("values", schedule, ages)
    check_values("values", schedule.values, starts)
    if last_width is None and len(starts) < 2:
        raise ValueError("values has a single group, of unknown width. Give last_width.")
    last = starts[-1] - starts[-2] if last_width is None else last_width
    widths = np.diff(starts, append=starts[-1] + whole_number("last_width", last, 1))
    single = split_groups(schedule.values * (1 if totals else widths), widths)
    note = (
        f"Rates for ages {starts[0]} to {starts[-1] + widths[-1] - 1} are graduated from age "
        "groups to single years, keeping each group's total."
    )
    graduated = with_new_ages(schedule, single, starts[0] + np.arange(widths.sum()))
    return graduated.assign_attrs(provenance.with_notes(schedule.attrs, [note]))
