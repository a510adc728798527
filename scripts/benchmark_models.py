"""The benchmark's cases for the models."""

import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
import xarray as xr
from benchmark_dense import dense_periods
from timing import Case, Row, Skipped, costs, faster, in_turns, need, seconds, shown, within

import kinwidgets as kw


def _fill(ages: int) -> Callable[[], Any]:
    return lambda: (np.full((14, 2, ages, ages), 1.0), np.full((14, 2, ages, ages), 2.0))


def _memory(what: str, work: Callable[[], Any]) -> Row:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1] / 1e9
    tracemalloc.stop()
    return Row(what, f"{peak:.2f} GB", "1 GB", peak < 1)


def core() -> Iterator[Row]:
    """The two-sex model with 101 ages, checks and labels included."""
    rates = kw.load("France").sel(age=slice(0, 100))
    fresh = seconds(_fill(101), 200)  # before anything larger has been freed
    ours, dense = in_turns(lambda: kw.kinship(rates), lambda: kw.dense_kinship(rates), 40, 8)
    yield costs("`kinship` against allocating and filling its two arrays", ours, fresh, 4)
    yield faster("`kinship` against the dense loop", ours, dense, 12)
    age = np.arange(1000)
    long = kw.make_rates(np.exp(-1e-4 * np.exp(age / 130)), 0.01 * ((age > 150) & (age < 450)))
    times = in_turns(lambda: kw.kinship(long), _fill(1000), 1, 1)
    yield costs("`kinship` against filling, with 1,000 age classes", *times, 4)


def tables() -> Iterator[Row]:
    """The summary and the tables of that model's result."""
    rates = kw.load("France").sel(age=slice(0, 100))
    result = kw.kinship(rates)

    def both_tables() -> Any:
        return kw.tidy(result), kw.tidy(result, by_kin_age=True)

    times = in_turns(lambda: kw.summary(result), lambda: kw.kinship(rates), 40, 40)
    yield costs("`summary` against `kinship`", *times, 2)
    times = in_turns(both_tables, lambda: kw.kinship(rates), 15, 40)
    yield costs("The two `tidy` tables, summary and full, against `kinship`", *times, 8)


def batch() -> Iterator[Row]:
    """Every country and period of the UN's 2019 rates."""
    need("wpp2019")
    fill_cache = "import kinwidgets as kw; kw.load('Niger', 2000, 'wpp2019')"
    subprocess.run([sys.executable, "-c", fill_cache], check=True, capture_output=True)
    kw.model_rates()  # xarray imports dask, if it is installed, on its first use
    yield within(
        "`load` of one population, in a new process with a cache",
        seconds(lambda: kw.load("Niger", 2000, "wpp2019"), 1, False),
        0.3,
    )
    rates = kw.load("all", slice(None), "wpp2019")
    size = rates["female_share"].size
    each = [rates.isel(place=i, year=i % 30) for i in range(200)]
    loop = seconds(lambda: [kw.counts(kw.kinship(one)) for one in each], 3) * size / len(each)
    ours = seconds(lambda: kw.kin_counts(rates, progress=False), 3)
    yield faster(
        f"`kin_counts` for {size:,} populations, against a loop over `kinship`", ours, loop, 10
    )
    yield _memory("Its peak memory", lambda: kw.kin_counts(rates, progress=False))


def cluster() -> Iterator[Row]:
    """The same batch, lazily, on a local cluster."""
    need("wpp2019")
    if not (find_spec("distributed") and find_spec("zarr")):
        raise Skipped("needs the dask extra")
    from distributed import Client

    rates = kw.load("all", slice(None), "wpp2019").chunk(place=20)
    with (
        Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None),
        tempfile.TemporaryDirectory() as folder,
    ):
        warnings.filterwarnings("ignore", "Sending large graph|Consolidated metadata|The data type")
        start = time.perf_counter()
        lazy = kw.kin_counts(rates)
        planned = time.perf_counter() - start
        lazy.to_zarr(folder)
        total = time.perf_counter() - start
    yield Row(
        "The same with dask, on two workers, written to Zarr",
        f"{shown(total)}, of which {shown(planned)} to plan",
    )


