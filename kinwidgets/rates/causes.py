"""Causes of death, as competing risks whose hazards add up."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from kinwidgets.rates import provenance
from kinwidgets.rates.by_age import as_schedule
from kinwidgets.rates.checks import check_values
from kinwidgets.rates.common import SEXES, Ints, nearest_names
from kinwidgets.rates.labelling import labelled_array
from kinwidgets.rates.mortality import hazard
from kinwidgets.rates.schedules import unpack
from kinwidgets.rates.stages import without_stages


def cause_rates(table: pd.DataFrame, value: str, cause: str = "cause") -> xr.DataArray:
    """Arrange a long table of deaths or death rates by cause.

    Parameters
    ----------
    table : pandas.DataFrame
        With a column ``age``, the start of each group, and perhaps ``sex`` and ``year``.
    value, cause : str
        The names of the columns that hold the numbers and the causes.

    Returns
    -------
    xarray.DataArray
        Over ``cause`` and ``age``, and ``sex`` and ``year`` if the table has them.
    """
    names = {str(name).casefold(): name for name in table.columns}
    if missing := [name for name in (value, cause) if name not in table] + ["age"] * (
        "age" not in names
    ):
        raise ValueError(f"The table has no column {missing[0]!r}. Its columns are {list(table)}.")
    keys: dict[str, Any] = {
        key: table[names[key]] for key in ("year", "sex", "age") if key in names
    }
    try:
        labels = {
            key: each.astype(str).str.casefold() if key == "sex" else each.astype(float).astype(int)
            for key, each in keys.items()
        }
        values = table[value].to_numpy(float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"Years, ages and {value!r} must be plain numbers ({error}).") from None
    labels["cause"] = table[cause].astype(str)
    index = pd.MultiIndex.from_arrays(
        [each.to_numpy() for each in labels.values()], names=list(labels)
    )
    if index.has_duplicates:
        raise ValueError(
            f"The table has two rows for {index[index.duplicated()][0]}. Select one population."
        )
    return xr.DataArray.from_series(pd.Series(values, index, name="rate")).transpose(
        ..., "cause", "age"
    )


def cause_shares(
    causes: Any, ages: Ints, step: int, like: xr.Dataset | xr.DataArray
) -> xr.DataArray:
    """Each cause's share of the deaths in each class, for the sexes and years of ``like``."""
    if not isinstance(causes, xr.DataArray) or not {"cause", "age"} <= set(causes.indexes):
        raise ValueError(
            "causes must be a DataArray with labelled dimensions 'cause' and 'age'. "
            "kw.cause_rates makes one from a table."
        )
    schedule = as_schedule("causes", causes).reset_coords(drop=True)
    for dim in [dim for dim in schedule.dims if dim not in ("cause", "age")]:
        known = schedule[dim].to_index()
        labels = like[dim].variable if dim in like.coords else like.attrs.get(str(dim))
        if dim == "year" and "cohort" in like.coords:
            labels = like["cohort"].variable + like["focal_age"].variable
            labels = labels.clip(known.min(), known.max())
        if labels is None or not np.isin(labels, known).all():
            raise ValueError(
                f"causes has a dimension {dim!r} that does not cover the rates. Choose one of its "
                f"labels with causes.sel({dim}=...)."
            )
        # Bare positions bring no coordinates along, which a later selection could trip over.
        positions = known.get_indexer(pd.Index(np.ravel(labels))).reshape(np.shape(labels))
        schedule = schedule.drop_vars([dim], errors="ignore").isel(
            {dim: xr.Variable(getattr(labels, "dims", ()), positions)}
        )
    starts = schedule["age"].values
    check_values(
        "causes",
        schedule.transpose(..., "age").values,
        starts,
        if_missing="Put 0 where a cause has no deaths.",
    )
    if starts[0] != 0:
        raise ValueError(f"causes starts at age {starts[0]}, but is needed from age 0.")
    group = np.searchsorted(starts, ages[:, None] + np.arange(step), side="right") - 1
    by_class = (
        schedule.drop_vars("age").isel(age=xr.DataArray(group, dims=("age", "_year"))).sum("_year")
    )
    total = by_class.sum("cause")
    if (empty := (total == 0).any([dim for dim in total.dims if dim != "age"]).values).any():
        raise ValueError(
            f"causes has no deaths at age {ages[empty][0]}. Merge it with the next age."
        )
    return (by_class / total).assign_coords(age=ages)


