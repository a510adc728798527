"""The diagram of Focal's kin, with the expected number in each box."""

from typing import Any

import numpy as np
import xarray as xr

from kinwidgets.models.network import KIN, KNOWN, Relation, everyday_name
from kinwidgets.plots.chart import Chart, Panel
from kinwidgets.plots.colours import BASELINE, MAIN
from kinwidgets.plots.figure import plot
from kinwidgets.plots.kin import only, total
from kinwidgets.plots.marks import Bars, Label, Mark, Segments
from kinwidgets.plots.series import baseline_label, caption

_WIDE, _HIGH = 0.97, 0.84


def _position(relation: Relation) -> tuple[int, int]:
    """Generations run down the page, and older lines stand to the left."""
    across = {None: 0, "older": -relation.up, "younger": relation.up}[relation.side]
    return across, relation.up - relation.down


def _links() -> list[Any]:
    """A line from each box to that of the parent."""
    links = []
    for relation in [Relation(0, 0), *(KNOWN[label].members[0] for label in KIN)]:
        up, down, side = relation
        parent = Relation(up, down - 1, side if down > 1 else None) if down else Relation(up + 1, 0)
        if parent.up <= 3:
            (x, y), (to_x, to_y) = _position(relation), _position(parent)
            links += [[(x, y), (x, to_y)], [(x, to_y), (to_x, to_y)]]
    return links


def _shown(number: float) -> str:
    return (
        f"{number:.2f}"
        if number < 9.995
        else f"{number:.1f}"
        if number < 99.95
        else f"{number:.0f}"
    )


@plot
def diagram(
    result: xr.Dataset | None = None, focal_age: int = 30, *, baseline: xr.Dataset | None = None
) -> Chart:
    """Draw the kinship network, with the expected number of each type of living kin.

    Parameters
    ----------
    result : xarray.Dataset, optional
        One population, with the 14 types. Without it the boxes hold Caswell's letters.
    focal_age : int
    baseline : xarray.Dataset, optional
        A result whose numbers are shown in brackets.

    Returns
    -------
    matplotlib.figure.Figure
    """
    lineage = "female" if result is None else result.attrs.get("lineage", "both")
    texts, depth = [KNOWN[label].caswell for label in KIN], np.full(len(KIN), 0.1)
    title = "The kin of Focal, and their letters in Caswell (2019)"
    if result is not None:
        living = only(total(result, "living", KIN, age=focal_age), "kin")
        texts = [_shown(number) for number in living.values]
        depth = 0.03 + 0.4 * np.nan_to_num(living.values / (living.values + 2))
        title = caption(living, f"living kin when Focal is {focal_age}")
    if baseline is not None:
        pinned = only(total(baseline, "living", KIN, age=focal_age), "kin").values
        texts = [f"{text}  ({_shown(old)})" for text, old in zip(texts, pinned, strict=True)]
    x, y = np.transpose([_position(KNOWN[label].members[0]) for label in KIN])
    tints = 1 - depth[:, None] * (1 - np.array([0.3, 0.25, 0.75]))
    marks: list[Mark] = [
        Segments(_links(), colour=BASELINE),
        Bars(x, _HIGH, _WIDE, y - _HIGH / 2, colour=tints),
        Bars(0, _HIGH, _WIDE, -_HIGH / 2, colour=MAIN),
        Label(0, 0, "Focal", 10, bold=True, ink="white"),
    ]
    names = [everyday_name(label, lineage) for label in KIN]
    for across, down, name, text in zip(x, y, names, texts, strict=True):
        short = name.replace(" and ", ", ")
        marks += [
            Label(across, down + 0.2, short, 7.5 if len(short) < 25 else 7),
            Label(across, down - 0.18, text, 10, bold=True),
        ]
    if baseline is not None:
        marks.append(Label(0.0, 0.06, f"({baseline_label(baseline)})", align="left", corner=True))
    listed = "; ".join(f"{name} {text}" for name, text in zip(names, texts, strict=True))
    panel = Panel(marks=marks, xlim=(-2.5, 2.5), ylim=(-3.5, 3.5), bare=True)
    return Chart([panel], title, height=4.0, description=f"A family tree. {listed}")
