"""From whichever columns of mortality a table has, to survival by single year of age."""

from collections.abc import Mapping

import numpy as np

from kinwidgets.data.reading import vocabulary
from kinwidgets.data.reading.request import Request
from kinwidgets.data.reading.scan import Entry
from kinwidgets.data.reading.series import Series, divide, to_series
from kinwidgets.data.reading.vocabulary import MORTALITY
from kinwidgets.rates import mortality
from kinwidgets.rates.common import Floats
from kinwidgets.rates.life_tables import to_survival
from kinwidgets.rates.summaries import life_expectancy

Columns = Mapping[str | None, list[Entry]]
MEASURES = (*MORTALITY, "deaths", "exposure", "ex", "unclear", None)
_OLD = 80
"""The age from which a table may stop, or lack values, and be continued by a model."""


def read_survival(
    columns: Columns, request: Request, last_age: int | None
) -> tuple[Floats, list[str]]:
    """Single-year survival for one sex and period, with a note of each inference."""
    kind, series = _choose(columns, request)
    series = _per_person(kind, series)
    series, was_cut = _without_missing(kind, series)
    starts, values = np.array([age.start for age in series.ages]), series.values
    if starts[0] != 0 or len(starts) < 2:
        raise ValueError(
            f"{series.entries[0].where}: the table starts at age {starts[0]}. Mortality is needed "
            "from age 0."
        )
    ends_life = values[-1] == {"qx": 1, "px": 0, "lx": 0}.get(kind, np.nan)
    is_open = ends_life or series.ages[-1].open == "above"
    if starts[-1] < _OLD and not is_open:
        raise ValueError(
            f"{series.entries[-1].where}: the table stops at age {starts[-1]}. If the file is not "
            f"cut short, label its last group as open: {starts[-1]}+."
        )
    is_human = starts[-1] >= 60
    if last_age is None:
        is_short = starts[-1] < 100 or was_cut or np.diff(starts).max() > 1
        last_age = max(mortality.LAST_AGE, starts[-1]) if is_short and is_human else starts[-1]
    open_rate = _open_rate(columns, request, series) if is_open and kind != "mx" else None
    try:
        last_closed = not is_open and (was_cut or starts[-1] >= 100)
        survival, notes = to_survival(
            kind, values, starts, max(last_age, starts[-1]), open_rate, last_closed
        )
    except ValueError as error:
        raise ValueError(f"{series.name}: {error}") from None
    if is_human:
        _check_plausible(kind, series, survival, columns, request)
    return survival, [*series.notes, *notes]


def _choose(columns: Columns, request: Request) -> tuple[str, Series]:
    asked = vocabulary.measure_of(request.measure) if request.measure else None
    scale = vocabulary.scale_of(request.measure or "")
    vague = columns.get("unclear") or columns.get(None)
    named = [kind for kind in (asked, *MORTALITY) if kind and kind in columns]
    if asked and (asked in columns or vague):
        series = to_series(columns.get(asked) or vague or [], asked, request)
        return asked, series.per(scale) if scale and not series.notes else series
    if named:
        return named[0], to_series(columns[named[0]], named[0], request)
    if "deaths" in columns and "exposure" in columns:
        return "mx", divide(
            *(to_series(columns[kind], kind, request) for kind in ("deaths", "exposure"))
        )
    if not vague:
        entry = next(iter(columns.values()))[0]
        raise ValueError(
            f"{entry.where}: this holds {' and '.join(map(str, columns))}, which is not enough. "
            "For counts, pass a pair: mortality=(deaths_file, exposure_file). If these are rates, "
            f"say so: columns={{{entry.origin.column.name!r}: 'mx'}}."
        )
    series = to_series(vague, "lx", request)
    kind = _recognise(series)
    return kind, series._replace(
        notes=[*series.notes, f"{series.entries[0].origin.table}: the values are read as {kind}."]
    )


