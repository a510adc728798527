"""The Python of "Coming from DemoKin" runs as written, from the top of the page down."""

import re

import numpy as np
import pandas as pd
import pytest
from support.outside import ROOT, beside_reference, reference, shared

import kinwidgets as kw
from kinwidgets.data.r_files import read_r

PAGE = (ROOT / "book/reference/demokin.md").read_text(encoding="utf-8")


def rows():
    """Each row's purpose and its Python."""
    table = re.search(r"\| To do this .*?\n\n", PAGE, re.DOTALL)[0].splitlines()[2:-1]
    for row in table:
        purpose, _, python = row.strip("| ").split(" | ")
        yield purpose, re.fullmatch(r"`([^`]*)`", python)[1]


def demokins(name):
    return np.asarray(read_r(shared(f"data/demokin/{name}.rda"), name)[name], float)


@pytest.fixture
def names(downloaded, tmp_path, monkeypatch):
    """What a user of DemoKin has at hand, under the names in the page's R."""
    monkeypatch.chdir(tmp_path)
    for file, name in (("px.csv", "swe_px"), ("asfr.csv", "swe_asfr")):
        pd.DataFrame(demokins(name), columns=range(1900, 2019)).iloc[:, -5:].to_csv(file)
    p, f = demokins("swe_px")[:, 115], demokins("swe_asfr")[:, 115]
    (pf, pm), (ff, fm) = demokins("fra_surv_sex").T, demokins("fra_asfr_sex").T
    staged = {
        "U": demokins("svk_Uxs"),
        "D": demokins("svk_pxs"),
        "F": demokins("svk_fxs"),
    }
    by_age = {"p": p, "f": f, "pf": pf, "pm": pm, "ff": ff, "fm": fm, "pi": f / f.sum()}
    return {"kw": kw, **by_age, **staged}


def test_every_row_runs_and_gives_demokins_numbers(names):
    found = {}
    for purpose, code in rows():
        target = re.match(r"(\w+) = ", code)
        exec(code if target else f"_ = {code}", names)
        found[purpose] = names[target[1] if target else "_"]
    for purpose, name in (
        ("One sex", "sweden_2015_one_sex"),
        ("Known population", "sweden_periods_one_sex"),
    ):
        table = reference(name)
        table = table[table.year == 2015] if "year" in table else table
        np.testing.assert_allclose(
            beside_reference(found[purpose], table).living, table.living, atol=1e-8
        )
    assert found["Periods"].year.values.tolist() == [2015]
    assert found["Cohorts"].cohort.values.tolist() == [1960]
    slovakia = kw.kinship(kw.load("Slovakia", 1990, "demokin"), "female")
    np.testing.assert_allclose(found["Kin by stage"].living, slovakia.living, atol=1e-10)
