"""The main widget."""

import xarray as xr

from kinwidgets import plots
from kinwidgets.models.stable_kin import kinship
from kinwidgets.widgets import controls
from kinwidgets.widgets.board import Board, Scene, View, at_baseline
from kinwidgets.widgets.levers import figures_of
from kinwidgets.widgets.own_data import DataPanel
from kinwidgets.widgets.picker import Picker

VIEWS = {
    "Kin diagram": "diagram",
    "Numbers over life": "counts",
    "Ages of kin": "ages",
    "Pyramids": "pyramid",
    "Heat map of ages": "heatmap",
    "Deaths of kin": "deaths",
    "Kin lost so far": "losses",
    "The rates": "rates",
}


def in_figures(scene: Scene) -> str:
    """The rates' main indicators, as a sentence."""
    figures = scene.once(figures_of, scene.rates)
    return (
        f"Women live {figures['e0'][0]:.1f} years and have {figures['tfr'][0]:.2f} children; "
        f"R₀ is {figures['r0'][0]:.2f}."
    )


def _describe(scene: Scene) -> View:
    result, pinned = scene.both(kinship, scene.lineage, scene.focal_sex)
    age = scene.focal_age
    if pinned is not None and age > pinned["focal_age"][-1]:
        pinned = None
    charts = {
        "diagram": lambda: plots.diagram.chart(result, age, baseline=pinned),
        "counts": lambda: plots.counts.chart(result, baseline=pinned, mark=age),
        "ages": lambda: plots.ages.chart(result, age, baseline=pinned),
        "pyramid": lambda: plots.pyramid.chart(result, age, baseline=pinned),
        "heatmap": lambda: plots.heatmap.chart(result, mark=age),
        "deaths": lambda: plots.deaths.chart(result, baseline=pinned, mark=age),
        "losses": lambda: plots.deaths.chart(result, cumulative=True, baseline=pinned, mark=age),
        "rates": lambda: plots.rates.chart(
            scene.rates, baseline=None if pinned is None else scene.pinned
        ),
    }

    def total(one: xr.Dataset) -> str:
        return f"{one['living'].values[:, :, age // one.attrs['age_step']].sum():.1f}"

    before = at_baseline(pinned, total)
    sentence = f"{in_figures(scene)} At {age}, Focal has {total(result)} living kin{before}."
    return View(charts[scene.view](), result, sentence)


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
        "diagram", "counts", "ages", "pyramid", "heatmap", "deaths", "losses" or "rates".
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
    explorer = Explorer(_describe, Picker(rates), settings, player="focal_age")
    explorer.data = DataPanel(explorer, upload)
    return explorer
