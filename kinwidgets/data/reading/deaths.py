"""Deaths of one cause, or people, by year, sex and age, from a user's file."""

import itertools
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from kinwidgets.data.collection import period_name
from kinwidgets.data.reading.choosing.entries import Contents, Entry
from kinwidgets.data.reading.choosing.sexes import BySex, check_codes
from kinwidgets.data.reading.choosing.unread import unread_notes
from kinwidgets.data.reading.language.periods import Period
from kinwidgets.data.reading.language.vocabulary import replicate_in
from kinwidgets.data.reading.reading import Reading
from kinwidgets.data.reading.refusals import Refusal, listed, offering
from kinwidgets.data.reading.schedules.counts import as_persons, end_of
from kinwidgets.data.reading.schedules.series import Series, no_value, to_series
from kinwidgets.rates.common import SEXES, check_choice

OPTIONS = ("place", "columns", "select", "sheet", "decimal", "encoding", "missing")
_MEASURES = {
    "deaths": ("deaths", None),
    "death_rates": ("mx", "unclear", None),
    "risk": ("qx", "unclear", None),
    "population": ("exposure", None),
}
"""What each argument takes from a file, best first. None is a column whose name does not say."""
_COUNTS = ("deaths", "population")
_DIMS = ("replicate", "year", "sex", "age")
Labels = tuple[str, Period | None, str | None]
"""A replicate, which is "" if there are none, a period and a sex."""


def read_by_age(name: str, source: Any, options: Mapping[str, Any]) -> xr.DataArray:
    """The file of one argument of `bereavement`, over the start of each ``age`` group.

    It has ``replicate``, ``year`` and ``sex`` where the file does. The coordinate ``cell`` says
    where each value stands, and the attribute ``end`` is the age at which the last group ends,
    unless it is open. Its notes name the rows of numbers that it leaves out.
    """
    for option in options:
        check_choice("A key of read", option, OPTIONS)
    try:
        (file,) = Reading({"mortality": [source]}, only=name, **options).files
        table = _labelled(name, _series(name, file), file)
        return _one_population(table, file) if name == "population" else table
    except Refusal as error:
        raise ValueError(_advice(name, error)) from None


def _advice(name: str, error: Refusal) -> str:
    """A refusal, with only those ways out that `bereavement` has."""
    words = str(error).partition(" Or give the cells yourself")[0]
    option = error.options[0] if error.options else None
    if option is None:
        return words
    if option.name == "missing":  # no value may be missing here
        return f"{words.partition(', or pass missing=')[0]}, with 0 where there are none."
    if option.name == "cells":
        return f"{words.partition(', or read the first run')[0]}, or a column of year or sex."
    if name == "population":
        return f"{words} These options go within read={{'population': {{...}}}}."
    words += " These options go within read={...}."
    if option.name == "select" and "The rows differ in" in words:
        named = {"columns": {list(option.value)[-1]: "replicate"}}
        words += (
            f" To count them all, add them up first. If they are replicates, pass read={named}."
        )
    return words


def _series(name: str, file: Contents) -> dict[Labels, Series]:
    held = {key.measure for key in file.series}
    wanted = [measure for measure in _MEASURES[name] if measure in held]
    if not wanted:
        meaning = _MEASURES[name][0]
        known = {"year", "sex", "age"}
        spare = file.spare or [each for each in file.columns if each.casefold() not in known]
        others = [f"{other}=" for other, each in _MEASURES.items() if each[0] in held]
        raise Refusal(
            f"{file.name} has no column of {name.replace('_', ' ')}. Its columns are "
            f"{listed(map(repr, file.columns), most=12)}.",
            f" It could be given as {listed(others, 'or')}." * bool(others),
            *offering(
                " Say which column to read: ",
                [file.request.option("columns", {each: meaning}) for each in spare[:3]],
            ),
        )
    found = {key: each for key, each in file.series.items() if key.measure == wanted[0]}
    by_sex: BySex = {key.sex: {key.measure: each} for key, each in found.items()}
    check_codes(by_sex, file)
    if set(by_sex) & set(SEXES):
        found = {key: each for key, each in found.items() if key.sex in SEXES}
    merged: dict[Labels, list[Entry]] = {}
    for key, entries in found.items():
        sex = key.sex if key.sex in SEXES else None
        for entry in entries:
            merged.setdefault((_replicate(entry), key.period, sex), []).append(entry)
    _refuse_summaries(merged, file)
    return {key: _one(name, entries, file) for key, entries in merged.items()}


def _replicate(entry: Entry) -> str:
    """The label of a value's replicate, from its row and from its column's heading."""
    origin = entry.origin
    labels = [
        *map(entry.text, origin.replicate_positions),
        *map(replicate_in, origin.column.headings),
    ]
    return " ".join(re.sub(r"(?<=\d)[.,]0+$", "", label) for label in labels if label)


