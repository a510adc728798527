"""Turn what users pass as a schedule (a list, array, Series or DataArray) into a DataArray."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from kinwidgets.rates.common import Ints


def as_schedule(name: str, values: Any) -> xr.DataArray:
    """Floats with ``age`` as the last dimension, and an age coordinate only if one was given.

    The default index of a Series (0, 1, 2, ...) counts rows, so it is not taken for ages.
    """
    if isinstance(values, xr.DataArray):
        if "age" not in values.dims:
            raise ValueError(
                f"{name} has dimensions {values.dims}, and none is 'age'. "
                "Rename the one that holds ages: .rename(old_name='age')."
            )
        schedule = values.transpose(..., "age")
        schedule = schedule.copy(data=_numbers(name, schedule.values))
    elif isinstance(values, dict):
        return as_schedule(name, pd.Series(list(values.values()), index=list(values)))
    else:
        numbers = _numbers(name, values)
        if numbers.ndim != 1:
            raise ValueError(
                f"{name} has shape {numbers.shape}, but must be one value for each age. For "
                "several populations, pass an xarray.DataArray with an 'age' dimension."
            )
        schedule = xr.DataArray(numbers, dims="age")
        if isinstance(values, pd.Series) and not _counts_rows(values.index):
            schedule = schedule.assign_coords(age=values.index.to_numpy())
    if schedule.size == 0:
        raise ValueError(f"{name} is empty. Give one value for each age.")
    if "age" not in schedule.coords:
        return schedule
    index = schedule.indexes["age"]
    if index.dtype.kind not in "iuf":
        raise ValueError(
            f"{name} has ages such as {index[0]!r}. Label each class with the number at which it "
            "starts, or let kw.read_rates interpret the table."
        )
    if index.has_duplicates:
        raise ValueError(
            f"{name} has age {index[index.duplicated()][0]} twice. Select one population first."
        )
    return schedule if index.is_monotonic_increasing else schedule.sortby("age")


def on_ages(name: str, schedule: xr.DataArray, ages: Ints, fill: bool) -> xr.DataArray:
    """Put a schedule on the given ages.

    With ``fill``, a labelled schedule may cover one unbroken stretch of them, and is zero outside.
    """
    count = schedule.sizes["age"]
    if "age" not in schedule.coords or not fill:
        if count != len(ages):
            pad = " Pad it with zeros, or pass a Series indexed by age." if fill else ""
            raise ValueError(
                f"{name} has {count} values, but survival has {len(ages)} (ages 0 to {ages[-1]}). "
                f"Give one value for each age class.{pad}"
            )
        if "age" not in schedule.coords:
            return schedule.assign_coords(age=ages)
    given = schedule["age"].values
    stray = given[~np.isin(given, ages)]
    if stray.size:
        raise ValueError(
            f"{name} has age {stray[0]:g}, which does not start a class of survival (0, {ages[1]}, "
            f"... {ages[-1]}). Give both for the same age classes."
        )
    gaps = np.setdiff1d(ages[(ages > given[0]) & (ages < given[-1])], given)
    if gaps.size:
        raise ValueError(
            f"{name} has no value at age {gaps[0]}. Fill the gap, or split five-year groups into "
            "single years with kw.graduate."
        )
    return schedule.reindex(age=ages, fill_value=0.0)


def _counts_rows(index: pd.Index) -> bool:
    return index.name is None and index.equals(pd.RangeIndex(len(index)))


def _numbers(name: str, values: Any) -> Any:
    try:
        if isinstance(values, pd.Series):
            return values.to_numpy(dtype=float, na_value=np.nan, copy=True)
        return np.ma.filled(np.ma.array(values, dtype=float, copy=True), np.nan)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"{name} must hold numbers, one for each age ({error}). To read a file or a table "
            "with text in it, use kw.read_rates."
        ) from None
