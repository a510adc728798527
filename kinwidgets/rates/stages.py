"""Rates by age and stage, such as parity, education or health (Caswell 2022, Table A-2).

In one interval a person gives birth and survives by the rates of her present stage, and the
survivors then move between stages.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from kinwidgets.rates import provenance
from kinwidgets.rates.checks import check_values, first
from kinwidgets.rates.common import SEXES, Floats, ratio
from kinwidgets.rates.labelling import labelled
from kinwidgets.rates.schedules import (
    AGE_LABELS,
    LABELS,
    Schedules,
    batch_coords,
    labels_of,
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
    "after_birth": ("stage", "to_stage"),
    "female_share": (),
}
OWN_DIMS = ("sex", "age", "stage", "to_stage")
"""Any other dimension of rates is a batch."""
STAGE_LABELS = {
    **LABELS,
    "transitions": {"long_name": "probability that a survivor moves to a stage", "units": "1"},
    "newborn": {"long_name": "stage of a newborn, by that of the parent", "units": "1"},
    "childless": {"long_name": "1 in a stage that no parent can be in", "units": "1"},
    "after_birth": {"long_name": "stage of a parent just after a birth", "units": "1"},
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
    after_birth: Floats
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
    return labelled(
        {name: (*each, STAGE_LABELS[name]) for name, each in variables.items()},
        {**given.coords, **coords, "stage": labels, "to_stage": labels},
        {**given.attrs, "age_step": given.step},
    )


def chained(moves: Floats) -> Floats:
    """The products of the matrices before each age, over ``(..., age, stage, to_stage)``."""
    products = np.empty(moves.shape)
    products[..., 0, :, :] = np.eye(moves.shape[-1])
    products[..., 1:, :, :] = moves[..., :-1, :, :]
    _multiply_up(products.swapaxes(0, -3))
    return products


def _multiply_up(matrices: Floats) -> None:
    """Make each matrix the product of those up to it: the pairs first, then those between."""
    if len(matrices) > 1:
        matrices[1::2] = matrices[:-1:2] @ matrices[1::2]
        _multiply_up(matrices[1::2])
        matrices[2::2] = matrices[1:-1:2] @ matrices[2::2]


def cohort_by_stage(survival: Floats, transitions: Floats, born: Floats) -> Floats:
    """The stages of those alive at each age, shape ``(..., stage, age)``, summing to one."""
    relative = ratio(survival, survival.max(-2, keepdims=True), 1).swapaxes(-1, -2)
    alive = (born[..., None, None, :] @ chained(relative[..., None] * transitions))[..., 0, :]
    # Any shares will do at an age that nobody reaches.
    return ratio(alive, alive.sum(-1, keepdims=True), 1 / alive.shape[-1]).swapaxes(-1, -2)


def unpack_stages(rates: xr.Dataset) -> Stages:
    """Check a Dataset of rates with stages, and return its arrays."""
    # By default a birth leaves the parent in her stage.
    stay = xr.Variable(DIMS["after_birth"], np.eye(rates.sizes.get("stage", 1)))
    variables = {"after_birth": stay, **rates.variables}
    if missing := [name for name in (*DIMS, *OWN_DIMS) if name not in variables]:
        raise ValueError(f"rates has stages but no {missing[0]!r}. Build them with kw.add_stages.")
    labels, targets, sexes = (
        labels_of(rates.variables[dim]) for dim in ("stage", "to_stage", "sex")
    )
    if not isinstance(labels, list) or labels != targets or sexes != list(SEXES):
        raise ValueError(
            "rates must keep both sexes and all stages. Select from the result instead."
        )
    batch = {
        dim: size
        for name in DIMS
        for dim, size in variables[name].sizes.items()
        if dim not in OWN_DIMS
    }
    arrays = {
        name: spread(variables[name], batch | {dim: rates.sizes[dim] for dim in dims})
        for name, dims in DIMS.items()
    }
    ages = regular_ages("rates", rates.variables["age"].values)
    for name, most in (("survival", 1), ("fertility", np.inf)):
        check_values(
            name, arrays[name], ages, most=most, locate=lambda at: f" in stage {labels[at[-1]]!r}"
        )
    for name in ("transitions", "newborn", "after_birth"):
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
    adds_up = np.abs(np.einsum("...j->...", values) - 1) < 1e-6
    if not (adds_up.all() and values.min() >= 0):
        at = first(~adds_up | (values.min(-1) < 0))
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