def _refuse_summaries(merged: Mapping[Labels, list[Entry]], file: Contents) -> None:
    """Refuse a mean or a bound among numbered replicates, since it would count as one of them."""
    firsts = {key[0]: entries[0] for key, entries in merged.items()}
    odd = [label for label in firsts if not any(map(str.isdigit, label))]
    if odd and len(odd) < len(firsts):
        raise ValueError(
            f"{firsts[odd[0]].where}: the other replicates of {file.name} are numbered, and this "
            f"{f'one is {odd[0]!r}' if odd[0] else 'has no number'}. Remove means and bounds, "
            "which the result gives anew, or number it."
        )


def _one(name: str, entries: list[Entry], file: Contents) -> Series:
    series = to_series(entries, _MEASURES[name][0], file.request)
    if (missing := np.isnan(series.values)).any():
        at = int(missing.argmax())
        raise ValueError(
            f"{no_value(series.entries[at], series.ages[at].start)} Use 0 where there are none."
        )
    if name in _COUNTS:
        return as_persons(series)
    scale = None if series.scale else series.title_scale()
    return series.per(scale) if scale else series


def _check_complete(found: Mapping[Labels, Series], longest: Series, file: Contents) -> None:
    """Refuse a file in which some replicate, year or sex lacks what the others have."""
    starts = {age.start for age in longest.ages}
    for replicate, period, sex in itertools.product(*map(dict.fromkeys, zip(*found, strict=True))):
        when = f" in {period_name(*period)}" if period else ""
        when += f" of replicate {replicate}" * bool(replicate)
        if (each := found.get((replicate, period, sex))) is None:
            whose = f"{sex} " * bool(sex)
            raise ValueError(f"{file.name} has no {whose}rows{when}. Add them, or zeros.")
        if odd := starts ^ {age.start for age in each.ages}:
            raise ValueError(
                f"{each.entries[0].where}: the ages{when} differ at {min(odd)} from those at "
                f"line {longest.entries[0].line}. Give each year and sex the same age groups."
            )


def _periods_by_year(found: Mapping[Labels, Series]) -> dict[int | None, Period | None]:
    """The period that holds each year."""
    periods = {period: each for (_, period, _), each in found.items()}
    held: dict[int | None, Period | None] = {}
    for period, each in periods.items():
        years: Any = range(period[0], period[1] + 1) if period else [None]
        if held.keys() & set(years) or (period is None and len(periods) > 1):
            raise ValueError(
                f"{each.entries[0].where}: this period overlaps another, so people would count "
                "twice. Remove the rows of totals, or choose with read={'select': ...}."
            )
        held |= dict.fromkeys(years, period)
    return held


def _labelled(name: str, found: Mapping[Labels, Series], file: Contents) -> xr.DataArray:
    longest = max(found.values(), key=lambda each: len(each.ages))
    years = _periods_by_year(found)
    _check_complete(found, longest, file)
    starts = [age.start for age in longest.ages]
    replicates, periods, sexes = (list(dict.fromkeys(each)) for each in zip(*found, strict=True))
    notes = [f"{name} is read from {file.name}."]
    notes += [note for each in found.values() for note in each.notes]
    notes += unread_notes(file, (entry for each in found.values() for entry in each.entries))
    if len(years) > len(periods):
        notes.append(f"{file.name}: a period of several years is spread evenly over them.")
    series = [found[key] for key in itertools.product(replicates, years.values(), sexes)]
    shape = len(replicates), len(years), len(sexes), len(starts)
    values = np.reshape([each.values for each in series], shape)
    if name == "deaths":
        values /= np.array([p[1] - p[0] + 1 if p else 1 for p in years.values()])[:, None, None]
    are_numbers = all(each.isdecimal() and each == str(int(each)) for each in replicates)
    labels = list(map(int, replicates)) if are_numbers else replicates
    table = xr.DataArray(
        values,
        dict(zip(_DIMS, (labels, list(years), sexes, starts), strict=True)),
        _DIMS,
        attrs={"notes": "\n".join(dict.fromkeys(notes))},
    )
    where = np.array([entry.where for each in series for entry in each.entries], object)
    table = table.assign_coords(cell=(_DIMS, where.reshape(shape)))
    last = longest.ages[-1]
    if last.open != "above" and last.end is not None:
        table.attrs["end"] = end_of(longest)
    if longest.ages[0].open == "below":
        table = table.assign_coords(age=[0, *starts[1:]])
    unlabelled = [dim for dim, labels in (("year", periods), ("sex", sexes)) if labels == [None]]
    unlabelled += ["replicate"] * (len(replicates) == 1)
    return table.squeeze(unlabelled).drop_vars(unlabelled)


def _one_population(table: xr.DataArray, file: Contents) -> xr.DataArray:
    """The people of a file that repeats them beside each replicate of the deaths."""
    if "replicate" not in table.dims:
        return table
    if (differs := table.values != table.values[:1]).any():
        raise ValueError(
            f"{table['cell'].values[differs][0]}: the population differs between replicates, and "
            f"only deaths may. Keep one replicate of it in {file.name}, or choose one with "
            "read={'population': {'select': ...}}."
        )
    return table.isel(replicate=0, drop=True)
