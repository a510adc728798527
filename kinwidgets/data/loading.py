"""Load a population by place and year, and list those that exist."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from kinwidgets.data import places
from kinwidgets.data.collection import Arrays, period_name
from kinwidgets.data.lookup import Selection, select
from kinwidgets.data.sources import open_source
from kinwidgets.rates import provenance
from kinwidgets.rates.common import SEXES, check_choice
from kinwidgets.rates.graduation import split_groups
from kinwidgets.rates.mortality import LAST_AGE
from kinwidgets.rates.reshape import abridge
from kinwidgets.rates.schedules import AGE_LABELS, Schedules
from kinwidgets.rates.stages import label_stages

Places = str | int | Iterable[str | int]
Years = int | Iterable[int] | slice | None
COUNTED = {
    "population": "population",
    "at_risk": "population at risk",
    "non_immigrants": "population without immigrants",
    "homicides": "homicides",
}


def populations(source: str = "bundled") -> pd.DataFrame:
    """List the populations that `load` can give.

    Parameters
    ----------
    source : str
        As in `load`. It is downloaded if need be.

    Returns
    -------
    pandas.DataFrame
        One row a population: ``place``, ``iso``, ``kind`` (country or region), the period from
        ``year`` to ``last_year``, ``status``, ``source`` and ``notes``.
    """
    catalogue = open_source(source).catalogue
    listed = catalogue.assign(iso=catalogue["code"].map(places.iso_code))
    return listed[["place", "iso", "kind", "year", "last_year", "status", "source", "notes"]]


def _read(place: Places, year: Years, source: str) -> tuple[Selection, Arrays]:
    catalogue, read = open_source(source)
    chosen = select(catalogue, place, year, source)
    return chosen, read(chosen.rows)


def load(
    place: Places, year: Years = None, source: str = "bundled", age_step: int | None = None
) -> xr.Dataset:
    """Load the rates of a real population.

    Parameters
    ----------
    place : str, int or list
        A name in any letter case, or an ISO code ("JP", "JPN", 392). A list adds the dimension
        ``place``, and so does "all", which is every country of the source.
    year : int, list or slice, optional
        Any year within a population's period. A list, or a slice that includes both ends, adds
        the dimension ``year``. The default is the latest year that is not a projection.
    source : {"bundled", "wpp2024", "wpp2019", "demokin", "uk", "colombia"}
        "bundled" needs no network. The others are downloaded when first used, and kept; see
        `sources` and `populations`.
    age_step : int, optional
        The width of the age classes, usually 1 or 5; by default the narrowest there is.

    Returns
    -------
    xarray.Dataset
        Rates. ``attrs`` give the source, the status (such as observed or stand-in) and notes on
        everything that was graduated or modelled. In a batch with averages over several years,
        the attribute ``periods`` lists them.

    Examples
    --------
    >>> load("jpn", 2010).attrs["place"]
    'Japan'
    >>> load("Japan", slice(1990, 2000)).year.values.tolist()
    [1990, 1995, 2000]
    """
    chosen, arrays = _read(place, year, source)

    def shaped(name: str) -> Any:
        """An array over the batch. One that has a single sex serves both."""
        values = arrays[name]
        both = np.broadcast_to(values, (len(values), 2, *values.shape[2:]))
        return both.reshape(*chosen.shape, *both.shape[1:])

    survival, fertility = shaped("survival"), shaped("fertility")
    share = arrays["female_share"].reshape(chosen.shape)
    step = int(arrays.get("age_step", [1])[0])
    ages = step * np.arange(survival.shape[-1])
    given = Schedules(survival, fertility, share, ages, chosen.dims, chosen.coords, chosen.attrs)
    if "stages" not in arrays:
        return given.to_dataset() if age_step is None else abridge(given.to_dataset(), age_step)
    if age_step not in (None, step):
        raise ValueError(f"These rates have stages, in classes of {step}. Leave age_step out.")
    childless = arrays["childless"][:1].tolist() if "childless" in arrays else []
    staged = label_stages(given, shaped("transitions"), arrays["stages"][0].tolist(), childless)
    if "stage_names" not in arrays:
        return staged
    return staged.assign_coords(stage_name=("stage", arrays["stage_names"][0].tolist()))


def _earlier_counts(chosen: Selection, source: str) -> list[str]:
    """A note for each year that was asked for, but lies after the count that starts its period."""
    asked = chosen.coords["year"].values if "year" in chosen.dims else chosen.attrs["year"]
    periods = open_source(source).catalogue.loc[chosen.rows]
    years = np.broadcast_to(asked, chosen.shape).ravel()
    return [
        f"The population given for {year} is that of 1 July {first}, when the period "
        f"{period_name(first, last)} starts."
        for year, first, last in zip(years, periods["year"], periods["last_year"], strict=True)
        if year != first
    ]


def load_population(
    place: Places,
    year: Years = None,
    source: str = "wpp2019",
    age_step: int = 1,
    *,
    of: str = "population",
) -> xr.DataArray:
    """Load the number of people by age, for the ``population`` of `project` or `bereavement`.

    Parameters
    ----------
    place, year, age_step
        As in `load`.
    source : {"wpp2019", "demokin", "colombia"}
        The UN's figures are for 1 July of each period's first year, and are graduated from
        five-year groups. A later year of the period gets the same figures, with a note. DemoKin
        has the women of Sweden.
    of : {"population", "at_risk", "non_immigrants", "homicides"}
        Whom to count. The last three are in "colombia" only, from Acosta et al. (2026): their
        own population (to 2018), the same without immigrants (2018), and the people killed in the
        conflict (1985–2018). A slice of years keeps those that are there.

    Returns
    -------
    xarray.DataArray
        Persons by ``sex`` and ``age``, on the age classes of the same source's rates.
    """
    check_choice("of", of, list(COUNTED))
    chosen, arrays = _read(place, year, source)
    people = arrays.get(of)
    if of != "population":
        if people is None:
            raise ValueError(f"of={of!r} is in source='colombia' only, not in {source!r}.")
        is_there = ~np.isnan(people).any((1, 2))
        if not is_there.all():
            every, held = _read(place, slice(None), source)
            years = every.coords["year"].values[~np.isnan(held[of]).any((1, 2))]
            if isinstance(year, slice) and is_there.any():
                kept = np.unique(chosen.coords["year"].values[is_there]).tolist()
                return load_population(place, kept, source, age_step, of=of)
            raise ValueError(
                f"of={of!r} runs from {years[0]} to {years[-1]}. Choose among those years, or all "
                "of them with year=slice(None)."
            )
    if people is None or np.isnan(people).any():
        raise ValueError(
            f"source={source!r} has no population by age for {place!r}. Use source='wpp2019', or "
            "leave population out of kw.project, which then projects it."
        )
    notes = []
    if source == "wpp2019":
        single = split_groups(people, np.full(people.shape[-1], 5))
        people = np.pad(single, [(0, 0), (0, 0), (0, LAST_AGE + 1 - single.shape[-1])])
        notes = ["The population is graduated from five-year groups."]
        notes += _earlier_counts(chosen, source)
    ages = abridge(load(place, year, source), age_step)["age"].values
    people = np.add.reduceat(people, ages, axis=-1)
    coords: dict[Hashable, Any] = {
        "sex": list(SEXES[: people.shape[1]]),
        "age": ("age", ages, AGE_LABELS),
    }
    attrs = provenance.with_notes(
        {**chosen.attrs, "notes": ""}, notes, long_name=COUNTED[of], units="persons"
    )
    values = people.reshape(*chosen.shape, *people.shape[1:])
    return xr.DataArray(
        values, {**chosen.coords, **coords}, (*chosen.dims, "sex", "age"), of, attrs
    )
