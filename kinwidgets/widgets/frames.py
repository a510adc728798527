"""A chart as the browser gets it: a description, and one buffer that holds all its arrays."""

from functools import cache
from typing import Any

import numpy as np

from kinwidgets.plots.chart import Chart, Panel, settle
from kinwidgets.plots.marks import Band, Bars, Heat, Line, Mark, Segments, Spot


def frame_of(chart: Chart) -> dict[str, Any]:
    """A settled chart as plain values. An array is its offset and length in ``numbers``."""
    packer = _Packer()
    legend = [
        {"label": label, "colour": _colour(colour), "alpha": alpha, "line": line}
        for label, (colour, alpha, *line) in chart.legend().items()
    ]
    panels = [packer.panel(each) for each in chart.panels]
    return {
        "title": chart.title,
        "xlabel": chart.xlabel,
        "ylabel": chart.ylabel,
        "columns": chart.columns,
        "description": chart.alt_text(),
        "legend": legend,
        "panels": panels,
        "numbers": b"".join(packer.offsets),
    }


def _colour(colour: Any) -> str | list[str]:
    """A colour as CSS writes it, or one for each bar from rows of red, green and blue."""
    if isinstance(colour, str):
        return {"white": "#ffffff"}.get(colour, colour)
    return [
        f"#{bytes(row).hex()}" for row in np.round(255 * np.atleast_2d(colour)).astype(np.uint8)
    ]


@cache
def _ramp(name: str) -> list[str]:
    from matplotlib import colormaps

    return list(_colour(colormaps[name](np.linspace(0, 1, 17))[:, :3]))


class _Packer:
    def __init__(self) -> None:
        self.offsets: dict[bytes, int] = {}
        self.size = 0

    def array(self, values: Any) -> dict[str, int]:
        """Where an array is in the buffer. Equal ones, such as each curve's ages, go in once."""
        content = np.asarray(values, "<f4").tobytes()
        if content not in self.offsets:
            self.offsets[content] = self.size
            self.size += len(content) // 4
        return {"offset": self.offsets[content], "length": len(content) // 4}

    def panel(self, panel: Panel) -> dict[str, Any]:
        plain: dict[str, Any] = vars(panel) | {"marks": [self.mark(each) for each in panel.marks]}
        for name in ("xlim", "ylim"):
            plain[name] = [float(each) for each in plain[name]]
        for name in ("xticks", "yticks"):
            plain[name] = (
                None
                if plain[name] is None
                else [[float(at), text] for at, text in plain[name].items()]
            )
        return plain

    def mark(self, mark: Mark) -> dict[str, Any]:
        plain = dict(vars(mark))
        plain |= {"kind": type(mark).__name__, "colour": _colour(mark.colour)}
        arrays: dict[str, Any] = {}
        if isinstance(mark, Line):
            arrays = {"x": mark.x, "y": mark.y}
        elif isinstance(mark, Band | Bars):
            names = ("x", "low", "high") if isinstance(mark, Band) else ("at", "base", "length")
            arrays = dict(
                zip(names, np.broadcast_arrays(*(plain[name] for name in names)), strict=True)
            )
        elif isinstance(mark, Segments):
            arrays = {"ends": mark.ends}
        elif isinstance(mark, Heat):
            arrays = {"values": mark.values}
            plain |= {"shape": np.shape(mark.values), "ramp": _ramp(mark.colour_map)}
        elif isinstance(mark, Spot):
            plain["story"] = [each._asdict() for each in mark.story]
            plain["detail"] = mark.detail and self.panel(settle(Chart([mark.detail])).panels[0])
        plain |= {name: self.array(values) for name, values in arrays.items()}
        if "ink" in plain:
            plain["ink"] = _colour(plain["ink"])
        return {
            name: each.item() if isinstance(each, np.generic) else each
            for name, each in plain.items()
        }
