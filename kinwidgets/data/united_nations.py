"""The UN's World Population Prospects, from its R packages, graduated to single years."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from kinwidgets.data.collection import Parsed
from kinwidgets.data.notices import tell
from kinwidgets.data.r_files import read_r
from kinwidgets.rates import provenance
from kinwidgets.rates.build import GRADUATED, MALE_COPY
from kinwidgets.rates.graduation import split_groups
from kinwidgets.rates.life_tables import to_survival
from kinwidgets.rates.mortality import LAST_AGE

_KEYS = ["country_code", "start"]
_FIRST_PROJECTION = 2020
_COUNTRY = 4


def _with_starts(table: pd.DataFrame) -> pd.DataFrame:
    """Add the first year of each period, and turn age labels into the ages at which they start."""
    table = table.assign(start=table["period"].astype(str).str[:4].astype(int))
    if "age" in table:
        table["age"] = table["age"].astype(str).str.extract(r"(\d+)")[0].astype(int)
    return table.astype({"country_code": int})


def _wide(table: pd.DataFrame, column: str) -> Any:
    """One row a population, and a column for each age if there are ages."""
    keys = [*_KEYS, "age"] if "age" in table else _KEYS
    values = table.drop_duplicates(keys).set_index(keys)[column].astype(float)
    return values.unstack("age") if "age" in table else values


def _text_files(*paths: Path) -> Any:
    parts = []
    for path in paths:
        table = pd.read_csv(path, sep="\t").drop(columns=["name", "last.observed"], errors="ignore")
        labels = [name for name in ("country_code", "age") if name in table]
        parts.append(table.melt(labels, var_name="period"))
    return _wide(_with_starts(pd.concat(parts)), "value")


def parse_2019(files: dict[str, Path]) -> Parsed:
    """The 2019 revision, which has the population by age too."""
    tables = {name: _text_files(files[name]) for name in ("mxF", "mxM", "percentASFR", "sexRatio")}
    tables["tfr"] = _text_files(files["tfr"], files["tfrprojMed"])
    for name in ("popF", "popM"):
        tables[name] = _text_files(files[name], files[f"{name}projMed"])
    return _assemble(tables, files["UNlocations"], 2019)


def parse_2024(files: dict[str, Path]) -> Parsed:
    """The 2024 revision, in its five-year form."""
    tell("Reading the UN's files. This takes about 20 seconds, once.")
    raw = {
        name: _with_starts(read_r(path, path.name)[name])
        for name, path in files.items()
        if path.suffix == ".rda"
    }
    tables = {
        "mxF": _wide(raw["mx5dt"], "mxF"),
        "mxM": _wide(raw["mx5dt"], "mxM"),
        "percentASFR": _wide(raw["percentASFR5dt"], "pasfr"),
        "sexRatio": _wide(raw["sexRatio5dt"], "srb"),
        "tfr": _wide(pd.concat([raw["tfr5dt"], raw["tfrproj5dt"]]), "tfr"),
    }
    return _assemble(tables, files["UNlocations"], 2024)


def _assemble(tables: dict[str, Any], locations: Path, revision: int) -> Parsed:
    # Some regions are listed twice, and the smaller code is the usual one.
    named = pd.read_csv(locations, sep="\t").sort_values("country_code").set_index("country_code")
    index = tables["tfr"].index.sort_values()
    named = named[named.index.isin(index.get_level_values(0))].drop_duplicates("name")
    index = index[index.get_level_values(0).isin(named.index)]
    values = {name: table.loc[index].to_numpy() for name, table in tables.items()}
    rates = np.stack([values["mxF"], values["mxM"]], axis=1)
    survival, notes = to_survival("mx", rates, tables["mxF"].columns.to_numpy(), LAST_AGE)
    shares = values["percentASFR"] / values["percentASFR"].sum(1, keepdims=True)
    first = int(tables["percentASFR"].columns[0])
    single = split_groups(shares * values["tfr"][:, None], np.full(shares.shape[1], 5))
    arrays = {
        "survival": survival,
        "fertility": np.pad(single, [(0, 0), (first, LAST_AGE + 1 - first - single.shape[1])])[
            :, None
        ],
        "female_share": 1 / (1 + values["sexRatio"]),
    }
    if "popF" in values:
        arrays["population"] = 1000 * np.stack([values["popF"], values["popM"]], axis=1)
    notes += [
        GRADUATED,
        MALE_COPY.format("fertility"),
        "Each period runs from 1 July of its first year to 30 June five years later, so a "
        "year in a projection means its 1 July.",
    ]
    credit = f"UN Population Division, World Population Prospects {revision} (CC BY 3.0 IGO)"
    if revision == 2024:
        credit += ", in the five-year sets of the R package wpp2024, which are not official UN data"
    codes, years = (index.get_level_values(level).to_numpy() for level in (0, 1))
    catalogue = {
        "place": named["name"].loc[codes].to_numpy(),
        "code": codes,
        "kind": np.where(named["location_type"].loc[codes] == _COUNTRY, "country", "region"),
        "year": years,
        "last_year": years + 4,
        "status": np.where(years < _FIRST_PROJECTION, provenance.OBSERVED, provenance.PROJECTED),
        "source": credit,
        "notes": "\n".join(notes),
        "block": "all",
    }
    return Parsed(pd.DataFrame(catalogue), {"all": arrays})
