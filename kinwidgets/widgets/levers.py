"""The sliders that change rates: what each one reads from them, and what it does to them."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import xarray as xr

from kinwidgets.rates.adjustment import adjust
from kinwidgets.rates.model_schedules import model_male_fertility
from kinwidgets.rates.reshape import abridge
from kinwidgets.rates.summaries import indicators

Figures = Mapping[str, list[float]]
"""Indicators by name, each for women and then men."""


class Lever(NamedTuple):
    """A slider's label, its meaning in full, its range, and its value for given rates."""

    label: str
    meaning: str
    low: float
    high: float
    step: float
    read: Callable[[Figures], float]


LEVERS = {
    "e0": Lever(
        "Life exp.",
        "Women's life expectancy at birth, in years",
        25,
        100,
        0.1,
        lambda f: f["e0"][0],
    ),
    "tfr": Lever(
        "TFR", "Total fertility rate, in children per woman", 0.5, 9, 0.01, lambda f: f["tfr"][0]
    ),
    "mean_age": Lever(
        "Mothers' age", "Mean age of childbearing", 20, 40, 0.1, lambda f: f["mean_age"][0]
    ),
    "e0_gap": Lever(
        "Life gap",
        "Years by which women outlive men",
        -5,
        20,
        0.1,
        lambda f: f["e0"][0] - f["e0"][1],
    ),
    "age_gap": Lever(
        "Fathers' gap",
        "Years by which fathers are older than mothers",
        -3,
        20,
        0.1,
        lambda f: f["mean_age"][1] - f["mean_age"][0],
    ),
    "male_tfr": Lever(
        "Men's TFR",
        "Total fertility rate, in children per man",
        0.5,
        14,
        0.01,
        lambda f: f["tfr"][1],
    ),
    "sex_ratio": Lever(
        "Boys/100 girls",
        "The sex ratio at birth",
        80,
        140,
        1,
        lambda f: 100 / max(f["share"][0], 0.01) - 100,
    ),
}
USUAL = ("e0", "tfr", "mean_age")


def figures_of(rates: xr.Dataset) -> Figures:
    """The indicators that levers read."""
    found = {str(name): each.values.tolist() for name, each in indicators(rates).items()}
    return found | {"share": [float(rates["female_share"])]}


def coarse(rates: xr.Dataset) -> xr.Dataset:
    """Long single-year rates in five-year classes, so that a slow model can follow a slider."""
    is_long = rates.attrs.get("age_step") == 1 and rates.sizes["age"] > 50
    return abridge(rates) if is_long else rates


def pull(rates: xr.Dataset, moved: Mapping[str, float]) -> xr.Dataset:
    """The rates with the values of the sliders that have been moved."""
    if not moved:
        return rates
    share = 100 / (100 + moved["sex_ratio"]) if "sex_ratio" in moved else None
    rates = adjust(
        rates, moved.get("e0"), moved.get("tfr"), moved.get("mean_age"), female_share=share
    )
    if not {"e0_gap", "age_gap", "male_tfr"} & set(moved):
        return rates
    now = figures_of(rates)
    e0 = now["e0"][0] - moved["e0_gap"] if "e0_gap" in moved else None
    mean_age = now["mean_age"][0] + moved["age_gap"] if "age_gap" in moved else None
    if mean_age is not None and rates["fertility"][0].variable.equals(
        rates["fertility"][1].variable
    ):
        rates = model_male_fertility(rates, now["tfr"][1], mean_age)  # women's ages are too narrow
    return adjust(rates, e0, moved.get("male_tfr"), mean_age, sex="male")
