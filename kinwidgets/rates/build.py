"""Build a set of rates from schedules of survival and fertility."""

from typing import Any

import numpy as np
import xarray as xr

from kinwidgets.rates import provenance
from kinwidgets.rates.by_age import as_schedule, on_ages
from kinwidgets.rates.common import FEMALE_SHARE, SEXES, Ints, whole_number
from kinwidgets.rates.doubts import doubt_rates
from kinwidgets.rates.schedules import regular_ages, unpack

MALE_COPY = "Male {} is not given, so men take the female schedule."
GRADUATED = "Fertility is graduated from five-year groups, keeping each group's total."
USUAL_SHARE = "The sex ratio at birth is taken to be 105 boys to 100 girls."


def make_rates(
    survival: Any,
    fertility: Any,
    male_survival: Any = None,
    male_fertility: Any = None,
    female_share: Any = FEMALE_SHARE,
    age_step: int | None = None,
    *,
    trust: bool = False,
) -> xr.Dataset:
    """Build and check a set of vital rates.

    Parameters
    ----------
    survival : array, Series or DataArray
        Women's probability of reaching the next age class, from age 0. Survivors of the last
        class stay in it; a last value of zero closes it. A DataArray needs an ``age`` dimension,
        and its further dimensions are a batch of populations.
    fertility : array, Series or DataArray
        Births of both sexes per woman in one class; for five-year classes, five times the yearly
        rate. If it is labelled by age it may cover the fertile ages alone.
    male_survival, male_fertility : array, Series or DataArray, optional
        The same for men. Where one is missing, men take the female schedule.
    female_share : float or DataArray
        The share of girls among births. Use 1 if ``fertility`` counts daughters only.
    age_step : int, optional
        The width of a class in years: that of the age labels if there are any, and otherwise 1.
    trust : bool
        Accept values that look like death probabilities, survivors or births per 1,000. It also
        silences the warnings about human rates that look like yearly fertility in wide classes,
        five-year classes without ``age_step``, or a column that is labelled with row numbers.

    Returns
    -------
    xarray.Dataset
        ``survival(sex, age)``, ``fertility(sex, age)`` and ``female_share``.

    Examples
    --------
    >>> rates = make_rates([0.9, 0.8, 0.0], [0.0, 2.0, 1.0])
    >>> rates.survival.sel(sex="male").values.tolist()
    [0.9, 0.8, 0.0]
    """
    given = {
        "survival": survival,
        "male_survival": male_survival,
        "fertility": fertility,
        "male_fertility": male_fertility,
    }
    schedules = _labelled(given)
    ages = _ages(schedules["survival"], age_step)
    notes = [note for schedule in schedules.values() for note in provenance.notes(schedule)]
    parts = {}
    for name, schedule in schedules.items():
        parts[name] = on_ages(name, schedule, ages, fill=name.endswith("fertility"))
        if schedule.sizes["age"] < len(ages):
            low, high = schedule["age"].values[[0, -1]]
            kind = name.replace("_", " ").capitalize()
            notes.append(f"{kind} is given for ages {low:g} to {high:g}, and is zero elsewhere.")
    parts["female_share"] = _share(female_share)
    parts = _aligned(parts)
    variables = {"female_share": parts["female_share"].variable}
    for name in ("survival", "fertility"):
        if f"male_{name}" not in parts:
            notes.append(MALE_COPY.format(name))
        pair = xr.broadcast(parts[name], parts.get(f"male_{name}", parts[name]))
        variables[name] = xr.Variable.concat([each.variable for each in pair], "sex")
    coords = {
        name: coord.variable
        for part in reversed(parts.values())
        for name, coord in part.coords.items()
        if coord.ndim and name != "age"
    }
    attrs = {"source": "Supplied by the user", "status": provenance.SUPPLIED}
    if trust:
        attrs["trusted"] = "yes"
    rates = xr.Dataset(
        variables, {**coords, "sex": list(SEXES), "age": ages}, provenance.with_notes(attrs, notes)
    )
    checked = unpack(_inherit_status(rates, list(schedules.values())))
    if not trust:
        doubt_rates(checked, given, age_step is not None or "age" in schedules["survival"].coords)
    return checked.to_dataset()


def _labelled(given: dict[str, Any]) -> dict[str, xr.DataArray]:
    """Each schedule that was given, with a ``sex`` dimension split into its two arguments."""
    schedules = {
        name: as_schedule(name, values)
        for name, values in given.items()
        if values is not None or not name.startswith("male")
    }
    for name, schedule in list(schedules.items()):
        if "sex" not in schedule.dims:
            continue
        both = sorted(map(str, schedule["sex"].values)) == list(SEXES)
        if not both or name.startswith("male") or f"male_{name}" in schedules:
            raise ValueError(
                f"{name} has a 'sex' dimension. Select one sex with .sel(sex=...), or pass both "
                "sexes in the female argument, labelled 'female' and 'male', and no male one."
            )
        schedules[name] = schedule.sel(sex="female", drop=True)
        schedules[f"male_{name}"] = schedule.sel(sex="male", drop=True)
    return schedules


def _ages(survival: xr.DataArray, age_step: int | None) -> Ints:
    step = None if age_step is None else whole_number("age_step", age_step, 1)
    if "age" not in survival.coords:
        return regular_ages("survival", np.arange(survival.sizes["age"]) * (step or 1))
    ages = regular_ages("survival", survival["age"].values)
    if step not in (None, ages[1]):
        raise ValueError(
            f"age_step is {step}, but survival is labelled with ages 0, {ages[1]}, ... "
            "Leave age_step out. To widen the classes afterwards, use kw.abridge."
        )
    return ages


def _share(female_share: Any) -> xr.DataArray:
    if isinstance(female_share, xr.DataArray):
        return female_share
    try:
        return xr.DataArray(float(female_share))
    except (TypeError, ValueError):
        raise ValueError(
            f"female_share must be one number, or a DataArray for a batch, not {female_share!r}."
        ) from None


def _aligned(parts: dict[str, xr.DataArray]) -> dict[str, xr.DataArray]:
    try:
        return dict(zip(parts, xr.align(*parts.values(), join="exact"), strict=True))
    except ValueError:
        shapes = "; ".join(f"{name} {dict(part.sizes)}" for name, part in parts.items())
        raise ValueError(
            f"The arguments cover different populations ({shapes}). Give them the same labels "
            "in the same order, for example with xarray.align."
        ) from None


def _inherit_status(rates: xr.Dataset, schedules: list[xr.DataArray]) -> xr.Dataset:
    """Keep the mark of a schedule that says it was modelled."""
    marks = [schedule.attrs.get("status") for schedule in schedules]
    for status in (provenance.STAND_IN, provenance.MODEL):
        if status in marks:
            return rates.assign_attrs(status=status)
    return rates
