import os
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from support.outside import ROOT, sample

import kinwidgets as kw
from kinwidgets.data.r_files import read_r

CANCER = "Neoplasms (C00-D48)"


@pytest.fixture(scope="module")
def table():
    return read_r(sample("US_data_CoD.rda"), "")["US_data_CoD"]


@pytest.mark.xdist_group("causes")
def test_the_united_states(table):
    causes, rates = kw.cause_rates(table, "mxc", "cause_short"), kw.load("USA", 2005)
    result = kw.kinship(rates, kin=["parents", "siblings"])
    split = kw.deaths_by_cause(result, causes)
    np.testing.assert_allclose(split.deaths.sum("cause"), result.deaths, atol=1e-15)
    xr.testing.assert_allclose(kw.summary(split), kw.summary(result))
    rows = table[(table.year == 2005) & (table.sex == "Male") & (table.age.astype(int) == 60)]
    share = float(rows.mxc[rows.cause_short == CANCER].item() / rows.mxc.sum())
    at = {"kin": "parents", "sex": "male", "focal_age": 30, "kin_age": 60}
    assert split.deaths.sel(cause=CANCER, **at) == pytest.approx(
        share * result.deaths.sel(at).item()
    )
    cured = kw.remove_cause(rates, causes, CANCER)
    assert cured.survival[1, 60] == pytest.approx(rates.survival[1, 60].item() ** (1 - share))
    assert 2.5 < (kw.indicators(cured).e0 - kw.indicators(rates).e0)[0] < 4
    assert kw.kin_counts(cured, kin="parents")[0, 50] > kw.counts(result)[0, 50] + 0.1
    with pytest.raises(ValueError, match="nearest are 'Neoplasms"):
        kw.remove_cause(rates, causes, "neoplasms")
    with pytest.raises(ValueError, match=r"causes.sel\(year="):
        kw.remove_cause(kw.load("USA", 1960), causes, CANCER)


@pytest.mark.xdist_group("causes")
def test_a_cohort_meets_each_years_causes(table):
    causes = kw.cause_rates(table, "mxc", "cause_short")
    both = kw.project(kw.load("USA", slice(2000, 2007)), 2004, 2001, kin="parents")
    period, cohort = (
        kw.deaths_by_cause(each, causes)
        for each in (both[["living", "deaths"]], kw.by_cohort(both))
    )
    a, b = (each.deaths.sel(focal_age=3).squeeze(drop=True) for each in (period, cohort))
    np.testing.assert_allclose(a, b)


def test_model_causes_are_marked_and_removing_none_changes_nothing(japan, japan_kin):
    causes = kw.model_causes(japan)
    assert kw.deaths_by_cause(japan_kin, causes).attrs["status"] == "model"
    xr.testing.assert_equal(kw.remove_cause(japan, causes, "cancers", by=0), japan)


def test_no_result_depends_on_the_order_of_a_set():
    code = """
import kinwidgets as kw
us = kw.load("United States", slice(1995, None), age_step=5)
causes = kw.model_causes(us)
split = kw.deaths_by_cause(kw.kinship(us.sel(year=2000)), causes)
own = kw.deaths_by_cause(kw.kinship(us.sel(year=2000)), causes.sel(year=2000))
assert split.deaths.equals(own.deaths)
cured = kw.remove_cause(us.sel(year=2000), causes, ["other", "cancers"])
families = kw.simulate(cured, 20, seed=1)
print(split.deaths.dims, kw.tidy(split).to_csv())
print(kw.tidy(cured).to_csv(), families.living.values.tolist())
"""
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": seed}, cwd=ROOT
        )
        for seed in ("1", "6", "7")
    }
    assert len(outputs) == 1
