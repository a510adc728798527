"""From a table's fertility, in any age groups, to births by single year of age."""

import re

import numpy as np

from kinwidgets.data.reading.choosing.entries import Columns
from kinwidgets.data.reading.language.ages import Age
from kinwidgets.data.reading.refusals import Refusal
from kinwidgets.data.reading.request import Request
from kinwidgets.data.reading.schedules import doubts
from kinwidgets.data.reading.schedules.counts import divide, wrong_units
from kinwidgets.data.reading.schedules.series import Series, no_value, to_series
from kinwidgets.rates.common import Floats, Ints
from kinwidgets.rates.graduation import split_groups

_SUMMED = re.compile(r"\b(somme des taux|sums? of (the )?(\w+ ){0,3}rates|over the (five|5) years)")
_MOST_CHILDREN = {"female": 12, "male": 25}
_MOST_EVER = 9
"""No country's women have had a higher total fertility rate."""


def read_fertility(
    columns: Columns, request: Request, sex: str, count: int
) -> tuple[Floats, list[str]]:
    """Fertility at each of ``count`` single ages, with a note of each inference."""
    kind, series = _choose(columns, request)
    series = _filled(series)
    is_human = count > 60
    if (
        is_human
        and len(series.ages) > 2
        and series.ages[0].start < 8
        and series.ages[1].start >= 12
    ):
        first = Age(0, series.ages[1].start - 1, "below")  # "0-19" has its births at the end
        series = series._replace(ages=[first, *series.ages[1:]])
    start, widths = _groups(series)
    if is_human:
        series = (
            _from_shares(series, widths, request) if _are_shares(kind, series, request) else series
        )
        series = _per_person(_per_year(series, widths), widths, sex, request)
        _check_human(series, start, widths)
    notes = list(series.notes)
    if widths.max() > 1:
        notes.append(
            "Fertility is read as yearly rates, and graduated from age groups to single years."
        )
    if any(age.open and value for age, value in zip(series.ages, series.values, strict=True)):
        notes.append("Births in an open age group are put at the ages next to the other groups.")
    single = np.r_[np.zeros(start), split_groups(series.values * widths, widths), np.zeros(count)]
    if single[count:].any():
        raise ValueError(
            f"{series.name} has births after age {count - 1}, where mortality stops. Check that "
            "both tables are by age in years."
        )
    if sex == "female" and is_human:
        notes += doubts.of_fertility(series, single, widths.max() > 1)
    return single[:count], notes


def _choose(columns: Columns, request: Request) -> tuple[str, Series]:
    if "births" in columns and "exposure" in columns and "fertility" not in columns:
        births, people = (
            to_series(columns[kind], kind, request) for kind in ("births", "exposure")
        )
        return "births", divide(births, people, are_births=True)
    kind = next(kind for kind in ("fertility", "shares", None) if kind in columns)
    return kind or "fertility", to_series(columns[kind], "fertility", request)


def _filled(series: Series) -> Series:
    """Read missing values before and after the fertile ages as zero."""
    missing, fertile = np.isnan(series.values), np.flatnonzero(series.values > 0)
    if not fertile.size:
        raise ValueError(
            f"{series.name} has no {'value' if missing.all() else 'births'} at any age. Choose "
            "another place, year or column."
        )
    values = np.nan_to_num(series.values)
    beside = np.maximum(np.r_[0, values[:-1]], np.r_[values[1:], 0])
    for at in np.flatnonzero(missing):
        age = series.ages[at].start
        is_inside = (
            fertile[0] < at < fertile[-1]
            and min(values[:at].max(), values[at:].max()) > 0.002 * values.max()
        )
        if is_inside or (15 <= age < 45 and beside[at] > 0.1 * values.max()):
            raise ValueError(no_value(series.entries[at], age))
    series = series._replace(values=values)
    return (
        series.noting("missing fertility outside the fertile ages is zero.")
        if missing.any()
        else series
    )


def _groups(series: Series) -> tuple[int, Ints]:
    """The first age, and the width of each group. An open group is as wide as its neighbour."""
    ages = series.ages
    if len(ages) < 3 and ages[0].open:
        raise ValueError(
            f"{series.name} has too few age groups. Give single years, or five-year groups."
        )
    starts = np.array([age.start for age in ages])
    last = ages[-1]
    widths = np.r_[np.diff(starts), starts[-1] - starts[-2] if len(ages) > 1 else 1]
    if last.end is not None:
        widths[-1] = last.end - last.start + (len(ages) < 2 or ages[-2].end != last.start)
    if ages[0].open == "below":
        widths[0] = min(widths[1], starts[1])
        return int(starts[1] - widths[0]), widths
    return int(starts[0]), widths


