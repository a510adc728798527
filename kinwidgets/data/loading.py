"""Load a population by place and year, and list those that exist."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from kinwidgets.data import bundled, places
from kinwidgets.data.collection import Collection
from kinwidgets.rates import provenance
from kinwidgets.rates.common import check_choice, whole_number
from kinwidgets.rates.reshape import abridge
from kinwidgets.rates.schedules import Schedules

SOURCES: dict[str, Callable[[], Collection]] = {"bundled": bundled.collection}


def open_source(source: str) -> Collection:
    """The populations of a source."""
    check_choice("source", source, list(SOURCES))
    return SOURCES[source]()


def populations(source: str = "bundled") -> pd.DataFrame:
    """List the populations that `load` can give.

    Parameters
    ----------
    source : str
        As in `load`.

    Returns
    -------
    pandas.DataFrame
        One row a population: ``place``, ``iso``, ``kind`` (country or region), the period from
        ``year`` to ``last_year``, ``status``, ``source`` and ``notes``.
    """
    catalogue = open_source(source).catalogue
    listed = catalogue.assign(iso=catalogue["code"].map(places.iso_code))
    return listed[["place", "iso", "kind", "year", "last_year", "status", "source", "notes"]]


def load(
    place: str | int | Iterable[str | int],
    year: int | Iterable[int] | slice | None = None,
    source: str = "bundled",
    age_step: int = 1,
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
    source : str
        "bundled", which needs no network. `populations` lists what it holds.
    age_step : int
        The width of the age classes, usually 1 or 5.

    Returns
    -------
    xarray.Dataset
        Rates. ``attrs`` give the source, the status (such as observed or stand-in) and notes on
        everything that was graduated or modelled.

    Examples
    --------
    >>> load("jpn", 2010).attrs["place"]
    'Japan'
    >>> load("Japan", slice(1990, 2000)).year.values.tolist()
    [1990, 1995, 2000]
    """
    catalogue, read = open_source(source)
    several_places = not isinstance(place, str | int | np.integer) or place == "all"
    names = _find_places(catalogue, place, source)
    periods = {
        str(name): rows
        for name, rows in catalogue[catalogue["place"].isin(names)].groupby("place", sort=False)
    }
    years = _years(year, periods, source)
    rows = np.array([_rows(name, periods[name], years, source) for name in names])
    labels: dict[Hashable, list[Any]] = {"place": names} if several_places else {}
    if isinstance(year, slice) or np.ndim(year):  # type: ignore[arg-type]
        labels["year"] = list(years)
    shape = tuple(len(each) for each in labels.values())
    chosen = catalogue.loc[rows.ravel()]
    coords = {name: xr.Variable(name, each) for name, each in labels.items()}
    if labels:
        coords["status"] = xr.Variable(list(labels), chosen["status"].to_numpy(str).reshape(shape))
    survival, fertility, share = read(rows.ravel())
    rates = Schedules(
        survival=survival.reshape(*shape, 2, -1),
        fertility=fertility.reshape(*shape, 2, -1),
        female_share=share.reshape(shape),
        ages=np.arange(survival.shape[-1]),
        dims=tuple(labels),
        coords=coords,
        attrs=_attrs(chosen, names, years, labels),
    ).to_dataset()
    return rates if age_step == 1 else abridge(rates, age_step)


def period_name(first: int, last: int) -> str:
    """A period as a label, such as 1950–1952."""
    return str(first) if first == last else f"{first}–{last}"


def _find_places(catalogue: pd.DataFrame, place: Any, source: str) -> list[str]:
    listed = catalogue.drop_duplicates("place")
    if isinstance(place, str) and place == "all":
        return list(listed["place"][listed["kind"] == "country"])
    asked = list(np.asarray(place, dtype=object).ravel())
    known = places.spellings(dict(zip(listed["place"], listed["code"], strict=True)))
    names = []
    for each in map(str, asked):
        if places.fold(each) not in known:
            raise ValueError(
                f"place={each!r} is not in the {source!r} data. The nearest names are "
                f"{places.suggestions(each, known)}. kw.populations({source!r}) lists them all."
            )
        names.append(known[places.fold(each)])
    _check_distinct("place", names)
    return names


def _check_distinct(name: str, labels: list[Any]) -> None:
    if not labels:
        raise ValueError(f"{name} is an empty list. Name one {name} at least.")
    if len(set(labels)) < len(labels):
        raise ValueError(f"{name} names {max(labels, key=labels.count)} twice. Name each once.")


def _years(year: Any, periods: dict[str, pd.DataFrame], source: str) -> list[int]:
    if year is not None and not isinstance(year, slice):
        years = [whole_number("year", each) for each in np.asarray(year, dtype=object).ravel()]
        _check_distinct("year", years)
        return years
    low, high, step = (year.start, year.stop, year.step) if year else (None, None, None)
    low = 0 if low is None else whole_number("year", low)
    high = 9999 if high is None else whole_number("year", high)
    offered = [
        set(rows["year"][(rows["last_year"] >= low) & (rows["year"] <= high)].tolist())
        & set(
            rows["year"][rows["status"] != provenance.PROJECTED] if year is None else rows["year"]
        )
        for rows in periods.values()
    ]
    years = sorted(set.intersection(*offered))
    if step is not None:
        step = whole_number("The step of year", step, 1)
        years = [each for each in years if (each - years[0]) % step == 0]
    if not years:
        spans = "; ".join(
            f"{name} runs from {rows['year'].min()} to {rows['last_year'].max()}"
            for name, rows in list(periods.items())[:4]
        )
        raise ValueError(
            f"year={year} matches no period that every place has in the {source!r} data ({spans})."
            f" kw.populations({source!r}) lists the periods."
        )
    return years if year else years[-1:]


def _rows(name: str, periods: pd.DataFrame, years: list[int], source: str) -> Any:
    first, last = periods["year"].to_numpy(), periods["last_year"].to_numpy()
    asked = np.array(years)[:, None]
    distance = np.maximum(np.maximum(first - asked, asked - last), 0)
    for year, away in zip(years, distance, strict=True):
        if away.min() > 0:
            nearest = sorted(np.argsort(away, kind="stable")[:3])
            raise ValueError(
                f"year={year} is not in the {source!r} data for {name}. The nearest are "
                f"{', '.join(period_name(first[i], last[i]) for i in nearest)}."
            )
    return periods.index.to_numpy()[distance.argmin(axis=1)]


def _attrs(
    chosen: pd.DataFrame, names: list[str], years: list[int], labels: dict[Hashable, list[Any]]
) -> dict[str, Any]:
    keys = [
        " ".join([name] * ("place" in labels) + [str(year)] * ("year" in labels))
        for name in names
        for year in years
    ]
    records = chosen[["status", "source", "notes"]].to_dict("records")
    attrs = provenance.merged(dict(zip(keys, records, strict=True)))
    if "place" not in labels:
        attrs["place"] = names[0]
    if "year" not in labels:
        attrs["year"] = years[0]
    if not labels and chosen["year"].item() != chosen["last_year"].item():
        attrs["period"] = period_name(chosen["year"].item(), chosen["last_year"].item())
    return attrs
