"""What every source of populations provides: a catalogue, and the rates of its rows."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from kinwidgets.rates.common import Floats, Ints


class Collection(NamedTuple):
    """The populations of one source.

    Attributes
    ----------
    catalogue : pandas.DataFrame
        One row a population: ``place``, its UN and ISO number ``code`` (0 if none), ``kind``
        (country or region), the period from ``year`` to ``last_year``, ``status``, ``source``
        and ``notes``.
    read : callable
        Takes row numbers, and returns single-year survival and fertility, shape
        ``(row, sex, age)``, and the share of girls, shape ``(row,)``.
    """

    catalogue: pd.DataFrame
    read: Callable[[Ints], tuple[Floats, Floats, Floats]]
