"""What a column of mortality is measured in: which measure, per how many, and over how long."""

import re

import numpy as np

from kinwidgets.data.reading.language import vocabulary
from kinwidgets.data.reading.refusals import Option, Refusal
from kinwidgets.data.reading.request import Request
from kinwidgets.data.reading.schedules.counts import wrong_units
from kinwidgets.data.reading.schedules.series import AT_MOST_ONE, Series, is_years_lived
from kinwidgets.rates.common import Floats, ratio
from kinwidgets.rates.mortality import infant_fraction

_BASES = (100, 1000, 10_000, 100_000)
_USUAL_AT_70 = 0.03
"""A yearly hazard. Real populations lie within a factor of five of it."""
_SLOWEST_FORESEEN, _SLOWEST_SEEN, _FASTEST_YEARLY = 0.007, 0.023, 0.03
"""Bounds on `_pace_of_old_age` in the UN's 2019 life tables: the least in its projections, the
least in its estimates, and what nearly all stay under if yearly values are read for groups."""


def _is_radix(value: float) -> bool:
    return bool(
        value > 0 and np.isclose(np.log10(value), round(np.log10(value)), rtol=0, atol=1e-9)
    )


def _widths(series: Series) -> Floats:
    widths = np.diff([age.start for age in series.ages])
    return np.r_[widths, widths[-1:]].astype(float)


def yearly_hazards(kind: str, series: Series) -> Floats:
    """The hazard within each group, for any measure but lx."""
    if kind == "mx":
        return series.values
    survival = series.values if kind == "px" else 1 - series.values
    return np.asarray(-np.log(np.maximum(survival, 1e-100)) / _widths(series))


def _at(series: Series, values: Floats, age: int) -> float:
    """The value of the group that holds an age, or of the oldest closed group before it."""
    closed = [i for i, each in enumerate(series.ages[:-1]) if each.start <= age]
    return float(values[closed[-1]])


def are_survivors(values: Floats) -> bool:
    """Whether values start at a round number of people, lose some infants, and never rise."""
    falls = -np.diff(values[~np.isnan(values)])
    is_falling = len(falls) >= 9 and (falls >= 0).all()
    return bool(
        is_falling and values[0] >= 1 and _is_radix(values[0]) and (values[0] > 1 or falls[0] > 0)
    )


