"""The way in: `read_rates`."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from kinwidgets.data.reading.reading import Reading
from kinwidgets.rates.common import whole_number
from kinwidgets.rates.reshape import abridge, stack


def read_rates(
    mortality: Any,
    fertility: Any = None,
    male_mortality: Any = None,
    male_fertility: Any = None,
    year: Any = None,
    place: str | int | Mapping[str, Any] | None = None,
    *,
    measure: str | None = None,
    columns: Mapping[str, str] | None = None,
    select: Mapping[str, Any] | None = None,
    sheet: Any = None,
    decimal: str | None = None,
    encoding: str | None = None,
    female_share: float | None = None,
    age_step: int = 1,
    last_age: int | None = None,
    missing: Any = None,
    tfr: float | None = None,
    cells: Mapping[str, Mapping[str, Any]] | None = None,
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
    year : int, str, list, slice or dict, optional
        Needed where a file has several. A list or a slice adds the dimension ``year``. A dict
        gives each file its own: ``{"mortality": 2019, "fertility": 2015}``.
    place : str, int or dict, optional
        Needed where a file has several: a name or an ISO code, or a dict as for ``year``.
    measure : str, optional
        What a column of mortality holds, where its name does not say: "mx", "qx per 1000", ...
    columns : dict, optional
        The meaning of unusual headings and labels: ``{"Q1": "female qx", "f17": "15-19", "Kjn":
        "1 = male, 2 = female", "Old": "ignore"}``.
    select : dict, optional
        Keep the rows with these values: ``{"Variant": "Median"}``. A list keeps any of several.
        The name "heading" chooses among the headings of blocks and columns.
    sheet : str, list or dict, optional
        The sheets of a workbook, the objects of an R file or the files of an archive to read; by
        default all. A dict is as for ``year``.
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
    missing : str, number or list, optional
        Codes for a missing value, such as -99. Words need not be given.
    tfr : float, optional
        The total fertility rate, where fertility is given as each age's share of it.
    cells : dict, optional
        Where the numbers are, for a table that is not found: ``{"mortality": {"age": "A5:A24",
        "qx": "F5:F24"}}``, with ranges as in a spreadsheet. The keys are the names of the four
        files; men's cells may lie in the women's file. "sheet" names the sheet, and "age" may be
        a list of labels.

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
    reading = Reading(
        {
            "mortality": mortality,
            "fertility": fertility,
            "male_mortality": male_mortality,
            "male_fertility": male_fertility,
        },
        year=year,
        place=place,
        measure=measure,
        columns=columns or {},
        select=select or {},
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
        missing=missing,
        tfr=tfr,
        cells=cells or {},
    )
    last_age = None if last_age is None else whole_number("last_age", last_age)
    parts = {span: reading.rates(span, female_share, last_age) for span in reading.spans()}
    if len({part.sizes["age"] for part in parts.values()}) > 1:
        oldest = max(int(part["age"][-1]) for part in parts.values())
        parts = {span: reading.rates(span, female_share, oldest) for span in parts}
    by_year = {span[0] if span else None: part for span, part in parts.items()}
    rates = stack(by_year, "year") if reading.request.is_batch else by_year.popitem()[1]
    return abridge(rates, age_step)
