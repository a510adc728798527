"""Widgets for rates that change over time."""

from typing import Any

import numpy as np
import xarray as xr

from kinwidgets import plots
from kinwidgets.measures.counts import counts
from kinwidgets.models.changing.projection import project
from kinwidgets.models.expected.kin_counts import kin_counts
from kinwidgets.models.shared.network import GROUPS, everyday_name
from kinwidgets.plots.colours import INK
from kinwidgets.plots.marks import Stripe
from kinwidgets.rates import provenance
from kinwidgets.rates.common import Lineage
from kinwidgets.rates.labelling import labelled_array
from kinwidgets.rates.schedules import Schedules, unpack
from kinwidgets.widgets import controls
from kinwidgets.widgets.board import Board
from kinwidgets.widgets.levers import coarse
from kinwidgets.widgets.picker import Picker
from kinwidgets.widgets.scene import Scene, View, at_baseline

_SHOWN = [kin for kin in GROUPS if not kin.startswith("great")]
_PANELS = {
    "Parents to cousins": "parents siblings aunts_uncles cousins",
    "The young, and grandparents": "children grandchildren nieces_nephews grandparents",
}
_LATEST_BIRTH = 2030
_LONGEST_HOLD = 60
"""Years of birth go on to `_LATEST_BIRTH`, but at most this far beyond the last rates."""
_A_GENERATION = 30


def _one_cohort(rates: xr.Dataset, born: int, lineage: Lineage) -> xr.DataArray:
    return kin_counts(rates, lineage, kin=_SHOWN, cohort=born, interpolate=True, hold_last=True)


def _in_words(parts: list[str]) -> str:
    return f"{', '.join(parts[:-1])}, and {parts[-1]}"


def life_course(rates: xr.Dataset | None = None, *, fathers: bool = True) -> Board:
    """Take a country and a year of birth, and show that person's expected family through life.

    ``rates`` has a dimension ``year``. The year of birth may be later than the last of them, whose
    rates are then held.
    """
    born = controls.slider("Born in", 1960, 1870, 2100)

    def adapt(series: xr.Dataset) -> None:
        first, last = (int(year) for year in series["year"][[0, -1]])
        step = int(series["age"][1])
        latest = max(last, min(_LATEST_BIRTH, last + _LONGEST_HOLD))
        earliest = first - _A_GENERATION // step * step
        controls.set_range(born, earliest, latest - (latest - first) % step, step)
        born.value -= (born.value - first) % step

    def describe(scene: Scene) -> View:
        now, pinned = scene.both(_one_cohort, scene.born, scene.lineage)
        year, years = int(now["cohort"]), scene.rates["year"].values
        at_birth = scene.rates.sel(year=year, method="nearest")
        stable = kin_counts(at_birth, scene.lineage, kin=_SHOWN)
        shown, age = scene.show.split(), scene.focal_age
        unchanging = f"If the rates of {int(at_birth['year'])} never changed"
        drawn = now.sel(kin=shown), stable.sel(kin=shown)
        held = (max(int(years[-1]) - year, 0), int(now["focal_age"][-1]))
        chart = plots.curves.chart(
            {f"Born in {year}": drawn[0], unchanging: drawn[1]},
            baseline=None if pinned is None else pinned.sel(kin=shown),
            mark=held if held[0] < held[1] else None,
            ylabel="Living kin (persons)",
        )
        chart.title = provenance.describe(now)
        for panel in chart.panels:
            panel.marks.append(Stripe(age, colour=INK, alpha=0.5))
        own, usual = (each.sel(focal_age=age).values for each in drawn)
        names = [everyday_name(kin, scene.lineage).lower() for kin in shown]
        have = _in_words([f"{count:.2f} {name}" for count, name in zip(own, names, strict=True)])
        sentence = (
            f"At {age}, those born in {year} have {have}. {unchanging}: "
            f"{_in_words([f'{count:.2f}' for count in usual])}. The rates run from {years[0]} to "
            f"{years[-1]}. The first are assumed to have always held, and in the shaded ages the "
            "last are."
        )
        return View(chart, now, sentence)

    settings = {
        "born": born,
        "focal_age": controls.focal_age_slider(20),
        "show": controls.choice("Show", _PANELS),
        "lineage": controls.lineage_choice(),
    }
    return Board(
        describe,
        Picker(rates, ("United States", None), (), series=True, fathers=fathers),
        settings,
        adapt=adapt,
        name="life_course",
    )


def _shocked(rates: xr.Dataset, factor: float, ages: tuple[int, int], kin: str) -> xr.DataArray:
    """Kin in the years after one step of raised mortality, as a share of those without it."""
    given = unpack(coarse(rates))
    step, count = given.step, len(given.ages) - 1
    survival, fertility, share = (
        np.stack([each] * count) for each in (given.survival, given.fertility, given.female_share)
    )
    # The first year is calm, and is taken to have always held.
    survival[1][:, (given.ages >= ages[0]) & (given.ages <= ages[1])] **= factor
    years = step * np.arange(count)
    coords: Any = {**given.coords, "year": xr.Variable("year", years)}
    series = Schedules(survival, fertility, share, given.ages, ("year",), coords, given.attrs)
    result = counts(project(series.to_dataset(), kin=kin))
    usual = result.values[0]
    change = 100 * (result.values[1:] / np.where(usual > 0.01, usual, np.nan) - 1)
    since = "year", years[:-1], {"long_name": "time since the shock began", "units": "years"}
    note = (
        f"For {step} years, the hazard of death at ages {ages[0]} to {ages[1]} is {factor:g} times "
        "as high."
    )
    attrs = provenance.with_notes(provenance.carried(rates.attrs), [note], lineage="both")
    coords = {**result.coords.variables, "year": since}
    return labelled_array(change, coords, result.dims, "change", result.attrs | attrs)


def _a_generation_on(change: xr.DataArray) -> float:
    """The change for a grown Focal born a generation after the shock; NaN if there is none."""
    try:
        return float(change.sel(year=2 * _A_GENERATION, focal_age=_A_GENERATION).item())
    except KeyError:
        return np.nan


def shock(rates: xr.Dataset | None = None, *, fathers: bool = True) -> Board:
    """Raise mortality for five years, and follow the missing kin through the decades after."""

    def describe(scene: Scene) -> View:
        now, pinned = scene.both(_shocked, scene.factor, scene.ages, scene.kin)
        chart = plots.surface.chart(
            now, "year", "focal_age", title="after a model shock", label="Change in living kin (%)"
        )

        def largest(one: xr.DataArray) -> str:
            return f"{abs(min(np.nan_to_num(one.values).min(), 0)):.1f}%"

        def later(one: xr.DataArray) -> str:
            return f"{round(_a_generation_on(one), 1) + 0:.1f}%".replace("-", "−")

        sentence = f"The largest loss is {largest(now)} of these kin{at_baseline(pinned, largest)}."
        if np.isfinite(_a_generation_on(now)):
            sentence += (
                f" For a Focal born {_A_GENERATION} years after the shock began, the change at age "
                f"{_A_GENERATION} is {later(now)}{at_baseline(pinned, later)}."
            )
        return View(chart, now, sentence)

    settings = {
        "kin": controls.kin_choice("parents"),
        "factor": controls.slider("Mortality ×", 5, 1, 30),
        "ages": controls.age_window("At ages", 20, 49),
    }
    return Board(
        describe,
        Picker(rates, ("Japan", 1950), ("e0", "tfr"), fathers=fathers),
        settings,
        name="shock",
    )
