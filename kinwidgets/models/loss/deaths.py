"""Each way of giving deaths, turned into the probability of dying of them."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from kinwidgets.models.changing.years import Timeline, labelled_years
from kinwidgets.models.loss.grid import CELL, Grid, cell_name, shared_out
from kinwidgets.rates import provenance
from kinwidgets.rates.by_age import on_ages
from kinwidgets.rates.causes import cause_shares, chosen_causes
from kinwidgets.rates.checks import first
from kinwidgets.rates.common import SEXES, Floats, ratio
from kinwidgets.rates.mortality import hazard, infant_fraction
from kinwidgets.rates.schedules import unpack
from kinwidgets.rates.stages import without_stages


class Deaths(NamedTuple):
    """The deaths that count.

    Attributes
    ----------
    risk, number : ndarray, shape (..., year, sex, age)
        The probability of dying of them in a step, and with a population how many do.
    is_lasting : bool
        Whether the first year's risk also held in all the years before it.
    labels : xarray.DataArray
        An array over the leading dimensions.
    """

    risk: Floats
    number: Floats | None
    is_lasting: bool
    labels: xr.DataArray


def replicates_in(labels: xr.DataArray) -> list[Hashable]:
    """The dimensions of the deaths over which intervals are taken."""
    return [dim for dim in labels.dims if dim not in ("cause", "scenario", "place")]


def deaths_on(
    grid: Grid, name: str | None, given: Any, cause: Any, people: Floats | None, trust: bool
) -> Deaths:
    """The deaths of the argument ``name``, or else all, checked against all-cause mortality."""
    dying, number, labels = 1 - grid.survival, None, xr.DataArray()
    if name is None:
        risk = dying
    elif name == "baseline":
        risk = dying * _excess_share(grid, given, trust)
    else:
        if name == "causes":
            given = _cause_share(grid, given, cause)
        elif cause is not None:
            given = given.sel(cause=chosen_causes(given, cause)).sum("cause", keep_attrs=True)
        labels = given.isel({dim: 0 for dim in CELL if dim in given.dims}, drop=True)
        labels = labels.reset_coords(drop=True)
        if (replicates := replicates_in(labels)) == ["replicate"]:
            grid.notes.append(f"The intervals are over {labels.sizes['replicate']:,} replicates.")
        elif replicates:
            grid.notes.append(
                f"The intervals take {' and '.join(map(repr, replicates))} to hold replicates. If "
                "these are parts or alternatives, add them up or name the dimension 'scenario'."
            )
        if name in ("risk", "causes"):
            risk = _on_classes(grid, name, given) * (dying if name == "causes" else 1)
        else:
            rates = _yearly_rates(grid, name, given, people)
            risk = _probability(rates, grid.step)
            number = None if people is None else rates * people * grid.step
        risk = _checked(grid, name, given, risk, labels, trust)
    if number is None and people is not None:
        number = risk * people
    return Deaths(risk, number, name is None or "year" not in given.dims, labels)


def _probability(rates: Floats, step: int) -> Floats:
    """``q = m / (1 + (1 - a) m)`` in single years, and a constant hazard in wider classes."""
    if step > 1:
        return np.asarray(-np.expm1(-step * rates))
    lived = np.full(rates.shape, 0.5)
    lived[..., 0] = infant_fraction(rates[..., 0])
    return np.asarray(rates / (1 + (1 - lived) * rates))


def _by_step(grid: Grid, name: str, table: xr.DataArray, values: Floats, exactly: bool) -> Floats:
    """Values by year added up within each step. Without years, they hold in every step."""
    whole = np.zeros((*values.shape[:-3], len(grid.years), *values.shape[-2:]))
    if "year" not in table.dims:
        return np.asarray(whole + values)
    for position, at in enumerate(grid.steps_of(name, table["year"].values, exactly)):
        whole[..., at, :, :] += values[..., position, :, :]
    return whole


def _on_classes(grid: Grid, name: str, table: xr.DataArray) -> Floats:
    table = on_ages(name, table.reset_coords(drop=True), grid.ages, fill=True)
    return _by_step(grid, name, table, grid.values_of(name, table, False), exactly=True)


def _yearly_rates(grid: Grid, name: str, table: xr.DataArray, people: Floats | None) -> Floats:
    """Counts or rates, in any groups of ages, as the yearly death rate of each class."""
    are_counts = name == "deaths"
    values = _by_step(grid, name, table, grid.values_of(name, table, are_counts), exactly=False)
    overlap, hazards = grid.overlap(name, table, are_counts), grid.hazards
    if not are_counts:
        if "year" in table.dims and ((table["year"].values - grid.years[0]) % grid.step).any():
            values = values / grid.step
            grid.notes.append(f"Yearly death_rates are averaged over steps of {grid.step} years.")
        elif "year" in table.dims and grid.step > 1:
            grid.notes.append(
                f"Each year of death_rates starts a step, so its rates hold for all {grid.step} "
                "years of it. For a shorter crisis, give the other years too, with zeros."
            )
        weights = grid.survivors
        if people is not None:
            weights = np.where(people > 0, people, weights)
        average = ratio((weights * hazards) @ overlap.T, weights @ overlap.T, 1)
        return np.asarray((values / average) @ overlap * hazards / grid.step)
    if people is None:
        raise ValueError("Counts of deaths need population=. Rates are death_rates=.")
    known = np.nan_to_num(people)
    counts = shared_out(values, overlap, known * hazards)
    if (empty := (counts > 1e-9) & (known == 0))[..., grid.followed, :].any():
        empty[..., : grid.followed.start, :] = False
        raise ValueError(
            f"deaths has some at {grid.cell(first(empty))}, where population has nobody. Give "
            "both for the same years and ages."
        )
    return ratio(counts, known * grid.step, 0)


def _cause_share(grid: Grid, causes: xr.DataArray, cause: Any) -> xr.DataArray:
    """The part of all deaths in each class that is due to some causes."""
    if cause is None:
        raise ValueError("Say which of the causes counts, with cause=.")
    chosen = chosen_causes(causes, cause)
    if len(chosen) == causes.sizes["cause"]:
        raise ValueError(
            "causes shares all deaths among its causes, and has no others than those chosen. Add "
            "the rest, or pass the table as death_rates= or deaths=."
        )
    shares = cause_shares(causes, grid.ages, grid.step, causes)
    labels = {dim: causes[dim].variable for dim in shares.dims if dim not in ("cause", "age")}
    return shares.assign_coords(labels).sel(cause=chosen).sum("cause").assign_attrs(causes.attrs)


def _excess_share(grid: Grid, baseline: Any, trust: bool) -> Floats:
    """The part of the hazard that lies above that of other rates, as a competing risk."""
    other = unpack(without_stages(baseline))
    if further := [dim for dim in other.dims if dim != "year"]:
        raise ValueError(
            f"baseline has a dimension {further[0]!r} that the rates lack. Select from it."
        )
    if not np.array_equal(other.ages, grid.ages):
        raise ValueError(
            f"baseline and the rates differ at age={np.setxor1d(other.ages, grid.ages)[0]}. Give "
            "both the same age classes."
        )
    usual = grid.survival.copy()
    if not other.dims:
        usual[:] = other.survival
    elif grid.options["interpolate"]:
        years = labelled_years("baseline", baseline)
        timeline = Timeline(years, other, grid.options["interpolate"], False)
        inside = (grid.years >= years[0]) & (grid.years <= years[-1])
        grid.steps_of("baseline", years[:1], exactly=False)
        usual[inside] = timeline.over(grid.years[inside].tolist(), timeline.dates, other.survival)
    else:
        usual[grid.steps_of("baseline", labelled_years("baseline", baseline), True)] = (
            other.survival
        )
    below = usual < grid.survival - 1e-12
    below[:, [sex not in SEXES[grid.followed] for sex in SEXES]] = False
    if below.any():
        at = first(below)
        if not trust:
            raise ValueError(
                f"At {grid.cell(at)} the chance of dying is {1 - grid.survival[at]:.4g} by the "
                f"rates, and {1 - usual[at]:.4g} by baseline, so the excess is negative. The rates "
                "are those with the crisis. To count such cells as zero, pass trust=True."
            )
        grid.notes.append(f"A negative excess counts as zero, in {below.sum():,} of the cells.")
    grid.notes.append(f"Deaths are the excess over {provenance.describe(baseline)}.")
    return np.asarray((1 - ratio(hazard(usual), hazard(grid.survival), 1)).clip(0))


def _checked(
    grid: Grid, name: str, table: xr.DataArray, risk: Floats, labels: xr.DataArray, trust: bool
) -> Floats:
    """Refuse a risk above that of all causes. With ``trust``, refuse only an impossible one."""
    dying = 1 - grid.survival
    risk[..., [sex not in SEXES[grid.followed] for sex in SEXES], :] = 0
    above = risk > dying * (1 + 1e-9) + 1e-15
    if (wrong := above & ((risk > 1) | (dying == 0) | (not trust))).any():
        at = first(wrong)
        further = cell_name(labels, dict(zip(labels.dims, at, strict=False)))
        way_out = " To use it as it is, pass trust=True." * bool(risk[at] <= 1 and dying[at[-3:]])
        raise ValueError(
            f"{name} gives a risk of {risk[at]:.4g} at {further}{', ' * bool(further)}"
            f"{grid.cell(at)}{_in_file(grid, table, at)}, above the {dying[at[-3:]]:.4g} of all "
            "causes. Check its units, which are per person, and that the rates include these "
            f"deaths.{way_out}"
        )
    if above.any():
        grid.notes.append(
            f"The risk is above that of all causes in {above.sum():,} of the cells, first at "
            f"{grid.cell(first(above))}, and is used as it is."
        )
    return risk


def _in_file(grid: Grid, table: xr.DataArray, at: tuple[int, ...]) -> str:
    """Where the value behind a cell stands, if it came from a file."""
    if "cell" not in table.coords:
        return ""
    cells = table["cell"].isel(replicate=at[0], missing_dims="ignore")
    cells = cells.sel(age=max(grid.ages[at[-1]], table["age"][0]), method="ffill")
    if "year" in cells.dims:
        cells = cells.sel(year=grid.years[at[-3]], method="bfill")
    return f" ({(cells.sel(sex=SEXES[at[-2]]) if 'sex' in cells.dims else cells).item()})"
