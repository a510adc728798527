"""The one place where the models' arrays get their labels."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from kinwidgets.models.shared.network import KNOWN, Kin, lookup
from kinwidgets.rates.common import Ints
from kinwidgets.rates.labelling import labelled

DIMS = ("kin", "sex", "focal_age", "kin_age")
_OWN_DIMS = {"focal_stage": ("stage", "focal_age")}
DESCRIPTIONS: dict[str, dict[str, str]] = {
    "living": {"long_name": "expected number of living kin", "units": "persons"},
    "deaths": {"long_name": "expected deaths of kin in the next interval", "units": "persons"},
    "cumulative_deaths": {"long_name": "deaths of kin since Focal's birth", "units": "persons"},
    "mean_age": {"long_name": "mean age of living kin", "units": "years"},
    "sd_age": {"long_name": "standard deviation of the age of living kin", "units": "years"},
    "dead": {"long_name": "kin who have died, also before Focal's birth", "units": "persons"},
    "ever_born": {"long_name": "kin ever born", "units": "persons"},
    "died_before": {"long_name": "kin who died before Focal's birth", "units": "persons"},
    "focal_stage": {"long_name": "probability that Focal is in the stage", "units": "1"},
    "focal_age": {"long_name": "age of Focal", "units": "years"},
    "kin_age": {"long_name": "age of kin", "units": "years"},
}
SELECTED = {dim: f"selected_{dim}" for dim in ("sex", "stage", "cause", "kin_age")}
"""The attributes that say, in words, which kin a measure counts when it is not all of them."""


def stage_names(data: xr.Dataset | xr.DataArray) -> list[str]:
    """What the stages are called: their ``stage_name`` if they have one, or else their label."""
    names = data["stage_name" if "stage_name" in data.coords else "stage"]
    return [str(each) for each in np.ravel(names.values)]


def kin_coords(kin: Sequence[Kin]) -> dict[str, Any]:
    """The ``kin`` coordinate, with the two letter schemes beside it."""
    return {
        "kin": [each.label for each in kin],
        "caswell": ("kin", [each.caswell for each in kin]),
        "demokin": ("kin", [each.demokin for each in kin]),
    }


def age_coord(name: str, ages: Any) -> tuple[str, Any, dict[str, str]]:
    """A labelled ``focal_age`` or ``kin_age`` coordinate."""
    return name, ages, DESCRIPTIONS[name]


def label_result(
    arrays: Mapping[str, Any],
    dims: tuple[str, ...],
    kin: tuple[Kin, ...],
    sexes: tuple[str, ...],
    ages: Ints,
    batch: tuple[Sequence[Hashable], Mapping[Hashable, Any]],
    attrs: Mapping[str, Any],
    descriptions: Mapping[str, Mapping[str, str]] = DESCRIPTIONS,
    stages: Sequence[Any] = (),
) -> xr.Dataset:
    """Label arrays whose dimensions are a batch (its names, its coordinates) and then ``dims``.

    Each variable repeats the attributes, so that it stays marked when it is taken out.
    """
    batch_dims, batch_coords = batch
    layout = {name: _OWN_DIMS.get(name, dims) for name in arrays}
    labels: dict[str, Any] = {"sex": list(sexes), "stage": list(stages)}
    labels |= {dim: age_coord(dim, ages) for dim in ("focal_age", "kin_age")}
    used = {dim: each for dim, each in labels.items() if any(dim in own for own in layout.values())}
    if stages:
        attrs = {**attrs, "stage_count": len(stages)}
    variables = {
        name: ((*batch_dims, *own), arrays[name], {**attrs, **descriptions[name]})
        for name, own in layout.items()
    }
    return labelled(variables, {**kin_coords(kin), **used, **batch_coords}, attrs)


def kin_types() -> pd.DataFrame:
    """List the named types and groups of kin.

    Any other blood relative can be asked for by path: ``kin=(up, down)``, the generations from
    Focal up to the common ancestor and down again. Third cousins are ``(4, 4)``.

    Returns
    -------
    pandas.DataFrame
        By label: the everyday ``name``, the path (``up``, ``down``), the ``degree`` of kinship,
        the symbols in Caswell's papers and in DemoKin, and whether it is a ``group`` of two types.
    """
    rows = {
        label: {
            "name": kin.words[0],
            "up": kin.members[0].up,
            "down": kin.members[0].down,
            "degree": kin.members[0].degree,
            "caswell": kin.caswell,
            "demokin": kin.demokin,
            "group": len(kin.members) > 1,
        }
        for label, kin in KNOWN.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("kin")


def kin_of(data: xr.Dataset | xr.DataArray) -> list[Kin]:
    """The kin along a result's ``kin`` coordinate."""
    return [lookup(label) for label in np.atleast_1d(data["kin"].values).tolist()]
