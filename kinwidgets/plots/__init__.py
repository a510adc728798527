"""Matplotlib figures of results. Each function returns a figure, which a notebook displays."""

from kinwidgets.plots.chance import birth_rank, distribution, histogram, overlap
from kinwidgets.plots.composition import areas, decomposition, together
from kinwidgets.plots.family import family_tree, lifelines
from kinwidgets.plots.kin import ages, counts, deaths, heatmap, pyramid, surface
from kinwidgets.plots.kin_diagram import diagram
from kinwidgets.plots.points import scatter
from kinwidgets.plots.series import bars, curves
from kinwidgets.plots.vital_rates import rates

__all__ = [
    "ages",
    "areas",
    "bars",
    "birth_rank",
    "counts",
    "curves",
    "deaths",
    "decomposition",
    "diagram",
    "distribution",
    "family_tree",
    "heatmap",
    "histogram",
    "lifelines",
    "overlap",
    "pyramid",
    "rates",
    "scatter",
    "surface",
    "together",
]
