"""Which kin count, and for how much: windows of ages, one sex, and weights."""

from typing import Any

import numpy as np
import xarray as xr

from kinwidgets.models.shared.labels import SELECTED
from kinwidgets.models.shared.network import refuse_kin
from kinwidgets.models.shared.options import by_sex as split_by_sex
from kinwidgets.rates.by_age import as_schedule
from kinwidgets.rates.common import Floats, Ints, check_choice, whole_number, whole_numbers
from kinwidgets.rates.doubts import doubt_labels, is_human
from kinwidgets.rates.labelling import labelled_array


def age_range(name: str, ages: Any) -> tuple[int, int]:
    """Check a pair of ages that includes both ends; None leaves an end open."""
    refuse_kin(name, ages)
    if isinstance(ages, slice):
        ages = (ages.start, ages.stop)
    if not isinstance(ages, tuple | list) or len(ages) != 2:
        raise ValueError(f"{name} must be a first and a last age, such as (16, 65), not {ages!r}.")
    low = 0 if ages[0] is None else whole_number(f"The first age of {name}", ages[0])
    return low, 10**6 if ages[1] is None else whole_number(f"The last age of {name}", ages[1], low)


def _one_sex(name: str, weights: Any, ages: Ints, step: int) -> xr.DataArray:
    """Weights on the classes that start at ``ages``, averaged over each class's single years."""
    years = ages[:, None] + np.arange(step)
    if callable(weights):
        values = [[weights(year) for year in row] for row in years.tolist()]
        return xr.DataArray(np.mean(np.array(values, float), axis=-1), dims="kin_age")
    if isinstance(weights, xr.DataArray) and "kin_age" in weights.dims:
        weights = weights.rename(kin_age="age")
    if np.isscalar(weights) and not isinstance(weights, str):
        weights = np.full(len(ages), weights)
    if is_human(ages):
        doubt_labels(name, weights)
    schedule = as_schedule(name, weights)
    if "age" not in schedule.coords:
        if schedule.sizes["age"] != len(ages):
            raise ValueError(
                f"{name} has {schedule.sizes['age']} values, but the result has {len(ages)} age "
                "classes. Give one for each, or a dict by the start of each group: {65: 0.02, ...}."
            )
        return schedule.rename(age="kin_age")
    group = np.searchsorted(schedule["age"].values, years, side="right") - 1
    values = np.where(group < 0, 0.0, schedule.values[..., group]).mean(-1)
    coords = {k: each for k, each in schedule.coords.variables.items() if "age" not in each.dims}
    return labelled_array(values, coords, (*schedule.dims[:-1], "kin_age"))


def weights_on(name: str, weights: Any, ages: Ints, step: int, sexes: list[str]) -> xr.DataArray:
    """Weights as a DataArray over ``kin_age``, and over ``sex`` if they differ by it."""
    each_sex = split_by_sex(name, weights)
    if each_sex is None:
        values = _one_sex(name, weights, ages, step)
    else:
        if missing := [sex for sex in sexes if sex not in each_sex]:
            raise ValueError(
                f"{name} has nothing for {missing[0]} kin. Add it (0 leaves them out), or give "
                "one schedule for both sexes."
            )
        parts = [_one_sex(name, each_sex[sex], ages, step) for sex in sexes]
        if any(part.coords or part.ndim > 1 for part in parts):
            values = xr.concat(xr.broadcast(*parts), "sex")
        else:
            values = xr.DataArray([part.values for part in parts], dims=("sex", "kin_age"))
    labels = {"kin_age": ages} | ({} if each_sex is None else {"sex": sexes})
    values = labelled_array(values.values, {**values.coords.variables, **labels}, values.dims)
    is_missing = ~np.isfinite(values.variable.transpose(..., "kin_age").values)
    if len(at := ages[is_missing.reshape(-1, len(ages)).any(0)]):
        raise ValueError(f"{name} at age {at[0]} is missing. Fill it in.")
    return values


def sex_weights(kin_sex: str | None, sexes: tuple[str, ...]) -> Floats:
    """1 for each sex that counts, shape ``(sex, 1)``."""
    check_choice("kin_sex", kin_sex, (*sexes, None))
    return np.array([[float(kin_sex in (None, sex))] for sex in sexes])


def window(kin_age: Any, kin_sex: str | None, ages: Ints, sexes: tuple[str, ...]) -> Floats:
    """1 for the kin who count, shape ``(sex, age)``. A class counts if it starts in the window."""
    if kin_age is None or np.isscalar(kin_age):
        kin_age = (kin_age, kin_age)
    low, high = age_range("kin_age", kin_age)
    inside = (ages >= low) & (ages <= high)
    if not inside.any():
        raise ValueError(
            f"kin_age={kin_age!r} holds none of the ages at which classes start: 0, {ages[1]}, ... "
            f"{ages[-1]}."
        )
    return np.asarray(sex_weights(kin_sex, sexes) * inside)


def ages_in_words(ages: Ints, step: int, last: int) -> str:
    """Some of the classes up to ``last`` in words, such as "65 or more"; nothing for them all."""
    if (np.diff(ages) != step).any():
        return ", ".join(map(str, ages)) if len(ages) < 6 else f"{min(ages)}, ..., {max(ages)}"
    low, high = ages[0], ages[-1] + step - 1
    if ages[-1] >= last:
        return f"{low} or more" if low else ""
    return f"{low} to {high}" if high > low else str(low)


def window_attrs(kin_age: Any, kin_sex: str | None, ages: Ints) -> dict[str, Any]:
    """The attributes that say which kin a `window` counts."""
    inside = ages[window(kin_age, None, ages, ("female",))[0] > 0]
    found = {"sex": kin_sex, "kin_age": ages_in_words(inside, int(ages[1]), int(ages[-1]))}
    return {SELECTED[dim]: words for dim, words in found.items() if words}


def classes_of(name: str, asked: Any, ages: Ints) -> Ints:
    """The positions of the classes that start at some ages."""
    wanted = whole_numbers(name, asked)
    if not wanted or not np.isin(wanted, ages).all():
        raise ValueError(
            f"{name}={asked!r} must be ages at which classes start: 0, {ages[1]}, ... {ages[-1]}."
        )
    return np.searchsorted(ages, wanted)