def _are_shares(kind: str, series: Series, request: Request) -> bool:
    """Whether the values are each age's share of all births, which add up to a round number."""
    written = series.values.sum() * (series.scale or 1)
    if kind != "fertility":
        return kind == "shares"
    is_stated = series.origin.column.is_chosen and series.scale == 100
    if abs(written - 100) < 0.6 and not is_stated:
        return True
    is_whole = abs(written - 1) < 0.006
    has_percent_signs = series.scale == 1
    return bool(
        (is_whole and has_percent_signs)
        or (request.tfr is not None and (is_whole or abs(written - 1000) < 6))
    )


def _from_shares(series: Series, widths: Ints, request: Request) -> Series:
    if request.tfr is None:
        raise Refusal(
            f"{series.name} holds each age's share of the total fertility rate: the values add up "
            f"to {round(series.values.sum() * (series.scale or 1), 1):g}. They do not tell how "
            "many children there are. Give a file of rates, or pass the TFR itself as tfr=."
        )
    request.used.add(("tfr", request.tfr))
    rates = request.tfr * series.values / series.values.sum() / widths
    notes = [note for note in series.notes if "values are read as per" not in note]
    scaled = series._replace(values=rates, notes=notes, scale=1)
    return scaled.noting(f"the values are shares of a total fertility rate of {request.tfr:g}.")


def _per_year(series: Series, widths: Ints) -> Series:
    """Some offices add up the rates of a group's single years, and say so."""
    if widths.max() == 1 or not _SUMMED.search(doubts.own_words(series)):
        return series
    yearly = series._replace(values=series.values / widths)
    return yearly.noting("the rates are sums over each age group, and are divided by its width.")


def _per_person(series: Series, widths: Ints, sex: str, request: Request) -> Series:
    written, is_guessed = series.values * (series.scale or 1), False
    if (series.values > 2).sum() >= 3 and not series.scale:
        series, is_guessed = series.per(series.title_scale() or 1000), True
    total, peak = series.values @ widths, int(written.argmax())
    if (0.55 if is_guessed else 0.05) < total < _MOST_CHILDREN[sex] and series.values[peak] <= 1:
        return series
    if series.exposure:
        raise wrong_units(series, f"{total:.3g} children a person", request)
    problem = (
        f"{series.entries[peak].where}: the rates reach {written[peak]:g}, and add up to "
        f"{total:.3g} children. They must be yearly births per person."
    )
    bases = [
        base
        for base in (1, 100, 1000, 10_000, 100_000)
        if base != (series.scale or 1) or is_guessed
        if 0.3 < written @ widths / base < _MOST_EVER
        and np.sort(written)[-2:].min() > written[peak] / 4
    ]
    if not bases:
        raise ValueError(
            f"{problem} Correct them. For counts, pass fertility=(births_file, exposure_file)."
        )
    bases.sort(key=lambda base: abs(np.log(written @ widths / base / 2.5)))
    raise Refusal(
        f"{problem} If they are counts, pass fertility=(births_file, exposure_file). "
        "Otherwise give their base: ",
        [
            series.naming(f"fertility per {base}" if base > 1 else "fertility", request)
            for base in bases
        ],
        ".",
    )


def _check_human(series: Series, start: int, widths: Ints) -> None:
    """Catch a table that is cut short, or whose ages are row numbers."""
    values, ends = series.values, start + np.cumsum(widths)
    if values[ends <= 8].any():
        raise ValueError(
            f"{series.entries[int((values > 0).argmax())].where}: there are births before age 8. "
            "Check that the table has a column of ages, and that it holds fertility."
        )
    for at, is_cut in ((0, start > 20), (-1, ends[-1] < 40 and not series.ages[-1].open)):
        if is_cut and values[at] > 0.05 * values.max():
            raise ValueError(
                f"{series.entries[at].where}: fertility covers only ages {start} to "
                f"{ends[-1] - 1}. "
                "Add the other fertile ages, with 0 where there are no births."
            )
