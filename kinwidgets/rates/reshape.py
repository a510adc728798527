"""Widen the age classes of rates, and put several sets of rates into one batch."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from kinwidgets.rates import periods, provenance
from kinwidgets.rates.common import whole_number
from kinwidgets.rates.schedules import Schedules, unpack


def abridge(rates: xr.Dataset, age_step: int = 5) -> xr.Dataset:
    """Merge age classes into wider ones.

    Survival becomes ``l(x + n) / l(x)`` and fertility the sum over the class, so the survivors at
    each class's start and the total fertility rate are kept. The models' clock then ticks in wider
    steps, which overstates older kin: Japan 2010 has 1.83 grandparents at 30 in five-year classes,
    and 1.34 in single years.

    Parameters
    ----------
    rates : xarray.Dataset
    age_step : int
        The new width in years, a multiple of the present one.

    Returns
    -------
    xarray.Dataset
    """
    given = unpack(rates)
    merged, spare = divmod(whole_number("age_step", age_step, 1), given.step)
    if spare or merged >= len(given.ages):
        raise ValueError(
            f"age_step={age_step} must be a multiple of the present width, {given.step}, and at "
            f"most the last age, {given.ages[-1]}. For single years, start from single-year rates."
        )
    if merged == 1:
        return given.to_dataset()
    padding = [(0, 0)] * (len(given.shape) + 1) + [(0, -len(given.ages) % merged)]
    classes = (*given.shape, 2, -1, merged)
    note = f"Single ages are merged into {age_step}-year classes, with p = l(x + n) / l(x)."
    return replace(
        given,
        survival=np.pad(given.survival, padding, mode="edge").reshape(classes).prod(-1),
        fertility=np.pad(given.fertility, padding).reshape(classes).sum(-1),
        ages=given.ages[::merged],
        attrs=provenance.with_notes(given.attrs, [note]),
    ).to_dataset()


def stack(populations: Mapping[Any, xr.Dataset], dim: str = "scenario") -> xr.Dataset:
    """Put several sets of rates into one batch, keeping each one's notes and status.

    Parameters
    ----------
    populations : dict
        Rates with the same age classes, by the label that each is to have.
    dim : str
        The name of the new dimension.

    Returns
    -------
    xarray.Dataset
        It has a ``status`` coordinate, so that a stand-in stays marked after ``.sel``.

    Examples
    --------
    >>> import kinwidgets as kw
    >>> both = kw.stack({"then": kw.load("Japan", 1947), "now": kw.load("Japan", 2010)})
    >>> both.status.values.tolist()
    ['stand-in', 'observed']
    """
    if not isinstance(populations, Mapping) or not populations:
        raise ValueError("populations must be a dict of rates by label: {'a': rates, 'b': other}.")
    parts = {label: unpack(rates) for label, rates in populations.items()}
    model = next(iter(parts.values()))
    for label, part in parts.items():
        _check_alike(label, part, model, dim)
    statuses = np.stack([_statuses(part) for part in parts.values()])
    attrs = provenance.merged({label: part.attrs for label, part in parts.items()})
    attrs.pop("periods", None)
    if dim == "year" or "year" in model.dims:
        attrs |= periods.stacked(
            (None if dim == "year" else label, part.attrs, part.labels({}))
            for label, part in parts.items()
        )
    dims = (dim, *model.dims)
    coords: dict[Hashable, xr.Variable] = {
        **{name: model.coords[name] for name in model.dims if name in model.coords},
        dim: xr.Variable(dim, list(parts)),
        "status": xr.Variable(dims, statuses),
    }
    return Schedules(
        survival=np.stack([part.survival for part in parts.values()]),
        fertility=np.stack([part.fertility for part in parts.values()]),
        female_share=np.stack([part.female_share for part in parts.values()]),
        ages=model.ages,
        dims=dims,
        coords=coords,
        attrs=attrs,
    ).to_dataset()


def _check_alike(label: Any, part: Schedules, model: Schedules, dim: str) -> None:
    if dim in (*part.dims, "sex", "age"):
        raise ValueError(f"The rates already have a dimension {dim!r}. Choose another dim.")
    if not np.array_equal(part.ages, model.ages):
        raise ValueError(
            f"{label!r} has ages 0, {part.step}, ... {part.ages[-1]}, but the first rates have 0, "
            f"{model.step}, ... {model.ages[-1]}. Make them alike with kw.abridge or "
            ".sel(age=slice(0, last))."
        )
    labelled = [name for name in model.dims if name in model.coords]
    same = (part.dims, part.shape) == (model.dims, model.shape)
    if not same or not all(model.coords[name].equals(part.coords.get(name)) for name in labelled):
        raise ValueError(f"{label!r} is a different batch from the first. Select the same labels.")


def _statuses(part: Schedules) -> Any:
    if "status" in part.coords:
        return part.coords["status"].set_dims(dict(zip(part.dims, part.shape, strict=True))).values
    return np.full(part.shape, part.attrs.get("status", provenance.SUPPLIED))
