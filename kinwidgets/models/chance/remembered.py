"""The checked arrays of the last rates with stages, which cost more to check than to use."""

from collections import deque
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from kinwidgets.models.chance.history import rising_of
from kinwidgets.models.changing.one_step import Regime
from kinwidgets.models.stages.kin_by_stage import regimes
from kinwidgets.rates.common import Floats
from kinwidgets.rates.schedules import Schedules
from kinwidgets.rates.stages import has_stages

_MOST_BYTES = 16e6


class Checked(NamedTuple):
    """What `regimes` and `rising_of` give. It may be shared, so must not be written to."""

    regime: Regime
    given: Schedules
    stages: list[Any] | None
    rising: Floats


_LAST: deque[tuple[xr.Dataset, Checked]] = deque(maxlen=2)
"""Enough for some rates and their baseline."""


def checked(rates: xr.Dataset) -> Checked:
    """Check and unpack rates. They are known again by all their contents, so may be edited."""
    if not (has_stages(rates) and rates.nbytes <= _MOST_BYTES) or rates.chunksizes:
        return _unpacked(rates)
    for kept, found in list(_LAST):
        if _is_same(rates, kept):
            return found
    kept = deepcopy(rates)
    _LAST.append((kept, found := _unpacked(kept)))
    return found


def _unpacked(rates: xr.Dataset) -> Checked:
    regime, given, stages = regimes(rates)
    return Checked(regime, given, stages, rising_of(regime, given.ages, stages))


def _is_same(one: xr.Dataset, other: xr.Dataset) -> bool:
    """`Dataset.identical`, several times faster for taking NaN as a difference."""

    def is_equal(first: Any, second: Any) -> bool:
        return bool(np.array_equal(first, second)) and first.dtype == second.dtype

    return list(one.coords) == list(other.coords) and (
        list(one.variables) == list(other.variables)
        and xr.Variable((), 0, one.attrs).identical(xr.Variable((), 0, other.attrs))
        and all(
            each.identical(other.variables[name], is_equal) for name, each in one.variables.items()
        )
    )
