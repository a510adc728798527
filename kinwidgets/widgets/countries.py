"""Every country's kin from 1950 to 2100 (after Alburez-Gutierrez, Williams and Caswell 2023)."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr

from kinwidgets.data.loading import load, populations
from kinwidgets.data.sources import SOURCES, is_downloaded
from kinwidgets.models.changing.years import labelled_years
from kinwidgets.models.expected.kin_counts import kin_counts
from kinwidgets.models.shared.network import GROUPS, everyday_name
from kinwidgets.plots.chart import Chart, Panel, round_up
from kinwidgets.plots.colours import BASELINE, INK, MAIN
from kinwidgets.plots.marks import Line, Mark, Stripe
from kinwidgets.rates import provenance
from kinwidgets.rates.reshape import abridge
from kinwidgets.rates.stages import has_stages, without_stages
from kinwidgets.widgets import controls
from kinwidgets.widgets.board import Board
from kinwidgets.widgets.picker import SHORTEST_SERIES, Picker
from kinwidgets.widgets.scene import Scene, View, at_baseline
from kinwidgets.widgets.search import EVERY_COUNTRY

_STEP, _OLDEST, _ALL = 5, 100, "all"
_YEARS = np.arange(1950, 2101, _STEP)


def _through_time(rates: xr.Dataset) -> xr.Dataset:
    """Living kin and women's TFR in `_YEARS`. They are NaN before the rates begin."""
    years = labelled_years("rates", rates)
    if years[0] > _YEARS[-1] or rates["age"][-1] < 10 * _STEP:
        raise ValueError("This widget needs human rates that begin by 2100.")
    plain = without_stages(rates) if has_stages(rates) else rates
    # The first rates are taken to have always held, so they can start at a round year.
    start = years[0] - years[0] % _STEP
    wide = abridge(plain, _STEP).reindex(year=np.union1d(years, [start]), method="bfill")
    options: dict[str, Any] = {"interpolate": True, "hold_last": True, "progress": False}
    living = kin_counts(wide, kin=GROUPS, years=_YEARS[start <= _YEARS], **options)
    fertility = plain["fertility"].sel(sex="female").reset_coords(drop=True)
    tfr = fertility.sum("age").reindex(year=_YEARS, method="ffill")
    living = living.reindex(year=_YEARS, focal_age=range(0, _OLDEST + 1, _STEP))
    living = living.where(tfr.notnull())
    return xr.Dataset({"living": living, "tfr": tfr}, attrs=living.attrs)


@lru_cache(maxsize=2)
def all_series(source: str) -> xr.Dataset:
    """All the series of a source, by ``place``. A bundled name says if any year is a stand-in."""
    if source != "bundled":
        return _through_time(load("all", slice(None), source, _STEP))
    periods = populations().groupby("place").size()
    series = [load(str(each), slice(None)) for each in periods.index[periods >= SHORTEST_SERIES]]
    whole = xr.concat([_through_time(each) for each in series], "place", combine_attrs="drop")
    return whole.assign_coords(place=[provenance.describe(each) for each in series])


def source_at_hand() -> str:
    """The source with the most countries that needs no download."""
    return EVERY_COUNTRY if is_downloaded(EVERY_COUNTRY) else "bundled"


def _marks(
    counts: np.ndarray, tfr: np.ndarray, at: int, like: Line, size: float
) -> tuple[Line, Line]:
    """One country's curve through the years, and its point in one of them."""
    point = {"x": tfr[at : at + 1], "y": counts[at : at + 1]}
    return replace(like, y=counts), replace(like, **point, dash="none", marker="o", size=size)  # type: ignore[arg-type]


