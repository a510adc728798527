"""Find the rows of a catalogue that a place and a year stand for."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from kinwidgets.data import places
from kinwidgets.data.collection import period_name
from kinwidgets.rates import provenance
from kinwidgets.rates.common import Ints, whole_number, whole_numbers
from kinwidgets.rates.periods import Spans, as_attrs


class Selection(NamedTuple):
    """Rows of a catalogue, and the labels of the batch that they make."""

    rows: Ints
    dims: tuple[Hashable, ...]
    shape: tuple[int, ...]
    coords: dict[Hashable, xr.Variable]
    attrs: dict[str, Any]


def select(catalogue: pd.DataFrame, place: Any, year: Any, source: str) -> Selection:
    """The rows for the arguments of `load`."""
    several_places = not isinstance(place, str | int | np.integer) or place == "all"
    names = _find_places(catalogue, place, source)
    periods = {
        str(name): rows
        for name, rows in catalogue[catalogue["place"].isin(names)].groupby("place", sort=False)
    }
    years = _years(year, periods, source)
    rows = np.concatenate([_rows(name, periods[name], years, source) for name in names])
    labels: dict[Hashable, list[Any]] = {"place": names} if several_places else {}
    if isinstance(year, slice) or np.ndim(year):
        labels["year"] = list(years)
    shape = tuple(len(each) for each in labels.values())
    chosen = catalogue.loc[rows]
    coords = {name: xr.Variable(name, each) for name, each in labels.items()}
    if labels:
        coords["status"] = xr.Variable(list(labels), chosen["status"].to_numpy(str).reshape(shape))
    return Selection(rows, tuple(labels), shape, coords, _attrs(chosen, names, years, labels))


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
                + " source='wpp2024' has every country."
                * (not source.startswith("wpp"))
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
        years = whole_numbers("year", year)
        _check_distinct("year", years)
        return years
    low, high, step = (year.start, year.stop, year.step) if year else (None, None, None)
    low = 0 if low is None else whole_number("year", low)
    high = 9999 if high is None else whole_number("year", high)
    offered = []
    for rows in periods.values():
        kept = rows[(rows["last_year"] >= low) & (rows["year"] <= high)]
        past = kept[kept["status"] != provenance.PROJECTED]
        offered.append(set((kept if year else past if len(past) else kept[:1])["year"].tolist()))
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
    if labels:
        spans = zip(chosen["place"], chosen["year"], chosen["last_year"], strict=True)
        by_place: Spans = {}
        for place, first, last in spans:
            by_place.setdefault((place,), []).append((first, last))
        shared, *others = by_place.values()
        is_alike = others and all(each == shared for each in others)
        attrs |= as_attrs({(): shared} if is_alike else by_place)
    return attrs