def _is_radix(value: float) -> bool:
    return bool(
        value > 0 and np.isclose(np.log10(value), round(np.log10(value)), rtol=0, atol=1e-9)
    )


def _recognise(series: Series) -> str:
    """The measure of an unnamed column, where only one can fit."""
    values = series.values[~np.isnan(series.values)]
    if (
        len(values) >= 10
        and values[0] >= 1
        and _is_radix(values[0])
        and (np.diff(values) <= 0).all()
    ):
        return "lx"
    if len(values) >= 10 and values.max() <= 1 and values[: len(values) // 2].min() > 0.5:
        return "px"
    raise ValueError(
        f"{series.name} may hold death rates (mx) or probabilities of dying (qx). Say which: "
        "measure='mx' or measure='qx', with a base if there is one, as in 'mx per 1000'."
    )


def _per_person(kind: str, series: Series) -> Series:
    """Divide rates that are plainly per 1,000 or per 100,000."""
    values, name = np.nan_to_num(series.values), series.entries[0].origin.column.name
    if kind == "lx":
        if "L" in name and "x" in name.casefold() and not _is_radix(values[0]):
            raise ValueError(
                f"{series.name} starts at {values[0]:g}, so it looks like years lived, Lx. If it "
                "is "
                f"survivors, pass columns={{{name!r}: 'survivors'}}."
            )
        return series
    most = 10 if kind == "mx" else 1
    if values.max() <= most:
        return series
    scale = series.title_scale() or (
        1000
        if 100 < values.max() <= 1000 * most**0.5
        else 100_000
        if 10_000 < values.max() <= 100_000 * most
        else None
    )
    if scale and not series.notes and (values > 1).sum() >= max(3, len(values) // 5):
        return series.per(scale)
    raise ValueError(
        f"{series.entries[int(values.argmax())].where}: {values.max():g} is too large for {kind}. "
        f"Correct it, or give the column's base, as in measure='{kind} per 100'."
    )


def _without_missing(kind: str, series: Series) -> tuple[Series, bool]:
    """Cut the table at its first missing value, if that is at an old age."""
    missing = np.isnan(series.values)
    if kind == "mx" and series.values[-1] == 0:
        missing[np.flatnonzero(np.r_[True, series.values != 0])[-1] :] = True
    if not missing.any():
        return series, False
    at = int(missing.argmax())
    entry = series.entries[at]
    if entry.age.start < _OLD:
        raise ValueError(
            f"{entry.where}: there is no value at age {entry.age.start}. Fill it in; values may be "
            f"missing only from age {_OLD} on."
        )
    note = f"{entry.origin.table} has no usable value at age {entry.age.start}, and is cut there."
    return Series(series.values[:at], series.entries[:at], [*series.notes, note]), True


def _open_rate(columns: Columns, request: Request, series: Series) -> Floats | None:
    """The death rate of the open group, where another column has it."""
    for kind in ("mx", "ex"):
        if kind in columns and series.ages[-1].start < mortality.LAST_AGE:
            other = to_series(columns[kind], kind, request)
            rate = other.values[-1] ** (1 if kind == "mx" else -1) if other.values[-1] > 0 else 0
            if other.ages[-1] == series.ages[-1] and 0 < rate < 2:
                return np.asarray(rate)
    return None


def _check_plausible(
    kind: str, series: Series, survival: Floats, columns: Columns, request: Request
) -> None:
    e0 = float(life_expectancy(survival, 1))
    printed = to_series(columns["ex"], "ex", request).values[0] if "ex" in columns else np.nan
    if abs(e0 - printed) > 1 or not 2 < e0 < 105:
        own = "" if np.isnan(printed) else f", and the table itself has {printed:.1f}"
        raise ValueError(
            f"{series.name}, read as {kind}, gives a life expectancy of {e0:.1f}{own}. Check its "
            "values, or say what it holds, as in measure='mx per 1000'."
        )
