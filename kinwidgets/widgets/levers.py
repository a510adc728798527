"""The sliders that change rates: what each one reads from them, and what it does to them."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from kinwidgets.rates.doubts import is_human
from kinwidgets.rates.reshape import abridge
from kinwidgets.rates.summaries import indicators
from kinwidgets.widgets.fathers_switch import FathersSwitch
from kinwidgets.widgets.recipes import Step, take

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
OF_FATHERS = ("age_gap", "male_tfr")


def figures_of(rates: xr.Dataset) -> Figures:
    """The indicators that levers read."""
    found = {str(name): each.values.tolist() for name, each in indicators(rates).variables.items()}
    return found | {"share": [float(rates["female_share"])]}


def coarse(rates: xr.Dataset) -> xr.Dataset:
    """Long single-year rates in five-year classes, so that a slow model can follow a slider."""
    is_long = rates.attrs.get("age_step") == 1 and rates.sizes["age"] > 50
    return abridge(rates) if is_long else rates


def pull(
    rates: xr.Dataset, moved: Mapping[str, float], fathers: FathersSwitch | None = None
) -> tuple[xr.Dataset, list[Step]]:
    """The rates with the values of the sliders that have been moved, and the steps to them.

    Fathers are modelled from the women's new rates, and men's own sliders then move them.
    """
    women = {name: moved[name] for name in USUAL if name in moved}
    if "sex_ratio" in moved:
        women["female_share"] = round(100 / (100 + moved["sex_ratio"]), 6)
    steps: list[Step] = [("adjust", women)] * bool(women)
    rates = take(rates, steps)
    if fathers:
        rates, modelling = fathers.apply(rates)
        steps += modelling
    if not {"e0_gap", *OF_FATHERS} & set(moved):
        return rates, steps
    now, more = figures_of(rates), list[Step]()
    men = {"tfr": moved["male_tfr"]} if "male_tfr" in moved else {}
    if "e0_gap" in moved:
        men["e0"] = round(now["e0"][0] - moved["e0_gap"], 4)
    if "age_gap" in moved:
        men["mean_age"] = round(now["mean_age"][0] + moved["age_gap"], 4)
        if np.array_equal(*rates["fertility"].values):  # women's ages are too narrow
            more.append(
                (
                    "model_male_fertility",
                    {"tfr": round(now["tfr"][1], 4), "mean_age": men["mean_age"]},
                )
            )
    more.append(("adjust", {**men, "sex": "male"}))
    return take(rates, more), steps + more


def bending(rates: xr.Dataset, curve: str, sex: str, age: float, value: float) -> Step:
    """The step for a point that a curve was dragged to, which is kept within what can be."""
    ages, is_alive = rates["age"].values, curve == "survival"
    low, high = (ages[1], ages[-1]) if is_alive else (12, 69) if is_human(ages) else (0, ages[-1])
    most = 0.999 if is_alive else 0.6 if is_human(ages) else 10
    point = int(np.clip(age, low, high)), round(float(np.clip(value, 0.001 * is_alive, most)), 4)
    # Where the sexes share one curve, both follow.
    whose = (
        {}
        if np.array_equal(*rates["survival" if is_alive else "fertility"].values)
        else {"sex": sex}
    )
    return "adjust", {"alive_at" if is_alive else "fertility_at": point, **whose}
