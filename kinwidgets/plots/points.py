"""One measure against another, with a point for each population."""

from typing import Any

import numpy as np
import xarray as xr

from kinwidgets.plots.chart import Chart, Panel, round_up
from kinwidgets.plots.colours import BASELINE, colours_for
from kinwidgets.plots.figure import plot
from kinwidgets.plots.marks import Line
from kinwidgets.plots.naming import axis_label, caption, names_along
from kinwidgets.plots.series import Data, as_mapping
from kinwidgets.rates.provenance import marked, status_of


@plot
def scatter(
    x: Data,
    y: Data,
    *,
    diagonal: bool = True,
    title: str | None = None,
    xlabel: str | None = None,
    ylabel: str | None = None,
    columns: int | None = None,
) -> Chart:
    """Plot one measure against another, with a panel for each type of kin.

    Parameters
    ----------
    x, y : xarray.DataArray or dict of them
        Dicts have the same keys, and give one colour each.
    diagonal : bool
        Draw the line on which the two are equal.
    title, xlabel, ylabel : str, optional
    columns : int, optional

    Returns
    -------
    matplotlib.figure.Figure
    """
    xs, ys = as_mapping(x), as_mapping(y)
    if list(xs) != list(ys):
        raise ValueError("x and y must be two DataArrays, or two dicts with the same keys.")
    panels: dict[str, Panel] = {}
    for key, colour in zip(ys, colours_for(list(ys)), strict=True):
        across, up = xr.broadcast(*xr.align(xs[key], ys[key], join="exact"))
        names = names_along(ys[key], "kin") if "kin" in ys[key].dims else [""]
        for position, name in enumerate(names):
            points: Any = [
                np.ravel(each.isel(kin=position) if name else each) for each in (across, up)
            ]
            size, alpha = (5, 0.9) if len(points[0]) < 200 else (2.5, 0.5)
            look: dict[str, Any] = {
                "colour": colour,
                "alpha": alpha,
                "label": "" if key is None else marked(str(key), status_of(ys[key])),
            }
            panels.setdefault(name, Panel(name)).marks.append(
                Line(points[0], points[1], "none", "o", size=size, **look)
            )
    for panel in panels.values():
        values = np.concatenate([np.ravel(mark.extent()[0]) for mark in panel.marks])
        ends = (-round_up(-1.03 * np.nanmin(values)), round_up(1.03 * np.nanmax(values)))
        panel.xlim = ends if ends[0] < ends[1] else (0, 1)
        if diagonal:
            panel.marks.insert(0, Line(ends, ends, "--", width=1, colour=BASELINE, label="Equal"))
    first_x, first_y = (next(iter(each.values())) for each in (xs, ys))
    labels = xlabel or axis_label(first_x), ylabel or axis_label(first_y)
    return Chart(list(panels.values()), caption(y, title, "year"), *labels, columns)
