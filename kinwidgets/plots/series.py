"""Small multiples of any labelled array: the plot that most others are made from."""

import itertools
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from kinwidgets.plots.chart import Chart, Panel
from kinwidgets.plots.colours import BASELINE, DASHES, INK, colours_for
from kinwidgets.plots.figure import plot
from kinwidgets.plots.marks import Bars, Line, Mark, Stripe
from kinwidgets.plots.naming import (
    axis_label,
    baseline_label,
    caption,
    comparable,
    marks_itself,
    names_along,
    with_sex_of,
)
from kinwidgets.rates import provenance

Data = xr.DataArray | Mapping[Any, xr.DataArray]
_ALONG = ("focal_age", "kin_age", "age", "count", "year", "cohort")
_MOST = 60
_KEY = "\0key"


class _Curve(NamedTuple):
    panel: str
    names: dict[Hashable, str]
    x: Any
    y: Any


def as_mapping(data: Data) -> Mapping[Any, xr.DataArray]:
    """Data as a dict, in which a lone array has the key None."""
    arrays = {None: data} if isinstance(data, xr.DataArray) else data
    if isinstance(data, xr.Dataset) or not isinstance(arrays, Mapping) or not arrays:
        raise ValueError(
            "data must be a DataArray or a dict of them. From a result, take a measure first, "
            "such as kw.counts(result)."
        )
    return arrays


def _split(data: Data, x: Hashable, panel: Hashable | None) -> list[_Curve]:
    curves = []
    arrays = comparable(as_mapping(data))
    mixed = len(arrays) > 1 and len(set(map(provenance.describe, arrays.values()))) > 1
    for key, values in arrays.items():
        if x not in values.dims:
            raise ValueError(f"x={x!r} is not a dimension of the data, which has {values.dims}.")
        others = [dim for dim in values.dims if dim != x]
        if values.size > _MOST * 20 * values.sizes[x]:
            raise ValueError(f"The data hold too many curves, over {others}. Select with .sel.")
        table, along = values.variable.transpose(*others, x).values, values[x].values
        labels = [list(enumerate(names_along(values, dim))) for dim in others]
        status = provenance.status_of(values) if mixed and not marks_itself(values, x) else None
        keyed: dict[Hashable, str] = (
            {} if key is None else {_KEY: provenance.marked(str(key), status)}
        )
        for choice in itertools.product(*labels):
            names = keyed | {dim: name for dim, (_, name) in zip(others, choice, strict=True)}
            title = names.pop(panel, "") if panel is not None else ""
            kept = {dim: name for dim, name in names.items() if values.sizes.get(dim) != 1}
            curves.append(_Curve(title, kept, along, table[tuple(i for i, _ in choice)]))
    return curves


def _styles(curves: list[_Curve], hue: Hashable | None) -> dict[tuple[str, ...], tuple[str, str]]:
    """A colour and a dash for each combination of labels."""
    dims = list(dict.fromkeys(dim for curve in curves for dim in curve.names))
    if len(dims) > 2:
        raise ValueError(
            "A panel can tell two dimensions apart, by colour and dash, but these data have "
            f"{len(dims)} besides x and panel. Select or sum over one."
        )
    dims.sort(key=lambda dim: dim != (hue or "sex"))
    first, second = [*dims, None, None][:2]
    hues = list(dict.fromkeys(curve.names.get(first, "") for curve in curves))
    dashes = list(dict.fromkeys(curve.names.get(second, "") for curve in curves))
    colours = dict(zip(hues, colours_for(hues), strict=True))
    return {
        tuple(curve.names.values()): (
            colours[curve.names.get(first, "")],
            DASHES[dashes.index(curve.names.get(second, "")) % len(DASHES)],
        )
        for curve in curves
    }


