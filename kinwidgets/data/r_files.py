"""R's data files, in which DemoKin and the UN's R packages keep their tables."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr


def _sparse_matrix(_: Any, attrs: Any) -> Any:
    from scipy.sparse import csc_array

    return csc_array((attrs["x"], attrs["i"], attrs["p"]), shape=tuple(attrs["Dim"])).toarray()


def read_r(file: Any, name: str, single: bool = False) -> dict[str, Any]:
    """The objects in an .rda file by name, or the ``single`` one of an .rds file under ""."""
    import rdata

    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "dgCMatrix": _sparse_matrix}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about R classes, such as tibble, that add nothing here
        try:
            if single:
                return {"": rdata.read_rds(file, constructor_dict=classes)}
            return dict(rdata.read_rda(file, constructor_dict=classes))
        except Exception as error:  # rdata raises whatever its decompressors and parser do
            raise ValueError(
                f"{name} could not be read as R data ({error}). Save the table with write.csv."
            ) from None


def as_frame(table: Any, name: str) -> pd.DataFrame:
    """An R data frame, or a matrix with its row and column names."""
    if isinstance(table, pd.DataFrame):
        return table
    if not isinstance(table, xr.DataArray) or table.ndim != 2:
        raise ValueError(f"{name} holds no data frame or named matrix. Save one with write.csv.")
    rows, columns = (np.asarray(table[dim]) for dim in table.dims)
    return pd.DataFrame(table.values, rows, columns)


def tables_in(objects: Mapping[Any, Any], within: str = "") -> dict[str, pd.DataFrame]:
    """Every table among R objects, also inside named lists. Other objects are passed over."""
    tables: dict[str, pd.DataFrame] = {}
    for key, value in objects.items():
        name = f"{within}${key}" if within else str(key)
        if isinstance(value, Mapping):
            tables |= tables_in(value, name)
        elif isinstance(value, xr.DataArray) and value.ndim != 2:
            tables[name] = value.rename("value").to_dataframe().rename_axis([None] * value.ndim)
        elif isinstance(value, pd.DataFrame | xr.DataArray):
            tables[name] = as_frame(value, name)
    return tables
