"""The things that a panel can hold. Each knows its extent, and makes its matplotlib artist."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.image import BboxImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon, Rectangle
from matplotlib.text import Text
from matplotlib.transforms import Bbox, Transform, TransformedBbox, blended_transform_factory

from kinwidgets.plots.colours import INK, MAIN


def plain(text: object) -> str:
    """Text that matplotlib will not read as mathematics."""
    return str(text).replace("$", r"\$")


class Space(NamedTuple):
    """The transforms to pixels from a panel's data, and from fractions of its box."""

    data: Transform
    box: Transform


@dataclass
class Mark:
    """Something drawn in a panel. One with a ``label`` appears in the legend."""

    _: KW_ONLY
    colour: Any = MAIN
    label: str = ""
    alpha: float = 1.0
    name: str = ""
    """What its values are called under the pointer, if not by its label."""
    baseline: bool = False

    def extent(self) -> tuple[Any, Any]:
        """The x and y values that the axes must include."""
        return (), ()

    def artist(self, space: Space) -> Artist:
        """A new artist, which is not yet part of any figure."""
        raise NotImplementedError

    def key(self) -> tuple[Any, ...]:
        """What the legend shows: colour, opacity, and for a line its dash and marker."""
        return self.colour, self.alpha


def legend_handle(key: tuple[Any, ...]) -> Artist:
    """The artist for a `Mark.key`."""
    colour, alpha, *line = key
    if not line:
        return Patch(facecolor=colour, alpha=alpha)
    return Line2D([], [], color=colour, alpha=alpha, ls=line[0], marker=line[1], ms=4, lw=1.8)


@dataclass
class Line(Mark):
    """A curve, or with ``dash="none"`` and a ``marker``, a set of points."""

    x: Any
    y: Any
    dash: str = "-"
    marker: str = ""
    width: float = 1.8
    size: float = 4.0

    def extent(self) -> tuple[Any, Any]:
        """The points of the curve."""
        return self.x, self.y

    def artist(self, space: Space) -> Artist:
        """A ``Line2D``."""
        style: dict[str, Any] = {"ls": self.dash, "lw": self.width, "ms": self.size, "mew": 0}
        style["transform"] = space.data
        return Line2D(
            self.x, self.y, color=self.colour, alpha=self.alpha, marker=self.marker, **style
        )

    def key(self) -> tuple[Any, ...]:
        """Colour, opacity, dash and marker."""
        return self.colour, self.alpha, self.dash, self.marker


@dataclass
class Band(Mark):
    """The area between two curves."""

    x: Any
    low: Any
    high: Any

    def extent(self) -> tuple[Any, Any]:
        """Both curves."""
        return self.x, np.append(self.low, self.high)

    def artist(self, space: Space) -> Artist:
        """A ``Polygon``."""
        x, low, high = np.broadcast_arrays(self.x, self.low, self.high)
        outline = np.column_stack([np.append(x, x[::-1]), np.append(low, high[::-1])])
        style: dict[str, Any] = {"alpha": self.alpha, "lw": 0, "transform": space.data}
        return Polygon(np.nan_to_num(outline), facecolor=self.colour, **style)


@dataclass
class Bars(Mark):
    """Bars centred on ``at``, which rise from ``base``, or run sideways."""

    at: Any
    length: Any
    width: float = 0.8
    base: Any = 0.0
    sideways: bool = False

    def _corners(self) -> Any:
        at, base, length = np.broadcast_arrays(np.atleast_1d(self.at), self.base, self.length)
        across = at[:, None] + self.width * np.array([-0.5, -0.5, 0.5, 0.5])
        along = base[:, None] + np.nan_to_num(length)[:, None] * np.array([0, 1, 1, 0])
        return (along, across) if self.sideways else (across, along)

    def extent(self) -> tuple[Any, Any]:
        """The corners of the bars."""
        return self._corners()

    def artist(self, space: Space) -> Artist:
        """A ``PolyCollection``."""
        corners: Any = np.stack(self._corners(), axis=-1)
        style: dict[str, Any] = {"alpha": self.alpha, "linewidths": 0, "transform": space.data}
        return PolyCollection(corners, facecolors=self.colour, **style)


