"""Programs and files of each release keep working.

Each ``interface-*.json`` is what ``tests/support/interface.py`` prints for that release. Release
0.1.0 wrote the other files. They hold a toy of four ages, whose fertility halves in 2002.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support.interface import interface

import kinwidgets as kw

HERE = Path(__file__).parent
NOW = interface()


@pytest.fixture(params=["0.1.0", "0.2.0"])
def released(request):
    return json.loads((HERE / f"interface-{request.param}.json").read_text(encoding="utf-8"))


def parsed(parameters):
    """Each name's default, which is empty if it has none, and the names that go by position."""
    pairs = [each.removeprefix("keyword ").partition("=")[::2] for each in parameters]
    ordered = [
        each.partition("=")[0] for each in parameters if not each.startswith(("keyword ", "**"))
    ]
    return dict(pairs), ordered


def breaks(old, new):
    """The parameters that a call written for ``old`` could trip over."""
    (before, first), (after, now) = parsed(old), parsed(new)
    moved = [name for at, name in enumerate(first) if now[at : at + 1] != [name]]
    changed = [
        name
        for name, value in before.items()
        if name not in after or value not in ("", after[name])
    ]
    required = [name for name in after if name not in before and not after[name] and name[0] != "*"]
    return moved + changed + required


@pytest.mark.parametrize(
    ("new", "is_broken"),
    [
        (["a", "b=1", "keyword c=2"], False),
        (["a", "b=1", "c=2", "keyword d=3"], False),
        (["a=None", "b=1", "keyword c=2"], False),
        (["a", "x=0", "b=1", "keyword c=2"], True),
        (["a", "b=2", "keyword c=2"], True),
        (["a", "keyword b=1", "keyword c=2"], True),
        (["a", "b=1"], True),
        (["a", "b=1", "keyword c=2", "keyword d"], True),
    ],
)
def test_what_counts_as_a_break(new, is_broken):
    assert bool(breaks(["a", "b=1", "keyword c=2"], new)) == is_broken


def test_every_released_call_is_still_accepted(released):
    assert not set(released["names"]) - set(NOW["names"])
    found = {
        name: breaks(old, NOW["names"][name]) for name, old in released["names"].items() if old
    }
    assert not {name: each for name, each in found.items() if each}
    assert NOW["labels"] == released["labels"]


def test_every_released_command_line_is_still_accepted(released):
    for flag, old in released["options"].items():
        new = NOW["options"][flag]
        assert new["nargs"] == old["nargs"], flag
        assert not new["choices"] or set(new["choices"]) >= set(old["choices"]) > set(), flag
    assert not [
        flag
        for flag, new in NOW["options"].items()
        if new["required"]
        and not released["options"].get(flag, {}).get("required")
        and f"{flag.rpartition(' ')[0]} -h" in released["options"]
    ]


@pytest.fixture(params=["netCDF", "Zarr"])
def saved(request, tmp_path):
    def reopen(name):
        data = xr.load_dataset(HERE / f"{name}.nc", engine="scipy")
        if request.param == "netCDF":
            return data
        pytest.importorskip("zarr")
        pytest.importorskip("dask")
        data.drop_encoding().to_zarr(tmp_path / name, consolidated=False)
        return xr.open_zarr(tmp_path / name, consolidated=False)

    return reopen


@pytest.mark.filterwarnings("ignore:The data type")
def test_a_saved_projection_gives_its_periods_and_its_cohorts(saved):
    old, series = saved("projection"), saved("series").load()
    kin = ["siblings", "parents"]
    period, cohort = kw.project(series, 2004, kin=kin), kw.project(series, cohorts=2001, kin=kin)
    for measure in (kw.counts, lambda each: kw.summary(each).to_dataarray()):
        np.testing.assert_allclose(measure(old), measure(period))
        np.testing.assert_allclose(measure(kw.by_cohort(old)), measure(cohort))
        np.testing.assert_allclose(measure(old.sel(cohort=2001)), measure(cohort.sel(cohort=2001)))
    assert kw.tidy(old).view.value_counts().to_dict() == {"period": 16, "cohort": 16}
    assert "Born 2001" in kw.plots.counts(old.sel(cohort=2001)).chart.title


@pytest.mark.filterwarnings("ignore:The data type")
def test_saved_rates_by_parity_give_the_saved_table(saved):
    table = kw.tidy(kw.kinship(saved("parity_rates").load(), kin="parents"))
    expected = pd.read_csv(HERE / "parity_kin.csv")
    pd.testing.assert_frame_equal(table, expected, check_dtype=False, atol=1e-7)
