"""Run a model over many populations: with a progress bar, or lazily with dask."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import numpy as np
import xarray as xr

from kinwidgets.data.notices import notice_stream
from kinwidgets.models.shared.options import Lines
from kinwidgets.rates.common import Floats
from kinwidgets.rates.schedules import Schedules
from kinwidgets.rates.stages import OWN_DIMS

Item = TypeVar("Item")
Result = TypeVar("Result", xr.Dataset, xr.DataArray)
_chosen: ContextVar[bool | None] = ContextVar("progress", default=None)


@contextmanager
def choosing_progress(progress: bool | None) -> Iterator[None]:
    """Make a caller's choice for the loops within, which take no ``progress`` of their own."""
    token = _chosen.set(_chosen.get() if progress is None else progress)
    try:
        yield
    finally:
        _chosen.reset(token)


def with_progress(items: Sequence[Item], what: str, progress: bool | None = None) -> Iterable[Item]:
    """Show a bar always, never, or by default once the work has taken half a second."""
    progress = _chosen.get() if progress is None else progress
    if progress is False or (progress is None and len(items) < 2):
        return items
    from tqdm import tqdm

    delay = 0 if progress else 0.5
    return tqdm(items, what, delay=delay, leave=bool(progress), file=notice_stream())  # type: ignore[no-any-return]


def refuse_batch(given: Schedules, function: str) -> None:
    """Refuse a batch, for a function that takes none."""
    if given.dims:
        raise ValueError(
            f"{function} takes one population, but the rates have the dimensions {given.dims}. "
            f"Choose one with rates.sel({given.dims[0]}=...)."
        )


def for_each(lines: Lines, kernel: Callable[[Lines], Floats]) -> Floats:
    """Apply a kernel to each population, padding results of different lengths with zeros."""
    shape = lines.shares.shape[:-1]
    parts = [
        kernel(lines.pick(index)) for index in with_progress(list(np.ndindex(shape)), "populations")
    ]
    whole = np.zeros((len(parts), *np.max([part.shape for part in parts], axis=0)))
    for target, part in zip(whole, parts, strict=True):
        target[tuple(map(slice, part.shape))] = part
    return whole.reshape(*shape, *whole.shape[1:])


def is_lazy(rates: Any) -> bool:
    """Whether rates are a batch of dask arrays."""
    if not isinstance(rates, xr.Dataset) or "survival" not in rates.variables:
        return False
    is_batch = any(dim not in OWN_DIMS for dim in rates.sizes)
    return is_batch and any(each.chunks is not None for each in rates.variables.values())


def lazily(model: Callable[..., Result], rates: xr.Dataset, *args: Any, **options: Any) -> Result:
    """A model's result as dask arrays, with one task for each chunk of populations."""
    import dask.array

    rates = rates.assign_coords(
        {name: each.variable.compute() for name, each in rates.coords.items()}
    )
    batch = [dim for dim in rates.dims if dim not in OWN_DIMS]
    chunks = {dim: (rates.sizes[dim],) for dim in batch} | dict(rates.unify_chunks().chunksizes)
    chunks |= {dim: (rates.sizes[dim],) for dim in OWN_DIMS if dim in rates.dims}
    rates = rates.assign(
        {
            name: each.variable.chunk({dim: chunks[dim] for dim in each.dims})
            for name, each in rates.items()
        }
    )
    first = model(rates.isel(dict.fromkeys(batch, slice(1))).compute(), *args, **options)
    along = {name: each for name, each in rates.coords.items() if set(each.dims) & set(batch)}
    others = {name: each for name, each in first.coords.items() if name not in along}

    def empty(like: xr.DataArray) -> xr.Variable:
        blocks = [chunks[dim] if dim in batch else (like.sizes[dim],) for dim in like.dims]
        return xr.Variable(
            like.dims, dask.array.empty(list(map(sum, blocks)), chunks=blocks), like.attrs
        )

    def one_chunk(part: xr.Dataset) -> Any:
        return model(part, *args, **options).reset_coords(drop=True)

    # Labels that are not indexes are put back afterwards, so that they need no computing.
    indexes = {name: each.variable for name, each in (along | others).items() if name in each.dims}
    plain = {name: each.variable for name, each in (along | others).items() if name not in indexes}
    template: Any
    if isinstance(first, xr.Dataset):
        template = xr.Dataset(
            {name: empty(each) for name, each in first.items()}, indexes, first.attrs
        )
    else:
        template = xr.DataArray(empty(first), indexes, name=first.name, attrs=first.attrs)
    lazy = xr.map_blocks(one_chunk, rates.reset_coords(drop=True), template=template)
    return lazy.assign_coords(plain)  # type: ignore[no-any-return]
