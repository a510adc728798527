"""Realistic fathers for any rates, from what is known of the gap between parents' ages.

Across the countries of Schoumaker (2019), the gap is ``level × TFR ** power``, with women's TFR
and a level for each region. The power is small: most of what TFR seems to explain between
countries belongs to their regions. The same power carries a country's own gap to other years.
``scripts/fit_father_gaps.py`` fits these figures, and writes them to ``father_gaps.json``.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from kinwidgets.data import father_table, places
from kinwidgets.data.regions import REGION_OF
from kinwidgets.rates import model_schedules
from kinwidgets.rates.common import Floats
from kinwidgets.rates.doubts import warn
from kinwidgets.rates.model_fathers import GAP_NOTE, fathers_from_mothers
from kinwidgets.rates.schedules import Schedules

FILE = Path(__file__).with_name("father_gaps.json")
TFR_RANGE = (1.5, 7.0)
"""Beyond these values of women's TFR, the gap changes no further."""
_PARTS = {"englandandwales": "GBR", "england": "GBR", "wales": "GBR", "scotland": "GBR"}

_TOO_MANY = 20
"""A total for men that is far above any country's, and could be a mean age."""


class _Rule(NamedTuple):
    """The gap of one place as ``level × TFR ** power``, and where that comes from."""

    level: float
    power: float
    origin: str


@cache
def _relation() -> dict[str, Any]:
    return dict(json.loads(FILE.read_text(encoding="utf-8")))


def country_of(name: str) -> str:
    """The ISO code of a place, or of the country that it is part of; else nothing."""
    return _PARTS.get(places.fold(name)) or places.iso_code(places.country_code(name))


def _countries(given: Schedules) -> Any:
    """Each population's ISO code, or nothing.

    It is that of ``place``. Without one, labels that spell out a country's name serve, such as
    those given to `stack`.
    """
    if "place" not in given.coords and "place" in given.attrs:
        return np.full(given.shape, country_of(str(given.attrs["place"])))
    found = np.full(given.shape, "")
    sizes = dict(zip(given.dims, given.shape, strict=True))
    for name in ["place"] if "place" in given.coords else given.coords:
        if name == "place" or given.coords[name].dtype.kind in "OUT":
            labels = given.coords[name].set_dims(sizes).values.astype(str)
            distinct, at = np.unique(labels, return_inverse=True)
            codes = [country_of(each) * (name == "place" or len(each) > 3) for each in distinct]
            found = np.where(found == "", np.array(codes)[at].reshape(given.shape), found)
    return found


def _rule(iso: str, table: pd.DataFrame | None) -> _Rule:
    fit = _relation()["regional" if iso in REGION_OF else "worldwide"]
    if table is not None and iso in table.index:
        tfr = np.clip(table.at[iso, "tfr"], *TFR_RANGE)  # type: ignore[arg-type]
        origin = "is the country's in Schoumaker (2019), moved a little with women's TFR."
        return _Rule(table.at[iso, "gap"] / tfr ** fit["power"], fit["power"], origin)
    error = f"fitted to Schoumaker (2019), with a leave-one-out error of {fit['error']:.1f} years"
    if iso not in REGION_OF:
        why = "no country is named, or its name is not recognised"
        origin = f"is from women's TFR alone, as {why}, by a relation {error}."
        return _Rule(fit["level"], fit["power"], origin)
    why = "His table is not downloaded" if table is None else "His table has no usable row for it"
    origin = f"is from the country's region and women's TFR, by a relation {error}. {why}."
    return _Rule(fit["levels"][REGION_OF[iso]], fit["power"], origin)


def _gaps(given: Schedules) -> tuple[Floats, list[str]]:
    codes, at = np.unique(_countries(given), return_inverse=True)
    table = father_table.at_hand() if any(codes) else None
    rules = [_rule(iso, table) for iso in codes.tolist()]
    level, power = np.array([rule[:2] for rule in rules]).T[:, at.reshape(given.shape)]
    concerned: dict[str, list[str]] = {}
    for iso, rule in zip(codes.tolist(), rules, strict=True):
        concerned.setdefault(rule.origin, []).append(iso or "Others")
    notes = [
        f"{', '.join(whom)}: " * (len(concerned) > 1) + f"{GAP_NOTE} {origin}"
        for origin, whom in concerned.items()
    ]
    tfr = np.clip(given.fertility[..., 0, :].sum(-1), *TFR_RANGE)
    return np.asarray(level * tfr**power), notes


def model_male_fertility(rates: xr.Dataset, tfr: Any = None, mean_age: Any = None) -> xr.Dataset:
    """Give men a model schedule of fertility, from age 15 to 79, in place of the one they have.

    It is a gamma curve that is later and wider than women's. If both ``tfr`` and ``mean_age`` are
    given, nothing is taken from women: it is a standard beta curve, tilted as in `adjust`.

    Parameters
    ----------
    rates : xarray.Dataset
        One population, a batch or a series of years, each of which is modelled on its own. Their
        other schedules are kept. The country is read from the coordinate or attribute ``place``.
    tfr : float or DataArray, optional
        Men's total fertility. By default, that which gives fathers and mothers the same births in
        the stable population, so that the male and the female line grow alike.
    mean_age : float or DataArray, optional
        The mean age of men's schedule. By default it is women's, plus the country's gap in
        Schoumaker (2019) if that table is downloaded (``kinwidgets data fetch fathers``), or else
        a gap predicted from the region and women's TFR. Nothing is downloaded here.

    Returns
    -------
    xarray.Dataset
        Marked as adjusted. `notes` says what was modelled, from what, and with what error.

    Examples
    --------
    >>> import kinwidgets as kw
    >>> found = kw.indicators(model_male_fertility(kw.load("Chile", 2000)))
    >>> bool(found.mean_age[1] > found.mean_age[0] + 2)
    True
    >>> round(float(abs(found.growth_rate[1] - found.growth_rate[0])), 9)
    0.0
    """
    if mean_age is None and isinstance(tfr, int | float) and tfr >= _TOO_MANY:
        warn(f"tfr={tfr} gives each man that many children. If it is an age, pass mean_age={tfr}.")
    if tfr is not None and mean_age is not None:
        return model_schedules.model_male_fertility(rates, tfr, mean_age)
    return fathers_from_mothers(rates, tfr, mean_age, _gaps)
