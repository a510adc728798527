"""Results as tidy tables, and as files that never replace another."""

import os
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from kinwidgets.measures.counts import summary_columns
from kinwidgets.measures.frames import as_frame
from kinwidgets.measures.selection import chosen, group_kin
from kinwidgets.models.changing.periods_and_cohorts import one_view, selected_views
from kinwidgets.models.shared.labels import SELECTED
from kinwidgets.models.shared.network import KinArgument

_LETTERS = ("caswell", "demokin")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def tidy(
    result: xr.Dataset | xr.DataArray,
    kin: KinArgument = None,
    *,
    by_sex: bool = True,
    by_kin_age: bool = False,
    by_cause: bool = True,
) -> pd.DataFrame:
    """Lay a result out as a table, with one row for each combination of labels.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataArray
        The result of `kinship` or `project` is summarised first, with any stages kept apart.
        That of `simulate` gives ``living``; `family_table` lists the people. That of `bereavement`
        has a column for each sex's people, and its totals are the same in the row of each age: do
        not add them up. Its intervals are columns such as ``ever_low``, the same for each
        replicate. Anything else, such as a measure or a set of rates, is laid out as it is.
    kin : str or list, optional
        Types or groups; by default those of the result.
    by_sex : bool
        Keep women and men apart in the summary.
    by_kin_age : bool
        Give ``living`` and ``deaths`` at every age of the kin, in place of the summary.
    by_cause : bool
        Keep the causes of `deaths_by_cause` apart in the summary. The living have no cause, so
        their columns are the same in the row of each: do not add them up over causes.

    Returns
    -------
    pandas.DataFrame
        The first columns name the population and its status, so that a stand-in stays marked.
        A projection with periods and cohorts gives the rows of both. Its column ``view`` says
        which each is, and each row has a ``year`` or a ``cohort``.
    """
    if not isinstance(result, xr.Dataset | xr.DataArray):
        raise ValueError(f"result must be an xarray result, not a {type(result).__name__}.")
    both = selected_views(result) if isinstance(result, xr.Dataset) else {}
    if len(both) == 2:
        options = {"by_sex": by_sex, "by_kin_age": by_kin_age, "by_cause": by_cause}
        return _one_under_the_other({view: tidy(both[view], kin, **options) for view in both})
    data: Any = result
    if isinstance(data, xr.DataArray):
        data = data.to_dataset(name=data.name or "value").assign_attrs(data.attrs)
    data = one_view(data) if kin is None else _of_kin(one_view(data), kin)
    if "person" in data.dims and "living" in data:
        data = data.drop_dims("person")
    if "bound" in data.dims and {"annual", "ever"} & set(data.data_vars):
        data = bounds_side_by_side(data)
    if "focal_sex" in data.dims and {"annual", "ever"} & set(data.data_vars):
        data = sexes_side_by_side(data)
    if "kin_age" in data.dims and "focal_stage" in data:
        data = data.drop_vars("focal_stage")
    held, values = dict(data.variables), [data.variables[name] for name in data.data_vars]
    if {"living", "deaths"} <= set(data.data_vars) and "kin_age" in data.dims and not by_kin_age:
        data = chosen(data, None, "deaths")
        columns = summary_columns(data, by_sex, True, by_cause)
        held, values = {**data.coords.variables, **columns}, list(columns.values())
    sizes = {dim: size for each in values for dim, size in each.sizes.items()}
    first = {name: data.attrs.get(name) for name in ("place", "year", "status")}
    for dim, name in SELECTED.items():
        if dim not in sizes and (dim not in held or held[dim].ndim):
            first[name] = data.attrs.get(name)
    return as_frame({name: held[name] for name in held if name not in _LETTERS}, sizes, first)


def _of_kin(data: xr.Dataset, kin: KinArgument) -> xr.Dataset:
    """Types and groups of kin, or rows with names of their own, such as "any" and "maternal"."""
    labels = list(kin) if isinstance(kin, list | tuple) else [kin]
    rows = (
        data["kin"].values.tolist() if "kin" in data.dims and "caswell" not in data.coords else []
    )
    if labels and all(isinstance(each, str) and each in rows for each in labels):
        return data.sel(kin=labels)
    return group_kin(data, kin)


def _side_by_side(result: xr.Dataset, dim: str, ending: str = "") -> xr.Dataset:
    """A variable for each label of a dimension. The label replaces the name's ``ending``."""
    apart = {
        f"{str(name).removesuffix(ending)}_{label}": each.sel({dim: label}, drop=True)
        for name, each in result.items()
        if dim in each.dims
        for label in each[dim].values
    }
    return result.drop_dims(dim, errors="ignore").assign(apart)


def sexes_side_by_side(result: xr.Dataset) -> xr.Dataset:
    """A variable for each sex of Focal, so that no row puts one sex's chance beside the other."""
    return _side_by_side(result, "focal_sex")


def bounds_side_by_side(result: xr.Dataset) -> xr.Dataset:
    """Variables such as ``ever_low``, so that no replicate has a row for each bound."""
    return _side_by_side(result, "bound", "_interval")


def _one_under_the_other(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The rows of periods, and then those of cohorts."""
    whole = pd.concat([each.assign(view=view) for view, each in tables.items()], ignore_index=True)
    times = [name for name in ("year", "cohort") if name in whole]
    first = [*["place"] * ("place" in whole), "view", *times]
    return whole.astype(dict.fromkeys(times, "Int64"))[list(dict.fromkeys([*first, *whole]))]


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
