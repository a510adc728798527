"""Choose a population, and change its rates with sliders or by dragging their curves."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np
import xarray as xr

from kinwidgets.data import places
from kinwidgets.data.collection import period_name
from kinwidgets.data.loading import load
from kinwidgets.data.sources import SOURCES, is_downloaded, open_source
from kinwidgets.models.expected.dense_matrices import one_population
from kinwidgets.rates import provenance
from kinwidgets.widgets import controls
from kinwidgets.widgets.fathers_switch import (
    MODELLED,
    FathersSwitch,
    lack_fathers,
    with_one_fertility,
)
from kinwidgets.widgets.levers import LEVERS, OF_FATHERS, USUAL, Figures, bending, figures_of, pull
from kinwidgets.widgets.offers import after_download
from kinwidgets.widgets.recipes import OWN, Recipe, Step, take

Key = tuple[str, str]
"""A source and a place."""
Years = Mapping[Any, tuple[str, Callable[[], xr.Dataset]]]
"""Each year's name in the menu, and how to get its rates."""
SHORTEST_SERIES = 5
Value = TypeVar("Value")


def available() -> tuple[dict[Key, list[tuple[int, int, str]]], list[str]]:
    """The periods and status of every place that needs no download, and what could not be read."""
    found: dict[Key, list[tuple[int, int, str]]] = {}
    problems = []
    for source in filter(is_downloaded, SOURCES):
        try:
            catalogue = open_source(source).catalogue
        except (OSError, ValueError) as error:
            problems.append(str(error))
            continue
        if "block" in catalogue:
            catalogue = catalogue[catalogue["block"].isin(["ages", "all"])]
        columns = (catalogue[name].tolist() for name in ("place", "year", "last_year", "status"))
        for place, first, last, status in sorted(zip(*columns, strict=True)):
            found.setdefault((source, place), []).append((first, last, status))
    return found, problems


