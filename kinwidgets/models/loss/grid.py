"""The years, sexes and ages of one population, and how a user's tables are laid on them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from kinwidgets.data.reading.deaths import read_by_age
from kinwidgets.models.changing.years import Timeline, labelled_years
from kinwidgets.rates import provenance
from kinwidgets.rates.by_age import as_schedule
from kinwidgets.rates.checks import first
from kinwidgets.rates.common import SEXES, Floats, Ints, check_choice, ratio, whole_number
from kinwidgets.rates.doubts import is_human
from kinwidgets.rates.mortality import hazard
from kinwidgets.rates.schedules import unpack
from kinwidgets.rates.stable import survivorship
from kinwidgets.rates.stages import without_stages

CELL = ("year", "sex", "age")


def as_table(name: str, given: Any, read: Mapping[str, Any]) -> xr.DataArray:
    """A DataArray, a schedule by age, or a file, with checked labels and values."""
    is_plain = isinstance(given, xr.DataArray | list | tuple | dict | np.ndarray)
    if isinstance(given, xr.Dataset) or np.issubdtype(type(given), np.number):
        raise ValueError(
            f"{name} must be a DataArray over age, and perhaps year and sex, or a file or a "
            "DataFrame. From a Dataset, pick one variable; a second set of rates is baseline=."
        )
    is_series = getattr(given, "ndim", None) == 1
    if isinstance(given, pd.Series):  # labels such as "0-4", or several levels, make it a table
        is_series = given.index.dtype.kind in "iuf"
    if read and (is_plain or is_series):
        raise ValueError(f"read has options for {name}, which is not a file. Leave them out.")
    table = as_schedule(name, given if is_plain or is_series else read_by_age(name, given, read))
    for dim in ("year", "sex"):
        if dim in table.coords and dim not in table.dims and not table[dim].ndim:
            table = table.expand_dims(dim)
        if dim in table.dims and (dim not in table.coords or not table.indexes[dim].is_unique):
            raise ValueError(f"{name} must label each {dim} once. Use .assign_coords({dim}=...).")
    for sex in table["sex"].values.tolist() if "sex" in table.dims else ():
        check_choice(f"A sex in {name}", sex, SEXES)
    if "year" in table.dims:
        table = table if table.indexes["year"].is_monotonic_increasing else table.sortby("year")
        table = table.assign_coords(year=labelled_years(name, table))
    if (wrong := ~(np.isfinite(table.values) & (table.values >= 0))).any():
        at = dict(zip(table.dims, first(wrong), strict=True))
        raise ValueError(
            f"{name} is {table[at].item():g} at {cell_name(table, at)}, but must be a number of "
            "zero or more. Correct it, with 0 where there are none."
        )
    return table


def cell_name(table: xr.DataArray, at: Mapping[Any, int]) -> str:
    """The labels of one value."""
    return ", ".join(f"{dim}={table[dim].values[at[dim]]}" for dim in table.dims if dim in at)


class Grid:
    """One population's mortality at each step. Rates that do not change have one step.

    Attributes
    ----------
    years : ndarray
        The start of each step, from the first year of the rates.
    survival : ndarray, shape (year, sex, age)
    notes : list of str
    """

    def __init__(
        self, rates: xr.Dataset, followed: slice, interpolate: Any, hold_last: bool, until: int
    ) -> None:
        self.rates, self.followed = rates, followed
        self.given = given = unpack(without_stages(rates))
        self.ages, self.step, self.notes = given.ages, given.step, list[str]()
        self.options = {"interpolate": interpolate, "hold_last": hold_last}
        self.timeline, self.years, self.survival = None, np.zeros(1, int), given.survival[None]
        if "year" in given.dims:
            known = labelled_years("rates", rates)
            self.timeline = timeline = Timeline(known, given, interpolate, hold_last)
            last = timeline.reach(min(until, timeline.last + 1000)) if hold_last else 0
            self.years = np.arange(timeline.first, max(last, timeline.last) + 1, self.step)
            self.survival = timeline.over(self.years.tolist(), timeline.dates, given.survival)
            self.notes += timeline.notes

    def cell(self, index: tuple[int, ...]) -> str:
        """The labels of a year, a sex and an age."""
        year, sex, age = index[-3:]
        when = f"year={self.years[year]}, " * bool(self.timeline)
        return f"{when}sex={SEXES[sex]}, age={self.ages[age]}"

    def values_of(self, name: str, table: xr.DataArray, are_counts: bool) -> Floats:
        """A table over ``(..., year, sex, age)``, with its own years and ages."""
        self.notes += provenance.notes(table)
        if "sex" not in table.dims and are_counts and self.followed == slice(0, 2):
            raise ValueError(
                f"{name} is not by sex, and counts cannot be shared out. Give female and male "
                "apart, or give rates for both as death_rates=."
            )
        sexes = table["sex"].values.tolist() if "sex" in table.dims else list(SEXES)
        if lacking := [sex for sex in SEXES[self.followed] if sex not in sexes]:
            raise ValueError(
                f"{name} has nothing for sex={lacking[0]}. Add it; where there are none, use "
                ".reindex(sex=['female', 'male'], fill_value=0)."
            )
        sizes = {dim: size for dim, size in table.sizes.items() if dim not in CELL}
        sizes |= {dim: table.sizes.get(dim, 2 if dim == "sex" else 1) for dim in CELL}
        values = table.variable.set_dims(sizes).values
        both = np.zeros((*values.shape[:-2], 2, values.shape[-1]))
        both[..., [SEXES.index(sex) for sex in sexes], :] = values
        return both

    def steps_of(self, name: str, years: Ints, exactly: bool) -> Ints:
        """The steps that hold some years, or that start with them."""
        at, within = np.divmod(years - self.years[0], self.step)
        if (wrong := (at < 0) | (at >= len(self.years)) | ((within > 0) & exactly)).any():
            is_late = at[wrong][0] >= len(self.years)
            way_out = ", or go on with the last rates by hold_last=True" * bool(is_late)
            raise ValueError(
                f"{name} has year={years[wrong][0]}, but the rates run from {self.years[0]} to "
                f"{self.years[-1]} in steps of {self.step}. Select the years that both "
                f"have{way_out}."
            )
        return np.asarray(at)

    def starts_of(self, name: str, table: xr.DataArray) -> Ints:
        """The age at which each of a table's groups starts."""
        if "age" in table.coords:
            return np.array([whole_number(f"An age of {name}", age) for age in table["age"].values])
        if table.sizes["age"] != len(self.ages):
            raise ValueError(
                f"{name} has {table.sizes['age']} values, but the rates have {len(self.ages)} "
                "classes. Give one for each, or label the ages."
            )
        return self.ages

    def overlap(self, name: str, table: xr.DataArray, are_counts: bool) -> Floats:
        """The years of age that each group shares with each class. Older counts join the last."""
        starts, top = self.starts_of(name, table), self.ages[-1] + self.step
        end = table.attrs.get("end", max(top, starts[-1] + 1))
        if "end" not in table.attrs and is_human(self.ages) and starts[-1] < 60:
            raise ValueError(
                f"{name} stops at age={starts[-1]}, which would be read as {starts[-1]} and over. "
                "Add the older ages, with 0 where there are none."
            )
        if starts[0] > 0 or end < top:
            if name == "population":
                age = 0 if starts[0] else end
                raise ValueError(f"population has nobody at age={age}. Give every age.")
            self.notes.append(f"{name} is zero outside the ages {starts[0]} to {end - 1}.")
        ends = np.r_[self.ages[1:], max(top, end) if are_counts else top]
        shared = np.minimum(np.r_[starts[1:], end][:, None], ends)
        shared = (shared - np.maximum(starts[:, None], self.ages)).clip(0).astype(float)
        if ((shared > 0).sum(1) > 1).any():
            like = "the life table's survivors" if name == "population" else "deaths of all causes"
            self.notes.append(f"Within its wider age groups, {name} follows {like}.")
        return np.asarray(shared)

    @property
    def hazards(self) -> Floats:
        """Mortality of all causes, which is kept above zero and below a rate of 1 a year."""
        return np.asarray(hazard(self.survival).clip(1e-12, self.step))

    @property
    def survivors(self) -> Floats:
        """The life table's people, which are kept above zero."""
        return np.asarray(np.maximum(survivorship(self.survival), 1e-12))


