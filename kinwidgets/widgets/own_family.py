"""The kin of someone born in a real year, as "Your family" and the class's poll model them.

It keeps single years of age. A cohort's cousins would be quicker in five-year classes, but far
too few in childhood and too many in old age.
"""

import datetime

import numpy as np
import xarray as xr

from kinwidgets.data.fathers import country_of
from kinwidgets.data.regions import REGION_OF
from kinwidgets.models.chance.distributions import distribution
from kinwidgets.models.chance.setting import Setting
from kinwidgets.models.changing.years import When
from kinwidgets.models.stages.model_parity import model_parity
from kinwidgets.rates import provenance
from kinwidgets.rates.common import Floats, Sex

_BY_REGION = {
    REGION_OF["GBR"]: "england_wales_1970",
    REGION_OF["SVK"]: "slovakia_1990",
}
_BY_COUNTRY = {
    **dict.fromkeys(("DNK", "FIN", "ISL", "NOR", "SWE"), "sweden_1960"),
    "JPN": "england_wales_1970",
}
BY_PARITY = ("siblings", "children", "grandchildren")
"""Ancestors do not depend on family sizes, and cousins come no nearer to the registers by them."""
DESCENDANTS = ("children", "grandchildren")
LIKELY = (0.1, 0.9)
_BY_CHANCE = "Births come by chance alone, so families vary more in size than most real ones do."
_COUSINS = "Cousins take no account of family sizes. Real numbers of cousins vary more than these."
_ALWAYS = "Siblings are the children of one mother. Nobody migrates, and there are no step-kin."
_AGES = {"grandparents": (5, 80), "cousins": (15, 105)}
"""The step between the ages that are computed, and the last, where they are not 5 and 105."""


def this_year() -> int:
    """The year in which "today" falls."""
    return datetime.date.today().year


def with_family_sizes(series: xr.Dataset) -> xr.Dataset:
    """The series with the family sizes of a similar country, or as it is if none is known."""
    if series["age"].values[1] != 1 or series["age"].values[-1] < 100:
        raise ValueError("Your family needs rates in single years of age, up to 100 at least.")
    iso = country_of(str(series.attrs.get("place")))
    pattern = _BY_COUNTRY.get(iso) or _BY_REGION.get(REGION_OF.get(iso, ""))
    if pattern is None:
        return series.assign_attrs(provenance.with_notes(series.attrs, [_BY_CHANCE]))
    first = int(series["year"][0])
    return model_parity(
        series, family_sizes=pattern, cohort=first, interpolate=True, hold_last=True
    )


def chances(
    rates: xr.Dataset, kin: str, born: int, ages: int | list[int], sex: Sex
) -> xr.DataArray:
    """The distribution of these kin at some ages, with the last year's rates held."""
    found = distribution(
        rates, kin, ages, focal_sex=sex, cohort=born, interpolate=True, hold_last=True
    )
    notes = [_ALWAYS, *[_COUSINS] * (kin == "cousins")]
    return found.assign_attrs(provenance.with_notes(found.attrs, notes))


def likely_range(probabilities: Floats) -> list[Floats]:
    """The lowest and highest of the counts that the middle 80% have. Counts are the last axis."""
    return [(probabilities.cumsum(-1) < share).sum(-1) for share in LIKELY]


def rest_of_life(rates: xr.Dataset, kin: str, born: int, age: int, sex: Sex) -> xr.Dataset:
    """The mean, the range, the chance of none and the years left with one, from an age onwards.

    The chance of none is exact at the ages that are given, and taken as straight between them.
    """
    step, last = _AGES.get(kin, (5, 105))
    last = min(max(last, age + step), int(rates["age"][-1]))
    ages = [*range(age, last, step), last]
    found = chances(rates, kin, born, ages, sex)
    low, high = likely_range(found.values)
    setting = Setting(rates, "both", sex, When(born, True, True))
    survival = next(setting.histories()).own_survival(setting.focal)
    has_one = 1 - np.interp(np.arange(len(survival)), ages, found.values[:, 0])
    years = np.zeros(len(survival) + 1)
    for x in reversed(range(age, len(survival))):  # those who die in a year live half of it
        years[x] = has_one[x] * (1 + survival[x]) / 2 + survival[x] * years[x + 1]
    columns = {
        "mean": found.values @ found["count"].values,
        "low": low,
        "high": high,
        "none": found.values[:, 0],
        "years": years[ages],
    }
    attrs = {k: each for k, each in found.attrs.items() if k not in ("long_name", "units")}
    variables = {name: ("focal_age", each) for name, each in columns.items()}
    return xr.Dataset(variables, {"focal_age": found["focal_age"].variable, "kin": kin}, attrs)
