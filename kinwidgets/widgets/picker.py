"""Choose a population, and change its rates with sliders."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from kinwidgets.data.collection import period_name
from kinwidgets.data.loading import load
from kinwidgets.data.sources import SOURCES, is_downloaded, open_source
from kinwidgets.models.dense import one_population
from kinwidgets.rates import provenance
from kinwidgets.widgets import controls
from kinwidgets.widgets.levers import LEVERS, USUAL, figures_of, pull

Key = tuple[str, str]
"""A source and a place."""
Years = Mapping[Any, tuple[str, Callable[[], xr.Dataset]]]
"""Each year's name in the menu, and how to get its rates."""
OWN = "own"
_SHORTEST_SERIES = 5


def available() -> tuple[dict[Key, pd.DataFrame], list[str]]:
    """The periods of every place that needs no download, and what could not be read."""
    found: dict[Key, pd.DataFrame] = {}
    problems = []
    for source in filter(is_downloaded, SOURCES):
        try:
            catalogue = open_source(source).catalogue
        except (OSError, ValueError) as error:
            problems.append(str(error))
            continue
        if "block" in catalogue:
            catalogue = catalogue[catalogue["block"].isin(["ages", "all"])]
        for place, rows in catalogue[["place", "year", "last_year", "status"]].groupby("place"):
            found[source, str(place)] = rows
    return found, problems


class Picker:
    """Menus of place and year, and levers.

    Parameters
    ----------
    rates : xarray.Dataset or None
        The user's own rates, which join the menu and are shown first.
    default : (str, int)
        The bundled place and year to show otherwise.
    levers : sequence of str
    series : bool
        Give all the years of a place, and no menu of years.
    """

    def __init__(
        self,
        rates: xr.Dataset | None,
        default: tuple[str, Any] = ("Japan", 2010),
        levers: Sequence[str] = USUAL,
        series: bool = False,
    ) -> None:
        self.series = series
        self.own: dict[str, xr.Dataset] = {}
        self._own_years: dict[str, Years] = {}
        self._own_year: dict[str, Any] = {}
        self.levers = {
            name: controls.slider(each.label, each.low, each.low, each.high, each.step)
            for name, each in LEVERS.items()
            if name in levers
        }
        for name, control in self.levers.items():
            control.tooltip = LEVERS[name].meaning
        self.place, self.year = controls.choice("Population", [""]), controls.choice("Year", [""])
        self.controls = (
            {"place": self.place} | ({} if series else {"year": self.year}) | self.levers
        )
        if rates is None:
            self.list_places(("bundled", default[0]))
        else:
            self.add(rates)
        self._start: tuple[Key, Any] = self.place.value, default[1]
        self._first_years = dict(self._own_year)
        self.reset()

    def list_places(self, chosen: Key) -> None:
        """Fill the menu with what is at hand."""
        self.periods, self.problems = available()
        options = [(name, (OWN, name)) for name in self.own]
        for (source, place), rows in self.periods.items():
            if not self.series or len(rows) >= _SHORTEST_SERIES:
                options.append(
                    (
                        place if source == "bundled" else f"{place} ({SOURCES[source].title})",
                        (source, place),
                    )
                )
        self.place.options = options
        self.place.value = chosen

    def add(self, rates: xr.Dataset) -> None:
        """Put the user's rates into the menu, and choose them."""
        if self.series and "year" not in getattr(rates, "dims", ()):
            raise ValueError(
                "This widget needs rates over years, such as kw.load('Japan', slice(None))."
            )
        if not self.series and "year" in getattr(rates, "dims", ()):
            one_population(rates.isel(year=0), "A widget")
            years = rates["year"].values.tolist()
            self.add_years({year: (str(year), partial(rates.sel, year=year)) for year in years})
            return
        one_population(rates.isel(year=0) if self.series else rates, "A widget")
        name = provenance.describe(rates)
        self.own[name] = rates
        self._own_years.pop(name, None)
        self.list_places((OWN, name))

    def add_years(self, years: Years) -> None:
        """Put the user's rates of several years into the menus, and choose the last that works."""
        errors = []
        for year in reversed(list(years)):
            try:
                rates = years[year][1]()
            except ValueError as error:
                errors.append(error)
                continue
            place = rates.attrs.get("place", "Your rates")
            name = provenance.marked(
                f"{place} {min(years)}–{max(years)}", provenance.status_of(rates)
            )
            self.own[name], self._own_years[name] = rates, years
            self._own_year[name] = year
            self.list_places((OWN, name))
            self._list_years(year)
            return
        raise errors[0]

    def reset(self) -> None:
        """Go back to the first population."""
        self.place.value = self._start[0]
        self._own_year |= self._first_years
        self.changed(self.place, self._start[1])

    def changed(self, control: Any, year: int | None = None) -> bool:
        """Bring the other controls and the rates up to date. True if the population is another."""
        source, place = self.place.value
        if control is self.place and not self.series:
            self._list_years(year or self.year.value or 2010)
        if is_new := control in (self.place, self.year):
            when = slice(None) if self.series else self.year.value
            self.base = self._own(place) if source == OWN else load(place, when, source)
            self._centre_levers()
        self._rates: xr.Dataset | None = None
        return is_new

    def _own(self, name: str) -> xr.Dataset:
        if name not in self._own_years:
            return self.own[name]
        try:
            self.own[name] = self._own_years[name][self.year.value][1]()
        except ValueError:
            # The menu goes back to the year of the rates that stay on show.
            self.year.value = self._own_year[name]
            raise
        self._own_year[name] = self.year.value
        return self.own[name]

    def _list_years(self, near: int) -> None:
        if self.place.value[0] == OWN and (years := self._own_years.get(self.place.value[1])):
            self.year.options = [(label, year) for year, (label, _) in years.items()]
            self.year.disabled, self.year.value = False, self._own_year[self.place.value[1]]
            return
        if self.place.value[0] == OWN:
            self.year.options, self.year.disabled = [("As given", 0)], True
            self.year.index = 0
            return
        rows = self.periods[self.place.value]
        self.year.options = [
            (provenance.marked(period_name(first, last), status), first)
            for first, last, status in zip(
                rows["year"], rows["last_year"], rows["status"], strict=True
            )
        ]
        self.year.disabled = False
        self.year.index = int(np.maximum(rows["year"] - near, near - rows["last_year"]).argmin())

    def _centre_levers(self) -> None:
        """Put each slider at the population's own value, where it changes nothing."""
        figures = figures_of(self.base) if self.levers else {}
        for name, control in self.levers.items():
            lever = LEVERS[name]
            value = float(np.nan_to_num(lever.read(figures), posinf=lever.high))
            value = round(round(value / lever.step) * lever.step, 6)
            controls.set_range(control, min(lever.low, value), max(lever.high, value))
            control.value = value
        self._centres = {name: control.value for name, control in self.levers.items()}

    @property
    def rates(self) -> xr.Dataset:
        """The chosen rates, as the levers leave them."""
        if self._rates is None:
            values = {name: control.value for name, control in self.levers.items()}
            self._rates = pull(
                self.base,
                {
                    name: value
                    for name, value in values.items()
                    if abs(value - self._centres[name]) > 1e-9
                },
            )
        return self._rates