@dataclass
class Segments(Mark):
    """Straight pieces, each a pair of points."""

    ends: Any
    width: float = 1.0

    def extent(self) -> tuple[Any, Any]:
        """The ends."""
        points = np.reshape(self.ends, (-1, 2))
        return points[:, 0], points[:, 1]

    def artist(self, space: Space) -> Artist:
        """A ``LineCollection``."""
        style: dict[str, Any] = {"alpha": self.alpha, "lw": self.width, "transform": space.data}
        return LineCollection(self.ends, colors=self.colour, **style)


@dataclass
class Stripe(Mark):
    """A vertical line at ``start``, or a shaded range, through the whole height of a panel."""

    start: float
    end: float | None = None

    def artist(self, space: Space) -> Artist:
        """A ``Line2D`` or a ``Rectangle``."""
        style: dict[str, Any] = {
            "alpha": self.alpha,
            "transform": blended_transform_factory(*space),
        }
        if self.end is None:
            return Line2D([self.start] * 2, [0, 1], color=self.colour, lw=0.9, **style)
        return Rectangle((self.start, 0), self.end - self.start, 1, fc=self.colour, lw=0, **style)


@dataclass
class Heat(Mark):
    """A table ``values[y, x]`` of colours, over the box ``(left, right, bottom, top)``."""

    values: Any
    box: tuple[float, float, float, float]
    scale_label: str = ""
    scale: tuple[float, float] | None = None

    @property
    def colour_map(self) -> str:
        """One hue for amounts, and two where the scale has both signs."""
        return "PuOr" if self.scale and self.scale[0] < 0 else "Purples"

    def ramp(self) -> "Heat":
        """The colour scale, as a mark one unit wide."""
        low, high = self.scale or (0, 1)
        return Heat(np.linspace(low, high, 128)[:, None], (0, 1, low, high), scale=(low, high))

    def extent(self) -> tuple[Any, Any]:
        """The box."""
        return self.box[:2], self.box[2:]

    def artist(self, space: Space) -> Artist:
        """A ``BboxImage``."""
        box = TransformedBbox(Bbox(np.reshape(self.box, (2, 2)).T), space.data)
        image = BboxImage(box, cmap=self.colour_map, interpolation="nearest", origin="lower")
        image.set_data(self.values)
        image.set_clim(*self.scale or (0, 1))
        return image


@dataclass
class Label(Mark):
    """Words at a point, or with ``corner`` at a fraction of the panel's width and height."""

    x: float
    y: float
    text: str
    size: float = 8.5
    align: str = "center"
    bold: bool = False
    corner: bool = False
    ink: str = INK
    room: float = 0.0
    """The width, in the panel's units, that a narrow screen must break or shrink it to."""

    def artist(self, space: Space) -> Artist:
        """A ``Text``."""
        style: dict[str, Any] = {"size": self.size, "weight": "bold" if self.bold else "normal"}
        style["transform"] = space[self.corner]
        style["va"] = "top" if self.corner else "center"
        return Text(self.x, self.y, plain(self.text), color=self.ink, ha=self.align, **style)


class Story(NamedTuple):
    """An equation and its reading, and perhaps the `Spot` that it lights up, with a colour."""

    equation: str
    words: str
    kin: str = ""
    colour: str = ""
    role: str = ""


@dataclass
class Spot(Mark):
    """An unseen box around a point, which answers the pointer with its ``name`` and ``rows``.

    One with a ``story`` can be clicked, and then shows that and the panel ``detail``.
    """

    x: float
    y: float
    width: float
    height: float
    rows: Sequence[tuple[str, str]] = ()
    kin: str = ""
    story: Sequence[Story] = ()
    detail: Any = None

    def artist(self, space: Space) -> Artist:
        """Nothing, for paper has no pointer."""
        return Artist()