def _describe(scene: Scene) -> View:
    year, age = (each - each % _STEP for each in (scene.year, scene.focal_age))
    source, at = source_at_hand(), int(np.searchsorted(_YEARS, year))
    everyone, (now, pinned) = all_series(source), scene.both(_through_time)
    chosen = list(GROUPS) if scene.kin == _ALL else [scene.kin]

    def counted(found: xr.Dataset) -> np.ndarray:
        living = found["living"].sel(focal_age=age, kin=chosen)
        return np.asarray(living.values.sum(-1))

    counts, names = counted(everyone), everyone["place"].values.tolist()
    is_few, title = source == "bundled", SOURCES[EVERY_COUNTRY].title
    origin = "with stand-ins, last rates held" if is_few else f"{title}, partly projected"
    label = f"{len(names)} countries ({origin})"
    faint = Line(_YEARS, (), width=0.8, colour=BASELINE, alpha=0.7 if is_few else 0.35, label=label)
    pairs = [
        _marks(each, tfr, at, replace(faint, name=name), 5)
        for name, each, tfr in zip(names, counts, everyone["tfr"].values, strict=True)
    ]
    for found, colour, words in ((pinned, INK, "Baseline: "), (now, MAIN, "")):
        if found is not None:
            name, is_pinned = words + provenance.describe(found), found is pinned
            bold = Line(_YEARS, (), "--" if is_pinned else "-", width=1.4 if is_pinned else 2.6)
            bold = replace(bold, colour=colour, label=name, baseline=is_pinned)
            pairs.append(_marks(counted(found), found["tfr"].values, at, bold, 9))
    lines, points = map(list[Mark], zip(*pairs, strict=True))
    top = round_up(np.nanmax([line.y for line, _ in pairs], initial=0)) or 1
    most = np.nanmax([*everyone["tfr"].values.flat, *now["tfr"].values])
    over_time = Panel("Through time", [Stripe(year, colour=INK, alpha=0.5), *lines], "Year")
    in_year = Panel(f"In {year}", points, "Total fertility rate", xlim=(0, np.ceil(most)))
    what = "All ten types of kin" if scene.kin == _ALL else everyday_name(scene.kin)
    chart = Chart(
        [replace(each, ylim=(0, top), by_point=True) for each in (over_time, in_year)],
        f"{what}, for a woman aged {age}",
        ylabel="Living kin (persons)",
    )

    def figure(found: xr.Dataset, at: int = at) -> str:
        return "not known" if np.isnan(value := counted(found)[at]) else f"{value:.2f}"

    first = int(np.argmax(now["tfr"].notnull().values))
    low, high = np.nanargmin(counts[:, at]), np.nanargmax(counts[:, at])
    sentence = (
        f"{provenance.describe(now)}, {what.lower()} at {age}: {figure(now)} in "
        f"{year}{at_baseline(pinned, figure)}"
        + f", against {figure(now, first)} in {_YEARS[first]}"
        * (first != at)
        + f". In {year} the countries range from {counts[low, at]:.2f} in {names[low]} to "
        f"{counts[high, at]:.2f} in {names[high]}."
    )
    if is_few:
        sentence += (
            f" These are only the book's own {len(names)} series. Their last rates are held, which "
            f"is no forecast. The download “{title}” has every country."
        )
    return View(chart, now["living"], sentence)


class _World(Board):
    """A board that offers every country until it has them, and then draws them."""

    def _offer_real_rates(self) -> None:
        if source_at_hand() == EVERY_COUNTRY:
            self.offer.hide()
            return
        place = str(self.rates.attrs.get("place"))
        self.offer.show(
            EVERY_COUNTRY,
            "every country",
            lambda: self._found(self.picker.key_of(EVERY_COUNTRY, place)),
        )

    def _fit_controls(self) -> None:
        """The sliders keep their five-year steps, whatever the ages of the rates."""


def world(rates: xr.Dataset | None = None) -> Board:
    """Show a woman's kin in every country from 1950 to 2100, with one country picked out.

    ``rates`` has a dimension ``year``. Every country needs the source "wpp2024"; until it is
    downloaded, the bundled series are shown. The model has two sexes and five-year classes.
    """
    kin = {"All ten types": _ALL} | {everyday_name(each): each for each in GROUPS}
    settings = {
        "kin": controls.choice("Kin", kin),
        "year": controls.slider("Year", 1950, int(_YEARS[0]), int(_YEARS[-1]), _STEP),
        "focal_age": controls.slider("Focal's age", 65, 0, _OLDEST, _STEP),
    }
    picker = Picker(rates, ("Japan", None), (), series=True, source=source_at_hand())
    return _World(_describe, picker, settings, player="year", name="world")
