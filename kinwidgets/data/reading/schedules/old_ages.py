"""Find where the death rates of the oldest ages stop being usable.

Few people live there, so a small country's rates have zeros, gaps and wild values. Younger zeros
are what was observed, and stay.
"""

import numpy as np

from kinwidgets.rates.common import Floats, Ints

OLD = 80
"""The age from which a table may stop, or lack values, and be continued by a model."""
_SPARSE_AGE, _SPARSE_SHARE = 95, 0.02
"""Rates are doubted from this age on, or from 85 where fewer than this share are alive."""
_WILD = 3.0
"""How many times above or below the trend a doubted rate may lie."""
_PLATEAU = 0.7
"""The hazard at which real mortality may level off."""


def usable(hazards: Floats, starts: Ints) -> int:
    """How many groups come before the first whose yearly hazard is missing, zero or wild."""
    count = int(np.r_[np.isnan(hazards), True].argmax())
    hazards, starts = hazards[:count], starts[:count]
    if count and starts[-1] >= OLD:
        summed = np.r_[0, np.cumsum(hazards[:-1] * np.diff(starts))]
        is_sparse = (starts >= _SPARSE_AGE) | ((starts >= 85) & (np.exp(-summed) < _SPARSE_SHARE))
        trend = _trend(hazards, starts, (starts >= 70) & ~is_sparse)
        if trend is not None:
            is_wild = (hazards > _WILD * trend) | (hazards < np.minimum(trend, _PLATEAU) / _WILD)
            count = int(np.r_[is_sparse & is_wild, True].argmax())
    while count and hazards[count - 1] == 0 and starts[count - 1] >= OLD:
        count -= 1
    return count


def _trend(hazards: Floats, starts: Ints, fitted: np.ndarray) -> Floats | None:
    """Gompertz's line through the medians of some ages, which noise hardly moves (Theil-Sen)."""
    fitted = fitted & (hazards > 0) & np.isfinite(hazards)
    if fitted.sum() < 2:
        return None
    ages, logs = starts[fitted], np.log(hazards[fitted])
    first, second = np.triu_indices(len(ages), 1)
    slope = np.median((logs[second] - logs[first]) / (ages[second] - ages[first]))
    return np.asarray(np.exp(np.median(logs - slope * ages) + slope * starts))
