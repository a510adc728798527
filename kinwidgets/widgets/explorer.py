"""The main widget."""

from typing import Any

import xarray as xr

from kinwidgets import plots
from kinwidgets.models.stable_kin import kinship
from kinwidgets.plots.chart import Chart
from kinwidgets.plots.kin_stories import with_stories
from kinwidgets.widgets import controls
from kinwidgets.widgets.board import Board
from kinwidgets.widgets.levers import figures_of
from kinwidgets.widgets.own_data import DataPanel
from kinwidgets.widgets.picker import Picker
from kinwidgets.widgets.recipes import call
from kinwidgets.widgets.scene import Scene, View, at_baseline

VIEWS = {
    "Kin diagram": "diagram",
    "Numbers over life": "counts",
    "Ages of kin": "ages",
    "Pyramids": "pyramid",
    "Heat map of ages": "heatmap",
    "Deaths of kin": "deaths",
    "Kin lost so far": "losses",
    "The rates": "rates",
    "Draw the rates": "draw",
    "Kin diagram, by sex": "sexes",
}
_DRAWN_KIN = ["grandparents", "siblings", "cousins", "grandchildren"]


def in_figures(scene: Scene) -> str:
    """The rates' main indicators, as a sentence."""
    figures = scene.once(figures_of, scene.rates)
    return (
        f"Women live {figures['e0'][0]:.1f} years and have {figures['tfr'][0]:.2f} children; "
        f"R₀ is {figures['r0'][0]:.2f}."
    )


def _rates_to_drag(scene: Scene, has_baseline: bool) -> Chart:
    chart = plots.rates.chart(scene.rates, baseline=scene.pinned if has_baseline else None)
    for panel, curve in zip(chart.panels, ("survival", "fertility"), strict=True):
        panel.drag = curve
    return chart


def _describe(scene: Scene) -> View:
    result, pinned = scene.both(kinship, scene.lineage, scene.focal_sex)
    age = scene.focal_age
    if pinned is not None and age > pinned["focal_age"][-1]:
        pinned = None
    arguments: dict[str, tuple[str, dict[str, Any]]] = {
        "diagram": ("diagram", {"focal_age": age}),
        "sexes": ("diagram", {"focal_age": age, "by_sex": True}),
        "counts": ("counts", {"mark": age}),
        "ages": ("ages", {"focal_age": age}),
        "pyramid": ("pyramid", {"focal_age": age}),
        "heatmap": ("heatmap", {"mark": age}),
        "deaths": ("deaths", {"mark": age}),
        "losses": ("deaths", {"cumulative": True, "mark": age}),
    }
    has_baseline = pinned is not None and scene.view != "heatmap"
    if scene.view in arguments:
        name, options = arguments[scene.view]
        chart = getattr(plots, name).chart(
            result, **options, **({"baseline": pinned} if has_baseline else {})
        )
        chart = with_stories(chart, result, pinned, age) if name == "diagram" else chart
        code = call(f"kw.plots.{name}", "result", *["baseline=before"] * has_baseline, **options)
    else:
        chart = _rates_to_drag(scene, has_baseline)
        code = call("kw.plots.rates", "rates", *["baseline=baseline"] * has_baseline)
    if scene.view == "draw":
        family = plots.counts.chart(result, _DRAWN_KIN, baseline=pinned, mark=age)
        chart, code = plots.together.chart(chart, family, columns=3), ""
        chart.panels = [chart.panels[i] for i in (0, 2, 3, 1, 4, 5)]

    def total(one: xr.Dataset) -> str:
        return f"{one['living'].values[:, :, age // one.attrs['age_step']].sum():.1f}"

    before = at_baseline(pinned, total)
    sentence = f"{in_figures(scene)} At {age}, Focal has {total(result)} living kin{before}."
    return View(chart, result, sentence, code)


class Explorer(Board):
    """A board with a panel for more data, as ``data``."""

    data: DataPanel


def explore(
    rates: xr.Dataset | None = None, *, view: str = "diagram", upload: bool = False
) -> Explorer:
    """Open the kinship explorer, where sliders change the rates and the whole network redraws.

    Parameters
    ----------
    rates : xarray.Dataset, optional
        One population to start from, in one year or several; by default Japan in 2010.
    view : str
        "diagram", "counts", "ages", "pyramid", "heatmap", "deaths", "losses", "rates", "draw"
        or "sexes". In a diagram, click a relative. In "rates" and "draw", drag a curve.
    upload : bool
        Start with the drawer for downloads and your own files open.

    Returns
    -------
    Board
        A widget. Its ``rates`` and ``result`` are always those on show.

    Examples
    --------
    >>> explorer = explore()
    >>> explorer.controls["tfr"].value = 3
    >>> explorer.result.attrs["status"]
    'adjusted'
    """
    if view not in VIEWS.values():
        raise ValueError(f"view={view!r} is not known. Choose one of {list(VIEWS.values())}.")
    settings = {
        "view": controls.choice("Show", VIEWS, view),
        "lineage": controls.lineage_choice(),
        "focal_sex": controls.focal_sex_choice(),
        "focal_age": controls.focal_age_slider(30),
    }
    explorer = Explorer(_describe, Picker(rates), settings, player="focal_age", name="explore")
    explorer.data = DataPanel(explorer, upload)
    return explorer
