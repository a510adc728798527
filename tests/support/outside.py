"""Files and programs that are not part of the project."""

import os
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"


def unavailable(reason):
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


def shared(name):
    if not (SHARED / name).exists():
        unavailable(f"needs ../shared/{name}, which belongs to others and is not in the project")
    return SHARED / name


def sample(name):
    return shared(f"samples/{name}")


def reference(name):
    return pd.read_csv(shared(f"reference/{name}.csv"))


def beside_reference(result, table):
    """Our living, deaths and age_sum, in the rows of one of DemoKin's tables."""
    keys = [name for name in table if name not in ("living", "deaths", "age_sum")]
    ours = result.assign(age_sum=result.living * result.kin_age)
    ours = ours.sum([dim for dim in ours.dims if dim not in keys]).to_dataframe()
    return table[keys].merge(ours.reset_index(), on=keys, how="left")
