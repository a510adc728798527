"""Put labels on arrays quickly.

To index and align its coordinates, xarray takes longer than most models take to run. So each
layout is built once, without numbers, and copied.
"""

from collections.abc import Hashable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

_MOST_LABELS = 2000
"""A longer coordinate belongs to work that is slow anyway, and is not worth keeping."""


class _Coordinate(NamedTuple):
    name: Hashable
    dims: tuple[Hashable, ...]
    shape: tuple[int, ...]
    dtype: str
    content: bytes
    attrs: tuple[tuple[Any, str], ...]


def _frozen(name: Hashable, given: Any) -> _Coordinate | None:
    """A coordinate as a key; None unless it is plain numbers or text, described by text alone."""
    if isinstance(given, xr.Variable):
        if given.encoding or not isinstance(given.dtype, np.dtype):
            return None
        given = given.dims, given.values, given.attrs
    parts: Any = (*given, {})[:3] if isinstance(given, tuple) else (name, given, {})
    dims, labels, attrs = parts
    values = np.asarray(labels)
    is_plain = values.dtype.kind in "iufU" and all(isinstance(each, str) for each in attrs.values())
    if not is_plain or not 0 < values.size <= _MOST_LABELS:
        return None
    along = (dims,) if isinstance(dims, str) else tuple(dims)
    content = values.tobytes()
    return _Coordinate(name, along, values.shape, values.dtype.str, content, tuple(attrs.items()))


@lru_cache(maxsize=512)
def _blank(
    layout: tuple[tuple[Hashable, tuple[Hashable, ...], tuple[int, ...]], ...],
    coords: tuple[_Coordinate, ...],
) -> xr.Dataset:
    return xr.Dataset(
        {name: (dims, np.broadcast_to(0.0, shape)) for name, dims, shape in layout},
        {
            name: (dims, np.frombuffer(content, dtype).reshape(shape), dict(attrs))
            for name, dims, shape, dtype, content, attrs in coords
        },
    )


def labelled(
    variables: Mapping[Any, tuple[Sequence[Hashable], Any, Mapping[Any, Any]]],
    coords: Mapping[Any, Any],
    attrs: Mapping[Any, Any] | None = None,
) -> xr.Dataset:
    """The same as ``xarray.Dataset(variables, coords, attrs)``.

    Each variable is its dimensions, values and attributes. A coordinate is that too, or a
    ``Variable``, or a list of labels.
    """
    frozen = tuple(filter(None, (_frozen(*each) for each in coords.items())))
    if len(frozen) < len(coords):
        return xr.Dataset(variables, coords, attrs)
    layout = tuple((name, tuple(each[0]), np.shape(each[1])) for name, each in variables.items())
    result = _blank(layout, frozen).copy()
    held = result.variables
    for name, (_, values, described) in variables.items():
        held[name].data, held[name].attrs = values, described
    for each in frozen:
        if each.dims != (each.name,):  # not an index, so it can be written to
            held[each.name].data = held[each.name].values.copy()
    result.attrs = attrs or {}
    return result


def labelled_array(
    values: Any,
    coords: Mapping[Any, Any],
    dims: Sequence[Hashable],
    name: Hashable = None,
    attrs: Mapping[Any, Any] | None = None,
) -> xr.DataArray:
    """The same as ``xarray.DataArray(values, coords, dims, name, attrs)``."""
    array = labelled({"\0": (dims, values, attrs or {})}, coords)["\0"]
    array.name = name
    return array
