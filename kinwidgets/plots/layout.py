"""Where everything in a chart goes, worked out from the widths of its words.

Matplotlib's own layout engines draw a figure several times over, and do not break long words into
lines. All lengths are in inches, from the top left corner.
"""

import itertools
import math
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator

from kinwidgets.plots.chart import Chart, Limits, Panel

WIDTH, DPI = 8.4, 120
TEXT, SMALL, HEADING = 9.5, 8.5, 10.5
"""Sizes of type, in points."""
LINE = 0.17
SCALE_ROOM = 0.95
LEGEND_KEY = 0.55


class Box(NamedTuple):
    """A rectangle."""

    left: float
    top: float
    right: float
    bottom: float


class Layout(NamedTuple):
    """For each panel its cell and the axes within it, and the labels that they share."""

    height: float
    cells: tuple[Box, ...]
    axes: tuple[Box, ...]
    xlabel: str
    ylabel: str

    @property
    def middle(self) -> tuple[float, float]:
        """The centre of all the axes."""
        right = max(box.right for box in self.axes)
        return (self.axes[0].left + right) / 2, (self.axes[0].top + self.axes[-1].bottom) / 2


class Lettering(NamedTuple):
    """The words of one panel, broken to fit, and the ticks of its axes."""

    title: str
    centre: float
    xlabel: str
    ylabel: str
    xticks: Mapping[float, str]
    yticks: Mapping[float, str]
    ylim: Limits
    grid: bool


@lru_cache(maxsize=4096)
def text_width(text: str, size: float) -> float:
    """The width of the longest line, with a margin for hinting."""
    font = FontProperties(family="DejaVu Sans", size=size)
    measure = text_to_path.get_text_width_height_descent
    return max(measure(line or " ", font, False)[0] for line in text.split("\n")) * 1.04 / 72


@lru_cache(maxsize=1024)
def wrap(text: str, width: float, size: float = TEXT) -> str:
    """Break text into lines that fit."""
    lines: list[str] = []
    for paragraph in text.split("\n"):
        first, *words = paragraph.split(" ")
        lines.append(first)
        for word in words:
            if text_width(f"{lines[-1]} {word}", size) <= width:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
    return "\n".join(lines)


def depth(text: str) -> float:
    """The height of some lines of text."""
    return LINE * (text.count("\n") + 1) if text else 0.0


