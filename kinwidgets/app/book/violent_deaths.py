"""The conflict in Colombia as the ALAP 2026 workshop analyses it, or an invented one instead."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from kinwidgets.app.book.published_means import Check
from kinwidgets.data.loading import load, load_population
from kinwidgets.data.sources import is_downloaded
from kinwidgets.models.loss.bereavement import bereavement
from kinwidgets.models.loss.invented import people_under, with_crisis
from kinwidgets.models.shared.network import everyday_name
from kinwidgets.plots.bereaved import CIRCLES
from kinwidgets.rates.model_schedules import model_rates
from kinwidgets.rates.reshape import stack

_SOURCE, _HOMICIDES = "colombia", 618_105
_EIGHT = [kin for circle in CIRCLES.values() for kin in circle]
_PRINTED = {
    "parents": 1_204_717,
    "siblings": 2_049_100,
    "children": 828_606,
    "grandparents": 1_535_099,
    "grandchildren": 621_888,
    "aunts_uncles": 5_187_009,
    "nieces_nephews": 3_682_503,
    "cousins": 17_932_037,
    "any": 32_705_956,
}
_MILLIONS = {"any": 19.1, "cousins": 12.4}


class Conflict(NamedTuple):
    """Rates, the other arguments of `bereavement`, and the people to count in the last year."""

    name: str
    rates: xr.Dataset
    options: dict[str, Any]
    people: xr.DataArray


def conflict() -> Conflict:
    """Colombia in 1985–2018 if the source "colombia" is downloaded, or else an invented country."""
    if not is_downloaded(_SOURCE):
        return _invented()
    un, at_risk, killed, settled = (
        load_population("Colombia", slice(None), _SOURCE, of=each)
        for each in ("population", "at_risk", "homicides", "non_immigrants")
    )
    options = {"years": slice(1985, 2018), "deaths": killed, "population": at_risk}
    options |= {"parent_population": un, "trust": True, "inclusive": True}
    rates = load("Colombia", slice(None), _SOURCE)
    return Conflict("Colombia", rates, options, settled.isel(year=0, drop=True))


def _invented() -> Conflict:
    """Model rates for years 0 to 70, with violence from year 36 that falls most on young men."""
    name, years = "An invented country", np.arange(71)
    knots = {0: (55, 6.0), 15: (60, 6.0), 35: (68, 3.2), 70: (78, 2.0)}
    few = stack({year: model_rates(e0=e0, tfr=tfr) for year, (e0, tfr) in knots.items()}, "year")
    usual = few.drop_vars("status", errors="ignore").interp(year=years).assign_attrs(place=name)
    year, age = usual["year"], usual["age"]
    when = (year >= 36) * (0.3 + np.exp(-(((year - 52) / 6) ** 2)))
    whom = 0.02 + np.exp(-((np.log((age + 1) / 30) / 0.5) ** 2))
    hazard = 0.0025 * when * whom * xr.where(usual["sex"] == "male", 1, 0.1)
    rates = with_crisis(usual, hazard, "The country and its conflict are invented.")
    people = people_under(rates, 2e6)
    options = {"years": slice(36, 70), "baseline": usual, "population": people, "inclusive": True}
    return Conflict(name, rates, options, people.isel(year=-1, drop=True))


def workshop_2026() -> Iterator[Check]:
    """The workshop's totals, by its formula, with the exact ones as comments."""
    names = {kin: "Any relative" if kin == "any" else everyday_name(kin) for kin in _PRINTED}
    printed = {"Homicides, 1985–2018": f"{_HOMICIDES:,}"}
    printed |= {
        f"{names[k]}: people bereaved, over all years": f"{n:,}" for k, n in _PRINTED.items()
    }
    printed |= {f"{names[k]}: millions ever bereaved, 2018": f"{n}" for k, n in _MILLIONS.items()}
    shared = "" if is_downloaded(_SOURCE) else f"the source “{_SOURCE}” must be downloaded first."
    ours = [("not computed", "")] * len(printed)
    if not shared:
        published, exact = _totals("independent"), _totals("exact")
        ours = [(published[0], "")]
        ours += [(a, f"Exactly, {b}.") for a, b in zip(published[1:], exact[1:], strict=True)]
    for row, here in zip(printed.items(), ours, strict=True):
        yield Check(*row, *here, shared=shared)


def _totals(method: Any) -> list[str]:
    case = conflict()
    lost = bereavement(case.rates, _EIGHT, method=method, progress=False, **case.options)
    yearly = lost["annual_total"].sum("year").sel(kin=list(_PRINTED)).values
    ever = lost["ever"].isel(year=-1).sel(kin=list(_MILLIONS)).values
    millions = ever @ case.people.sum("sex").values / 1e6
    whole = [f"{each:,.0f}" for each in (float(lost["deaths"].sum()), *yearly)]
    return whole + [f"{each:.2f}" for each in millions]
