"""Results as tidy tables, and as files that never replace another."""

import os
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from kinwidgets.measures.counts import chosen, summary
from kinwidgets.models.network import KinArgument

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def tidy(
    result: xr.Dataset | xr.DataArray,
    kin: KinArgument = None,
    *,
    by_sex: bool = True,
    by_kin_age: bool = False,
) -> pd.DataFrame:
    """Lay a result out as a table, with one row for each combination of labels.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataArray
        The result of `kinship` or `project` is summarised first, with any stages kept apart.
        Anything else, such as a measure or a set of
        rates, is laid out as it is.
    kin : str or list, optional
        Types or groups; by default those of the result.
    by_sex : bool
        Keep women and men apart in the summary.
    by_kin_age : bool
        Give ``living`` and ``deaths`` at every age of the kin, in place of the summary.

    Returns
    -------
    pandas.DataFrame
        The first columns name the population and its status, so that a stand-in stays marked.
    """
    if not isinstance(result, xr.Dataset | xr.DataArray):
        raise ValueError(f"result must be an xarray result, not a {type(result).__name__}.")
    data = (
        result if isinstance(result, xr.Dataset) else result.to_dataset(name=result.name or "value")
    )
    if kin is not None:
        data = chosen(data, kin)
    if {"living", "deaths"} <= set(data.data_vars) and "kin_age" in data.dims and not by_kin_age:
        data = summary(data, by_sex=by_sex, by_stage=True)
    if "kin_age" in data.dims and "focal_stage" in data:
        data = data.drop_vars("focal_stage")
    if "year" in data.dims and "cohort" in data.dims:
        data = data.drop_dims("cohort")
    data = data.drop_vars(["caswell", "demokin"], errors="ignore")
    order = list(dict.fromkeys(dim for each in data.values() for dim in each.dims))
    table = (data if order else data.expand_dims("row")).to_dataframe(order or None)
    table = table.reset_index(drop=not order)
    for name in ("status", "year", "place"):
        if name in table:
            table.insert(0, name, table.pop(name))
        elif name in result.attrs:
            table.insert(0, name, result.attrs[name])
    return table


def _as_text(value: Any) -> Any:
    """Keep a spreadsheet from running a label as a formula."""
    is_formula = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{value}" if is_formula else value


def csv_bytes(table: pd.DataFrame) -> bytes:
    """A table as UTF-8 CSV in which text stays text."""
    safe = table.rename(columns=_as_text)
    for name in safe.select_dtypes(exclude="number"):
        safe[name] = safe[name].map(_as_text)
    return safe.to_csv(index=False, lineterminator="\n").encode()


def write_new(path: str | os.PathLike[str], content: bytes, overwrite: bool = False) -> Path:
    """Write a file, refusing to replace one unless asked to."""
    target = Path(path).expanduser()
    try:
        with target.open("wb" if overwrite else "xb") as file:
            file.write(content)
    except FileExistsError:
        raise FileExistsError(
            f"{target} exists already. Choose another name, or ask to overwrite it."
        ) from None
    except FileNotFoundError:
        raise FileNotFoundError(
            f"The folder {target.parent} does not exist. Make it first."
        ) from None
    return target


def to_csv(
    result: xr.Dataset | xr.DataArray | pd.DataFrame,
    path: str | os.PathLike[str],
    *,
    overwrite: bool = False,
) -> Path:
    """Save a result as a CSV file.

    A label that a spreadsheet would run as a formula gets a leading apostrophe.

    Parameters
    ----------
    result : xarray.Dataset, xarray.DataArray or pandas.DataFrame
        A result or a measure, which is laid out by `tidy`, or a table that `tidy` made.
    path : str or path
    overwrite : bool
        Replace the file if it exists. Otherwise that is a FileExistsError.

    Returns
    -------
    pathlib.Path
    """
    table = result if isinstance(result, pd.DataFrame) else tidy(result)
    return write_new(path, csv_bytes(table), overwrite)
