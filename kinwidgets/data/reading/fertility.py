"""From a table's fertility, in any age groups, to births by single year of age."""

import numpy as np

from kinwidgets.data.reading.mortality import Columns
from kinwidgets.data.reading.request import Request
from kinwidgets.data.reading.series import Series, divide, to_series
from kinwidgets.rates.common import Floats, Ints
from kinwidgets.rates.graduation import split_groups

MEASURES = ("fertility", "births", "exposure", None)
_MOST_CHILDREN = {"female": 12, "male": 25}


def read_fertility(
    columns: Columns, request: Request, sex: str, count: int
) -> tuple[Floats, list[str]]:
    """Fertility at each of ``count`` single ages, with a note of each inference."""
    series = _filled(_choose(columns, request))
    start, widths = _groups(series)
    if count > 60:
        series = _per_person(series, widths, sex)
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
    if sex == "female" and single[60:].sum() > 0.01 * single.sum():
        notes.append(
            f"{series.entries[0].origin.table} has {single[60:].sum():.2f} births a woman after "
            "age 60. Check it."
        )
    return single[:count], notes


def _choose(columns: Columns, request: Request) -> Series:
    if "births" in columns and "exposure" in columns and "fertility" not in columns:
        return divide(*(to_series(columns[kind], kind, request) for kind in ("births", "exposure")))
    if entries := columns.get("fertility") or columns.get(None):
        return to_series(entries, "fertility", request)
    entry = next(iter(columns.values()))[0]
    raise ValueError(
        f"{entry.where}: this holds {' and '.join(map(str, columns))}, which is not enough. For "
        "counts, pass a pair: fertility=(births_file, exposure_file). If these are rates, say so: "
        f"columns={{{entry.origin.column.name!r}: 'fertility'}}."
    )


def _filled(series: Series) -> Series:
    """Read missing values before and after the fertile ages as zero."""
    missing, fertile = np.isnan(series.values), np.flatnonzero(series.values > 0)
    if not fertile.size:
        raise ValueError(
            f"{series.name} has no births at any age. Check that it is the right column."
        )
    values = np.nan_to_num(series.values)
    beside = np.maximum(np.r_[0, values[:-1]], np.r_[values[1:], 0])
    for at in np.flatnonzero(missing):
        age = series.ages[at].start
        if fertile[0] < at < fertile[-1] or (15 <= age < 45 and beside[at] > 0.1 * values.max()):
            raise ValueError(
                f"{series.entries[at].where}: there is no value at age {age}. Fill it in."
            )
    note = f"{series.entries[0].origin.table}: missing fertility outside the fertile ages is zero."
    return series._replace(values=values, notes=series.notes + [note] * bool(missing.any()))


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


def _per_person(series: Series, widths: Ints, sex: str) -> Series:
    values = series.values
    if (values > 2).sum() >= 3 and not any("per" in note for note in series.notes):
        series = series.per(series.title_scale() or 1000)
    total, peak = series.values @ widths, int(values.argmax())
    least = 0.55 if series.values is not values else 0.05
    if not least < total < _MOST_CHILDREN[sex] or series.values[peak] > 1:
        name = series.entries[peak].origin.column.name
        raise ValueError(
            f"{series.entries[peak].where}: the rates reach {values[peak]:g}, and add up to "
            f"{total:.3g} children. They must be yearly births per person. Correct them, or give "
            f"their base: columns={{{name!r}: 'fertility per 1000'}}."
        )
    return series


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
