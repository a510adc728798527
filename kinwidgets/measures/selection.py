"""Check a result, and pick or add up its types of kin."""

from typing import Any

import numpy as np
import xarray as xr

from kinwidgets.measures.subsets import subsets
from kinwidgets.models.changing.periods_and_cohorts import Labelled, one_view
from kinwidgets.models.shared.labels import kin_coords, kin_of
from kinwidgets.models.shared.network import (
    DISTANT_KIN,
    GROUPS,
    KNOWN,
    Kin,
    KinArgument,
    Relation,
    resolve,
)
from kinwidgets.rates.common import whole_number
from kinwidgets.rates.labelling import labelled, labelled_array


def variable(result: Any, name: str, *needed: str) -> xr.DataArray:
    """One variable of a result, which must still have the ``needed`` dimensions."""
    if not isinstance(result, xr.Dataset) or name not in result.data_vars:
        is_rates = isinstance(result, xr.Dataset) and "survival" in result
        found = "rates" if is_rates else f"a {type(result).__name__} without it"
        raise ValueError(
            f"result must be a Dataset with {name!r}, as from kw.kinship(rates), but it is {found}."
        )
    for dim in needed:
        if dim not in result[name].dims:
            raise ValueError(
                f"result has no {dim!r} dimension, which this needs. Pass the whole result of "
                "kw.kinship, and select afterwards."
            )
    return result[name]


def chosen(result: xr.Dataset, kin: KinArgument, of: str = "living") -> xr.Dataset:
    """What a measure of the variable ``of`` works on: one view of a result, and the asked kin.

    Its attributes say what was selected from the result, so that the measure can inherit them.
    """
    picked = one_view(result) if isinstance(result, xr.Dataset) else result
    variable(picked, of)
    if of == "living" and "cause" in picked.coords:  # the living have no cause of death
        picked = picked[["living"]].drop_vars("cause", errors="ignore")
    if found := subsets(picked):
        picked = picked.assign_attrs(found)
    return picked if kin is None else group_kin(picked, kin)


def described(
    values: xr.DataArray, result: xr.Dataset | xr.DataArray, name: str, /, **labels: Any
) -> xr.DataArray:
    """``values`` under a name, with the result's provenance and its own description."""
    values = values.rename(name)
    values.attrs = {**result.attrs, **labels}
    return values


def add_up(values: xr.DataArray, *dims: str) -> xr.DataArray:
    """The sum over those of ``dims`` that are present. A missing value stays missing."""
    return values.sum([dim for dim in dims if dim in values.dims], skipna=False)


def _parts(wanted: tuple[Relation, ...], held: list[Kin]) -> list[int] | None:
    """The positions of the kin that make up ``wanted``, without counting anyone twice."""
    missing, positions = set(wanted), []
    for position in sorted(range(len(held)), key=lambda i: -len(held[i].members)):
        if missing.issuperset(held[position].members):
            missing.difference_update(held[position].members)
            positions.append(position)
    return None if missing else sorted(positions)


def _with_kin_dim(data: Labelled) -> Labelled:
    if not isinstance(data, xr.Dataset | xr.DataArray) or "kin" not in data.coords:
        raise ValueError("result has no 'kin' coordinate. Pass the result of kw.kinship(rates).")
    return data if "kin" in data.dims else data.expand_dims("kin")


def _combine(data: Labelled, parts: list[list[int]], dim: str, labels: dict[str, Any]) -> Labelled:
    """Add up the kin at each list of positions, along a new dimension in place of ``kin``."""

    def combine(name: Any, values: xr.Variable) -> tuple[Any, Any, Any]:
        if "kin" not in values.dims:
            return values.dims, values.data, values.attrs
        if values.attrs.get("units", "persons") != "persons" and max(map(len, parts)) > 1:
            raise ValueError(
                f"{name} is not a number of kin, so types cannot be added up in it. "
                "Group the result first, and measure afterwards."
            )
        axis = values.get_axis_num("kin")
        sums = [np.take(values.data, positions, axis).sum(axis) for positions in parts]
        dims = [dim if each == "kin" else each for each in values.dims]
        return dims, np.stack(sums, axis), values.attrs

    kept = data.coords.variables.items()
    coords = {name: each for name, each in kept if "kin" not in each.dims} | labels
    if isinstance(data, xr.DataArray):
        dims, values, attrs = combine(data.name, data.variable)
        return labelled_array(values, coords, dims, data.name, attrs)
    variables = {name: combine(name, data.variables[name]) for name in data.data_vars}
    return labelled(variables, coords, data.attrs)


def group_kin(result: Labelled, kin: KinArgument = None) -> Labelled:
    """Pick types of kin from a result, adding up older and younger for a group.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataArray
        Numbers of kin, with a ``kin`` coordinate.
    kin : str or list, optional
        The types or groups wanted. By default every type is put into its group wherever the
        result holds both halves, so the 14 types become ten.

    Returns
    -------
    xarray.Dataset or xarray.DataArray
        The same, with the labels that were asked for (Caswell 2019, eq. 45).
    """
    data = _with_kin_dim(result)
    held = kin_of(data)
    asked = _widest(held) if kin is None else resolve(kin)
    parts = []
    for each in asked:
        positions = _parts(each.members, held)
        if positions is None:
            raise ValueError(
                f"The result does not hold {each.label!r}. Compute it with "
                f"kw.kinship(rates, kin=[{each.label!r}])."
            )
        parts.append(positions)
    return _combine(data, parts, "kin", kin_coords(asked))


def _widest(held: list[Kin]) -> tuple[Kin, ...]:
    groups = [KNOWN[label] for label in (*GROUPS, *DISTANT_KIN)]
    whole = [group for group in groups if _parts(group.members, held)]
    widest = (next((g for g in whole if kin.members[0] in g.members), kin) for kin in held)
    return tuple(dict.fromkeys(widest))


def degrees(result: Labelled, degree: int | list[int] | None = None) -> Labelled:
    """Add up kin by their degree of kinship (Caswell 2019, eq. 46–48).

    The degree is the number of births between two people: 1 for parents and children, 2 for
    siblings, grandparents and grandchildren, 3 for aunts, nieces and the great-grand kin.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataArray
        Numbers of kin.
    degree : int or list of int, optional
        By default, every degree whose kin are all in the result: 1 to 3 for the 14 types. Cousins
        are of degree 4, which also needs the longer chains of that degree.

    Returns
    -------
    xarray.Dataset or xarray.DataArray
        With a dimension ``degree`` in place of ``kin``.
    """
    data = _with_kin_dim(result)
    held = kin_of(data)
    asked = range(1, 9) if degree is None else np.atleast_1d(degree).tolist()
    parts = {}
    for each in asked:
        number = whole_number("degree", each, 1)
        groups = resolve([(up, number - up) for up in range(number + 1)])
        positions = _parts(tuple(member for group in groups for member in group.members), held)
        if positions is not None:
            parts[number] = positions
        elif degree is not None or (each == 8 and not parts):
            needed = groups if degree is not None else resolve(["children", "parents"])
            raise ValueError(
                "The result lacks some of the kin of that degree. Compute them with "
                f"kw.kinship(rates, kin={[group.label for group in needed]})."
            )
    labels = ("degree", list(parts), {"long_name": "degree of kinship"})
    return _combine(data, list(parts.values()), "degree", {"degree": labels})
