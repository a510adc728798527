"""Draw a second population as clearly as the first: over it, or else beside it."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from kinwidgets.plots.chart import Chart, Panel, settle
from kinwidgets.plots.colours import BASELINE, INK, MAIN, SECOND
from kinwidgets.plots.marks import Band, Bars, Heat, Label, Line, Mark, Spot
from kinwidgets.rates import provenance
from kinwidgets.widgets.scene import Scene, View


class Comparer:
    """Views of two named populations, from a widget's drawing function."""

    def __init__(self, describe: Callable[[Scene], View]) -> None:
        self._describe = describe
        self._overlays: dict[str, bool] = {}

    def view(self, scene: Scene, menus: list[Any]) -> View:
        """Whether the two can be overlaid depends only on the ``menus``, so it is found once."""
        first, second = map(provenance.describe, (scene.rates, scene.pinned))
        if self._overlays.get(repr(menus), True):
            view = self._describe(scene)
            self._overlays[repr(menus)] = view.is_comparison or _can_overlay(view.chart)
            if self._overlays[repr(menus)]:
                sentence = view.sentence.replace("(baseline:", f"({second}:")
                return view._replace(chart=_overlaid(view.chart, first, second), sentence=sentence)
        own = scene.alone(scene.rates)
        one, other = self._describe(own), self._describe(scene.alone(scene.pinned))
        scene.calls[:] = own.calls
        first, second = _as_in(one.chart.title, first), _as_in(other.chart.title, second)
        return one._replace(
            chart=_side_by_side(one.chart, other.chart, first, second),
            sentence=f"{first}: {one.sentence} {second}: {other.sentence}",
        )


def _can_overlay(chart: Chart) -> bool:
    """Whether every panel draws its baseline in the same form as its own values.

    Lines over bars will do where there are too many panels to show each twice.
    """
    is_crowded = len(chart.panels) > 6

    def can(panel: Panel) -> bool:
        is_filled = any(isinstance(mark, Band | Bars | Heat) for mark in panel.marks)
        return any(mark.baseline for mark in panel.marks) and (
            panel.bare or is_crowded or not is_filled
        )

    return all(map(can, chart.panels))


def _overlaid(chart: Chart, first: str, second: str) -> Chart:
    """The chart with its baseline at full strength, and both populations named."""
    marks = [mark for panel in chart.panels for mark in panel.marks]
    first = _as_in(chart.title, first)
    is_lone = all(
        isinstance(mark, Line) and mark.colour == MAIN
        for mark in marks
        if isinstance(mark, Line | Bars) and mark.label and not mark.baseline
    )

    def renamed(text: str) -> str:
        return text.replace("Baseline: ", "")

    def restyled(mark: Mark) -> Mark:
        if isinstance(mark, Spot):
            rows = [(renamed(name) or first, text) for name, text in mark.rows]
            return replace(mark, rows=rows, detail=mark.detail and panel_of(mark.detail))
        if isinstance(mark, Label) and mark.baseline:
            text = renamed(mark.text)[1:-1]
            return replace(
                mark, text=f"On the right: {text}" if mark.corner else text, ink=SECOND, bold=True
            )
        if isinstance(mark, Line) and mark.baseline:
            is_plain = mark.colour == BASELINE and is_lone
            colour = SECOND if is_plain else INK if mark.colour == BASELINE else mark.colour
            look = {"label": renamed(mark.label), "name": renamed(mark.name), "colour": colour}
            return replace(mark, width=2.0, alpha=1.0, **look)  # type: ignore[arg-type]
        if isinstance(mark, Line) and mark.colour == MAIN and not mark.label:
            return replace(mark, label=first)
        return mark

    def panel_of(panel: Panel) -> Panel:
        return replace(panel, marks=list(map(restyled, panel.marks)))

    labels = (renamed(m.label) for m in marks if isinstance(m, Line) and m.baseline and m.label)
    second = _as_in(next(labels, ""), second)
    title = _for_both(chart.title, first, second)
    return replace(chart, title=title, panels=list(map(panel_of, chart.panels)))


def _side_by_side(one: Chart, other: Chart, first: str, second: str) -> Chart:
    """The panels of two populations' charts in pairs, each pair on the same scales."""
    if len(one.panels) != len(other.panels):
        raise ValueError("The two populations give different pictures. Compare with another.")
    pairs = [
        [_titled(panel, name) for panel, name in zip(_matched(*pair), (first, second), strict=True)]
        for pair in zip(settle(one).panels, settle(other).panels, strict=True)
    ]
    in_rows = 1 < len(pairs) < 5
    panels = [each for part in (zip(*pairs, strict=True) if in_rows else pairs) for each in part]
    columns = len(pairs) if in_rows else 2 if len(pairs) == 1 else 4 if len(pairs) < 9 else 6
    return replace(one, title=_for_both(one.title, first, second), panels=panels, columns=columns)


def _as_in(title: str, name: str) -> str:
    """A population's name as a title has it, which may add a year or mark it as a model."""
    plain = re.escape(name.partition(" (")[0])
    found = re.match(rf"{plain}(?:[^:,(\n]|\([^)]*\))*", title)
    return found[0] if found else name


def _for_both(title: str, first: str, second: str) -> str:
    return title if second in title else title.replace(first, f"{first} and {second}", 1)


def _titled(panel: Panel, name: str) -> Panel:
    return replace(panel, title=f"{name}: {panel.title}" if panel.title else name, drag="")


def _matched(one: Panel, other: Panel) -> list[Panel]:
    def widest(*limits: tuple[float, float] | None) -> tuple[float, float]:
        ends = [end for each in limits for end in each or ()]
        return min(ends), max(ends)

    wider = max(one, other, key=lambda panel: widest(panel.xlim)[1])
    shared = replace(one, xlim=widest(one.xlim, other.xlim), ylim=widest(one.ylim, other.ylim))
    scale = widest(one.heat.scale, other.heat.scale) if one.heat and other.heat else None
    return [
        replace(panel, xlim=shared.xlim)
        if panel.yticks
        else replace(
            panel,
            xlim=shared.xlim,
            ylim=shared.ylim,
            xticks=wider.xticks,
            marks=[replace(m, scale=scale) if isinstance(m, Heat) else m for m in panel.marks],
        )
        for panel in (one, other)
    ]
