"""Stand-ins: the nearest real schedules, fitted to the figures that a paper prints."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

import kinwidgets as kw
from kinwidgets.data.bundled import record_rates

Record = dict[str, Any]
Records = dict[tuple[str, int], Record]
Fertility = dict[tuple[int, int], list[float]]

JAPAN = 392


def _borrowed(base: Record, fertility: list[float], place: str, code: int, year: int) -> Record:
    """One population's life table with another's fertility, under a new name."""
    schedule = {"first_age": 10, "width": 5, "per_1000": fertility}
    names = {"place": place, "code": code, "year": year, "last_year": year}
    return {**base, **names, "status": "stand-in", "fertility": [schedule]}


def _with_mortality(record: Record, rates: xr.Dataset) -> Record:
    tables = [
        {"ages": rates.age.values.tolist(), "values": [float(f"{1 - p:.6g}") for p in survival]}
        for survival in rates.survival.values
    ]
    return {**record, "qx": tables}


def _scaled(fertility: list[float], tfr: float) -> list[float]:
    return [round(rate * tfr * 200 / sum(fertility), 3) for rate in fertility]


def _japan(records: Records, births: Fertility) -> Iterator[Record]:
    early = _borrowed(records["Japan", 1947], _scaled(births[JAPAN, 1950], 4.6), "Japan", 392, 1947)
    note = (
        "Stand-in: the life table is Japan's own for 1947. Fertility is that of 1950, scaled to "
        "the TFR of 4.6 in Caswell (2019)."
    )
    yield {**early, "notes": [note]}
    for year, e0, paper in (
        (2014, 87, "Caswell (2019)"),
        (2019, 87.4, "Caswell and de Vries (2025)"),
    ):
        late = _borrowed(records["Japan", 2010], births[JAPAN, year], "Japan", JAPAN, year)
        note = (
            f"Stand-in: fertility is the UN's estimate for {year}. Mortality is that of 2010, "
            f"lowered to the female e0 of {e0} in {paper}, with the same gap between the sexes."
        )
        yield {**_with_mortality(late, kw.adjust(record_rates(late), e0=e0)), "notes": [note]}


def stand_ins(records: Records, births: Fertility) -> list[Record]:
    """Every stand-in, as a record like those of the real populations."""
    return [*_japan(records, births)]
