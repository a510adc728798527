"""Stand-ins: the nearest real schedules, fitted to the figures that a paper prints."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import xarray as xr
from scipy.optimize import least_squares

import kinwidgets as kw
from kinwidgets.data.bundled import record_rates
from kinwidgets.rates.common import Floats
from kinwidgets.rates.mortality import life_table_columns

Record = dict[str, Any]
Records = dict[tuple[str, int], Record]
Fertility = dict[tuple[int, int], list[float]]

JAPAN, UK = 392, 826

# Caswell (2022, Table 2), women then men: e0, e60, TFR and mean age; and the borrowed life table.
TWO_SEXES = {
    ("Senegal", 686, 2013): (
        [67.5, 63.8],
        [17.4, 15.7],
        [5.3, 11.0],
        [29.8, 44.1],
        ("Haiti", 1985),
    ),
    ("Haiti", 332, 2010): ([64.4, 60.2], [18.7, 16.9], [3.7, 5.1], [30.0, 37.0], ("Haiti", 1985)),
    ("France", 250, 2012): (
        [85.0, 78.7],
        [27.3, 22.9],
        [2.0, 2.0],
        [30.1, 33.5],
        ("Belgium", 2009),
    ),
}
# Jiang et al. (2023, Table 1), women: e0, l15, l60 / l15, l80 / l60, daughters, and R0.
TRANSITION = {
    ("China", 156, 1970): (63.18, 0.89, 0.81, 0.34, 2.42, 2.12),
    ("China", 156, 1980): (69.30, 0.94, 0.87, 0.41, 1.26, 1.17),
    ("India", 356, 1970): (48.88, 0.76, 0.66, 0.28, 2.71, 1.94),
    ("India", 356, 1980): (55.07, 0.82, 0.73, 0.31, 2.34, 1.84),
}


def _borrowed(base: Record, fertility: list[float], place: str, code: int, year: int) -> Record:
    """One population's life table with another's fertility, under a new name."""
    schedule = {"first_age": 10, "width": 5, "per_1000": fertility}
    names = {"place": place, "code": code, "year": year, "last_year": year}
    return {**base, **names, "status": "stand-in", "fertility": [schedule]}


def _with_mortality(record: Record, survival: Any) -> Record:
    tables = [
        {"ages": list(range(len(row))), "values": [float(f"{1 - p:.5g}") for p in row]}
        for row in np.asarray(survival)
    ]
    return {**record, "qx": tables}


def _with_fertility(record: Record, rates: xr.Dataset) -> Record:
    yearly = (1000 * rates["fertility"].values[:, 10:80]).round(4).tolist()
    return {**record, "fertility": [{"first_age": 10, "width": 1, "per_1000": f} for f in yearly]}


def _scaled(fertility: list[float], tfr: float) -> list[float]:
    return [round(rate * tfr * 200 / sum(fertility), 3) for rate in fertility]


def _fitted(survival: Floats, knots: list[int], misfit: Callable[..., list[float]]) -> Floats:
    """The factor on the hazard, log-linear between knots, that makes a life table fit."""

    def factor(logs: Floats) -> Floats:
        return np.asarray(np.exp(np.interp(np.arange(len(survival)), knots, logs)))

    def residuals(logs: Floats) -> list[float]:
        return misfit(life_table_columns(survival ** factor(logs), 1))

    return factor(least_squares(residuals, np.zeros(len(knots)), xtol=1e-12).x.round(5))


def _japan(records: Records, births: Fertility) -> Iterator[Record]:
    early = _borrowed(records["Japan", 1947], _scaled(births[JAPAN, 1950], 4.6), "Japan", 392, 1947)
    note = (
        "Stand-in: the life table is Japan's own for 1947. Fertility is that of 1950, scaled to "
        "the TFR of 4.6 in Caswell (2019)."
    )
    yield {**early, "notes": [note]}
    papers = {2014: (87, "Caswell (2019)"), 2019: (87.4, "Caswell and de Vries (2025)")}
    for year, (e0, paper) in papers.items():
        late = _borrowed(records["Japan", 2010], births[JAPAN, year], "Japan", JAPAN, year)
        note = (
            f"Stand-in: fertility is the UN's estimate for {year}. Mortality is that of 2010, "
            f"lowered to the female e0 of {e0} in {paper}, with the same gap between the sexes."
        )
        yield {**_with_mortality(late, kw.adjust(record_rates(late), e0).survival), "notes": [note]}


def _two_sexes(records: Records, births: Fertility) -> Iterator[Record]:
    for (place, code, year), (e0, e60, tfr, mean_age, base) in TWO_SEXES.items():
        record = _borrowed(records[base], births[code, year], place, code, year)
        rates = kw.adjust(record_rates(record), None, tfr[0], mean_age[0], sex="female")
        rates = kw.model_male_fertility(rates, tfr[1], mean_age[1])
        survival = [
            p ** _fitted(p, [30, 70], lambda table, goal=goal: table["ex"][[0, 60]] - goal)
            for p, *goal in zip(rates["survival"].values, e0, e60, strict=True)
        ]
        note = (
            f"Stand-in, fitted to Table 2 of Caswell (2022): the life table of {base[0]} in "
            f"{base[1]}, the UN's fertility for women, and a model schedule for men."
        )
        yield {**_with_fertility(_with_mortality(record, survival), rates), "notes": [note]}


def _transition(records: Records, births: Fertility) -> Iterator[Record]:
    for (place, code, year), (e0, *ratios, daughters, r0) in TRANSITION.items():
        period = np.mean([births[code, year + i] for i in range(5)], axis=0).tolist()
        record = _borrowed(
            records["Chile", 1960], _scaled(period, 2 * daughters), place, code, year
        )
        rates = record_rates(record)
        goal, fertility = np.array([e0, *ratios, r0]), rates["fertility"].values[0]

        def misfit(table: dict[str, Floats], goal: Any = goal, f: Any = fertility) -> list[float]:
            lx = table["lx"]
            found = [table["ex"][0], lx[15], lx[60] / lx[15], lx[80] / lx[60], lx @ f / 2]
            return list((found - goal) * [1, 10, 10, 10, 3])

        survival = rates["survival"].values
        note = (
            "Stand-in, fitted to Table 1 of Jiang et al. (2023): the life table of Chile in 1960, "
            "and the UN's age pattern of fertility. Men's mortality moves with women's."
        )
        fitted = _with_mortality(record, survival ** _fitted(survival[0], [5, 40, 70], misfit))
        yield {**fitted, "last_year": year + 4, "notes": [note]}


def _united_kingdom(records: Records, births: Fertility) -> Record:
    record = _borrowed(
        records["England and Wales", 1970], births[UK, 1974], "United Kingdom", UK, 1974
    )
    note = "Stand-in: the life table of England and Wales in 1970–72, with the UN's fertility."
    return {**record, "notes": [note]}


def stand_ins(records: Records, births: Fertility) -> list[Record]:
    """Every stand-in, as a record like those of the real populations."""
    fitted = (
        record for make in (_japan, _two_sexes, _transition) for record in make(records, births)
    )
    return [*fitted, _united_kingdom(records, births)]
