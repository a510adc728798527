"""Widgets for the demographic transition (Jiang et al. 2023)."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import xarray as xr

from kinwidgets import plots
from kinwidgets.data.loading import load, populations
from kinwidgets.data.sources import SOURCES, is_downloaded
from kinwidgets.measures.decomposition import decompose
from kinwidgets.measures.transition import peak
from kinwidgets.models.expected.kin_counts import kin_counts
from kinwidgets.models.shared.network import GROUPS, KinArgument, everyday_name, lookup
from kinwidgets.plots.colours import BASELINE, MEANINGS
from kinwidgets.plots.marks import Line
from kinwidgets.rates import provenance
from kinwidgets.rates.summaries import indicators
from kinwidgets.widgets import controls
from kinwidgets.widgets.board import Board
from kinwidgets.widgets.picker import Picker
from kinwidgets.widgets.scene import Scene, View

_KIN = ["parents", "aunts_uncles", "siblings", "children", "cousins", "nieces_nephews"]


def transition(rates: xr.Dataset | None = None) -> Board:
    """Play one country through time, with the stable kin of each year's rates.

    ``rates`` has a dimension ``year``.
    """
    year = controls.slider("Year", 1947, 1900, 2100)

    def adapt(series: xr.Dataset) -> None:
        years = series["year"].values
        controls.set_range(
            year, int(years[0]), int(years[-1]), int(np.gcd.reduce(np.diff(years))) or 1
        )

    def describe(scene: Scene) -> View:
        series, pinned = scene.both(kin_counts, scene.lineage, kin=_KIN)
        now = series.sel(year=scene.year, method="ffill")
        before = (
            series.isel(year=0) if pinned is None else pinned.sel(year=scene.year, method="nearest")
        )
        chart = plots.curves.chart(
            now, baseline=before, mark=(15, 39), ylabel="Living kin (persons)"
        )
        highest = series.max(["year", "focal_age"]).values if pinned is None else [None] * len(_KIN)
        panels = [
            replace(panel, ylim=top and (0, 1.05 * top))
            for panel, top in zip(chart.panels, highest, strict=True)
        ]
        figures = scene.once(indicators, scene.rates).sel(sex="female", year=now["year"])
        sentence = (
            f"In {int(now['year'])} women live {figures['e0']:.1f} years and have "
            f"{figures['tfr']:.2f} children; R₀ is {figures['r0']:.2f}."
        )
        if now["focal_age"][-1] >= 60:
            most = now.sel(focal_age=slice(15, 39)).max("focal_age")
            siblings, cousins = (
                f"{most.sel(kin=each):.2f} {everyday_name(each, scene.lineage).lower()}"
                for each in ("siblings", "cousins")
            )
            parents = now.sel(kin="parents").sel(focal_age=60, method="ffill")
            sentence += (
                f" At the shaded ages, 15 to 39, Focal has at most {siblings} and {cousins}. "
                f"{everyday_name('parents', scene.lineage)} alive when Focal is 60: {parents:.2f}."
            )
        return View(replace(chart, panels=panels), now, sentence)

    settings = {"lineage": controls.lineage_choice("female"), "year": year}
    return Board(
        describe,
        Picker(rates, levers=(), series=True, fathers=False),
        settings,
        player="year",
        adapt=adapt,
        name="transition",
    )


def _counts_and_r0(rates: xr.Dataset) -> xr.Dataset:
    living = kin_counts(rates, "female", kin=_KIN[1:], progress=False)
    r0 = indicators(rates)["r0"].sel(sex="female", drop=True)
    return xr.Dataset({"living": living, "r0": r0}, attrs=living.attrs)


def source_at_hand() -> str:
    """The source with the most populations that needs no download."""
    return next(each for each in ("wpp2024", "wpp2019", "bundled") if is_downloaded(each))


@lru_cache(maxsize=4)
def everyone(source: str) -> xr.Dataset:
    """All the populations of a source, along one dimension."""
    if source == "bundled":
        parts = [
            load(str(place), rows["year"].tolist())
            for place, rows in populations().groupby("place")
        ]
        rates = xr.concat(parts, "year").drop_vars("year").rename(year="population")
    else:
        rates = load("all", slice(None), source)
    return _counts_and_r0(rates.drop_vars("status").drop_attrs(deep=False))


def _most_alive(found: xr.Dataset, kin: str, ages: tuple[int, int]) -> xr.DataArray:
    most = peak(found["living"].sel(kin=kin, drop=True), ages)
    most.attrs = {}
    return most


def r0_law(rates: xr.Dataset | None = None) -> Board:
    """Plot the number of kin against R₀ for every population at hand, and move one of them."""

    def describe(scene: Scene) -> View:
        source = source_at_hand()
        now, pinned = scene.both(_counts_and_r0)
        power = lookup(scene.kin).members[0].down

        def point(one: xr.Dataset) -> tuple[xr.DataArray, xr.DataArray]:
            return one["r0"], scene.once(_most_alive, one, scene.kin, scene.ages)

        name = everyday_name(scene.kin, "female")
        label = f"{SOURCES[source].title} populations, " + (
            "with stand-ins" if source == "bundled" else "with projections"
        )
        x, y = point(everyone(source))
        chart = plots.scatter.chart(
            {label: x},
            {label: y},
            diagonal=False,
            xlabel="Net reproductive rate R₀",
            ylabel=f"{name}: most alive at once",
        )
        panel, along = chart.panels[0], np.linspace(0, 3.5)
        panel.xlim, panel.ylim = (0, 3.5), (0, 3.5**power)
        panel.marks.append(
            Line(
                along, along**power, "--", colour=MEANINGS["paper"], label="R₀" + "²" * (power - 1)
            )
        )
        for one, colour, words in ((pinned, BASELINE, "Baseline: "), (now, MEANINGS["female"], "")):
            if one is not None:
                at = [[float(each)] for each in point(one)]
                panel.marks.append(
                    Line(
                        at[0],
                        at[1],
                        "none",
                        "D",
                        size=9,
                        colour=colour,
                        label=words + provenance.describe(one),
                        baseline=one is pinned,
                    )
                )
        r0, most = map(float, point(now))
        return View(
            chart,
            now,
            f"R₀ is {r0:.2f}, so the law gives {r0**power:.2f}. The model gives {most:.2f}.",
        )

    settings = {
        "kin": controls.choice(
            "Kin", {everyday_name(each, "female"): each for each in _KIN[1:]}, "cousins"
        ),
        "ages": controls.age_window("Focal's ages", 15, 39),
    }
    return Board(describe, Picker(rates), settings, name="r0_law")


def decomposition(rates: xr.Dataset | None = None) -> Board:
    """Split the difference in kin from the baseline into mortality's and fertility's parts."""

    def describe(scene: Scene) -> View:
        def split(kin: KinArgument) -> xr.Dataset:
            return decompose(
                lambda each: kin_counts(each, scene.lineage, kin=kin), scene.pinned, scene.rates
            )

        parts = split(scene.kin)
        at = parts.isel(kin=0).sel(focal_age=scene.focal_age)
        mortality, fertility, total = (
            f"{round(float(at[name]), 2) + 0:+.2f}".replace("-", "−")
            for name in ("mortality", "fertility", "difference")
        )
        sentence = (
            "These rates are the baseline. Change them, or choose another population."
            if scene.pinned is scene.rates
            else f"{everyday_name(scene.kin, scene.lineage)} when Focal is {scene.focal_age}: "
            f"mortality contributes {mortality} and fertility {fertility}, so the change from the "
            f"baseline is {total}. Pin any rates to measure from them."
        )
        chart = plots.decomposition.chart(parts, mark=scene.focal_age)
        return View(chart, parts, sentence, is_comparison=True, whole=lambda: split(GROUPS))

    board = Board(
        describe,
        Picker(rates, ("Japan", 1950), fathers=False),
        {
            "lineage": controls.lineage_choice("female"),
            "kin": controls.kin_choice("cousins"),
            "focal_age": controls.focal_age_slider(30),
        },
        name="decomposition",
    )
    if rates is None:
        board.controls["year"].value = 2010
    return board
