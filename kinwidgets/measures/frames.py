"""Labelled arrays as a DataFrame, without the index that makes ``to_dataframe`` slow."""

import math
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

Sizes = Mapping[Hashable, int]
Variables = Mapping[Any, xr.Variable]

_LONG_RUN = 2000


def _aligned(values: Any, dims: tuple[Hashable, ...], sizes: Sizes) -> Any:
    """An array whose axes are ``dims``, with those of ``sizes`` in their place."""
    ordered = values.transpose([dims.index(dim) for dim in sizes if dim in dims])
    return ordered.reshape([size if dim in dims else 1 for dim, size in sizes.items()])


def _numbers(variables: Variables, sizes: Sizes) -> dict[Hashable, Any]:
    """Copies of numbers as columns. One allocation for all costs far less than one for each."""
    shape = tuple(sizes.values())
    memory, columns = np.empty((len(variables), math.prod(shape))), {}
    for row, (name, variable) in zip(memory, variables.items(), strict=True):
        kind = variable.dtype
        columns[name] = row.view(kind) if kind.itemsize == 8 else np.empty(len(row), kind)
        columns[name].reshape(shape)[...] = _aligned(variable.values, variable.dims, sizes)
    return columns


def _text(variable: xr.Variable, sizes: Sizes) -> Any:
    """Labels as a column, which consists of runs of the same one."""
    values, shape = variable.values, tuple(sizes.values())
    labels = pd.Index(values.ravel()).array
    varying = max((list(sizes).index(dim) + 1 for dim in variable.dims), default=1)
    run = math.prod(shape[varying:])
    positions = _aligned(np.arange(values.size).reshape(values.shape), variable.dims, sizes)
    runs = np.broadcast_to(positions.reshape(positions.shape[:varying]), shape[:varying]).ravel()
    if getattr(labels.dtype, "storage", "") != "pyarrow":
        return labels.take(runs).repeat(run)
    if run < _LONG_RUN:
        return labels.take(runs.repeat(run))
    # Arrow copies text into each row that repeats it, but chains whole runs without a copy.
    import pyarrow

    pieces = [pyarrow.repeat(label, run) for label in pyarrow.array(labels)]
    return pd.array(pyarrow.chunked_array([pieces[i] for i in runs]), labels.dtype)


def as_frame(held: Variables, sizes: Sizes, first: Mapping[str, Any]) -> pd.DataFrame:
    """One row for each combination of labels along the dimensions of ``sizes``.

    The columns are ``first``, each from ``held`` if it is there and otherwise with the given value
    unless that is None; then the dimensions; then all else in ``held`` that lies along them.
    """
    columns: dict[Hashable, xr.Variable] = {
        name: held[name] if name in held else xr.Variable((), value)
        for name, value in first.items()
        if name in held or value is not None
    }
    for dim, size in sizes.items():
        columns.setdefault(dim, held[dim] if dim in held else xr.Variable(dim, np.arange(size)))
    columns = {
        name: each for name, each in {**columns, **held}.items() if sizes.keys() >= set(each.dims)
    }
    plain = {name: each for name, each in columns.items() if each.dtype.kind in "biufmM"}
    numbers = _numbers(plain, sizes)
    table = {
        name: numbers[name] if name in numbers else _text(each, sizes)
        for name, each in columns.items()
    }
    return pd.DataFrame(table, copy=False)