def shared_out(counts: Floats, overlap: Floats, weights: Floats) -> Floats:
    """Counts by group as counts by class, in proportion to some weights."""
    weights = np.maximum(weights, 1e-100)
    return np.asarray(ratio(counts, weights @ overlap.T, 0) @ overlap * weights)


def people_on(grid: Grid, table: xr.DataArray) -> Floats:
    """A population over ``(year, sex, age)``, which is NaN in the years that it lacks."""
    if further := [dim for dim in table.dims if dim not in CELL]:
        raise ValueError(
            f"population has a dimension {further[0]!r} that the rates lack. Select from it."
        )
    values = grid.values_of("population", table, are_counts=True)
    people = np.full((len(grid.years), *values.shape[1:]), np.nan)
    if "year" not in table.dims:
        people[:] = values
    else:
        years = table["year"].values
        inside = (grid.years >= years[0]) & (grid.years <= years[-1])
        timeline = grid.timeline
        there = inside if timeline and timeline.interpolate else np.isin(grid.years, years)
        if not there.any():
            raise ValueError(
                f"population has year={years[0]}, and none of the rates' years, {grid.years[0]} to "
                f"{grid.years[-1]} in steps of {grid.step}. Give it for those."
            )
        if timeline:
            people[there] = timeline.over(grid.years[there].tolist(), years, values)
    if np.array_equal(grid.starts_of("population", table), grid.ages):
        return people
    shared = shared_out(people, grid.overlap("population", table, True), grid.survivors)
    return np.where(np.isnan(people[..., :1]), np.nan, shared)
