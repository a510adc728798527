"""One meaning for each colour, in every figure. The hues are Okabe and Ito's, and Paul Tol's."""

from collections.abc import Sequence
from functools import cache

from matplotlib import colormaps
from matplotlib.colors import to_hex

INK = "#222222"
MAIN = "#332288"
BASELINE = "#8a8a8a"
SECOND = "#B35900"
"""A second population, beside `MAIN`."""
FAINT = "#e4e4e4"

MEANINGS = {
    "female": "#D55E00",
    "male": "#0072B2",
    "mortality": "#882255",
    "fertility": "#44AA99",
    "total": INK,
    "young": "#56B4E9",
    "independent": "#117733",
    "old": "#AA4499",
    "healthy": "#88CCEE",
    "ill": "#CC3311",
    "exact": MAIN,
    "paper": "#CC6677",
    "simulated": INK,
}
_SEQUENCE = ("#E69F00", MAIN, "#009E73", "#CC79A7", "#56B4E9", "#999933")
DASHES = ("-", "--", ":", "-.")


@cache
def _ramp(count: int) -> list[str]:
    return [to_hex(colormaps["viridis"](0.9 * i / (count - 1))) for i in range(count)]


def colours_for(labels: Sequence[object]) -> list[str]:
    """A colour for each label: its own if it has a meaning, and otherwise by position."""
    names = [str(label).casefold() for label in labels]
    if len(names) == 1:
        return [MEANINGS.get(names[0], MAIN)]
    count = sum(name not in MEANINGS for name in names)
    spare = iter(_SEQUENCE if count <= len(_SEQUENCE) else _ramp(count))
    return [MEANINGS.get(name) or next(spare) for name in names]
