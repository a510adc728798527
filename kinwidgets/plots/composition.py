"""Figures of parts and wholes: stacked areas, decompositions, and figures side by side."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from kinwidgets.measures.selection import variable
from kinwidgets.plots.chart import Chart, Panel
from kinwidgets.plots.figure import KinFigure, plot
from kinwidgets.plots.marks import Band, Line, Mark
from kinwidgets.plots.naming import shared_caption
from kinwidgets.plots.series import curves


@plot
def areas(data: xr.DataArray, parts: str, **options: Any) -> Chart:
    """Stack the parts of a measure, such as stages or causes, on top of each other.

    Parameters
    ----------
    data : xarray.DataArray
    parts : str
        The dimension to stack.
    **options
        Passed to `curves`. A ``baseline`` is drawn as its total.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if parts not in data.dims:
        raise ValueError(f"parts={parts!r} is not a dimension of the data, which has {data.dims}.")
    if (baseline := options.get("baseline")) is not None:
        options["baseline"] = baseline.sum(parts, skipna=False).assign_attrs(baseline.attrs)
    chart = curves.chart(data, hue=parts, **options)

    def stacked(panel: Panel) -> Panel:
        marks: list[Mark] = []
        floor: Any = 0
        for mark in panel.marks:
            if isinstance(mark, Line) and mark.dash == "-":
                top, known = floor + np.nan_to_num(mark.y), np.isfinite(mark.y)
                edges = (np.broadcast_to(each, top.shape)[known] for each in (mark.x, floor, top))
                mark = Band(*edges, colour=mark.colour, label=mark.label, alpha=0.9)
                floor = top
            marks.append(mark)
        return replace(panel, marks=marks)

    return replace(chart, panels=[stacked(panel) for panel in chart.panels])


@plot
def decomposition(parts: xr.Dataset, **options: Any) -> Chart:
    """Plot the contributions of mortality and fertility, and their total.

    Parameters
    ----------
    parts : xarray.Dataset
        From `decompose`, for an outcome that varies with age.
    **options
        Passed to `curves`.

    Returns
    -------
    matplotlib.figure.Figure
    """
    names = {"Mortality": "mortality", "Fertility": "fertility", "Total": "difference"}
    lines = {label: variable(parts, name) for label, name in names.items()}
    units = lines["Total"].attrs.get("units", "1")
    label = "Contribution" if units == "1" else f"Contribution ({units})"
    return curves.chart(lines, **{"ylabel": label, "hue": "key", **options})


@plot
def together(
    *figures: KinFigure | Chart, title: str | None = None, columns: int | None = None
) -> Chart:
    """Put the panels of several figures into one.

    Parameters
    ----------
    *figures : matplotlib.figure.Figure
        From the other functions of this module.
    title : str, optional
        By default the first figure's, less any selection of kin that the others do not share.
    columns : int, optional

    Returns
    -------
    matplotlib.figure.Figure
    """
    charts = [each if isinstance(each, Chart) else each.chart for each in figures]
    panels = [
        replace(panel, xlabel=panel.xlabel or chart.xlabel, ylabel=panel.ylabel or chart.ylabel)
        for chart in charts
        for panel in chart.panels
    ]
    shared = shared_caption([chart.title for chart in charts])
    return Chart(panels, shared if title is None else title, columns=columns)
