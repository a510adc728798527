"""R's .rda files, in which DemoKin and the UN's R packages keep their data."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr


def _sparse_matrix(_: Any, attrs: Any) -> Any:
    from scipy.sparse import csc_array

    return csc_array((attrs["x"], attrs["i"], attrs["p"]), shape=tuple(attrs["Dim"])).toarray()


def read_r(file: Any, name: str) -> dict[str, Any]:
    """The objects in a file, by name."""
    import rdata

    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "dgCMatrix": _sparse_matrix}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about R classes, such as tibble, that add nothing here
        try:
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
