"""Draw one chart after another, fast enough to follow a slider.

Matplotlib spends far longer on axes and their lettering than on data. So the screen has no axes:
matplotlib paints the marks straight onto a canvas, and words are pasted in as remembered bitmaps.
A change of scale, or of view, then costs no more than any other frame.
"""

import io
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.transforms import Bbox, BboxTransform, BboxTransformTo
from PIL import Image, ImageDraw, ImageFont

from kinwidgets.plots import layout
from kinwidgets.plots.chart import Chart, Panel, settle
from kinwidgets.plots.colours import FAINT, INK
from kinwidgets.plots.layout import DPI, SMALL, TEXT, Box, Lettering
from kinwidgets.plots.marks import Bars, Label, Line, Mark, Segments, Space

_TICK = 0.035


@lru_cache(maxsize=16)
def _font(size: float, bold: bool) -> ImageFont.FreeTypeFont:
    path = findfont(FontProperties(family="DejaVu Sans", weight="bold" if bold else "normal"))
    return ImageFont.truetype(str(path), size * DPI / 72, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(maxsize=4096)
def _bitmap(text: str, size: float, bold: bool, upright: bool, align: Any) -> Image.Image:
    font, lines = _font(size, bold), text.split("\n")
    width, pitch = int(max(map(font.getlength, lines))) + 2, round(size * 1.2 * DPI / 72)
    bitmap = Image.new("L", (width, pitch * len(lines) + 1))
    for row, line in enumerate(lines):
        indent = (width - font.getlength(line)) // 2 if align == "center" else 0
        ImageDraw.Draw(bitmap).text((indent, row * pitch), line, 255, font)
    return bitmap if upright else bitmap.rotate(90, expand=True)


class _Frame:
    """One picture in the making. Positions are in inches from the top left corner."""

    def __init__(self, height: float) -> None:
        self.height = height
        self.figure = Figure(dpi=DPI)
        self.renderer = RendererAgg(round(layout.WIDTH * DPI), round(height * DPI), DPI)
        np.asarray(self.renderer.buffer_rgba())[...] = 255
        self.words: list[tuple[str, tuple[int, int], Image.Image]] = []

    def write(
        self, x: float, y: float, text: str, size: float, anchor: tuple[float, float], **look: Any
    ) -> None:
        """Place text so that the point lies at these fractions of its width and height."""
        if text:
            align = "left" if anchor[0] == 0 and look.get("upright", True) else "center"
            bitmap = _bitmap(text, size, look.get("bold", False), look.get("upright", True), align)
            left, top = x * DPI - anchor[0] * bitmap.width, y * DPI - anchor[1] * bitmap.height
            self.words.append((look.get("ink", INK), (round(left), round(top)), bitmap))

    def paint(self, marks: list[Mark], box: Box, xlim: Any, ylim: Any) -> None:
        """Draw marks in a box that spans the limits."""
        corners = [[box.left, self.height - box.bottom], [box.right, self.height - box.top]]
        pixels = Bbox(np.round(np.array(corners) * DPI))
        space = Space(
            BboxTransform(Bbox(np.transpose([xlim, ylim])), pixels), BboxTransformTo(pixels)
        )
        for mark in marks:
            if isinstance(mark, Label):
                x, y = space[mark.corner].transform((mark.x, mark.y)) / DPI
                anchor = {"left": 0, "center": 0.5, "right": 1}[mark.align], 0.5 * (not mark.corner)
                self.write(
                    x, self.height - y, mark.text, mark.size, anchor, bold=mark.bold, ink=mark.ink
                )
                continue
            artist = mark.artist(space)
            artist.set_figure(self.figure)
            artist.set_clip_box(pixels)
            artist.draw(self.renderer)

    def rule(self, ends: list[Any], colour: str = INK, width: float = 0.8) -> None:
        """Draw thin lines."""
        page = Box(0, 0, layout.WIDTH, self.height)
        self.paint([Segments(ends, width, colour=colour)], page, (0, page.right), (page.bottom, 0))

    def png(self) -> bytes:
        """The finished picture."""
        image = Image.fromarray(np.asarray(self.renderer.buffer_rgba())).convert("RGB")
        for ink, corner, bitmap in self.words:
            image.paste(ink, corner, bitmap)
        buffer = io.BytesIO()
        image.save(buffer, "png", compress_level=1)
        return buffer.getvalue()


def _positions(ticks: Any, limits: Any, start: float, end: float) -> dict[float, str]:
    low, high = limits
    return {start + (end - start) * (at - low) / (high - low): text for at, text in ticks.items()}


def _axes(
    frame: _Frame, panel: Panel, cell: Box, box: Box, words: Lettering
) -> tuple[list[Any], list[Any]]:
    """Letter one panel's axes, and return their lines and those of the grid."""
    frame.write(words.centre, box.top - 0.03, words.title, TEXT, (0.5, 1))
    if panel.bare:
        return [], []
    left, top, right, bottom = box
    xs = _positions(words.xticks, panel.xlim, left, right)
    ys = _positions(words.yticks, words.ylim, bottom, top)
    for x, text in xs.items():
        frame.write(x, bottom + 0.065, text, SMALL, (0.5, 0))
    for y, text in ys.items():
        frame.write(left - 0.05, y, text, SMALL, (1, 0.5))
    frame.write((left + right) / 2, cell.bottom - 0.03, words.xlabel, TEXT, (0.5, 1))
    frame.write(cell.left + 0.03, (top + bottom) / 2, words.ylabel, TEXT, (0, 0.5), upright=False)
    lines = [[(left, top), (left, bottom)], [(left, bottom), (right, bottom)]]
    lines += [[(x, bottom), (x, bottom + _TICK)] for x in xs]
    lines += [[(left - _TICK, y), (left, y)] for y in ys]
    if heat := panel.heat:
        bar = layout.scale_box(box)
        frame.paint([heat.ramp()], bar, (0, 1), heat.scale)
        ticks = _positions(layout.number_ticks(heat.scale, 4), heat.scale, bottom, top)
        for y, text in ticks.items():
            frame.write(bar.right + 0.04, y, text, SMALL, (0, 0.5))
        beyond = bar.right + 0.08 + max(layout.text_width(text, SMALL) for text in ticks.values())
        frame.write(beyond, (top + bottom) / 2, heat.scale_label, SMALL, (0, 0.5), upright=False)
    return lines, [[(left, y), (right, y)] for y in ys] if words.grid else []


def _header(frame: _Frame, chart: Chart) -> None:
    title, entries, left = layout.heading(chart), chart.legend(), 0.1
    frame.write(left, 0.05, title, layout.HEADING, (0, 0))
    for column in layout.legend_columns(list(entries)):
        for row, label in enumerate(column):
            middle = 0.18 + 1.1 * layout.depth(title) + 0.19 * row
            colour, alpha, *line = entries[label]
            look = {"colour": colour, "alpha": alpha}
            key = Line([-1, 0.5, 2], [0.5] * 3, *line, **look) if line else Bars(0.5, 1, 1, **look)
            frame.paint([key], Box(left, middle - 0.04, left + 0.26, middle + 0.04), (0, 1), (0, 1))
            frame.write(left + 0.32, middle, label, SMALL, (0, 0.5))
        left += max(layout.text_width(label, SMALL) for label in column) + layout.LEGEND_KEY


class Screen:
    """A canvas that remembers the last chart, so that its axes hold still while they can."""

    def __init__(self) -> None:
        self.chart: Chart | None = None

    def png(self, chart: Chart) -> bytes:
        """The chart as a PNG image."""
        self.chart = chart = settle(chart, self.chart)
        places = layout.arrange(chart)
        frame = _Frame(places.height)
        _header(frame, chart)
        frame.write(places.middle[0], places.height - 0.23, places.xlabel, TEXT, (0.5, 0))
        frame.write(0.04, places.middle[1], places.ylabel, TEXT, (0, 0.5), upright=False)
        placed = [
            (panel, cell, box, layout.lettering(panel, cell, box))
            for panel, cell, box in zip(chart.panels, places.cells, places.axes, strict=True)
        ]
        lines, grids = zip(*(_axes(frame, *each) for each in placed), strict=True)
        frame.rule([ends for grid in grids for ends in grid], FAINT, 0.6)
        for panel, _, box, words in placed:
            frame.paint(panel.marks, box, panel.xlim, words.ylim)
        frame.rule([ends for each in lines for ends in each])
        return frame.png()
