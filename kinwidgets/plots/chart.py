"""A figure as plain data, so that one description serves a printed page and a live widget."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from kinwidgets.plots.marks import Heat, Mark

Limits = tuple[float, float]
_STEPS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)


@dataclass
class Panel:
    """One pair of axes. Limits that are None are fitted to the marks.

    ``xticks`` and ``yticks`` name positions, for categories. A ``bare`` panel has no axes.
    ``drag`` names the rate that dragging its curves changes, in a widget. With ``by_point``, the
    pointer reads the nearest point of one curve, for there are too many to read together.
    """

    title: str = ""
    marks: list[Mark] = field(default_factory=list)
    xlabel: str = ""
    ylabel: str = ""
    xlim: Limits | None = None
    ylim: Limits | None = None
    xticks: Mapping[float, str] | None = None
    yticks: Mapping[float, str] | None = None
    bare: bool = False
    mirrored: bool = False
    drag: str = ""
    by_point: bool = False

    @property
    def heat(self) -> Heat | None:
        """The mark that needs a colour scale, if there is one."""
        return next((mark for mark in self.marks if isinstance(mark, Heat)), None)


@dataclass
class Chart:
    """Panels in a grid, with a title, a legend, and axis labels that they share."""

    panels: Sequence[Panel]
    title: str = ""
    xlabel: str = ""
    ylabel: str = ""
    columns: int | None = None
    share_y: bool = False
    height: float | None = None
    description: str = ""

    def legend(self) -> dict[str, tuple[Any, ...]]:
        """Each label, with the look of the first mark that has it."""
        entries: dict[str, tuple[Any, ...]] = {}
        for mark in (mark for panel in self.panels for mark in panel.marks if mark.label):
            entries.setdefault(mark.label, mark.key())
        return entries

    def alt_text(self) -> str:
        """What the figure shows, for those who cannot see it."""
        first = self.panels[0]
        y, x = self.ylabel or first.ylabel, self.xlabel or first.xlabel
        parts = [self.title, self.description or (f"{y}, by {x}" if x and y else x or y)]
        named = {"Panels": [panel.title for panel in self.panels], "Legend": list(self.legend())}
        parts += [f"{kind}: {'; '.join(names)}" for kind, names in named.items() if any(names)]
        return " ".join(f"{part.rstrip('.')}." for part in parts if part).replace("\n", " ")


def round_up(value: float) -> float:
    """The next round number, or zero."""
    if not value > 1e-12:
        return 0.0
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in _STEPS if step * power >= value * (1 - 1e-9))


def _span(arrays: Sequence[Any]) -> Limits:
    values = np.concatenate([np.ravel(each) for each in [(), *arrays]]).astype(float)
    values = values[np.isfinite(values)]
    return (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)


def _steady(span: Limits, before: Limits | None, symmetric: bool = False) -> Limits:
    """Round limits that include zero. Earlier ones are kept while the data fill enough of them."""
    low, high = min(span[0], 0), max(span[1], 0)
    if symmetric and low < -1e-12:
        low, high = -max(-low, high), max(-low, high)
    inside = before and before[0] <= low + 1e-12 and high - 1e-12 <= before[1]
    if before and inside and high - low > 0.35 * (before[1] - before[0]):
        return before
    limits = (-round_up(-low) + 0.0, round_up(high))
    return limits if limits[0] < limits[1] else (0.0, 1.0)


def settle(chart: Chart, before: Chart | None = None) -> Chart:
    """The chart with every limit chosen, staying with those of ``before`` where they serve."""
    extents = [[mark.extent() for mark in panel.marks] for panel in chart.panels]
    heights = [_span([y for _, y in each]) for each in extents]
    if chart.share_y:
        heights = [_span(heights)] * len(heights)
    alike = before and (before.ylabel, len(before.panels)) == (chart.ylabel, len(chart.panels))
    earlier = before.panels if before and alike else [Panel()] * len(chart.panels)
    panels = []
    for panel, old, extent, height in zip(chart.panels, earlier, extents, heights, strict=True):
        left, right = _span([x for x, _ in extent])
        xlim = panel.xlim or (left, right if right > left else left + 1)
        if panel.mirrored and not panel.xlim:
            xlim = _steady((-max(-left, right, 0.01), 0), old.xlim, symmetric=True)
        elif panel.yticks and not panel.xlim and not panel.heat:
            xlim = _steady((left, right), old.xlim)
        marks = list(panel.marks)
        if (heat := panel.heat) and not heat.scale:
            scale = _steady(
                _span([heat.values]), old.heat.scale if old.heat else None, symmetric=True
            )
            marks = [replace(heat, scale=scale) if mark is heat else mark for mark in marks]
        ylim = panel.ylim or (heat.box[2:] if heat else _steady(height, old.ylim))
        panels.append(replace(panel, xlim=xlim, ylim=ylim, marks=marks))
    return replace(chart, panels=panels)