class Picker:
    """Menus of place and year, and levers.

    Parameters
    ----------
    rates : xarray.Dataset or None
        The user's own rates, which join the menu and are shown first.
    default : (str, int)
        The place and year to show otherwise.
    levers : sequence of str
    series : bool
        Give all the years of a place, and no menu of years.
    fathers : bool, optional
        Add the menu of fathers. If True they start as modelled, unless ``rates`` are given.
    source : str
        Where the default comes from.
    """

    def __init__(
        self,
        rates: xr.Dataset | None,
        default: tuple[str, Any] = ("Japan", 2010),
        levers: Sequence[str] = USUAL,
        series: bool = False,
        fathers: bool | None = None,
        source: str = "bundled",
    ) -> None:
        self.series, self._room = series, 0
        self._made: dict[str, xr.Dataset] = {}
        self._pulls: dict[str, tuple[xr.Dataset, list[Step]]] = {}
        self._figures: dict[str, Figures] = {}
        self._centres: dict[str, float] = {}
        self.own: dict[str, Years] = {}
        """The user's rates by name. Those of one year, or of a whole series, are under None."""
        self.own_code: dict[str, str] = {}
        self.levers = {
            name: controls.slider(each.label, each.low, each.low, each.high, each.step)
            for name, each in LEVERS.items()
            if name in levers
        }
        for name, control in self.levers.items():
            control.tooltip = LEVERS[name].meaning
        self.place, self.year = controls.choice("Population", [""]), controls.choice("Year", [""])
        self._switch = FathersSwitch()
        self.fathers = self._switch.menu
        self.controls = (
            {"place": self.place} | ({} if series else {"year": self.year}) | self.levers
        ) | ({} if fathers is None else {"fathers": self.fathers})
        self._is_listing = False
        self.list_places()
        self.fathers.value = bool(fathers) and rates is None
        if rates is None:
            key = source, default[0]
            self.follow(self.recipe_for(key, self.year_near(key, default[1])))
        else:
            self.add(rates)
        after_download(self.list_places)

    def list_places(self) -> None:
        """Fill the menu with what is at hand, and stay on the same population."""
        self.periods, self.problems = available()
        options = [
            (name + " (as given)" * (("bundled", name) in self.periods), (OWN, name))
            for name in self.own
        ]
        for (source, place), rows in self.periods.items():
            if not self.series or len(rows) >= SHORTEST_SERIES:
                title = place if source == "bundled" else f"{place} ({SOURCES[source].title})"
                options.append((title, (source, place)))
        chosen = self.place.value
        with self.place.hold_sync(), self.place.hold_trait_notifications():
            self._is_listing = True
            self.place.options = options
        if chosen:
            self.place.value = chosen
        self._is_listing = False

    def has(self, key: Key) -> bool:
        """Whether a population is in the menu."""
        return any(each == key for _, each in self.place.options)

    def key_of(self, source: str, country: str) -> Key | None:
        """A country's entry in one source."""
        code = places.country_code(country)
        return next(
            (k for k in self.periods if k[0] == source and places.country_code(k[1]) == code), None
        )

    def add(self, rates: xr.Dataset) -> Recipe:
        """Put the user's rates into the menu, and choose them."""
        has_years = "year" in getattr(rates, "dims", ())
        if self.series and not has_years:
            raise ValueError(
                "This widget needs rates over years, such as kw.load('Japan', slice(None))."
            )
        one_population(rates.isel(year=0) if has_years else rates, "A widget")
        if self.series or not has_years:
            return self.add_years({None: ("As given", lambda: rates)})
        years = rates["year"].values.tolist()
        return self.add_years({year: (str(year), partial(rates.sel, year=year)) for year in years})

    def add_years(self, years: Years, code: str = "") -> Recipe:
        """Put the user's rates into the menus, and choose the last year that can be read."""
        errors = []
        for year in reversed(list(years)):
            try:
                rates = years[year][1]()
            except ValueError as error:
                errors.append(error)
                continue
            name = provenance.describe(rates)
            if year is not None:
                span = f"{rates.attrs.get('place', 'Your rates')} {min(years)}–{max(years)}"
                name = provenance.marked(span, provenance.status_of(rates))
            self.own[name] = years
            self._made, self._pulls, self._figures = {}, {}, {}
            self.own_code |= {name: code} if code else {}
            self.list_places()
            self.follow(Recipe(OWN, name, year))
            return self.recipe
        raise errors[0]

    def years_of(self, key: Key) -> list[tuple[str, Any]]:
        """A place's menu of years."""
        if key[0] == OWN:
            return [(label, year or 0) for year, (label, _) in self.own[key[1]].items()]
        return [
            (provenance.marked(period_name(first, last), status), first)
            for first, last, status in self.periods[key]
        ]

    def year_near(self, key: Key, near: Any) -> Any:
        """The year of a place that is nearest to another; None where there is no choice of year."""
        if self.series:
            return None
        near = near or 2010
        if key[0] == OWN:
            return min(self.own[key[1]], key=lambda year: abs((year or 0) - near))
        return min(self.periods[key], key=lambda row: max(row[0] - near, near - row[1]))[0]

    def recipe_for(self, key: Key, year: Any) -> Recipe:
        """A population with its fathers as the menu has them.

        The user's own rates stay as they are, unless she has set the menu while on such rates.
        """
        plain = Recipe(*key, year, [])
        is_wanted = self.fathers.value and (key[0] != OWN or self._settled.source == OWN)
        is_modelled = is_wanted and lack_fathers(self.make(plain))
        return plain._replace(steps=[MODELLED] * bool(is_modelled))

    def remember(self, count: int) -> None:
        """Give the same object for the same recipe, so that results for it can be used again."""
        self._room = count

    def make(self, recipe: Recipe) -> xr.Dataset:
        """The rates of a recipe."""
        return self._kept(self._made, repr(tuple(recipe)), partial(self._make, recipe))

    def _kept(self, memory: dict[str, Value], key: str, make: Callable[[], Value]) -> Value:
        value = memory[key] = memory.pop(key) if key in memory else make()
        while len(memory) > self._room:
            del memory[next(iter(memory))]
        return value

    def _make(self, recipe: Recipe) -> xr.Dataset:
        source, place, year, steps = recipe
        if not self.has((source, place)):
            whose = "They are someone's own" if source == OWN else "Choose another population"
            raise ValueError(f"The rates of {place} are not here. {whose}.")
        if year not in (
            [None] if self.series else [each or None for _, each in self.years_of((source, place))]
        ):
            raise ValueError(f"{place} has no year {year}.")
        if steps and steps[-1] == MODELLED:
            return self._switch.modelled(self.make(recipe._replace(steps=list(steps[:-1]))))
        if source == OWN:
            return take(self.own[place][year][1](), steps)
        return take(load(place, slice(None) if self.series else year, source), steps)

    def follow(self, recipe: Recipe) -> None:
        """Put every control where a recipe has it. If it cannot be made, none moves."""
        steps = list(recipe.steps)
        if steps[-1:] == [MODELLED] and "fathers" in self.controls:
            steps.pop()
        settled = recipe._replace(steps=steps)
        self.base, self._settled = self.make(settled), settled
        is_open = lack_fathers(
            self.make(settled._replace(steps=[])) if settled.steps else self.base
        )
        self.fathers.disabled = not is_open
        if is_open and "fathers" in self.controls:
            self.fathers.value = MODELLED in recipe.steps
        self._show_population()
        self._centre_levers()
        self._rates: tuple[xr.Dataset, list[Step]] | None = None

    def changed(self, control: Any) -> bool:
        """Bring the other controls and the rates up to date. True if the population is another."""
        if self._is_listing:
            return False
        self._rates = None
        if control is self.fathers and not control.disabled:
            self._renew_fathers()
        if control not in (self.place, self.year):
            return False
        key = self.place.value
        try:
            self.follow(self.recipe_for(key, self.year_near(key, self.year.value)))
        except (ValueError, OSError):
            self._show_population()  # the menus go back to the rates that stay on show
            raise
        return True

    def _renew_fathers(self) -> None:
        """Undo what was done to men's fertility alone, which the menu now decides."""
        if (steps := with_one_fertility(self._settled.steps)) != self._settled.steps:
            self._settled = self._settled._replace(steps=steps)
            self.base = self.make(self._settled)
        self._centre_levers(OF_FATHERS)

    def _show_population(self) -> None:
        self.place.value = key = self._settled[:2]
        if not self.series:
            with self.year.hold_sync():
                self.year.options = self.years_of(key)
                self.year.value = self._settled.year or 0
                self.year.disabled = self._settled.year is None

    def _centre_levers(self, names: Collection[str] = LEVERS) -> None:
        """Put each slider at the population's own value, where it changes nothing."""
        chosen = {name: control for name, control in self.levers.items() if name in names}
        rates = self._switch.apply(self.base)[0] if set(chosen) & set(OF_FATHERS) else self.base
        key = repr((tuple(self._settled), rates is self.base))
        figures = self._kept(self._figures, key, partial(figures_of, rates)) if chosen else {}
        for name, control in chosen.items():
            lever = LEVERS[name]
            value = float(np.nan_to_num(lever.read(figures), posinf=lever.high))
            value = round(round(value / lever.step) * lever.step, 6)
            with control.hold_sync():
                controls.set_range(control, min(lever.low, value), max(lever.high, value))
                control.value = value
            self._centres[name] = control.value

    def bend(self, curve: str, sex: str, age: float, value: float, is_new: bool) -> None:
        """Drag a curve through a point. Each move of one drag replaces the move before."""
        if is_new or not hasattr(self, "_held"):
            rates, steps = self._pulled()
            # Modelled fathers go on following the women, until their own curve is dragged.
            if steps[-1:] == [MODELLED] and (curve, sex) != ("fertility", "male"):
                rates, steps = take(self.base, steps[:-1]), steps[:-1]
            self._held = rates, self._settled._replace(steps=[*self._settled.steps, *steps])
        rates, recipe = self._held
        step = bending(rates, curve, sex, age, value)
        self.base, self._settled = take(rates, [step]), recipe._replace(steps=[*recipe.steps, step])
        self._centre_levers()
        self._rates = None

    @property
    def moved(self) -> dict[str, float]:
        """The values of the levers that are not where the population has them."""
        values = {name: round(control.value, 6) for name, control in self.levers.items()}
        return {k: each for k, each in values.items() if abs(each - self._centres[k]) > 1e-9}

    @property
    def unmoved(self) -> Recipe:
        """How the rates are made while no lever is moved."""
        is_modelled = self.fathers.value and lack_fathers(self.base)
        return self._settled._replace(steps=[*self._settled.steps, *[MODELLED] * is_modelled])

    def _pulled(self) -> tuple[xr.Dataset, list[Step]]:
        if self._rates is None:
            moved = self.moved
            key = repr((tuple(self._settled), moved, self.fathers.value))
            self._rates = self._kept(
                self._pulls, key, partial(pull, self.base, moved, self._switch)
            )
        return self._rates

    @property
    def rates(self) -> xr.Dataset:
        """The chosen rates, as the levers leave them."""
        return self._pulled()[0]

    @property
    def recipe(self) -> Recipe:
        """How `rates` were made."""
        return self._settled._replace(steps=[*self._settled.steps, *self._pulled()[1]])
