"""Widgets for stages of life and causes of death."""

from collections.abc import Callable

import xarray as xr

from kinwidgets import plots
from kinwidgets.measures.causes import deaths_by_cause
from kinwidgets.measures.counts import accumulate
from kinwidgets.models.expected.kin_counts import kin_counts
from kinwidgets.models.expected.stable_kin import kinship
from kinwidgets.models.stages.model_parity import model_parity
from kinwidgets.plots.kin import total
from kinwidgets.rates.causes import model_causes, remove_cause
from kinwidgets.rates.model_stages import model_health
from kinwidgets.widgets import controls
from kinwidgets.widgets.board import Board
from kinwidgets.widgets.levers import figures_of
from kinwidgets.widgets.picker import Picker
from kinwidgets.widgets.scene import Scene, View, highest


def _by_stage(
    rates: xr.Dataset, kin: str, model: Callable[..., xr.Dataset], *parameters: float
) -> xr.Dataset:
    result = kinship(model(rates, *parameters), "female", kin=kin)
    living = total(result, "living", kin, "stage")
    return xr.Dataset({"living": living, "focal_stage": result["focal_stage"]}, attrs=result.attrs)


def _stage_view(now: xr.Dataset, pinned: xr.Dataset | None, sentence: str) -> View:
    kin = plots.areas.chart(
        now["living"], "stage", baseline=pinned and pinned["living"], ylabel="Living kin (persons)"
    )
    own = plots.areas.chart(now["focal_stage"], "stage", ylim=(0, 1), ylabel="Probability")
    own.panels[0].title = "Focal herself"
    return View(plots.together.chart(kin, own), now, sentence)


def parity(rates: xr.Dataset | None = None) -> Board:
    """Show Focal and her kin by the number of children they have had, in a model of parity."""

    def describe(scene: Scene) -> View:
        now, pinned = scene.both(_by_stage, scene.kin, model_parity, scene.stopping)
        ends = now["focal_stage"].isel(focal_age=-1)
        return _stage_view(
            now,
            pinned,
            f"In this model {ends[0]:.0%} of women stay childless, and {ends[2]:.0%} have two "
            "children.",
        )

    settings = {
        "kin": controls.kin_choice("siblings"),
        "stopping": controls.slider("After two ×", 0.5, 0.05, 2, 0.05),
    }
    return Board(describe, Picker(rates), settings, name="parity")


def health(rates: xr.Dataset | None = None) -> Board:
    """Show Focal and her kin as healthy or ill, in a model of a long-term illness."""

    def describe(scene: Scene) -> View:
        now, pinned = scene.both(_by_stage, scene.kin, model_health, scene.onset, scene.risk)
        ill = highest(now["living"].sel(stage="ill"), 2)
        return _stage_view(now, pinned, f"In this model the number of ill kin {ill}.")

    settings = {
        "kin": controls.kin_choice("parents"),
        "onset": controls.slider("Onset age", 80, 50, 100),
        "risk": controls.slider("Mortality if ill ×", 3, 1, 10, 0.5),
    }
    return Board(describe, Picker(rates), settings, name="health")


def _lost(rates: xr.Dataset, kin: str) -> xr.DataArray:
    return accumulate(
        total(deaths_by_cause(kinship(rates, kin=kin), model_causes(rates)), "deaths", kin, "cause")
    )


def _gained(rates: xr.Dataset, kin: str, cause: str, by: float) -> tuple[xr.DataArray, float]:
    """The living kin, and the years of a woman's life, that removing a cause adds."""
    cured = remove_cause(rates, model_causes(rates), cause, by)
    after = kin_counts(cured, kin=kin)
    years = figures_of(cured)["e0"][0] - figures_of(rates)["e0"][0]
    return (after - kin_counts(rates, kin=kin)).assign_attrs(after.attrs), years


def causes(rates: xr.Dataset | None = None, *, fathers: bool = True) -> Board:
    """Split the deaths of kin among model causes, and remove one to see the kin that are gained."""

    def describe(scene: Scene) -> View:
        lost = scene.once(_lost, scene.rates, scene.kin)
        (gained, years), pinned = scene.both(_gained, scene.kin, scene.cause, scene.percent / 100)
        before = None if pinned is None else pinned[0]
        charts = (
            plots.areas.chart(lost, "cause", ylabel="Kin lost since Focal's birth"),
            plots.curves.chart(gained, baseline=before, ylabel="Living kin gained"),
        )
        result = xr.Dataset({"lost": lost, "gained": gained}, attrs=lost.attrs)
        sentence = (
            f"The causes are a model, not data. Removing this much adds {years:.1f} years to "
            "women's lives."
        )
        if scene.percent:
            sentence += f" The gain in living kin {highest(gained, 3)}."
        return View(plots.together.chart(*charts), result, sentence)

    settings = {
        "kin": controls.kin_choice("parents"),
        "cause": controls.choice(
            "Remove", ["cancers", "circulatory", "infections", "injuries", "other"]
        ),
        "percent": controls.slider("By (%)", 100, 0, 100, 5),
    }
    return Board(describe, Picker(rates, fathers=fathers), settings, name="causes")
