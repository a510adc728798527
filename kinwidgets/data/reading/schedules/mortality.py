"""From whichever columns of mortality a table has, to survival by single year of age."""

import contextlib

import numpy as np

from kinwidgets.data.reading.choosing.entries import Columns
from kinwidgets.data.reading.language import vocabulary
from kinwidgets.data.reading.language.numbers import is_missing
from kinwidgets.data.reading.language.vocabulary import MORTALITY
from kinwidgets.data.reading.refusals import Refusal
from kinwidgets.data.reading.request import Request
from kinwidgets.data.reading.schedules import doubts
from kinwidgets.data.reading.schedules.counts import divide
from kinwidgets.data.reading.schedules.mortality_units import (
    are_survivors,
    as_group_probabilities,
    per_person,
    recognise,
    yearly_hazards,
)
from kinwidgets.data.reading.schedules.old_ages import OLD, usable
from kinwidgets.data.reading.schedules.series import Series, no_value, to_series
from kinwidgets.rates import mortality
from kinwidgets.rates.common import Floats
from kinwidgets.rates.life_tables import to_survival
from kinwidgets.rates.summaries import life_expectancy


def read_survival(
    columns: Columns, request: Request, last_age: int | None
) -> tuple[Floats, list[str]]:
    """Single-year survival for one sex and period, with a note of each inference."""
    named, series = _choose(columns, request)
    if len(series.ages) < 2:
        raise ValueError(f"{series.entries[0].where}: there is only one age. Give a whole table.")
    if series.ages[0].start != 0:
        raise ValueError(
            f"{series.entries[0].where}: the table starts at age {series.ages[0].start}. "
            "Mortality is needed from age 0, so add the younger ages."
        )
    kind, series = as_group_probabilities(named, per_person(named, series, request), request)
    series, was_cut = _usable_part(kind, series)
    starts, values = np.array([age.start for age in series.ages]), series.values
    is_nearly_all = kind == "qx" and values[-1] > 0.99 and np.diff(starts).max() > 1
    values = np.r_[values[:-1], 1] if is_nearly_all else values  # some offices print 0.99999
    is_open = _ends_life(kind, values)[-1] or series.ages[-1].open == "above"
    if starts[-1] < OLD - 5 * was_cut and not is_open:
        raise ValueError(
            f"{series.entries[-1].where}: the table stops at age {starts[-1]}. If the file is not "
            f"cut short, label its last group as open: {starts[-1]}+."
        )
    is_human = starts[-1] >= 60
    if last_age is None:
        is_short = starts[-1] < 100 or was_cut or np.diff(starts).max() > 1
        last_age = (
            max(mortality.LAST_AGE, starts[-1] + was_cut) if is_short and is_human else starts[-1]
        )
    open_rate = _open_rate(columns, request, series) if is_open and kind != "mx" else None
    try:
        last_closed = not is_open and (was_cut or starts[-1] >= 100)
        survival, notes = to_survival(
            kind, values, starts, max(last_age, starts[-1]), open_rate, last_closed
        )
    except ValueError as error:
        raise ValueError(f"{series.name}: {error}") from None
    if is_human:
        e0 = float(life_expectancy(survival, 1))
        _check_plausible(named, series, e0, columns, request)
        notes += doubts.of_mortality(series, survival, e0)
    return survival, [*series.notes, *notes]


def _choose(columns: Columns, request: Request) -> tuple[str, Series]:
    asked = vocabulary.measure_of(request.measure) if request.measure else None
    scale = vocabulary.scale_of(request.measure or "")
    vague = columns.get("unclear") or columns.get(None)
    if asked and (asked in columns or vague):
        series = to_series(columns.get(asked) or vague or [], asked, request)
        return asked, series.per(scale) if scale and not series.scale else series
    if named := next((kind for kind in MORTALITY if kind in columns), None):
        series = to_series(columns[named], named, request)
        if named == "px" and are_survivors(series.values) and series.ages[-1].start >= 60:
            return "lx", series.noting(
                "the values start at 1 and only fall, so they are read as lx."
            )
        return named, series.noting(
            f"there is no {asked}, so {named} is read."
        ) if asked else series
    if "deaths" in columns and "exposure" in columns:
        deaths, people = (
            to_series(columns[kind], kind, request) for kind in ("deaths", "exposure")
        )
        return "mx", divide(deaths, people)
    series = to_series(vague or [], None, request)
    kind = recognise(series, request)
    series = to_series(vague or [], kind, request)
    return kind, series.noting(f"the values are read as {kind}.")


def _ends_life(kind: str, values: Floats) -> np.ndarray:
    return np.asarray(values == {"qx": 1, "px": 0, "lx": 0}.get(kind, np.nan))


def _usable_part(kind: str, series: Series) -> tuple[Series, bool]:
    """Cut the table at its first old age with a value that is missing, zero or wild."""
    values, starts = series.values, np.array([age.start for age in series.ages])
    count = int(np.r_[np.isnan(values), True].argmax())
    if kind != "lx":
        # A table may end with certain death, and then go on with more of it.
        closing = int(np.logical_and.accumulate(_ends_life(kind, values)[::-1]).sum())
        living = len(values) - closing
        count = usable(yearly_hazards(kind, series)[:living], starts[:living])
        count += closing * (count == living)
    if count == len(values):
        return series, False
    entry, age = series.entries[count], starts[count]
    if age < OLD:
        way_out = (
            "If the table is of a cohort that has not reached that age, choose an older one."
            if np.isnan(values[count:]).all() and age > 0 and is_missing(entry.cell)
            else f"Values may be missing only from age {OLD} on."
        )
        raise ValueError(f"{no_value(entry, age)} {way_out}")
    note = f"{series.name} has no usable value at age {age}, and is cut there."
    return series.before(count)._replace(notes=[*series.notes, note]), True


def _beside(kind: str, columns: Columns, request: Request) -> Series | None:
    """Another column of the life table, if it is there and is in order."""
    with contextlib.suppress(KeyError, ValueError):
        return to_series(columns[kind], kind, request)
    return None


def _open_rate(columns: Columns, request: Request, series: Series) -> Floats | None:
    """The death rate of the open group, where another column has it."""
    for kind in ("mx", "ex"):
        if series.ages[-1].start < mortality.LAST_AGE and (
            other := _beside(kind, columns, request)
        ):
            rate = other.values[-1] ** (1 if kind == "mx" else -1) if other.values[-1] > 0 else 0
            if other.ages[-1] == series.ages[-1] and 0 < rate < 2:
                return np.asarray(rate)
    return None


def _check_plausible(
    kind: str, series: Series, e0: float, columns: Columns, request: Request
) -> None:
    own = _beside("ex", columns, request)
    printed = own.values[0] if own and own.ages[0].start == 0 else np.nan
    if own and abs(e0 - printed) > 1:
        raise Refusal(
            f"{series.name}, read as {kind}, gives a life expectancy of {e0:.1f}, and the table "
            f"itself has {printed:.1f}. Check its values. If it is the table's figure that is "
            "wrong, pass ",
            own.naming("ignore", request),
            ".",
        )
    if e0 >= 105 and kind in ("qx", "px") and len(series.ages) < 40 and not request.measure:
        raise Refusal(
            f"{series.name}, read as {kind}, gives a life expectancy of {e0:.1f}. If its values "
            "are for one year within each age group, pass ",
            request.option("measure", f"yearly {kind}"),
            ".",
        )
    if not 2 < e0 < 105:
        raise ValueError(
            f"{series.name}, read as {kind}, gives a life expectancy of {e0:.1f}. Check that it "
            "holds deaths from all causes, and correct its values or its name."
        )