def recognise(series: Series, request: Request) -> str:
    """The measure of an unnamed column, where only one can fit."""
    values = series.values[~np.isnan(series.values)]
    if len(values) >= 10:
        if are_survivors(values):
            return "lx"
        if values.max() <= 1 and values[: len(values) // 2].min() > 0.5:
            return "px"
        if values[-1] == values.max() in (1, 1000) and series.ages[-1].open:
            return "qx"
    # A group's probability is several times its rate.
    is_grouped = len(values) >= 10 and _widths(series).max() > 1 and values.max() <= 1
    order = ("qx", "mx") if is_grouped and _at(series, series.values, 80) > 0.2 else ("mx", "qx")
    raise Refusal(
        f"{series.name} may hold death rates (mx) or probabilities of dying (qx). Say which: ",
        [Option("measure", each) for each in order],
        ". Add the base if there is one, as in 'mx per 1000'.",
    )


def per_person(kind: str, series: Series, request: Request) -> Series:
    """Divide rates that are plainly per 1,000 or per 100,000."""
    if kind == "lx":
        if is_years_lived(series.entries[0]) and not _is_radix(series.values[0]):
            raise Refusal(
                f"{series.name} starts at {series.values[0]:g}, so it looks like years lived, Lx. "
                "Give a column of qx, px, mx or lx. If it is survivors, pass ",
                series.naming("survivors", request),
                ".",
            )
        return series
    # The oldest ages may be wild at any scale.
    values = np.nan_to_num(series.values)[[age.start <= 95 for age in series.ages]]
    most, top = 10 if kind == "mx" else 1, values.max()
    if top <= most:
        return series
    is_throughout = (values > 1).sum() >= max(3, len(values) // 5)
    if (
        kind == "mx"
        and not series.scale
        and not is_throughout
        and values[[age.start < 85 for age in series.ages[: len(values)]]].max() <= most
    ):
        return series
    if series.exposure:
        raise wrong_units(series, f"death rates of up to {top:g}", request)
    scale = series.title_scale() or (
        1000
        if 100 < top <= 1000 * most**0.5
        else 100_000
        if 10_000 < top <= 100_000 * most
        else None
    )
    if scale and not series.scale and is_throughout and top / scale <= most:
        return series.per(scale)
    problem = f"{series.entries[int(values.argmax())].where}: {top:g} is too large for {kind}."
    if not is_throughout:
        raise ValueError(f"{problem} {'Correct it.' if kind == 'mx' else AT_MOST_ONE}")
    written = series.values * (series.scale or 1)
    at_70 = max(_at(series, written / (_widths(series) if kind == "qx" else 1), 70), 1e-9)
    fitting = [base for base in _BASES if top * (series.scale or 1) / base <= most]
    fitting.sort(
        key=lambda base: base if kind == "px" else abs(np.log(at_70 / base / _USUAL_AT_70))
    )
    if not fitting:
        raise ValueError(
            f"{problem} If these are counts, pass mortality=(deaths_file, exposure_file)."
        )
    is_vague = series.origin.column.measure not in vocabulary.MORTALITY and not request.cells
    meanings = [f"{kind} per {base}" for base in fitting[:2]]
    raise Refusal(
        f"{problem} Give its base: ",
        [
            Option("measure", each)
            if is_vague or (not series.scale and not request.cells)
            else series.naming(each, request)
            for each in meanings
        ],
        ".",
    )


def as_group_probabilities(kind: str, series: Series, request: Request) -> tuple[str, Series]:
    """Turn probabilities for one year within each age group into that group's death rates."""
    widths = _widths(series)
    if kind not in ("qx", "px") or widths[2:].max(initial=1) == 1 or series.ages[-1].start < 60:
        return kind, series
    said = vocabulary.words(f"{request.measure or ''} {' '.join(series.origin.column.headings)}")
    if re.search(r"\bgroup [qp]x\b", said):
        return kind, series
    dying = series.values if kind == "qx" else 1 - series.values
    pace = _pace_of_old_age(series, dying)
    is_unfinished = bool(series.ages[-1].open) and dying[-1] < 0.9  # no one outlives an open group
    limit = (
        _FASTEST_YEARLY
        if is_unfinished
        else _SLOWEST_SEEN
        if dying[0] > 0.004
        else _SLOWEST_FORESEEN
    )
    if not (pace < limit or re.search(r"\b(yearly|annual|one year|1[qp]x)\b", said)):
        doubt = (
            f"the {kind} of the old are small for whole age groups. If they are yearly "
            f"probabilities, pass measure='yearly {kind}'."
        )
        return kind, series.noting(doubt) if pace < _FASTEST_YEARLY else series
    rates = ratio(dying, 1 - dying / 2)
    if widths[0] == 1:  # the first year is a group of its own, and its probability stands
        rates[0] = _infant_rate(dying[0])
    note = (
        f"the {kind} are too small for whole age groups, and are read as yearly probabilities, "
        f"averaged over each group. If they are for whole groups, pass measure='group {kind}'."
    )
    if all(age.end is None for age in series.ages[1:]):
        note += " If each is for the first year of its group, life expectancy is too high."
    converted = series._replace(values=rates).noting(note)
    return "mx", converted.before(-1) if dying[-1] == 1 else converted


def _pace_of_old_age(series: Series, dying: Floats) -> float:
    """The hazard at 82, if probabilities are for whole groups, at an infant mortality of 0.002.

    Yearly probabilities that are read so give a fifth of the true hazard or less.
    """
    hazards = -np.log(np.maximum(1 - dying, 1e-100)) / _widths(series)
    index = [i for i, age in enumerate(series.ages[:-1]) if age.start <= 80][-1]
    middle = series.ages[index].start + _widths(series)[index] / 2
    at_82 = hazards[index] * np.exp(0.1 * (82.5 - middle))
    return float(at_82 / (max(dying[0], 0.001) / 0.002) ** 0.28)


def _infant_rate(dying: float) -> float:
    """The death rate that gives this probability at age 0, under the usual time lived there."""
    rate = dying
    for _ in range(20):
        rate = dying / (1 - (1 - float(infant_fraction(np.asarray(rate)))) * dying)
    return rate
