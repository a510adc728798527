"""The rates that one family lives through, by year, sex, age and parity.

The clock is that of `project`. Someone born in year ``b`` takes over the kin that her parents had
in ``b - 1``, so for those kin the rates of ``b - 1`` are passed over. Each birth in Focal's own
line therefore moves the calendar of the relatives born before it back by one step.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from kinwidgets.models.changing.one_step import Regime
from kinwidgets.rates.checks import first
from kinwidgets.rates.common import SEXES, Floats, Ints

_WAY_OUT = (
    "Of rates with stages, only those by parity have exact distributions. kw.model_parity makes "
    "them, and kw.without_stages(rates) gives the rates by age alone."
)


@dataclass(frozen=True)
class History:
    """One population's rates. Rates that do not change have one year, and those by age one parity.

    Attributes
    ----------
    survival, parent_ages : ndarray, shape (year, sex, age)
        The parents are those of the children who are 0 in the next year.
    fertility, rising, parities : ndarray, shape (year, sex, age, parity)
        Births, the chance of moving up a parity, and the share of the living who are in each.
        Fertility is below ``rising`` where it counts daughters only.
    shares : ndarray, shape (year, sex)
    born : int
        The position of Focal's year of birth.
    rests : bool
        Whether a parent has no other birth in the class in which Focal's line is born.
    """

    survival: Floats
    fertility: Floats
    rising: Floats
    parities: Floats
    shares: Floats
    parent_ages: Floats
    born: int = 0
    rests: bool = False

    @property
    def changes(self) -> bool:
        """Whether the rates differ from year to year."""
        return len(self.survival) > 1

    @property
    def by_parity(self) -> bool:
        """Whether fertility depends on parity."""
        return self.fertility.shape[-1] > 1

    @property
    def next_parity(self) -> Ints:
        """Where a birth leads from each parity. The last stands for that many or more."""
        count = self.fertility.shape[-1]
        return np.minimum(np.arange(count) + 1, count - 1)

    def at(self, years: Any) -> Any:
        """The positions of some years. The first and the last hold beyond the ends."""
        return np.minimum(np.maximum(years, 0), len(self.survival) - 1)

    def own_survival(self, sex: int) -> Floats:
        """Focal's survival at each age."""
        ages = np.arange(self.survival.shape[-1])
        return np.asarray(self.survival[self.at(self.born + ages), sex, ages])


def rising_of(regime: Regime, ages: Ints, labels: list[Any] | None) -> Floats:
    """The chance of a birth, over ``(..., sex, age, parity)``, if the stages are parities."""
    fertility = regime.fertility.swapaxes(-1, -2)
    if labels is None:
        return fertility
    stay, up = (np.diagonal(regime.transitions, k, -2, -1) for k in (0, 1))
    rising = np.concatenate([up, fertility[..., -1:]], axis=-1)
    reached = np.ones(rising.shape, bool)
    reached[..., -1, :] = False  # what follows the last class is not used
    missing = rising - fertility
    only_daughters = regime.shares[..., :1, None, None] == 1
    faults = {
        "people move to a stage other than the next": reached[..., 1:]
        & (np.abs(stay[..., :-1] + up - 1) > 1e-6),
        "people leave the last stage": reached & (stay < 1 - 1e-6) & (np.eye(len(labels))[-1] > 0),
        "survival differs from that of the first stage": (
            np.abs(regime.survival - regime.survival[..., :1, :]) > 1e-12
        ).swapaxes(-1, -2),
        "fertility is not the chance of moving up a stage": reached
        & ((missing < -1e-6) | ((missing > 1e-6) & ~only_daughters)),
        "fertility is above one birth a class": fertility > 1,
        "the last class is both open and fertile": ~reached
        & (fertility * regime.survival.swapaxes(-1, -2) > 0),
    }
    for fault, where in faults.items():
        if where.any():
            sex, age, stage = first(where)[-3:]
            raise ValueError(
                f"In stage {labels[stage]!r} at age {ages[age]} ({SEXES[sex]}), {fault}. {_WAY_OUT}"
            )
    if (regime.newborn[..., 0] < 1 - 1e-6).any():
        raise ValueError(f"Not everyone is born into the first stage. {_WAY_OUT}")
    return np.maximum(rising, fertility)


def parity_shares(rising: Floats) -> Floats:
    """Each cohort's shares by parity, over ``(year, sex, age, parity)``, after a stable past."""
    if rising.shape[-1] == 1:
        return np.ones(rising.shape)
    by_age = np.ascontiguousarray(rising.transpose(2, 3, 0, 1))  # so that each step is one block
    shares, fertile = np.zeros(by_age.shape), np.flatnonzero(by_age.any((1, 2, 3))).tolist()
    shares[0, 0] = 1
    for age, (now, later) in enumerate(pairwise(shares)):
        if age in fertile:
            moving, now = now[:-1] * by_age[age, :-1], now.copy()
            now[:-1] -= moving
            now[1:] += moving
        later[:, 0], later[:, 1:] = now[:, 0], now[:, :-1]
    return np.ascontiguousarray(shares.transpose(2, 3, 0, 1))
