"""Kin by age and stage under unchanging rates (Caswell 2022, Table A-2)."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from kinwidgets.models.labels import DESCRIPTIONS, DIMS, label_result
from kinwidgets.models.network import Kin
from kinwidgets.models.options import chosen_sexes, model_attrs
from kinwidgets.models.stepping import Plan, Regime, Step, stable_state
from kinwidgets.rates.common import SEXES, Floats, Ints
from kinwidgets.rates.schedules import Schedules, unpack
from kinwidgets.rates.stages import has_stages, unpack_stages
from kinwidgets.rates.summaries import line_growth

STAGE_DIMS = ("kin", "sex", "stage", "focal_age", "kin_age")


def regimes(rates: xr.Dataset) -> tuple[Regime, Schedules, list[Any] | None]:
    """Any rates as a batch of regimes, with its labels and those of the stages if it has any."""
    arrays: list[Any]
    if has_stages(rates):
        *arrays, labels, given = unpack_stages(rates)
        return Regime._make([*arrays, given.shares]), given, labels
    given = unpack(rates)
    one = np.broadcast_to(1.0, (*given.survival.shape, 1, 1))
    arrays = [
        given.survival[..., None, :],
        given.fertility[..., None, :],
        one,
        one[..., 0, 0, :, :],
    ]
    return Regime._make([*arrays, 0 * one[..., 0, 0, 0, :], given.shares]), given, None


def label_staged(
    arrays: dict[str, Floats],
    kin: tuple[Kin, ...],
    sexes: tuple[str, ...],
    ages: Ints,
    stages: list[Any] | None,
    batch: tuple[tuple[Hashable, ...], Mapping[Hashable, Any]],
    attrs: dict[str, Any],
) -> xr.Dataset:
    """Label ``living``, ``deaths`` and ``focal_stage``. A single nameless stage is dropped."""
    of_kin = {name: arrays[name] for name in ("living", "deaths")}
    if stages is None:
        of_kin = {name: values[..., 0, :, :] for name, values in of_kin.items()}
        return label_result(of_kin, DIMS, kin, sexes, ages, batch, attrs)
    result = label_result(of_kin, STAGE_DIMS, kin, sexes, ages, batch, attrs)
    own = (
        (*batch[0], "stage", "focal_age"),
        arrays["focal_stage"],
        attrs | DESCRIPTIONS["focal_stage"],
    )
    return result.assign(focal_stage=own).assign_coords(stage=stages)


def kinship_by_stage(
    rates: xr.Dataset, lineage: str, focal_sex: str | None, kin: tuple[Kin, ...], parent_ages: Any
) -> xr.Dataset:
    """What `kinship` does for rates with stages."""
    if parent_ages is not None:
        raise ValueError(
            "parent_ages is for rates by age alone. With stages, see kw.project(population=)."
        )
    followed, focal = chosen_sexes(lineage, focal_sex)
    batch, given, stages = regimes(rates)
    line_growth(given, followed.start)
    plan = Plan([member for each in kin for member in each.members], focal, followed.start)
    parts = []
    for index in np.ndindex(given.shape):
        step = Step(Regime(*(each[index] for each in batch)), followed)
        state, own = stable_state(step, plan, step.stable_population())
        living = plan.pick(state, kin)
        deaths = living * (1 - step.regime.survival[followed, :, None, :])
        parts.append({"living": living, "deaths": deaths, "focal_stage": own[focal].T})
    arrays = parts[0]
    if given.dims:
        arrays = {
            name: np.reshape([part[name] for part in parts], (*given.shape, *arrays[name].shape))
            for name in arrays
        }
    attrs = model_attrs(given, lineage, focal)
    return label_staged(
        arrays, kin, SEXES[followed], given.ages, stages, (given.dims, given.coords), attrs
    )