def chance() -> Iterator[Row]:
    """Distributions, simulation and overlap."""
    uk, japan = kw.book.united_kingdom(), kw.load("Japan", 2010)
    exact = seconds(lambda: kw.distribution(uk, "cousins", lineage="female"), 20)

    def simulate() -> xr.Dataset:
        return kw.simulate(uk, 100_000, "female", 1, progress=False)

    yield faster(
        "Exact distribution of cousins at all ages, against 100,000 simulated families",
        exact,
        seconds(simulate, 3),
        10,
    )
    yield within("That distribution alone", exact, 0.15)
    yield _memory("Peak memory of that simulation", simulate)
    yield costs(
        "The paper's `overlap` for 14 types, against `kinship`",
        seconds(lambda: kw.overlap(japan), 60),
        seconds(lambda: kw.kinship(japan), 60),
        3,
    )
    yield within(
        "Exact SD of overlap with cousins, two sexes",
        seconds(lambda: kw.overlap(japan, "cousins", method="exact"), 20),
        0.15,
    )


def change() -> Iterator[Row]:
    """Changing rates."""
    need("demokin")
    sweden = kw.load("Sweden", slice(None), "demokin")

    def project(rates: xr.Dataset) -> xr.Dataset:
        return kw.project(rates, rates["year"].values[-1], lineage="female")

    np.testing.assert_allclose(
        project(sweden)["living"].squeeze(), dense_periods(sweden), atol=1e-9
    )
    times = in_turns(lambda: project(sweden), lambda: dense_periods(sweden), 5, 1)
    yield faster("`project`, 119 years of Sweden, against the dense loop", *times, 15)
    longer = xr.concat(
        [sweden.assign_coords(year=sweden["year"] + 119 * i) for i in range(4)], "year"
    )
    yield costs(
        "Four times as many years",
        *in_turns(lambda: project(longer), lambda: project(sweden), 1, 3),
        4.4,
    )


def real_families() -> Iterator[Row]:
    """A cohort's kin, with two sexes and parity."""
    need("demokin")
    sweden = kw.load("Sweden", slice(None), "demokin")
    rates = kw.model_parity(sweden, family_sizes="sweden_1960", cohort=1960)
    when: dict[str, Any] = {"cohort": 1980, "hold_last": True}
    yield within(
        "Exact distribution of a cohort's cousins at one age, with two sexes and parity",
        seconds(lambda: kw.distribution(rates, "cousins", 37, **when), 15),
        0.15,
    )

    def at_all_ages(rates: xr.Dataset) -> tuple[float, float]:
        return (
            seconds(lambda: kw.distribution(rates, "cousins", **when), 3, False),
            seconds(lambda: kw.simulate(rates, 100_000, seed=1, progress=False, **when), 3, False),
        )

    yield faster(
        "The same at all ages, against 100,000 simulated families", *at_all_ages(rates), 10
    )
    fathers = kw.model_male_fertility(sweden)
    times = at_all_ages(kw.model_parity(fathers, family_sizes="sweden_1960", cohort=1960))
    yield Row(*faster("The same with modelled fathers, so that the sexes differ", *times, 10)[:2])


def loss() -> Iterator[Row]:
    """Colombia's bereaved: eight types of kin and any of them, by sex and age, in 34 years."""
    need("colombia")
    rates, years = kw.load("Colombia", slice(None), "colombia"), slice(1985, 2018)
    kin = [each for each in kw.GROUPS if not each.startswith("great")]
    parents, people, killed = (
        kw.load_population("Colombia", slice(None), "colombia", of=each)
        for each in ("population", "at_risk", "homicides")
    )
    given: dict[str, Any] = {"deaths": killed, "population": people, "parent_population": parents}
    analysis = partial(kw.bereavement, rates, kin, years, trust=True, inclusive=True, **given)
    project = partial(kw.project, rates, years, population=parents, kin=kin)
    times = in_turns(lambda: analysis(method="independent"), project, 5, 5)
    yield costs("Colombia's `bereavement` by the published formula, against `project`", *times, 3)
    yield costs("The same exactly", *in_turns(analysis, project, 1, 15), 30)
    usual = kw.abridge(rates).sel(year=slice(None, None, 5))
    crisis = usual.assign(survival=usual["survival"] * (1 - 0.02 * (usual["year"] == 1970)))
    options: dict[str, Any] = {"baseline": usual, "method": "independent"}
    options["population"] = kw.load_population("Colombia", slice(None), "colombia", 5)
    yield within(
        "One crisis by that formula, over 70 years in five-year classes",
        seconds(lambda: kw.bereavement(crisis, kin, **options), 15),
        0.1,
    )


CASES: dict[str, Case] = {
    each.__name__: each
    for each in (core, tables, batch, cluster, chance, change, real_families, loss)
}
