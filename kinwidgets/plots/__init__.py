"""Matplotlib figures of results. Each function returns a figure, which a notebook displays."""

from kinwidgets.plots.kin import ages, counts, deaths, heatmap, pyramid, surface
from kinwidgets.plots.kin_diagram import diagram
from kinwidgets.plots.series import bars, curves
from kinwidgets.plots.vital_rates import rates

__all__ = [
    "ages",
    "bars",
    "counts",
    "curves",
    "deaths",
    "diagram",
    "heatmap",
    "pyramid",
    "rates",
    "surface",
]