@plot
def curves(
    data: Data,
    x: str | None = None,
    panel: str | None = None,
    *,
    hue: str | None = None,
    baseline: xr.DataArray | None = None,
    title: str | None = None,
    xlabel: str | None = None,
    ylabel: str | None = None,
    columns: int | None = None,
    share_y: bool = False,
    ylim: tuple[float, float] | None = None,
    mark: float | tuple[float, float] | None = None,
) -> Chart:
    """Plot any measure as lines, with a panel for each type of kin.

    Parameters
    ----------
    data : xarray.DataArray or dict of them
        The keys of a dict, and up to two further dimensions, are told apart by colour and dash.
    x : str, optional
        The dimension along the bottom; by default Focal's age, or else the kin's.
    panel : str, optional
        The dimension that gets one panel a label; by default ``kin``. "key" is the dict's keys.
    hue : str, optional
        The dimension that gets the colours; by default ``sex``, or else the first.
    baseline : xarray.DataArray, optional
        The same measure for comparison, drawn dashed.
    title, xlabel, ylabel : str, optional
    columns : int, optional
    share_y : bool
        One vertical scale for all panels.
    ylim : (float, float), optional
    mark : float or (float, float), optional
        A value of ``x`` to rule, or a range to shade.

    Returns
    -------
    matplotlib.figure.Figure
    """
    model = next(iter(as_mapping(data).values()))
    along = x or next((dim for dim in _ALONG if dim in model.dims), (model.dims or ("",))[-1])
    if panel not in (None, "key", *model.dims):
        raise ValueError(f"panel={panel!r} is not a dimension of the data, which has {model.dims}.")
    by = _KEY if panel == "key" else panel or "kin"
    drawn = _split(data, along, by)
    styles = _styles(drawn, _KEY if hue == "key" else hue)
    stripes: list[Mark] = []
    if mark is not None:
        shaded = isinstance(mark, tuple)
        stripes = [Stripe(*np.atleast_1d(mark), colour=INK, alpha=0.08 if shaded else 0.5)]
    panels = {curve.panel: Panel(curve.panel, [*stripes], ylim=ylim) for curve in drawn}
    if len(panels) > _MOST:
        raise ValueError(f"That would be {len(panels)} panels. Select at most {_MOST} with .sel.")
    for curve in drawn:
        colour, dash = styles[tuple(curve.names.values())]
        label = ", ".join(curve.names.values())
        # Men's lines are thinner, so that women's show where the two coincide.
        width = {"Female": 2.4, "Male": 1.3}.get(curve.names.get("sex", ""), 1.8)
        line = Line(curve.x, curve.y, dash, width=width, colour=colour, label=label)
        panels[curve.panel].marks.append(line)
    if baseline is not None:
        label, named = baseline_label(baseline), next(iter(comparable(as_mapping(data)).values()))
        for curve in _split(with_sex_of(baseline, named), along, by):
            colour = (
                styles.get(tuple(curve.names.values()), [BASELINE])[0] if curve.names else BASELINE
            )
            panels[curve.panel].marks += [
                Line([], [], "--", colour=BASELINE, label=label, baseline=True),
                Line(
                    curve.x,
                    curve.y,
                    "--",
                    width=1.2,
                    colour=colour,
                    alpha=0.8,
                    name=", ".join([label, *curve.names.values()]),
                    baseline=True,
                ),
            ]
    return Chart(
        list(panels.values()),
        caption(data, title, along, (by,)),
        axis_label(model[along]) if xlabel is None else xlabel,
        axis_label(model) if ylabel is None else ylabel,
        columns,
        share_y,
    )


@plot
def bars(
    data: Data,
    x: str = "kin",
    panel: str | None = None,
    *,
    title: str | None = None,
    ylabel: str | None = None,
    columns: int | None = None,
) -> Chart:
    """Plot any measure as groups of horizontal bars.

    Parameters
    ----------
    data : xarray.DataArray or dict of them
        The keys of a dict, or one further dimension, are the bars within a group.
    x : str
        The dimension whose labels name the groups.
    panel : str, optional
        The dimension that gets one panel a label.
    title, ylabel : str, optional
        ``ylabel`` names the measure.
    columns : int, optional

    Returns
    -------
    matplotlib.figure.Figure
    """
    model = next(iter(as_mapping(data).values()))
    drawn = _split(data, x, _KEY if panel == "key" else panel)
    styles = _styles(drawn, None)
    groups = names_along(next(iter(comparable(as_mapping(data)).values())), x)
    ticks = {float(-i): name for i, name in enumerate(groups)}
    limits = (0.5 - len(groups), 0.5)
    panels = {each.panel: Panel(each.panel, ylim=limits, yticks=ticks) for each in drawn}
    width = 0.8 / len(styles)
    for curve in drawn:
        key = tuple(curve.names.values())
        at = 0.4 - width * (list(styles).index(key) + 0.5) - np.arange(len(groups))
        panels[curve.panel].marks += [
            Bars(at, curve.y, width, sideways=True, colour=styles[key][0], label=", ".join(key)),
            Stripe(0, colour=INK),
        ]
    across = columns or min(len(panels), 3)
    rows = -(-len(panels) // across)
    height = 0.9 + rows * (0.5 + len(groups) * (0.14 + 0.08 * len(styles)))
    label = axis_label(model) if ylabel is None else ylabel
    return Chart(
        list(panels.values()),
        caption(data, title, None, (x, panel)),
        label,
        "",
        across,
        height=height,
    )
