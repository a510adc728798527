"""Add stages to rates by age."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from kinwidgets.rates import provenance
from kinwidgets.rates.common import check_choice
from kinwidgets.rates.labelling import labelled
from kinwidgets.rates.schedules import unpack
from kinwidgets.rates.stages import DIMS, STAGE_LABELS, label_stages, unpack_stages


def _aligned(name: str, values: Any, rates: xr.Dataset) -> xr.DataArray:
    """An argument as a DataArray on the labels of the rates. Bare arrays may omit leading axes."""
    dims = ("sex", "age", "stage") if name in ("survival", "fertility") else DIMS[name]
    if not isinstance(values, xr.DataArray):
        array = np.asarray(values, float)
        trailing = dims[len(dims) - array.ndim :] if 0 < array.ndim <= len(dims) else dims
        if array.shape != tuple(rates.sizes[dim] for dim in trailing):
            shapes = ", ".join(f"{dim}: {rates.sizes[dim]}" for dim in dims)
            raise ValueError(
                f"{name} has shape {array.shape}. Its axes must be the last ones of ({shapes})."
            )
        return xr.DataArray(array, dims=trailing)
    try:
        named = [dim for dim in ("stage", "to_stage", "sex") if dim in values.indexes]
        values = values.sel({dim: rates[dim].values for dim in named})
        return xr.align(values, rates, join="exact")[0].reset_coords(drop=True)
    except (KeyError, ValueError):
        raise ValueError(
            f"{name} must have the same ages, sexes and stages as the rates."
        ) from None


def _by_stage(name: str, factors: Mapping[Any, float], labels: list[Any]) -> xr.Variable:
    for label, factor in factors.items():
        check_choice(f"A stage in {name}", label, labels)
        if not 0 <= factor < np.inf:
            raise ValueError(f"{name} is {factor} for {label!r}, but must be 0 or more.")
    return xr.Variable("stage", [float(factors.get(label, 1)) for label in labels])


def add_stages(
    rates: xr.Dataset,
    stages: Sequence[Any],
    transitions: Any,
    *,
    survival: Any = None,
    fertility: Any = None,
    relative_mortality: Mapping[Any, float] | None = None,
    relative_fertility: Mapping[Any, float] | None = None,
    newborn: Any = None,
    childless: Any = None,
    after_birth: Any = None,
) -> xr.Dataset:
    """Classify rates by stage as well as by age.

    Parameters
    ----------
    rates : xarray.Dataset
        Rates by age, which every stage has unless it is given its own.
    stages : list
        The stages' labels.
    transitions : array or DataArray
        The probability that a survivor moves from ``stage`` (rows) to ``to_stage`` (columns) in
        one interval. Axes for ``age``, and before it ``sex``, may come first.
    survival, fertility : array or DataArray, optional
        Schedules over ``(age, stage)`` or ``(sex, age, stage)``.
    relative_mortality, relative_fertility : dict, optional
        By stage, a factor on the hazard of death or on fertility: ``{"ill": 2.5}``.
    newborn : array or DataArray, optional
        The probability of being born into each stage, or a row of them for each stage of the
        parent. By default all are born into the first.
    childless : label, optional
        A stage that Focal's parents cannot be in at her birth, such as parity 0. As in Caswell
        (2020), parents of each age are shared among the other stages, and those of an age that
        has no other are left out, so that a parent can sum to less than 1.
    after_birth : array or DataArray, optional
        The probability that a parent in each ``stage`` is in each ``to_stage`` once the child is
        born, such as one parity higher. It gives the stages of Focal's parents at her birth, and
        leaves none of them out. By default they are in the stage that they gave birth in.

    Returns
    -------
    xarray.Dataset
        Rates for `kinship` and `project`, whose results then have a dimension ``stage``.

    Examples
    --------
    >>> import kinwidgets as kw
    >>> moves = [[0.99, 0.01], [0.0, 1.0]]
    >>> rates = add_stages(kw.load("Japan", 2010), ["well", "ill"], moves)
    >>> kw.kinship(rates, kin="parents").living.dims
    ('kin', 'sex', 'stage', 'focal_age', 'kin_age')
    """
    given, labels = unpack(rates), list(np.asarray(stages).ravel().tolist())
    if len(set(labels)) < max(len(labels), 2):
        raise ValueError(f"stages must be two or more different labels, not {stages!r}.")
    if childless is not None:
        check_choice("childless", childless, labels)
    count = len(labels)
    repeated: dict[str, Any] = {
        name: np.stack([getattr(given, name)] * count, -2) for name in ("survival", "fertility")
    }
    stay = np.broadcast_to(np.eye(count), (*given.survival.shape, count, count))
    staged = label_stages(
        replace(given, **repeated), stay, labels, [] if childless is None else [childless]
    )
    own = {
        "survival": survival,
        "fertility": fertility,
        "transitions": transitions,
        "newborn": newborn,
        "after_birth": after_birth,
    }
    held = {name: staged.variables[name] for name in DIMS if name in staged}
    held |= {} if after_birth is None else {"after_birth": held["newborn"]}
    coords = dict(staged.coords.variables)
    for name, values in own.items():
        if values is not None or name == "transitions":
            array = _aligned(name, values, staged)
            held[name] = held[name] * 0 + array.variable
            coords = coords | {
                k: each for k, each in array.coords.variables.items() if k not in coords
            }
    held["survival"] = held["survival"] ** _by_stage(
        "relative_mortality", relative_mortality or {}, labels
    )
    held["fertility"] = held["fertility"] * _by_stage(
        "relative_fertility", relative_fertility or {}, labels
    )
    ordered = {name: each.transpose(..., *DIMS[name]) for name, each in held.items()}
    variables = {name: (each.dims, each.data, STAGE_LABELS[name]) for name, each in ordered.items()}
    staged = labelled(variables, coords, staged.attrs)
    unpack_stages(staged)
    changed = any(
        each is not None for each in (survival, fertility, relative_mortality, relative_fertility)
    )
    note = "Stages, and their rates, are supplied by the user."
    return provenance.with_status(staged, provenance.ADJUSTED if changed else None, [note])
