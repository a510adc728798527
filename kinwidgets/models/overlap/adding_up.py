"""Add up a reward over Focal's life, with each year independent of the others or not."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any, Literal

import numpy as np
import xarray as xr

from kinwidgets.models.chance.assumptions import Lives
from kinwidgets.models.chance.generating_function import expected_sums
from kinwidgets.models.chance.history import History
from kinwidgets.models.chance.marks import Marks
from kinwidgets.models.chance.setting import Setting
from kinwidgets.models.changing.years import When
from kinwidgets.models.expected.birth_series import Network
from kinwidgets.models.overlap.count_moments import Moments
from kinwidgets.models.overlap.markov_rewards import life_rewards, statistics, visits
from kinwidgets.models.shared.labels import label_result
from kinwidgets.models.shared.network import Kin, Relation
from kinwidgets.models.shared.options import Lines
from kinwidgets.rates.common import Floats, whole_number

Method = Literal["paper", "exact"]
ASSUMPTIONS = {
    "paper": "As in Caswell and de Vries (2025), each year's kin are a fresh Poisson or binomial "
    "draw. The SD is far below the spread among real people.",
    "exact": "Kin persist from year to year, as in a family. The mean and SD are exact.",
}
_WORDS = {"mean": "mean", "sd": "SD of", "cv": "CV of", "skewness": "skewness of"}


class Lifetime:
    """The part of Focal's life over which rewards are added up."""

    def __init__(
        self,
        rates: xr.Dataset,
        lineage: str,
        focal_sex: str | None,
        until: Any,
        retrospective: bool,
        when: When,
    ) -> None:
        self.setting = Setting(rates, lineage, focal_sex, when)
        self.given, self.lines = self.setting.given, self.setting.lines
        self.until, self.retrospective = until, retrospective
        self.years = np.full(len(self.given.ages), float(self.given.step))
        if until is not None:
            if whole_number("until", until) % self.given.step:
                raise ValueError(
                    f"until={until} must be the start of a class of {self.given.step} years."
                )
            self.years *= self.given.ages < until
        self.survival, known = self.lines.focal_survival, self.setting.known
        if when.cohort is not None:
            if not retrospective and (self.years * ~known).any():
                reached = int(known.sum(-1).min()) * self.given.step
                raise ValueError(
                    f"The rates end in {self.setting.timeline.last}, within the life of this "
                    f"cohort. Pass hold_last=True to go on with the last rates, until={reached} to "
                    "stop at that age of Focal, or retrospective=True for the years so far."
                )
            self.survival = self.setting.for_each(
                lambda _, history: history.own_survival(self.setting.focal)
            )
        counts = (self.years * known).reshape(-1, len(self.years)).any(0)
        self.span = int(np.flatnonzero(counts).max(initial=0)) + 1
        """The number of Focal's classes in which kin matter."""

    def _to_last_age(self, values: Any, axes: int = 1) -> Floats:
        rest = [(0, len(self.years) - self.span)] * axes
        return np.pad(values, [(0, 0)] * (np.ndim(values) - axes) + rest)

    def expected(self, groups: Sequence[Sequence[Relation]]) -> Callable[[Floats], Floats]:
        """From weights by sex and age to each group's expected sum, by ``(..., group, age)``."""
        if self.setting.is_plain:
            network = Network(self.lines)
            series = network.stack([list(map(network.of, each)) for each in groups])
            return lambda weights: network.weigh(series, weights).sum(-2)

        def one(lines: Lines, history: History, weights: Floats) -> Floats:
            means = [
                expected_sums(
                    Lives(lines, history, "poisson", each, self.span),
                    Marks(dict.fromkeys(each, weights[..., None])),
                )[:, 0]
                for each in groups
            ]
            return self._to_last_age(means)

        return lambda weights: self.setting.for_each(partial(one, weights=weights))

    def independent(self, moments: Sequence[Floats]) -> list[Floats]:
        """The moments of a total of independent rewards, each over ``(..., kin, focal_age)``."""
        scaled = [moment * self.years**order for order, moment in enumerate(moments, 1)]
        if not self.retrospective:
            return life_rewards(self.survival, scaled)
        first, second, third = [*scaled, np.nan * scaled[0], np.nan * scaled[0]][:3]
        cumulants = first, second - first**2, third - 3 * first * second + 2 * first**3
        mean, variance, skew = (np.cumsum(each, axis=-1) - each for each in cumulants)
        return [mean, variance + mean**2, skew + 3 * mean * variance + mean**3]

    def dependent(self, each: Callable[[Lines, History], list[Moments]]) -> list[Floats]:
        """The first two moments of the total, from the rewards' mean products at two ages."""

        def one(lines: Lines, history: History) -> Floats:
            found = each(lines, history)
            means = self._to_last_age([one.mean for one in found])
            products = self._to_last_age([one.product for one in found], 2)
            means, products = means * self.years, products * np.outer(self.years, self.years)
            same = np.diagonal(products, axis1=1, axis2=2)
            if self.retrospective:
                added = np.stack([means, same + 2 * np.triu(products, 1).sum(1)])
                return np.asarray(np.cumsum(added, axis=-1) - added)
            alive = history.own_survival(self.setting.focal)
            reached = visits(alive)
            lived, squared = (1 + alive) / 2, (1 + 3 * alive) / 4
            squared[-1] += (
                alive[-1] * (1 + alive[-1]) / (1 - alive[-1])
            )  # further stays in the last
            since = np.cumsum(np.triu(products, 1)[:, ::-1], axis=1)[:, ::-1]
            second = (squared * same) @ reached.T + 2 * (reached * lived * since).sum(-1)
            return np.stack([(lived * means) @ reached.T, second])

        return list(np.moveaxis(self.setting.for_each(one), -3, 0))

    def label(
        self, moments: Sequence[Floats], kin: tuple[Kin, ...], what: str, units: str, **attrs: str
    ) -> xr.Dataset:
        """The statistics of the moments, as a result."""
        given, when = self.given, "past" if self.retrospective else "remaining"
        attrs = {**self.lines.attrs, **attrs} | (
            {} if self.until is None else {"until": self.until}
        )
        if not self.setting.known.all():
            moments = [np.where(self.setting.known[..., None, :], one, np.nan) for one in moments]
        batch, descriptions = (given.dims, given.coords), _descriptions(f"{when} {what}", units)
        return label_result(
            statistics(moments),
            ("kin", "focal_age"),
            kin,
            (),
            given.ages,
            batch,
            attrs,
            descriptions,
        )


@lru_cache(maxsize=32)
def _descriptions(what: str, units: str) -> dict[str, dict[str, str]]:
    return {
        name: {"long_name": f"{words} {what}", "units": units if name in ("mean", "sd") else "1"}
        for name, words in _WORDS.items()
    }
