"""Put the schedules of several files together as one set of rates."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from kinwidgets.data.collection import period_name
from kinwidgets.data.reading import fertility as births
from kinwidgets.data.reading import mortality as deaths
from kinwidgets.data.reading.files import name_of
from kinwidgets.data.reading.request import Request
from kinwidgets.data.reading.scan import Contents, Entry, column_names, scan
from kinwidgets.data.reading.vocabulary import Period
from kinwidgets.data.reading.years import chosen_spans, period_for
from kinwidgets.rates import provenance
from kinwidgets.rates.build import USUAL_SHARE, make_rates
from kinwidgets.rates.common import FEMALE_SHARE, SEXES, whole_number
from kinwidgets.rates.reshape import abridge, stack

Files = dict[str, list[Contents]]


def read_rates(
    mortality: Any,
    fertility: Any = None,
    male_mortality: Any = None,
    male_fertility: Any = None,
    year: Any = None,
    place: str | int | None = None,
    *,
    measure: str | None = None,
    columns: Mapping[str, str] | None = None,
    select: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    female_share: float | None = None,
    age_step: int = 1,
    last_age: int | None = None,
) -> xr.Dataset:
    """Read rates from files as they were downloaded or saved, finding the format from the content.

    Parameters
    ----------
    mortality : path, file object or DataFrame
        A table by age of ``qx``, ``px``, ``mx`` or ``lx``, or a pair ``(deaths, exposures)``. If
        it has both sexes, both are read.
    fertility : path, file object or DataFrame, optional
        Yearly births of both sexes per woman, or a pair ``(births, exposures)``. By default they
        are in the same table as mortality.
    male_mortality, male_fertility : optional
        The same for men.
    year : int, str, list or slice, optional
        Needed where a file has several. A list or a slice adds the dimension ``year``.
    place : str or int, optional
        Needed where a file has several: a name or an ISO code.
    measure : str, optional
        What a column of mortality holds, where its name does not say: "mx", "qx per 1000", ...
    columns : dict, optional
        The meaning of columns with unusual names: ``{"Alder": "age", "Q1": "female qx"}``, or
        "ignore".
    select : dict, optional
        Keep the rows with these values: ``{"Variant": "Median"}``.
    sheet : str, optional
        One sheet of a workbook. By default all are read.
    decimal : {".", ","}, optional
        The decimal mark, where the numbers leave it in doubt.
    encoding : str, optional
        For text that is not in UTF-8, UTF-16 or Windows-1252.
    female_share : float, optional
        The share of girls among births; by default 100 in 205.
    age_step : int
        The width of the age classes of the result.
    last_age : int, optional
        Extend mortality to this age. By default a single-year table that reaches 100 is used as it
        stands, and any other is extended to 110 by Kannisto's model.

    Returns
    -------
    xarray.Dataset
        Rates. `notes` lists every inference that was made.

    Examples
    --------
    >>> import pandas as pd
    >>> table = pd.DataFrame({"age": [0, 1, 2], "qx": [0.2, 0.5, 1], "asfr": [0, 1.5, 2]})
    >>> read_rates(table).survival.sel(sex="female").values.tolist()
    [0.8, 0.5, 0.0]
    """
    request = Request(year, place, measure, columns or {}, select or {}, sheet, decimal, encoding)
    given = {
        "mortality": mortality,
        "fertility": mortality if fertility is None else fertility,
        "male_mortality": male_mortality,
        "male_fertility": male_fertility,
    }
    files = _scan_all(given, request)
    every = [file for group in files.values() for file in group]
    if unused := [name for name in (*request.columns, *request.select) if name not in request.used]:
        raise ValueError(
            f"No file has a column {unused[0]!r}. The columns are {column_names(every)}."
        )
    last_age = None if last_age is None else whole_number("last_age", last_age)
    spans = chosen_spans(every, request)
    parts = {span: _one_period(files, span, request, female_share, last_age) for span in spans}
    if len({part.sizes["age"] for part in parts.values()}) > 1:
        oldest = max(int(part["age"][-1]) for part in parts.values())
        parts = {span: _one_period(files, span, request, female_share, oldest) for span in spans}
    by_year = {span[0] if span else None: part for span, part in parts.items()}
    rates = stack(by_year, "year") if request.is_batch else parts[spans[0]]
    return abridge(rates, age_step)


def _scan_all(given: dict[str, Any], request: Request) -> Files:
    scanned: dict[int, Contents] = {}
    files: Files = {}
    for argument, sources in given.items():
        if sources is None and argument != "mortality":
            continue
        pair = (
            sources if isinstance(sources, tuple | list) and len(sources) in (1, 2) else [sources]
        )
        for source in pair:
            if id(source) not in scanned:
                scanned[id(source)] = scan(source, name_of(source, argument), request)
        files[argument] = [scanned[id(source)] for source in pair]
    return files


def _columns(
    files: Files, kind: str, sex: str, span: Period | None
) -> tuple[deaths.Columns, list[str]]:
    """The series of one sex and period, by measure; nothing if men have none."""
    argument = f"male_{kind}" if sex == "male" and f"male_{kind}" in files else kind
    group, measures = files[argument], deaths.MEASURES if kind == "mortality" else births.MEASURES
    counted = ("deaths" if kind == "mortality" else "births", "exposure")
    by_sex: dict[str | None, dict[str | None, list[Entry]]] = {}
    for position, file in enumerate(group):
        period = period_for(span, file)
        for key, entries in file.series.items():
            measure = counted[position] if len(group) == 2 and key.measure is None else key.measure
            if measure in measures and key.period in (period, None):
                by_sex.setdefault(key.sex, {}).setdefault(measure, []).extend(entries)
    if sex == "male" and argument == kind:
        own = by_sex.get("male", {})
        return own if set(own) - {"exposure", "ex"} else {}, []
    found = {**by_sex.get("both", {}), **by_sex.get(None, {}), **by_sex.get(sex, {})}
    if sex in by_sex and set(by_sex[sex]) - {"exposure", "ex"}:
        found = {**by_sex.get(None, {}), **by_sex[sex]}
    elif kind == "mortality" and "both" in by_sex:
        return by_sex["both"], [f"{group[0].name} is for both sexes together."]
    if not found:
        raise _nothing(argument, group, sex, bool(by_sex))
    return found, []


def _nothing(argument: str, group: list[Contents], sex: str, has_other_sex: bool) -> ValueError:
    kind, name = argument.removeprefix("male_"), group[0].name
    if has_other_sex:
        other = kind if sex == "male" else f"male_{kind}"
        return ValueError(
            f"{name} is given as {argument}, but has no {sex} rates. Pass it as {other}=, and the "
            f"{sex} table as {argument}=."
        )
    usual = "'qx', 'mx', 'px' or 'lx'" if kind == "mortality" else "'fertility'"
    return ValueError(
        f"{name} has no {kind} in the chosen rows. Its columns are {column_names(group)}. Pass the "
        f"right file as {argument}=, or say which column is {usual}: columns={{'name': ...}}."
    )


def _one_period(
    files: Files, span: Period | None, request: Request, share: float | None, last_age: int | None
) -> xr.Dataset:
    schedules: dict[str, Any] = {}
    notes = []
    tables = {sex: _columns(files, "mortality", sex, span) for sex in SEXES}
    read = {
        sex: deaths.read_survival(found, request, last_age)
        for sex, (found, _) in tables.items()
        if found
    }
    count = max(len(survival) for survival, _ in read.values())
    for sex, (survival, said) in read.items():
        if len(survival) < count:
            survival, said = deaths.read_survival(tables[sex][0], request, count - 1)
        schedules["male_" * (sex == "male") + "survival"] = survival
        notes += [*tables[sex][1], *said]
    for sex in SEXES:
        if found := _columns(files, "fertility", sex, span)[0]:
            schedule, said = births.read_fertility(found, request, sex, count)
            schedules["male_" * (sex == "male") + "fertility"] = schedule
            notes += said
    rates = make_rates(**schedules, female_share=FEMALE_SHARE if share is None else share)
    notes += [USUAL_SHARE] * (share is None)
    return rates.assign_attrs(_attrs(files, span, request, rates.attrs, notes))


def _attrs(
    files: Files, span: Period | None, request: Request, attrs: Mapping[Any, Any], notes: list[str]
) -> dict[str, Any]:
    every = list({id(file): file for group in files.values() for file in group}.values())
    periods = {file.name: period for file in every if (period := period_for(span, file))}
    labels: dict[str, Any] = {"source": f"Read from {', '.join(file.name for file in every)}"}
    if year := span or next(iter(periods.values()), None):
        labels["year"] = year[0]
        if year[0] != year[1]:
            labels["period"] = period_name(*year)
    if len(set(periods.values())) > 1 or (periods and request.year is None and span):
        notes = [
            *notes,
            *(f"{name} is read for {period_name(*each)}." for name, each in periods.items()),
        ]
    named = list(dict.fromkeys(file.place for file in every if file.place))
    if named or request.place is not None:
        labels["place"] = named[0] if named else str(request.place)
    if request.place is None and len(named) > 1:
        notes = [*notes, f"The files name different places: {', '.join(named)}."]
    return provenance.with_notes(attrs, notes, **labels)
