"""The populations that come with the package, so that the book works offline.

``bundled.jsonl`` holds the figures as published, one population a line, and
``scripts/build_bundled_data.py`` rebuilds it. Graduation and extension happen here, on loading.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from kinwidgets.data.collection import Arrays, Collection
from kinwidgets.rates.build import GRADUATED, MALE_COPY, USUAL_SHARE, make_rates
from kinwidgets.rates.common import FEMALE_SHARE, Floats, Ints
from kinwidgets.rates.graduation import split_groups
from kinwidgets.rates.life_tables import to_survival
from kinwidgets.rates.mortality import LAST_AGE

FILE = Path(__file__).with_name("bundled.jsonl")


def _survival(table: dict[str, Any]) -> Floats:
    ages, qx = np.array(table["ages"]), np.array(table["values"])
    return to_survival("qx", qx, ages, LAST_AGE)[0]


def _fertility(table: dict[str, Any]) -> Floats:
    yearly, width = np.array(table["per_1000"]) / 1000, table["width"]
    single = split_groups(yearly * width, np.full(len(yearly), width))
    return np.pad(single, (table["first_age"], LAST_AGE + 1 - table["first_age"] - len(single)))


def _schedules(record: dict[str, Any]) -> tuple[Floats, Floats]:
    fertility = [_fertility(table) for table in record["fertility"]]
    survival = np.stack([_survival(table) for table in record["qx"]])
    return survival, np.stack([fertility[0], fertility[-1]])


def record_rates(record: dict[str, Any]) -> xr.Dataset:
    """The rates of one record of the file, without its provenance."""
    survival, fertility = _schedules(record)
    return make_rates(survival[0], fertility[0], survival[1], fertility[1])


def _notes(record: dict[str, Any]) -> str:
    notes = list(record["notes"])
    ages = min((table["ages"] for table in record["qx"]), key=len)
    if len(ages) <= ages[-1]:
        notes.append("Mortality is graduated from age groups to single years.")
    if ages[-1] < LAST_AGE:
        notes.append(f"The life table stops at {ages[-1]}; Kannisto's curve continues it to 110.")
    if record["fertility"][0]["width"] > 1:
        notes.append(GRADUATED)
    if len(record["fertility"]) == 1:
        notes.append(MALE_COPY.format("fertility"))
    return "\n".join([*notes, USUAL_SHARE])


@cache
def collection() -> Collection:
    """The bundled populations."""
    records = [json.loads(line) for line in FILE.read_text(encoding="utf-8").splitlines()]
    catalogue = pd.DataFrame(records, columns=["place", "code", "year", "last_year", "status"])
    catalogue["kind"] = "country"
    catalogue["source"] = ["\n".join(record["source"]) for record in records]
    catalogue["notes"] = [_notes(record) for record in records]
    one = cache(lambda row: _schedules(records[row]))

    def read(rows: Ints) -> Arrays:
        survival, fertility = zip(*map(one, rows.tolist()), strict=True)
        share = np.full(len(rows), FEMALE_SHARE)
        return {
            "survival": np.stack(survival),
            "fertility": np.stack(fertility),
            "female_share": share,
        }

    return Collection(catalogue, read)
