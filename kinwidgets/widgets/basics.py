"""Widgets for the stable population, and for Caswell (2019)."""

import numpy as np
import xarray as xr

from kinwidgets import plots
from kinwidgets.data.prevalences import JAPAN_DEMENTIA
from kinwidgets.measures.counts import summary
from kinwidgets.measures.weights import dependency, prevalence
from kinwidgets.models.network import everyday_name
from kinwidgets.models.stable_kin import kinship
from kinwidgets.plots.chart import Chart
from kinwidgets.plots.kin import compared
from kinwidgets.rates.summaries import stable_population
from kinwidgets.widgets import controls
from kinwidgets.widgets.board import Board
from kinwidgets.widgets.explorer import in_figures
from kinwidgets.widgets.levers import figures_of
from kinwidgets.widgets.picker import Picker
from kinwidgets.widgets.scene import Scene, View


def stable(rates: xr.Dataset | None = None) -> Board:
    """Show the stable population that some rates lead to, and the ages of its mothers."""

    def describe(scene: Scene) -> View:
        now, pinned = scene.both(stable_population)

        def chart(name: str, label: str) -> Chart:
            def women(one: xr.Dataset) -> xr.DataArray:
                return one[name].sel(sex="female")

            return compared(now, pinned, women, ylabel=label)

        charts = (
            chart("population", "Share of all women"),
            chart("parent_ages", "Share of all births"),
        )
        growth = scene.once(figures_of, scene.rates)["growth_rate"][0]
        sentence = f"{in_figures(scene)} The population changes by {growth:+.2%} a year."
        return View(plots.together.chart(*charts), now, sentence)

    return Board(describe, Picker(rates), {}, name="stable")


def one_kin(rates: xr.Dataset | None = None, kin: str = "siblings_younger") -> Board:
    """Follow one type of kin through Focal's life: their ages now, and their number over time."""

    def describe(scene: Scene) -> View:
        now, pinned = scene.both(kinship, scene.lineage, kin=scene.kin)
        age, highest = scene.focal_age, float(now["living"].sum("sex").max())
        pinned = pinned if pinned is None or age <= pinned["focal_age"][-1] else None
        top = None if pinned is not None else (0, 1.05 * highest or 1)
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
    return Board(describe, Picker(rates), settings, player="focal_age", name="one_kin")


def care(rates: xr.Dataset | None = None) -> Board:
    """Show the kin who may need care, those who may give it, and those who are lost."""

    def describe(scene: Scene) -> View:
        now, pinned = scene.both(kinship, scene.lineage, kin=scene.kin)

        def measures(one: xr.Dataset) -> xr.Dataset:
            groups = dependency(one, independent=(16, scene.old_age - 1))
            found = {"dependency_groups": groups, "dementia": prevalence(one, JAPAN_DEMENTIA)}
            return xr.Dataset(found, attrs=one.attrs)

        shown = measures(now)
        before = {} if pinned is None else dict(measures(pinned))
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
        worst = shown["dementia"].squeeze()
        sentence = (
            f"At Japan's prevalence, the number with dementia is highest, {worst.max():.2f}, when "
            f"Focal is {int(worst.idxmax())}."
        )
        return View(plots.together.chart(*charts), shown, sentence)

    settings = {
        "kin": controls.kin_choice("parents"),
        "lineage": controls.lineage_choice("female"),
        "old_age": controls.slider("Old from", 66, 50, 90),
    }
    return Board(describe, Picker(rates), settings, name="care")
