"""The benchmark's case for the reader of files."""

import itertools
import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pandas as pd
from timing import Case, Row, costs, in_turns

import kinwidgets as kw


def _write(path: Path, megabytes: int, is_mixed: bool) -> None:
    """Model rates under many names and years. ``is_mixed`` sorts the rows by age, not by place."""
    rates = kw.model_rates().sel(sex="female")
    values = zip(1 - rates.survival.values, rates.fertility.values, strict=True)
    by_age = [f"{age},{qx:.7f},{asfr:.6f}\n" for age, (qx, asfr) in enumerate(values)]
    years = range(1950, 2024)
    places = range(megabytes * 10**6 // (len(years) * sum(len(row) + 14 for row in by_age)) + 1)
    labels = [f"Place {place},{year}," for place in places for year in years]
    rows = (
        (label + row for row, label in itertools.product(by_age, labels))
        if is_mixed
        else (label + row for label, row in itertools.product(labels, by_age))
    )
    with path.open("w") as file:
        file.writelines(itertools.chain(["Location,Time,Age,qx,ASFR\n"], rows))


def reading() -> Iterator[Row]:
    """One place and year from a large CSV."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rates.csv"
        read = partial(kw.read_rates, path, place="Place 150", year=2000)
        for is_mixed, what in (
            (False, "`read_rates` on a 50 MB CSV, against `pandas.read_csv`"),
            (True, "The same, with the places' rows mixed"),
        ):
            _write(path, 50, is_mixed)
            yield costs(what, *in_turns(read, partial(pd.read_csv, path), 1, 1), 3)
        peaks = []
        for megabytes in (100, 200):
            _write(path, megabytes, False)
            tracemalloc.start()
            read()
            peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
            tracemalloc.stop()
        found = f"{peaks[1] / peaks[0]:.1f}× as much ({peaks[1]:.0f} MB against {peaks[0]:.0f} MB)"
        what = "Its peak memory for 200 MB, against 100 MB"
        yield Row(what, found, "1.2× or less", peaks[1] <= 1.2 * peaks[0])


CASES: dict[str, Case] = {"reading": reading}
