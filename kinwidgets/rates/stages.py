"""Rates by age and stage, such as parity, education or health (Caswell 2022, Table A-2).

In one interval a person gives birth and survives by the rates of her present stage, and the
survivors then move between stages.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from kinwidgets.rates import provenance
from kinwidgets.rates.checks import check_values, first
from kinwidgets.rates.common import SEXES, Floats, check_choice, ratio
from kinwidgets.rates.schedules import (
    AGE_LABELS,
    LABELS,
    Schedules,
    batch_coords,
    regular_ages,
    spread,
    unpack,
)

DIMS = {
    "survival": ("sex", "stage", "age"),
    "fertility": ("sex", "stage", "age"),
    "transitions": ("sex", "age", "stage", "to_stage"),
    "newborn": ("stage", "to_stage"),
    "childless": ("stage",),
    "female_share": (),
}
_LABELS = {
    **LABELS,
    "transitions": {"long_name": "probability that a survivor moves to a stage", "units": "1"},
    "newborn": {"long_name": "stage of a newborn, by that of the parent", "units": "1"},
    "childless": {"long_name": "1 in a stage that no parent can be in", "units": "1"},
}


class Stages(NamedTuple):
    """Checked rates with stages. After the batch, the arrays' axes are those of `DIMS`.

    ``by_age`` holds the labels of the batch, and the average rates of a cohort at each age.
    """

    survival: Floats
    fertility: Floats
    transitions: Floats
    newborn: Floats
    childless: Floats
    labels: list[Any]
    by_age: Schedules


def has_stages(rates: Any) -> bool:
    """Whether rates are by age and stage."""
    return isinstance(rates, xr.Dataset) and "transitions" in rates.variables


def label_stages(
    given: Schedules, transitions: Floats, labels: list[Any], childless: Sequence[Any]
) -> xr.Dataset:
    """Label rates whose schedules have a stage axis, and whose newborns are in the first stage."""
    arrays = {name: getattr(given, name) for name in LABELS} | {"transitions": transitions}
    variables = {name: ((*given.dims, *DIMS[name]), np.array(arrays[name])) for name in arrays}
    variables["newborn"] = DIMS["newborn"], np.eye(len(labels))[[0] * len(labels)]
    variables["childless"] = DIMS["childless"], np.isin(labels, childless).astype(float)
    coords: dict[Hashable, Any] = {"sex": list(SEXES), "age": ("age", given.ages, AGE_LABELS)}
    return xr.Dataset(
        {name: (*each, _LABELS[name]) for name, each in variables.items()},
        {**given.coords, **coords, "stage": labels, "to_stage": labels},
        {**given.attrs, "age_step": given.step},
    )


def chained(moves: Floats) -> Floats:
    """The products of the matrices before each age, over ``(..., age, stage, to_stage)``."""
    products = np.empty(moves.shape)
    products[..., 0, :, :] = np.eye(moves.shape[-1])
    products[..., 1:, :, :] = moves[..., :-1, :, :]
    # Each round doubles the number of matrices that an entry has taken in.
    for gap in (2**power for power in range((moves.shape[-3] - 1).bit_length())):
        products[..., gap:, :, :] = products[..., :-gap, :, :] @ products[..., gap:, :, :]
    return products


def cohort_by_stage(survival: Floats, transitions: Floats, born: Floats) -> Floats:
    """The stages of those alive at each age, shape ``(..., stage, age)``, summing to one."""
    relative = ratio(survival, survival.max(-2, keepdims=True), 1).swapaxes(-1, -2)
    alive = (born[..., None, None, :] @ chained(relative[..., None] * transitions))[..., 0, :]
    # Any shares will do at an age that nobody reaches.
    return ratio(alive, alive.sum(-1, keepdims=True), 1 / alive.shape[-1]).swapaxes(-1, -2)


def unpack_stages(rates: xr.Dataset) -> Stages:
    """Check a Dataset of rates with stages, and return its arrays."""
    own = {dim for dims in DIMS.values() for dim in dims}
    if missing := [name for name in (*DIMS, *own) if name not in rates.variables]:
        raise ValueError(f"rates has stages but no {missing[0]!r}. Build them with kw.add_stages.")
    labels, targets, sexes = (
        np.ravel(rates.variables[dim]).tolist() for dim in ("stage", "to_stage", "sex")
    )
    if labels != targets or sexes != list(SEXES):
        raise ValueError(
            "rates must keep both sexes and all stages. Select from the result instead."
        )
    batch = {
        dim: size
        for name in DIMS
        for dim, size in rates.variables[name].sizes.items()
        if dim not in own
    }
    arrays = {
        name: spread(rates.variables[name], batch | {dim: rates.sizes[dim] for dim in dims})
        for name, dims in DIMS.items()
    }
    ages = regular_ages("rates", rates.variables["age"].values)
    for name, most in (("survival", 1), ("fertility", np.inf)):
        check_values(
            name, arrays[name], ages, most=most, locate=lambda at: f" in stage {labels[at[-1]]!r}"
        )
    for name in ("transitions", "newborn"):
        _check_rows(name, arrays[name], labels, ages)
    born = np.broadcast_to(arrays["newborn"].mean(-2)[..., None, :], arrays["survival"].shape[:-1])
    shares = cohort_by_stage(arrays["survival"], arrays["transitions"], born)
    survival, fertility = ((shares * arrays[name]).sum(-2) for name in ("survival", "fertility"))
    coords = batch_coords(rates, batch)
    by_age = Schedules(
        np.minimum(survival, 1),
        fertility,
        arrays["female_share"],
        ages,
        tuple(batch),
        coords,
        rates.attrs,
    ).check()
    del arrays["female_share"]
    return Stages(**arrays, labels=labels, by_age=by_age)


def _check_rows(name: str, values: Floats, labels: list[Any], ages: Any) -> None:
    wrong = ~((np.abs(values.sum(-1) - 1) < 1e-6) & (values.min(-1) >= 0))
    if wrong.any():
        at = first(wrong)
        where = f" at age {ages[at[-2]]}" if name == "transitions" else ""
        raise ValueError(
            f"{name} from stage {labels[at[-1]]!r}{where} is {np.round(values[at], 4).tolist()}. "
            "Each row must be probabilities that add up to 1. If the columns do, as in the "
            "papers' matrices, transpose it."
        )


def without_stages(rates: xr.Dataset) -> xr.Dataset:
    """Average rates with stages over the stages that a cohort is in at each age.

    Where a newborn's stage depends on the parent's, the cohort is born to all stages equally.

    Parameters
    ----------
    rates : xarray.Dataset
        From `add_stages`, or from `load`.

    Returns
    -------
    xarray.Dataset
        Rates by age alone.
    """
    if not has_stages(rates):
        return unpack(rates).to_dataset()
    by_age = unpack_stages(rates).by_age
    note = "Rates are averaged over the stages of a cohort."
    return replace(by_age, attrs=provenance.with_notes(by_age.attrs, [note])).to_dataset()


def _labelled(name: str, values: Any, rates: xr.Dataset) -> xr.DataArray:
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
        values = xr.DataArray(array, dims=trailing)
    try:
        for dim in {"stage", "to_stage", "sex"} & set(values.indexes):
            values = values.sel({dim: rates[dim].values})
        return xr.align(values, rates, join="exact")[0].reset_coords(drop=True)
    except (KeyError, ValueError):
        raise ValueError(
            f"{name} must have the same ages, sexes and stages as the rates."
        ) from None


def _by_stage(name: str, factors: Mapping[Any, float], labels: list[Any]) -> xr.DataArray:
    for label, factor in factors.items():
        check_choice(f"A stage in {name}", label, labels)
        if not 0 <= factor < np.inf:
            raise ValueError(f"{name} is {factor} for {label!r}, but must be 0 or more.")
    return xr.DataArray([float(factors.get(label, 1)) for label in labels], dims="stage")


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
        has no other are left out.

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
    }
    for name, values in own.items():
        if values is not None or name == "transitions":
            staged[name] = staged[name] * 0 + _labelled(name, values, staged)
    staged["survival"] = staged["survival"] ** _by_stage(
        "relative_mortality", relative_mortality or {}, labels
    )
    staged["fertility"] = staged["fertility"] * _by_stage(
        "relative_fertility", relative_fertility or {}, labels
    )
    for name, dims in DIMS.items():
        staged[name] = staged[name].transpose(..., *dims)
        staged[name].attrs = dict(_LABELS[name])
    unpack_stages(staged)
    changed = any(
        each is not None for each in (survival, fertility, relative_mortality, relative_fertility)
    )
    note = "Stages, and their rates, are supplied by the user."
    return provenance.with_status(staged, provenance.ADJUSTED if changed else None, [note])