def chosen_causes(causes: xr.DataArray, cause: Any) -> list[Any]:
    """The labels that a ``cause=`` argument names, each once."""
    known = causes["cause"].values.tolist()
    chosen = list(dict.fromkeys(np.atleast_1d(cause).tolist()))
    for each in chosen:
        if each not in known:
            nearest = ", ".join(map(repr, nearest_names(str(each), map(str, known))))
            raise ValueError(f"cause={each!r} is not among the causes. The nearest are {nearest}.")
    return chosen


def remove_cause(
    rates: xr.Dataset, causes: xr.DataArray, cause: Any, by: float = 1.0
) -> xr.Dataset:
    """Remove a cause of death, leaving the hazards of the others as they are.

    Parameters
    ----------
    rates : xarray.Dataset
    causes : xarray.DataArray
        Deaths or death rates by ``cause`` and ``age``, and perhaps ``sex`` and ``year``. Only
        their shares at each age are used, and the last age's hold from there on.
    cause : label or list of labels
    by : float
        The part of the cause to remove, from 0 to 1.

    Returns
    -------
    xarray.Dataset
        Rates, marked as adjusted.
    """
    given = unpack(without_stages(rates))
    shares = cause_shares(causes, given.ages, given.step, rates)
    removed = chosen_causes(shares, cause)
    if not 0 <= by <= 1:
        raise ValueError(f"by is {by}, but is a part of the cause, from 0 to 1.")
    survival = rates["survival"]
    kept = (1 - by * shares.sel(cause=removed).sum("cause")).clip(0, 1)
    lowered = (survival**kept).where(survival > 0, 0).transpose(..., *survival.dims)
    notes = [
        *provenance.notes(causes),
        f"{by:.0%} of the hazard of {', '.join(map(str, removed))} is removed.",
    ]
    return provenance.with_status(
        rates.assign(survival=lowered.assign_attrs(survival.attrs)), provenance.ADJUSTED, notes
    )


def model_causes(rates: xr.Dataset) -> xr.DataArray:
    """Share mortality among five broad causes by a model, for teaching without data.

    Infections lead in childhood, injuries in youth, cancers in middle age and circulatory disease
    in old age. The shapes are invented, and describe no real population.

    Parameters
    ----------
    rates : xarray.Dataset

    Returns
    -------
    xarray.DataArray
        Yearly death rates by ``sex``, ``cause`` and ``age``, marked as a model.
    """
    given = unpack(rates)
    age = given.ages + given.step / 2

    def bump(centre: float, width: float) -> Any:
        return np.exp(-(((age - centre) / width) ** 2))

    shapes = {
        "infections": 0.08 + 0.8 * np.exp(-age / 6),
        "injuries": 0.03 + np.array([[0.5], [1.2]]) * bump(22, 18),
        "cancers": 0.05 + 0.5 * bump(60, 22),
        "circulatory": 0.03 + 0.6 / (1 + np.exp((65 - age) / 12)),
        "other": 0.25 + 0.7 * np.exp(-age / 2) + 0.2 * bump(105, 20),
    }
    weights = np.stack(np.broadcast_arrays(*shapes.values()), axis=1)
    values = (
        hazard(given.survival)[..., None, :] / given.step * weights / weights.sum(1, keepdims=True)
    )
    coords = {**given.coords, "sex": list(SEXES), "cause": list(shapes), "age": given.ages}
    attrs = {"long_name": "death rate by cause", "units": "1/year", "status": provenance.MODEL}
    attrs["notes"] = "Causes of death are a model, and describe no real population."
    return labelled_array(
        np.maximum(values, 1e-300), coords, (*given.dims, "sex", "cause", "age"), "rate", attrs
    )
