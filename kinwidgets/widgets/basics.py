"""Widgets for the stable population, and for Caswell (2019)."""

from functools import partial

import numpy as np
import xarray as xr

from kinwidgets import plots
from kinwidgets.data.prevalences import JAPAN_DEMENTIA
from kinwidgets.measures.counts import summary
from kinwidgets.measures.weights import dependency, prevalence
from kinwidgets.models.expected.stable_kin import kinship
from kinwidgets.models.shared.network import everyday_name
from kinwidgets.plots.kin import compared
from kinwidgets.rates.summaries import mean_age_of, stable_population
from kinwidgets.widgets import controls
from kinwidgets.widgets.board import Board
from kinwidgets.widgets.explorer import in_figures
from kinwidgets.widgets.levers import figures_of
from kinwidgets.widgets.picker import Picker
from kinwidgets.widgets.scene import Scene, View, at_baseline, highest

_WORTH_A_WORD = 0.0005
"""The smallest share of a population that does not round to 0.0%."""


def _women(population: xr.Dataset, name: str = "population") -> xr.DataArray:
    return population[name].sel(sex="female")


def _how_old(now: xr.Dataset, pinned: xr.Dataset | None) -> str:
    """The mean ages of women and of mothers, as a sentence."""

    def mean_age(name: str) -> str:
        def of(population: xr.Dataset) -> str:
            mean = mean_age_of(_women(population, name).values, population["age"].values)
            return "undefined" if np.isnan(mean) else f"{mean:.1f}"

        return f"{of(now)}{at_baseline(pinned, of)}"

    return (
        f"The mean age of women is {mean_age('population')}, "
        f"and of mothers at a birth {mean_age('parent_ages')}."
    )


def stable(rates: xr.Dataset | None = None) -> Board:
    """Show the stable population that some rates lead to, and the ages of its mothers."""

    def describe(scene: Scene) -> View:
        now, pinned = scene.both(stable_population)
        # An open last class holds many ages, and would be drawn as a spike.
        is_open = scene.rates["survival"].values[0, -1] > 0
        drawn = slice(-1 if is_open else None)
        charts = (
            compared(now, pinned, lambda one: _women(one)[drawn], ylabel="Share of all women"),
            compared(
                now, pinned, lambda one: _women(one, "parent_ages"), ylabel="Share of all births"
            ),
        )
        growth = scene.once(figures_of, scene.rates)["growth_rate"][0]
        sentence = (
            f"{in_figures(scene)} The population changes by {growth:+.2%} a year. "
            f"{_how_old(now, pinned)}"
        )
        if is_open and (oldest := _women(now).values[-1]) >= _WORTH_A_WORD:
            sentence += f" The {oldest:.1%} aged {now['age'].values[-1]} or over are not drawn."
        return View(plots.together.chart(*charts), now, sentence)

    return Board(describe, Picker(rates), {}, name="stable")


def one_kin(rates: xr.Dataset | None = None, kin: str = "siblings_younger") -> Board:
    """Follow one type of kin through Focal's life: their ages now, and their number over time."""

    def describe(scene: Scene) -> View:
        now, pinned = scene.both(kinship, scene.lineage, kin=scene.kin)
        age, most = scene.focal_age, float(now["living"].sum("sex").max())
        pinned = pinned if pinned is None or age <= pinned["focal_age"][-1] else None
        top = None if pinned is not None else (0, 1.05 * most or 1)
        ages = plots.ages.chart(now, age, scene.kin, baseline=pinned, ylim=top)
        numbers = plots.counts.chart(now, scene.kin, baseline=pinned, mark=age)
        figures = summary(now.sel(focal_age=[age])).squeeze()
        sentence = (
            f"{everyday_name(scene.kin, scene.lineage)} when Focal is {age}: "
            f"{figures['living']:.2f} living"
        )
        mean = (
            "" if np.isnan(figures["mean_age"]) else f", aged {figures['mean_age']:.0f} on average"
        )
        return View(plots.together.chart(ages, numbers), now, f"{sentence}{mean}.")

    settings = {
        "kin": controls.kin_choice(kin, halves=True),
        "lineage": controls.lineage_choice("female"),
        "focal_age": controls.focal_age_slider(10),
    }
    return Board(
        describe, Picker(rates, fathers=False), settings, player="focal_age", name="one_kin"
    )


def care(rates: xr.Dataset | None = None) -> Board:
    """Show the kin who may need care, those who may give it, and those who are lost."""

    def describe(scene: Scene) -> View:
        now, pinned = scene.both(kinship, scene.lineage, kin=scene.kin)

        def measures(one: xr.Dataset) -> dict[str, xr.DataArray]:
            ages = 16, scene.old_age - 1
            return {
                "dependency_groups": scene.once(dependency, one, independent=ages),
                "dementia": scene.once(prevalence, one, JAPAN_DEMENTIA),
            }

        shown, before = measures(now), {} if pinned is None else measures(pinned)
        charts = (
            plots.areas.chart(
                shown["dependency_groups"],
                "dependency",
                ylabel="Living kin",
                baseline=before.get("dependency_groups"),
            ),
            plots.curves.chart(
                shown["dementia"], ylabel="Kin with dementia", baseline=before.get("dementia")
            ),
            plots.deaths.chart(
                now, cumulative=True, baseline=pinned, ylabel="Kin lost since Focal's birth"
            ),
        )
        sentence = (
            f"At Japan's prevalence, the number with dementia {highest(shown['dementia'], 2)}."
        )
        whole = partial(xr.Dataset, shown, attrs=now.attrs)
        return View(plots.together.chart(*charts), now, sentence, whole=whole)

    settings = {
        "kin": controls.kin_choice("parents"),
        "lineage": controls.lineage_choice("female"),
        "old_age": controls.slider("Old from", 66, 50, 90),
    }
    return Board(describe, Picker(rates, fathers=False), settings, name="care")
