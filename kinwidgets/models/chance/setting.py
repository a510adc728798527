"""Whose family is asked about: a batch of populations, and perhaps years of birth within each."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from kinwidgets.models.chance.history import History, parity_shares
from kinwidgets.models.chance.remembered import checked
from kinwidgets.models.changing.course import Course
from kinwidgets.models.changing.one_step import Regime
from kinwidgets.models.changing.years import (
    Timeline,
    When,
    labelled_years,
    population_array,
    without_year,
)
from kinwidgets.models.shared.batches import for_each
from kinwidgets.models.shared.caveats import childless_note
from kinwidgets.models.shared.options import Lines, chosen_sexes, make_lines
from kinwidgets.models.stages.kin_by_stage import drops_parents
from kinwidgets.models.stages.known_mothers import REPEATS, rule_of
from kinwidgets.models.stages.model_parity import APART
from kinwidgets.rates import provenance
from kinwidgets.rates.common import SEXES, Floats, ratio
from kinwidgets.rates.doubts import warn
from kinwidgets.rates.stable import growth, survivorship

_BY_PARITY = "Each mother in Focal's line is known to have had that child, at some parity."


class Setting:
    """Checked rates and options, from which each population's `History` is made.

    With ``of_means``, the notes are those of `kinship` and not of the distributions.

    Attributes
    ----------
    given : Schedules
        The labels of the result's batch, which ends with ``cohort`` if a list was asked for.
    lines : Lines
        The rates by age over that batch; under changing rates, those of the first year.
    is_plain : bool
        Whether the rates are by age alone, and do not change.
    known : ndarray of bool, shape (..., focal_age)
        The ages that Focal reaches by the last year of the rates.
    """

    def __init__(
        self,
        rates: xr.Dataset,
        lineage: str,
        focal_sex: str | None,
        when: When,
        parent_ages: Any = None,
        of_means: bool = False,
    ) -> None:
        self.followed, self.focal = chosen_sexes(lineage, focal_sex)
        when.check(parent_ages)
        regime, self.given, stages, rising = checked(rates)
        self.stages, self.rule = stages, rule_of(rates)
        self._regime: Regime = regime
        self.is_plain = stages is None and when.cohort is None
        self.rests = stages is not None and self.rule != REPEATS
        self._arrays = [
            regime.survival[..., 0, :],
            regime.fertility.swapaxes(-1, -2),
            rising,
            regime.shares,
        ]
        self.cohorts: list[int] = []
        self.known = np.ones(len(self.given.ages), bool)
        notes = [_BY_PARITY] * (stages is not None and (bool(self.rule) or not of_means))
        notes += [childless_note(None)] * (of_means and drops_parents(regime))
        if when.cohort is not None:
            self._follow_years(rates, when)
            notes += self.timeline.notes
        lines = make_lines(self.given, lineage, focal_sex, parent_ages)
        attrs = provenance.with_notes(lines.attrs, notes) if notes else lines.attrs
        self.lines = replace(lines, attrs=attrs | ({"view": "cohort"} if self.cohorts else {}))

    def _follow_years(self, rates: xr.Dataset, when: When) -> None:
        if APART in provenance.notes(rates):
            warn(APART)
        years, axis = labelled_years("rates", rates), self.given.dims.index("year")
        self.timeline = timeline = Timeline(years, self.given, when.interpolate, when.hold_last)
        given = without_year(self.given, provenance.status_of(rates))
        self._arrays = [np.moveaxis(each, axis, len(given.dims)) for each in self._arrays]
        self._regime = Regime(*(np.moveaxis(each, axis, len(given.dims)) for each in self._regime))
        oldest = int(given.ages[-1])
        self.cohorts = timeline.chosen("cohort", when.cohort, timeline.first - oldest)
        timeline.reach(max(self.cohorts) + oldest)
        self._census = None
        if when.population is not None:
            until = min(max(*self.cohorts, timeline.first), timeline.last + timeline.step)
            self._census = population_array(when.population, given, self.sexes, timeline, until)
        self._depth, name = len(given.dims), {"long_name": "Focal's year of birth"}
        labels = xr.Variable("cohort", self.cohorts, name)
        if when.is_several:
            arrays: dict[str, Any] = {
                name: np.stack([getattr(given, name)] * len(labels), self._depth)
                for name in ("survival", "fertility", "female_share")
            }
            given = replace(given, **arrays, dims=(*given.dims, "cohort"))
        else:
            labels = labels[0]
        self.known = when.hold_last | (labels.values[..., None] + given.ages <= timeline.last)
        self.given = replace(given, coords={**given.coords, "cohort": labels})

    @property
    def sexes(self) -> tuple[str, ...]:
        """The sexes that are followed."""
        return SEXES[self.followed]

    def histories(self) -> Iterator[History]:
        """The history of each member of the batch, in order."""
        if not self.cohorts:
            for index in np.ndindex(self.given.shape):
                survival, fertility, rising, shares = (each[index][None] for each in self._arrays)
                parents = np.zeros(survival.shape)
                parents[0, self.followed] = self.lines.parent_ages[index]
                parities = parity_shares(rising)
                yield History(survival, fertility, rising, parities, shares, parents, 0, self.rests)
            return
        for index in np.ndindex(self.given.shape[: self._depth]):
            history = self._through_years(index)
            for cohort in self.cohorts:
                yield replace(history, born=(cohort - self.timeline.first) // self.given.step + 1)

    def courses(self) -> Iterator[tuple[Course, int | None]]:
        """Each member of the batch as `project` follows it, with Focal's year of birth."""
        timeline, census = (self.timeline, self._census) if self.cohorts else (None, None)
        cohorts: list[Any] = self.cohorts or [None]
        for index in np.ndindex(self.given.shape[: self._depth if self.cohorts else None]):
            course = Course(self._regime, index, timeline, census, self.followed, self.rule)
            yield from ((course, cohort) for cohort in cohorts)

    def _through_years(self, index: tuple[int, ...]) -> History:
        """Every step's rates, after one that stands for the stable past."""
        timeline, step = self.timeline, self.given.step
        last = min(max(self.cohorts) + self.given.ages[-1], timeline.last + step)
        years = range(timeline.first, max(last, *self.cohorts, timeline.first) + 1, step)
        survival, fertility, rising, shares = (
            timeline.over([years[0], *years], timeline.dates[index], each[index])
            for each in self._arrays
        )
        parities = parity_shares(rising)
        average = np.einsum("...k,...k->...", parities, fertility)
        parents, followed = np.zeros(survival.shape), self.followed
        born = np.maximum(shares[:, followed], 1e-100)
        people = _stable_people(survival[0, followed], average[0, followed], born[0])
        for at, year in enumerate([timeline.first - step, *years]):
            if at and year >= max(self.cohorts):
                break
            if at and self._census is not None and year <= self._census[0][-1]:
                people = timeline.at(year, self._census[0], self._census[1][index])
            births = people * average[at, followed]
            total = births.sum(1, keepdims=True)
            if not total.all():
                raise ValueError(f"The population has nobody at a fertile age in {year}. Check it.")
            parents[at, followed] = births / total
            if at:
                alive = people * survival[at, followed] / total[0]
                people = np.concatenate([born[at, :, None], alive[:, :-1]], axis=1)
                people[:, -1] += alive[:, -1]
        return History(survival, fertility, rising, parities, shares, parents, 0, self.rests)

    def for_each(self, kernel: Callable[[Lines, History], Floats]) -> Floats:
        """Apply a kernel to each member of the batch."""
        histories = self.histories()
        return for_each(self.lines, lambda lines: kernel(lines, next(histories)))


def _stable_people(survival: Floats, fertility: Floats, born: Floats) -> Floats:
    """The stable population by sex and age, with these numbers at age 0."""
    log_factor = growth(survival[0], born[0] * fertility[0]).log_factor
    discount = np.exp(np.minimum(-log_factor * np.arange(survival.shape[1]), 600))
    people = born[:, None] * survivorship(survival) * discount
    leaving = 1 - survival[:, -1] * np.exp(-log_factor)
    people[:, -1] *= ratio(np.ones(len(born)), np.maximum(leaving, 0), 1)
    return np.asarray(people)
