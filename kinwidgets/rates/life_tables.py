"""Life tables from one column (mx, qx, px or lx), or from a set of rates."""

from typing import Any

import numpy as np
import xarray as xr

from kinwidgets.rates import mortality, provenance
from kinwidgets.rates.by_age import as_schedule
from kinwidgets.rates.checks import check_values, first
from kinwidgets.rates.common import Floats, Ints, ratio, whole_number
from kinwidgets.rates.doubts import doubt_labels
from kinwidgets.rates.graduation import group_starts, with_new_ages
from kinwidgets.rates.schedules import unpack

_COLUMNS = {
    "mx": ("central death rate", "1/year"),
    "qx": ("probability of dying in the interval", "1"),
    "px": ("probability of surviving the interval", "1"),
    "lx": ("probability of surviving from birth", "1"),
    "dx": ("probability of dying at this age", "1"),
    "Lx": ("years lived at this age, per birth", "years"),
    "Tx": ("years lived from this age on, per birth", "years"),
    "ex": ("remaining life expectancy", "years"),
}


def life_table(
    rates: xr.Dataset | None = None,
    *,
    mx: Any = None,
    qx: Any = None,
    px: Any = None,
    lx: Any = None,
    ages: Any = None,
    last_age: int | None = None,
) -> xr.Dataset:
    """Compute a life table from one of its columns, or from a set of rates.

    Age groups are graduated to single years, keeping the survivors at each group's start, and the
    table's open group is then spread over the ages up to 110 by Kannisto's model. A single-year
    column is used as it stands, unless ``last_age`` asks for more.

    Parameters
    ----------
    rates : xarray.Dataset, optional
        Rates whose life table is wanted, for both sexes and in their own age classes.
    mx, qx, px, lx : array, Series or DataArray
        One of: central death rates, probabilities of dying, probabilities of surviving, or
        survivors out of any radix. The last ``mx`` is that of the open group. The last ``lx``
        closes the table.
    ages : sequence of int, optional
        The age at which each group starts, such as ``[0, 1, 5, 10, ...]``. The default is the
        column's own labels, or else single years from 0.
    last_age : int, optional
        Extend the table to an open class at this age.

    Returns
    -------
    xarray.Dataset
        ``mx``, ``qx``, ``px``, ``lx``, ``dx``, ``Lx``, ``Tx`` and ``ex`` by ``age``, with a radix
        of one. ``px`` is the ``survival`` of `make_rates`. Years lived are counted as the kinship
        models count them, with deaths in mid-interval, so an ``mx`` at age 0 comes back slightly
        lower than it went in.

    Examples
    --------
    >>> life_table(lx=[1000, 900, 450]).px.values.tolist()
    [0.9, 0.5, 0.0]
    """
    columns = {"rates": rates, "mx": mx, "qx": qx, "px": px, "lx": lx}
    given = [name for name, values in columns.items() if values is not None]
    if len(given) != 1:
        raise ValueError(
            "life_table needs exactly one of rates, mx=, qx=, px= and lx=, but got "
            f"{' and '.join(given) or 'none'}."
        )
    if rates is not None:
        if ages is not None or last_age is not None:
            raise ValueError("ages and last_age go with a column, such as qx=, not with rates.")
        checked = unpack(rates).to_dataset()
        return _table(checked["survival"], provenance.carried(checked.attrs))
    kind = given[0]
    column = as_schedule(kind, columns[kind])
    if ages is None:
        doubt_labels(kind, columns[kind])
    starts = group_starts(kind, column, ages)
    survival, notes = to_survival(kind, column.values, starts, last_age)
    single = with_new_ages(column, survival, np.arange(survival.shape[-1]))
    return _table(single, provenance.with_notes(provenance.carried(column.attrs), notes))


def to_survival(
    kind: str,
    values: Floats,
    starts: Ints,
    last_age: int | None = None,
    open_rate: Floats | None = None,
    last_closed: bool = False,
) -> tuple[Floats, list[str]]:
    """Single-year survival from one life-table column, with a note of each inference.

    ``open_rate`` is the death rate of the open group, if another column gives it. With
    ``last_closed`` the last ``mx`` belongs to an ordinary class.
    """
    _check_column(kind, values, starts)
    widths = np.diff(starts)
    grouped = bool(widths.max() > 1)
    if last_age is None:
        last_age = max(mortality.LAST_AGE, starts[-1]) if grouped else starts[-1]
    last_age = whole_number("last_age", last_age, int(starts[-1]))
    if kind == "mx":
        every = mortality.survival_from_rates(values, np.r_[widths, widths[-1]])
        open_rate = None if last_closed else values[..., -1]
    elif kind == "lx":
        every = ratio(np.concatenate([values[..., 1:], 0 * values[..., :1]], -1), values, 0)
    else:
        every = values if kind == "px" else 1 - values
    closed, last = every[..., :-1], every[..., -1]
    notes = ["Mortality is graduated from age groups to single years."] if grouped else []
    # A last probability short of certain death belongs to an ordinary class, not an open group.
    if open_rate is None and last.min() > 0 and last_age >= starts[-1] + widths[-1]:
        closed, widths = every, np.r_[widths, widths[-1]]
    survival = mortality.single_years(closed, widths)
    if last_age == starts[-1]:
        yearly = last ** (1 / widths[-1])
        last = yearly if open_rate is None else mortality.open_class_survival(open_rate)
        return np.concatenate([survival, last[..., None]], axis=-1), notes
    notes.append(
        f"Mortality from age {survival.shape[-1]} to {last_age} is modelled, by Kannisto's "
        "logistic curve."
    )
    return mortality.extend(survival, last_age, open_rate), notes


def _check_column(kind: str, values: Floats, starts: Ints) -> None:
    if len(starts) < 2 or starts[0] != 0:
        raise ValueError(
            f"{kind} has {len(starts)} values from age {starts[0]}. A life table needs two at "
            "least, from age 0."
        )
    most = {"mx": 10.0, "lx": np.inf}.get(kind, 1.0)
    check_values(kind, values, starts, most=most, if_large="Divide rates per 1,000 by 1000.")
    if kind == "mx" and values[..., -1].min() == 0:
        raise ValueError(
            f"mx at age {starts[-1]} is 0, so nobody in the open group would ever die. "
            "End the table at an age that has deaths."
        )
    if kind == "lx":
        rises = np.diff(values, axis=-1) > 0
        if values[..., 0].min() <= 0 or rises.any():
            raise ValueError(
                f"lx at age {starts[first(rises)[-1] + rises.any()]} is impossible: survivors "
                "start above zero and never rise. Check that this is the lx column."
            )


def _table(survival: xr.DataArray, attrs: dict[str, Any]) -> xr.Dataset:
    columns = mortality.life_table_columns(survival.values, int(survival["age"][1]))
    return xr.Dataset(
        {
            name: (survival.dims, columns[name], {**attrs, "long_name": title, "units": units})
            for name, (title, units) in _COLUMNS.items()
        },
        coords=survival.coords,
        attrs=attrs,
    )
