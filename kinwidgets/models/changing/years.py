"""The years of a projection: which there are, and the rates and population in each."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from kinwidgets.models.shared.caveats import FIRST_YEAR
from kinwidgets.models.shared.network import refuse_kin
from kinwidgets.models.shared.options import by_sex, over_batch
from kinwidgets.rates import provenance
from kinwidgets.rates.by_age import as_schedule, on_ages
from kinwidgets.rates.checks import check_values
from kinwidgets.rates.common import Floats, Ints, check_choice, whole_number, whole_numbers
from kinwidgets.rates.doubts import is_human
from kinwidgets.rates.periods import centres
from kinwidgets.rates.schedules import Schedules


class When(NamedTuple):
    """The arguments that make ``year`` time, in functions where it is otherwise a batch."""

    cohort: Any = None
    interpolate: Any = False
    hold_last: bool = False
    population: Any = None

    @property
    def is_several(self) -> bool:
        """Whether ``cohort`` is to be a dimension of the result."""
        return isinstance(self.cohort, slice) or bool(np.ndim(self.cohort))

    def check(self, parent_ages: Any) -> None:
        """Refuse arguments that would have no effect."""
        if self.cohort is not None:
            if parent_ages is not None:
                raise ValueError("With cohort=, parents' ages come from population=. Pass that.")
        elif self.interpolate or self.hold_last or self.population is not None:
            raise ValueError(
                "interpolate, hold_last and population are for changing rates. Pass cohort=, "
                "Focal's year of birth, as well."
            )


def labelled_years(name: str, data: Any) -> Ints:
    """The ``year`` labels of rates or a population, which must be whole and rise."""
    if "year" not in getattr(data, "dims", ()) or "year" not in data.coords:
        raise ValueError(
            f"{name} must have a labelled dimension 'year', as from kw.load('Japan', slice(1950, "
            "2010)). For rates that do not change, leave out cohort=, or use kw.kinship in "
            "place of kw.project."
        )
    years = np.array([whole_number("Each year", year) for year in data["year"].values.tolist()])
    if (np.diff(years) <= 0).any():
        raise ValueError(f"The years of {name} must rise, without repeats. Use .sortby('year').")
    return years


def without_year(given: Schedules, status: str | None) -> Schedules:
    """The labels of the batch that is left when ``year`` is time."""
    axis = given.dims.index("year")
    arrays: dict[str, Any] = {
        name: np.take(getattr(given, name), 0, axis)
        for name in ("survival", "fertility", "female_share")
    }
    coords = {name: each for name, each in given.coords.items() if "year" not in each.dims}
    attrs = {**given.attrs, "status": status or provenance.SUPPLIED}
    attrs.pop("year", None)
    return replace(
        given,
        **arrays,
        dims=tuple(dim for dim in given.dims if dim != "year"),
        coords=coords,
        attrs=attrs,
    )


class Timeline:
    """The steps of a projection, which are as long as the age classes are wide."""

    def __init__(self, years: Ints, given: Schedules, interpolate: Any, hold_last: bool) -> None:
        check_choice("interpolate", interpolate, (False, True, "linear", "step"))
        self.step, self.hold_last = given.step, hold_last
        self.interpolate = interpolate if isinstance(interpolate, str) else "linear" * interpolate
        self.first = int(years[0])
        self.last = int(years[-1] - (years[-1] - years[0]) % self.step)
        self.notes = [f"Before {self.first}, the rates of that year are taken to have always held."]
        self.notes += [FIRST_YEAR] * is_human(given.ages)
        about_the_past = len(self.notes)
        self.check_spacing("rates", years)
        self.dates = self._dates(years, given)
        self.interpolation_notes = self.notes[about_the_past:]

    def _dates(self, years: Ints, given: Schedules) -> Floats:
        """The years that the rates belong to, over ``(..., year)``."""
        sizes = dict(zip(given.dims, given.shape, strict=True))
        del sizes["year"]
        dates = np.broadcast_to(years, (*sizes.values(), len(years))).astype(float)
        if self.interpolate != "linear" or (np.diff(years) == self.step).all():
            return dates
        for index in np.ndindex(dates.shape[:-1]):
            labels = given.labels(dict(zip(sizes, index, strict=True)))
            dates[index] = centres(years, self.step, labels, given.attrs)
        self.notes.append(
            "Rates that are averages over several years are placed at the middle of their period."
            if (dates != years).any()
            else "Each set of rates is placed at its own year. If they are averages over longer "
            "periods, list those: rates.assign_attrs(periods='1950-1954 1955-1959')."
        )
        return dates

    def check_spacing(self, name: str, years: Ints) -> None:
        """Refuse years that are not one step apart, unless they may be interpolated."""
        uneven = np.flatnonzero(np.diff(years) != self.step)
        if not uneven.size:
            return
        if not self.interpolate:
            raise ValueError(
                f"{name} goes from {years[uneven[0]]} to {years[uneven[0] + 1]}, but age classes "
                f"of {self.step} need steps of {self.step}. Pass interpolate=True, or make the two "
                "agree with age_step= or .sel(year=...)."
            )
        how = "held until the next" if self.interpolate == "step" else "joined by straight lines"
        self.notes.append(f"The given years of the {name} are interpolated: {how}.")

    def chosen(self, name: str, asked: Any, earliest: int) -> list[int]:
        """The years or cohorts that an argument asks for."""
        refuse_kin(name, asked)
        if isinstance(asked, slice):
            low = self.first if asked.start is None else whole_number(name, asked.start)
            high = self.last if asked.stop is None else whole_number(name, asked.stop)
            low += (self.first - low) % self.step
            asked = range(
                low, high + 1, whole_number(f"The step of {name}", asked.step or self.step, 1)
            )
        years = whole_numbers(name, asked)
        if not years or len(set(years)) < len(years):
            raise ValueError(f"{name} must name one year at least, and each only once.")
        latest = self.last + 1000 * self.hold_last
        for year in years:
            if not earliest <= year <= latest or (year - self.first) % self.step:
                later = " Pass hold_last=True to go on with the last rates." * (year > latest)
                raise ValueError(
                    f"{name} has {year}, but these rates allow {earliest} to {latest}, in steps of "
                    f"{self.step}.{later}"
                )
        return years

    def reach(self, year: int) -> int:
        """The last year that can be computed on the way to this one, with a note if rates end."""
        if year <= self.last:
            return year
        held = self.hold_last
        after = "its rates are held" if held else "there are no rates, and later ages are NaN"
        self.notes.append(f"After {self.last} {after}.")
        return year if held else self.last

    def over(self, wanted: Iterable[int], years: Ints | Floats, values: Floats) -> Floats:
        """`at` for several years, along a first axis."""
        listed = list(wanted)
        if np.isin(within := np.clip(listed, years[0], years[-1]), years).all():
            return np.asarray(values[np.searchsorted(years, within)])
        return np.array([self.at(year, years, values) for year in listed])

    def at(self, year: int, years: Ints | Floats, values: Floats) -> Floats:
        """The entry for a year, of an array whose first axis is ``years``."""
        before = max(int(np.searchsorted(years, year, side="right")) - 1, 0)
        if years[before] >= year or before == len(years) - 1 or self.interpolate == "step":
            return np.asarray(values[before])
        weight = (year - years[before]) / (years[before + 1] - years[before])
        return np.asarray(values[before] + weight * (values[before + 1] - values[before]))


def population_array(
    population: Any, given: Schedules, sexes: tuple[str, ...], timeline: Timeline, until: int
) -> tuple[Ints, Floats]:
    """The years of a given population, and its people over ``(..., year, sex, age)``."""
    if not isinstance(population, xr.DataArray):
        raise ValueError(
            "population must be a DataArray over year and age, and perhaps sex, as from "
            "kw.load_population."
        )
    years = labelled_years("population", population)
    timeline.check_spacing("population", years)
    if (
        years[0] > timeline.first
        or years[-1] < min(until - timeline.step, timeline.last)
        or (not timeline.interpolate and timeline.first not in years)
    ):
        raise ValueError(
            f"population runs from {years[0]} to {years[-1]}, but the projection needs each step "
            f"from {timeline.first} to {until - timeline.step}. Select the same years of the rates."
        )
    each_sex = by_sex("population", population) or dict.fromkeys(sexes, population)
    parts = []
    for sex in sexes:
        if sex not in each_sex:
            timeline.notes.append(f"The {sex} population is taken to have the other sex's ages.")
        people = as_schedule("population", each_sex.get(sex, next(iter(each_sex.values()))))
        people = on_ages("population", people, given.ages, fill=True)
        parts.append(over_batch("population", people, given, "year", "age"))
        check_values("population", parts[-1], given.ages, locate=lambda at: f" in {years[at[-1]]}")
    timeline.notes.append("Parents' ages come from the given population.")
    return years, np.stack(parts, axis=-2)
