"""What every source of populations provides: a catalogue, and the rates of its rows."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kinwidgets.rates.common import Ints

Arrays = Mapping[str, Any]


class Collection(NamedTuple):
    """The populations of one source.

    Attributes
    ----------
    catalogue : pandas.DataFrame
        One row a population: ``place``, its UN and ISO number ``code`` (0 if none), ``kind``
        (country or region), the period from ``year`` to ``last_year``, ``status``, ``source``
        and ``notes``.
    read : callable
        Takes row numbers, and returns arrays whose first axis is the row: ``survival`` and
        ``fertility`` over ``(row, sex, age)``, and ``female_share``. Some sources add
        ``population``. Rates with stages have the variables of `add_stages`, and ``stages``.
    """

    catalogue: pd.DataFrame
    read: Callable[[Ints], Arrays]


class Parsed(NamedTuple):
    """A downloaded source, as it is cached.

    Each block holds the arrays of some consecutive rows of the catalogue, which names the block.
    """

    catalogue: pd.DataFrame
    blocks: dict[str, Arrays]

    def read(self, rows: Ints) -> Arrays:
        """The arrays of these rows, which must be of one block."""
        chosen = self.catalogue.loc[rows].drop_duplicates("block")
        if len(chosen) > 1:
            raise ValueError(
                f"{' and '.join(chosen['place'])} have different ages or stages, so they cannot be "
                "one batch. Load them one at a time."
            )
        block = chosen["block"].item()
        first = int(np.argmax(self.catalogue["block"].to_numpy() == block))
        return {name: values[rows - first] for name, values in self.blocks[block].items()}


def period_name(first: int, last: int) -> str:
    """A period as a label, such as 1950–1952."""
    return str(first) if first == last else f"{first}–{last}"