@lru_cache(maxsize=1024)
def number_ticks(limits: Limits, most: int, mirrored: bool = False) -> Mapping[float, str]:
    """Round positions within the limits, and their labels."""
    low, high = sorted(limits)
    values = MaxNLocator(max(most, 2), steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
    slack = (high - low) * 1e-6
    kept = [
        round(float(value), 12) + 0.0 for value in values if low - slack <= value <= high + slack
    ]
    return {value: f"{abs(value) if mirrored else value:g}".replace("-", "−") for value in kept}


def y_ticks(panel: Panel, height: float) -> Mapping[float, str]:
    """The ticks of a settled panel whose cell is so high."""
    if panel.yticks is not None:
        return panel.yticks
    return number_ticks(panel.ylim, min(int(height / 0.4), 6))


def x_ticks(panel: Panel, width: float) -> Mapping[float, str]:
    """The ticks of a settled panel whose axes are so wide."""
    if panel.xticks is not None:
        return panel.xticks
    widest = max(text_width(text, SMALL) for text in number_ticks(panel.xlim, 5).values())
    ticks = number_ticks(panel.xlim, min(round(width / (widest + 0.12)), 7), panel.mirrored)
    low, high = panel.xlim or (0, 1)
    is_crowded = any(
        (right - left) / (high - low) * width
        < (text_width(a, SMALL) + text_width(b, SMALL)) / 2 + 0.02
        for (left, a), (right, b) in itertools.pairwise(ticks.items())
    )
    return dict(list(ticks.items())[::2]) if is_crowded else ticks


def legend_columns(labels: list[str]) -> list[list[str]]:
    """The labels in as many columns as fit across the figure."""
    for count in range(len(labels), 0, -1):
        rows, spare = divmod(len(labels), count)
        starts = [i * rows + min(i, spare) for i in range(count + 1)]
        columns = [labels[start:end] for start, end in itertools.pairwise(starts)]
        widths = [max(text_width(label, SMALL) for label in column) for column in columns]
        if count == 1 or sum(widths) + count * LEGEND_KEY < WIDTH:
            return columns
    return []


def lettering(panel: Panel, cell: Box, box: Box) -> Lettering:
    """The words of a settled panel, in its place."""
    width, down = box.right - box.left, cell.bottom - cell.top
    title = wrap(panel.title, cell.right - cell.left - 0.1)
    low, high = panel.ylim or (0, 1)
    # A little headroom shows the whole width of a line that runs along the top.
    room = 0 if panel.heat or panel.bare else 0.015 * (high - low)
    return Lettering(
        title=title,
        centre=min(box.left + width / 2, cell.right - text_width(title, TEXT) / 2 - 0.03),
        xlabel=wrap(panel.xlabel, width + 0.09),
        ylabel=wrap(panel.ylabel, down - 0.6),
        xticks=x_ticks(panel, width),
        yticks=y_ticks(panel, down),
        ylim=(low, high + room),
        grid=panel.heat is None and panel.yticks is None,
    )


def scale_box(beside: Box) -> Box:
    """Where the colour scale of a panel goes."""
    return beside._replace(left=beside.right + 0.08, right=beside.right + 0.18)


def heading(chart: Chart) -> str:
    """The chart's title, in lines that fit."""
    return wrap(chart.title, WIDTH - 0.3, HEADING)


def _margins(panel: Panel, width: float, height: float) -> Box:
    """The room that a panel's words take on each side of its axes."""
    title = 0.1 + depth(wrap(panel.title, width - 0.1))
    if panel.bare:
        return Box(0.05, title - 0.05, 0.05, 0.05)
    widest = max((text_width(text, SMALL) for text in y_ticks(panel, height).values()), default=0)
    left = max(math.ceil((widest + 0.11) * 10) / 10, 0.45)
    left += depth(wrap(panel.ylabel, height - 0.6)) + 0.06 * bool(panel.ylabel)
    below = 0.11 + max(map(depth, (panel.xticks or {0: "0"}).values()))
    below += depth(wrap(panel.xlabel, width - left - 0.1)) + 0.04 * bool(panel.xlabel)
    return Box(left, title, SCALE_ROOM if panel.heat else 0.19, below)


def arrange(chart: Chart) -> Layout:
    """Lay out a settled chart."""
    count = len(chart.panels)
    columns = chart.columns or (
        count if count < 4 else {4: 2, 5: 3, 6: 3, 9: 3, 10: 5}.get(count, 4)
    )
    rows = math.ceil(count / columns)
    labels = list(chart.legend())
    header = 0.1 + depth(heading(chart)) * 1.1
    header += 0.2 * len(legend_columns(labels)[0]) + 0.03 if labels else 0
    footer = 0.25 if chart.xlabel else 0.03
    height = chart.height or header + footer + (
        3.0 if rows == 1 else rows * (2.2 if chart.panels[0].xlabel else 1.85)
    )
    ylabel = wrap(chart.ylabel, height - header - footer - 0.2)
    side = depth(ylabel) + 0.08 * bool(ylabel)
    across, down = (WIDTH - side) / columns, (height - header - footer) / rows
    margins = [_margins(panel, across, down) for panel in chart.panels]
    cells, axes = [], []
    for i, own in enumerate(margins):
        row, column = divmod(i, columns)
        left, top = side + column * across, header + row * down
        cells.append(Box(left, top, left + across, top + down))
        in_row = margins[row * columns : (row + 1) * columns]
        axes.append(
            Box(
                left + max(each.left for each in margins[column::columns]),
                top + max(each.top for each in in_row),
                left + across - own.right,
                top + down - max(each.bottom for each in in_row),
            )
        )
    return Layout(height, tuple(cells), tuple(axes), chart.xlabel, ylabel)
