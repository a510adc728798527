"""The number of births to one person in one age class, as a random variable."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from kinwidgets.models.chance.history import History
from kinwidgets.models.chance.marks import combine
from kinwidgets.rates.checks import first
from kinwidgets.rates.common import Floats, Ints

_MOST_TERMS = 20
_FORMS = (
    "'poisson', 'bernoulli', a function from the fertility rate to the probabilities of 0, 1, "
    "2, ... births, or an array of those by (age, count) or (sex, age, count)"
)


def exp_less_one(power: Any) -> Any:
    """``np.expm1``, which is slow for complex numbers."""
    if power.dtype.kind != "c":
        return np.expm1(power)
    if np.vdot(power, power).real < 1e-16:
        # Two terms are exact where a difference from 1 would lose every digit.
        return power * (1 + power / 2)
    found = np.exp(power)
    found -= 1
    return found


@dataclass(frozen=True)
class Births:
    """Births of both sexes: Poisson, or with the probabilities ``table[..., age, count]``.

    The first axis is the parent's sex, or for one sex the year.
    """

    mean: Floats
    table: Floats | None = None

    def pgf(self, sex: int, age: int, z: Any) -> Any:
        """The generating function. Ages beyond the last class have its rates."""
        age = min(age, self.mean.shape[-1] - 1)
        if self.table is None:
            return np.exp(self.mean[sex, age] * (z - 1))
        return np.polynomial.polynomial.polyval(z, self.table[sex, age])

    def excess(self, index: tuple[Any, ...], child: Any) -> Any:
        """The generating function less 1, at ``1 + child``, for the classes at an index."""
        if self.table is None:
            return exp_less_one(self.mean[index] * child)
        total: Any = 0
        more: Any = 0
        for count in range(self.table.shape[-1] - 1, 0, -1):
            more = more + self.table[..., count][index]
            total = total * (1 + child) + more
        return total * child

    def excess_by_age(self, year: Any, ages: slice, child: Any) -> Any:
        """`excess` over ``(branch, age, column)``, for one child over ``(branch, 1, column)``.

        Complex exponentials are slow. Every age shares the child's powers, so their series is one
        matrix product. It takes complex marks to be in the unit disc, as roots of unity are.
        """
        if child.dtype.kind != "c" or (series := self._series) is None:
            return self.excess((year, ages, None), child)
        return combine(series[year, ages], child.repeat(series.shape[-1], 1).cumprod(1))

    @cached_property
    def _series(self) -> Floats | None:
        """Poisson's ``meanⁿ / n!`` from n = 1, to rounding for an excess of 2; None if too long."""
        orders = np.arange(1, _MOST_TERMS + 1)
        largest = np.cumprod(2 * self.mean.max() / orders)
        if self.table is not None or largest[-1] > 1e-17:
            return None
        orders = orders[: np.argmax(largest <= 1e-17) + 1]
        return np.asarray(np.cumprod(self.mean[..., None] / orders, -1))

    def pairs(self) -> Floats:
        """The expected number of ordered pairs of children, ``E[N (N - 1)]``."""
        if self.table is None:
            return self.mean**2
        number = np.arange(self.table.shape[-1])
        return np.asarray(self.table @ (number * (number - 1)))

    def of(self, sexes: Any) -> "Births":
        """The births of some of the sexes."""
        return Births(self.mean[sexes], None if self.table is None else self.table[sexes])


def joined(parts: list[Births]) -> Births:
    """Several along their first axis."""
    tables = [each.table for each in parts if each.table is not None]
    mean = np.concatenate([each.mean for each in parts])
    return Births(mean, np.concatenate(tables) if tables else None)


def births_by_sex(births: Any, history: History, sexes: list[int], step: int) -> dict[int, Births]:
    """Check a ``births=`` argument against a history, and give each sex's by year and age."""
    if history.by_parity and not (isinstance(births, str) and births in ("poisson", "bernoulli")):
        raise ValueError("Rates by parity have one birth a class at most. Leave out births=.")
    fertility = np.einsum("...k,...k->...", history.fertility, history.parities)[:, sexes]
    made = _make_births(births, fertility, np.arange(fertility.shape[-1]) * step)
    return {sex: made.of((slice(None), position)) for position, sex in enumerate(sexes)}


def _make_births(births: Any, fertility: Floats, ages: Ints) -> Births:
    if isinstance(births, str) and births == "poisson":
        return Births(fertility)
    try:
        if isinstance(births, str) and births == "bernoulli":
            table = np.stack([1 - fertility, fertility], axis=-1)
        elif callable(births):
            table = np.array([births(rate) for rate in fertility.ravel().tolist()], float)
            table = table.reshape(*fertility.shape, table.shape[1])
        else:
            table = np.asarray(births, float)
        table = np.broadcast_to(table, (*fertility.shape, table.shape[-1]))
    except (ValueError, IndexError):
        raise ValueError(f"births must be {_FORMS}.") from None
    improper = ~((table.min(-1) >= 0) & (np.abs(table.sum(-1) - 1) < 1e-9))
    if improper.any():
        at = first(improper)
        raise ValueError(
            f"births at age {ages[at[-1]]} is {table[at].round(4).tolist()}, which are not "
            "probabilities that add up to 1. 'bernoulli' needs under one birth a class, so use "
            "single years of age."
        )
    mean = table @ np.arange(table.shape[-1])
    if (differs := np.abs(mean - fertility) > 1e-6).any():
        at = first(differs)
        raise ValueError(
            f"births at age {ages[at[-1]]} has the mean {mean[at]:.6g}, but fertility is "
            f"{fertility[at]:.6g}. Both count children of both sexes: build the rates from this "
            "mean."
        )
    return Births(
        fertility,
        table * (fertility[..., None] > 0)
        + (fertility[..., None] == 0) * np.eye(table.shape[-1])[0],
    )
