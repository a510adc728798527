"""Bereavement and orphanhood: the way in."""

import numbers
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
import xarray as xr

from kinwidgets.models.changing.years import without_year
from kinwidgets.models.loss.chances import METHODS, ORPHANS, Question, Row, orphanhood
from kinwidgets.models.loss.deaths import deaths_on
from kinwidgets.models.loss.grid import CELL, Grid, as_table, people_on
from kinwidgets.models.loss.results import labelled
from kinwidgets.models.shared.batches import choosing_progress, with_progress
from kinwidgets.models.shared.memory import check_fits
from kinwidgets.models.shared.network import distinct_members, is_single, refuse_kin, resolve
from kinwidgets.models.shared.options import chosen_sexes, model_attrs
from kinwidgets.models.shared.weighting import sex_weights
from kinwidgets.rates import provenance
from kinwidgets.rates.common import (
    SEXES,
    Floats,
    Lineage,
    Sex,
    check_choice,
    whole_number,
    whole_numbers,
)
from kinwidgets.rates.schedules import batch_sizes
from kinwidgets.rates.stages import without_stages

ORPHANHOOD = "orphanhood"
_ASSUMPTIONS = {
    "exact": "People live, die and give birth independently; the chances are exact.",
    "independent": "As in Acosta et al. (2026), kin are Poisson, and years and types independent.",
}


def bereavement(
    rates: xr.Dataset,
    kin: Any,
    years: Any = None,
    *,
    risk: Any = None,
    population: Any = None,
    lineage: Lineage = "both",
    focal_sex: Sex | None = None,
    method: Literal["exact", "independent"] = "exact",
    deaths: Any = None,
    death_rates: Any = None,
    causes: xr.DataArray | None = None,
    cause: Any = None,
    baseline: xr.Dataset | None = None,
    read: Mapping[str, Any] | None = None,
    trust: bool = False,
    kin_sex: Sex | None = None,
    under: int | None = None,
    inclusive: bool = False,
    level: float = 0.95,
    parent_population: xr.DataArray | None = None,
    interpolate: bool | Literal["linear", "step"] = False,
    hold_last: bool = False,
    progress: bool | None = None,
) -> xr.Dataset:
    """Compute the chance of losing at least one relative, and how many people do.

    All deaths count, unless one of ``risk``, ``deaths``, ``death_rates``, ``causes`` and
    ``baseline`` picks some. Those are zero in the years that they lack, and hold at all times if
    they have no years.

    Parameters
    ----------
    rates : xarray.Dataset
        With all deaths, including those that count. A dimension ``year`` is time, as in `project`.
    kin : str, list or dict
        A type or a group. A list gives each, and a last row "any". A dict does the same for named
        sets: ``{"close": ["parents", "children"], "far": "cousins"}``. "orphanhood" gives the rows
        "maternal", "paternal", "double" and "either", under 18.
    years : int, list or slice, optional
        By default all that the rates and the population have.
    risk : xarray.DataArray, file or DataFrame, optional
        The probability of dying of one cause in a step, over ``(year, sex, age)``.
    population : xarray.DataArray, file or DataFrame, optional
        People by sex and age, and perhaps year. If it has all the years from the rates' first, it
        also gives parents' ages, as in `project`.
    lineage, focal_sex
        As in `kinship`. Unless one of them names a sex, people of both are counted.
    method : {"exact", "independent"}
        The true chance, or the formula of Acosta et al. (2026), which treats kin as Poisson.
    deaths, death_rates : xarray.DataArray, file or DataFrame, optional
        Counts, which need ``population``, or yearly rates per person. Ages may be in any groups.
    causes : xarray.DataArray, optional
        Every cause, from `cause_rates`. Only their shares are used, as in `remove_cause`.
    cause : label or list, optional
        Those that count, along the dimension ``cause`` of any of the above.
    baseline : xarray.Dataset, optional
        Rates without a crisis. The deaths that count are the excess of ``rates`` over them.
    read : dict, optional
        For a file of deaths: ``place``, ``columns``, ``select``, ``sheet``, ``decimal``,
        ``encoding`` and ``missing``, as in `read_rates`. The key "population" holds those for its
        file.
    trust : bool
        Use a risk that is above that of all causes, and count a negative excess as zero.
    kin_sex : {"female", "male"}, optional
        Count only the deaths of kin of this sex.
    under : int, optional
        Count only people below this age. A class that holds it counts in part.
    inclusive : bool
        Let ``ever`` run to the end of the interval, as in "through 2018", and not to its start.
    level : float
        The coverage of intervals. A further dimension of the deaths holds replicates, unless it is
        named ``cause``, ``scenario`` or ``place``. In a file or a DataFrame, they are a column such
        as ``replicate``, ``draw``, ``sim`` or ``iteration``, or columns such as ``draw_1``.
    parent_population : xarray.DataArray, optional
        Another population to give parents' ages.
    interpolate, hold_last
        As in `project`.
    progress : bool, optional
        Show a progress bar; by default only if the work takes a while.

    Returns
    -------
    xarray.Dataset
        Over ``(year, kin, focal_age)``: ``annual``, the chance of a loss in the interval that
        follows, and ``ever``, that of one since birth. A population adds ``annual_people`` and
        ``ever_people``, also by ``focal_sex``; their sums ``annual_total`` and ``ever_total``;
        ``ever_share``; ``deaths``; and the bereaved ``per_death`` and ``overall_per_death``.
        With replicates each has a twin such as ``ever_total_interval``, over ``bound``.

    Examples
    --------
    >>> import kinwidgets as kw
    >>> lost = bereavement(kw.load("Japan", 2010), ["parents", "siblings"])
    >>> lost.ever.kin.values.tolist()
    ['parents', 'siblings', 'any']
    """
    check_choice("method", method, list(METHODS))
    if not (isinstance(level, numbers.Real) and 0 < level < 1):
        raise ValueError(f"level={level!r} must lie between 0 and 1, such as 0.95.")
    refuse_kin("years", years)
    followed, focal = chosen_sexes(lineage, focal_sex)
    counted = np.zeros((2, 1))
    counted[followed] = sex_weights(kin_sex, SEXES[followed])
    is_orphanhood = isinstance(kin, str) and kin == ORPHANHOOD
    if is_orphanhood and (lineage != "both" or kin_sex):
        raise ValueError("Orphanhood needs both parents. Leave out lineage= and kin_sex=.")
    rows = _rows("parents" if is_orphanhood else kin)
    under = (18 if is_orphanhood else None) if under is None else whole_number("under", under, 1)
    ways = {"risk": risk, "deaths": deaths, "death_rates": death_rates, "causes": causes}
    if "year" not in getattr(rates, "dims", ()):
        ways, population = {key: _undated(each) for key, each in ways.items()}, _undated(population)
    name, given, census = _inputs(ways | {"baseline": baseline}, cause, population, read or {})
    are_both = census is not None and lineage == "both" and focal_sex is None

    def one(rates: xr.Dataset, given: Any, census: Any, parents: Any) -> xr.Dataset:
        grid = _grid(rates, followed, years, given, census, interpolate, hold_last)
        people = None if census is None else people_on(grid, census)
        if people is not None and "sex" in census.dims and SEXES[focal] not in census["sex"]:
            raise ValueError(f"population has nothing for sex={SEXES[focal]}, Focal's. Add it.")
        steps = _steps(grid, years, people)
        lost = deaths_on(grid, name, given, cause, people, trust)
        parents = _parents(grid, int(steps.max()), people, census, parents)
        sexes = [0, 1] if are_both else [focal]
        asked = Question(grid, steps, lineage, sexes, parents, bool(inclusive))
        each = lost.risk.reshape(-1, *grid.survival.shape) * counted
        way_out = "Ask for fewer replicates or kin, or use five-year classes."
        check_fits(48.0 * each.size * len(rows), f"{len(each):,} sets of deaths", way_out)
        if is_orphanhood:
            chances = orphanhood(asked, rows["parents"], each, lost.is_lasting, method)
        else:
            chances = METHODS[method](asked, list(rows.values()), each, lost.is_lasting)
        attrs = _attrs(asked, given, method, {"selected_sex": kin_sex, "under": under})
        names = list(ORPHANS if is_orphanhood else rows)
        return labelled(asked, names, chances, lost, people, under, level, attrs)

    def each_population(progress: bool | None, rates: xr.Dataset, *others: Any) -> xr.Dataset:
        batch = [dim for dim in batch_sizes(without_stages(rates)) if dim != "year"]
        if not batch:
            # The exact method counts its own steps, and the published formula is one step.
            is_one_step = bool(progress) and method != "exact"
            with choosing_progress(None if is_one_step else progress):
                (result,) = (
                    one(each, *others)
                    for each in with_progress([rates], "populations", is_one_step)
                )
            return result
        dim, within = batch[0], None if progress else progress
        labels = list(enumerate(rates[dim].values.tolist()))
        parts = {
            label: each_population(
                within, rates.isel({dim: at}), *(_member(each, rates, dim, at) for each in others)
            )
            for at, label in with_progress(labels, "populations", progress)
        }
        whole = xr.concat(
            list(parts.values()), dim, coords="different", compat="equals", join="outer"
        )
        attrs = provenance.merged({label: part.attrs for label, part in parts.items()})
        for each in whole.values():
            each.attrs = attrs | {key: each.attrs[key] for key in ("long_name", "units")}
        whole.attrs = attrs
        return whole

    return each_population(progress, rates, given, census, parent_population)


def _rows(kin: Any) -> dict[str, Row]:
    """The kin of each row of the result."""
    is_empty = kin is None or (isinstance(kin, Mapping | list | tuple) and not kin)
    if is_empty or (isinstance(kin, Mapping) and "any" in kin):
        raise ValueError(
            "Say whose deaths count, as in kin='parents', kin=['parents', 'siblings'] or "
            "kin='orphanhood'. The row 'any' is added to a list or a dict."
        )
    named = (
        kin.values() if isinstance(kin, Mapping) else kin if isinstance(kin, list | tuple) else ()
    )
    if ORPHANHOOD in [each for each in named if isinstance(each, str)]:
        raise ValueError("Orphanhood makes a result of its own. Pass kin='orphanhood' alone.")
    if isinstance(kin, Mapping):
        rows = {str(name): resolve(each) for name, each in kin.items()}
    else:
        rows = {each.label: (each,) for each in resolve(kin)}
    if not is_single(kin):
        rows["any"] = tuple(dict.fromkeys(each for row in rows.values() for each in row))
    for row in rows.values():
        distinct_members(row)
    return rows


def _undated(data: Any) -> Any:
    """Beside rates that do not change, a year that was selected is only a label."""
    is_label = isinstance(data, xr.DataArray) and "year" not in data.dims
    return data.drop_vars("year", errors="ignore") if is_label else data


def _inputs(
    ways: Mapping[str, Any], cause: Any, population: Any, read: Mapping[str, Any]
) -> tuple[str | None, Any, xr.DataArray | None]:
    """The way in which deaths are given, those deaths, and the population."""
    if not isinstance(read, Mapping):
        raise ValueError(f"read must be a dict, such as {{'place': 'Peru'}}, not {read!r}.")
    if not isinstance(own := read.get("population", {}), Mapping):
        raise ValueError(
            f"read['population'] must be a dict, such as {{'place': 'Peru'}}, not {own!r}."
        )
    if own and population is None:
        raise ValueError("read has options for population, and there is none. Leave them out.")
    names = [name for name, each in ways.items() if each is not None]
    if len(names) > 1:
        raise ValueError(f"{names[0]} and {names[1]} both say which deaths count. Keep one.")
    name, given = (names[0], ways[names[0]]) if names else (None, None)
    options = {key: each for key, each in read.items() if key != "population"}
    if name == "baseline" and not isinstance(given, xr.Dataset):
        raise ValueError("baseline must be a set of rates, as from kw.load or kw.read_rates.")
    if name == "causes" and not isinstance(given, xr.DataArray):
        raise ValueError("causes must be a DataArray. kw.cause_rates makes one from a table.")
    if options and isinstance(given, xr.DataArray | xr.Dataset | None):
        raise ValueError(
            "read is for a file of deaths, and there is none. Leave it out, or for a file of "
            "people write read={'population': {...}}."
        )
    if name and name != "baseline":
        given = as_table(name, given, options)
    if (cause is not None or name == "causes") and "cause" not in getattr(given, "indexes", ()):
        raise ValueError(
            "cause= chooses along a labelled dimension 'cause', as from kw.cause_rates, and these "
            "deaths have none. In a file, choose with read={'select': {'Cause': ...}}."
        )
    if population is not None:
        population = as_table("population", population, own)
    return name, given, population


def _member(data: Any, rates: xr.Dataset, dim: Any, at: int) -> Any:
    """The part of an input that belongs to one population of a batch."""
    if dim not in getattr(data, "dims", ()):
        return data
    if (label := rates[dim].values[at]) not in data[dim].values:
        raise ValueError(f"The rates have {dim}={label}, which the deaths or the population lack.")
    return data.sel({dim: label})


def _grid(
    rates: xr.Dataset,
    followed: slice,
    years: Any,
    given: Any,
    census: Any,
    interpolate: Any,
    hold_last: bool,
) -> Grid:
    """The steps to follow. Rates without years hold through those of the other arguments."""
    ends = [years.start, years.stop] if isinstance(years, slice) else [years]
    named = [year for end in ends if end is not None for year in whole_numbers("years", end)]
    named += given["year"].values.tolist() if "year" in getattr(given, "dims", ()) else []
    if "year" not in rates.dims:
        named += census["year"].values.tolist() if "year" in getattr(census, "dims", ()) else []
        if named:
            steps = range(min(named), max(named) + 1, int(rates["age"][1]))
            held = f"The rates of {provenance.describe(rates)} hold in every year."
            rates = rates.drop_vars("year", errors="ignore").expand_dims(year=steps)
            rates.attrs = provenance.with_notes(rates.attrs, [held])
    return Grid(rates, followed, interpolate, hold_last, max(named, default=0))


def _steps(grid: Grid, years: Any, people: Floats | None) -> Any:
    """The positions of the years to report."""
    has_people = np.ones(len(grid.years), bool) if people is None else ~np.isnan(people[:, 0, 0])
    if years is None or not grid.timeline:
        return np.flatnonzero(has_people)
    chosen = np.array(grid.timeline.chosen("years", years, grid.timeline.first))
    steps = grid.steps_of("years", chosen, exactly=True)
    if not has_people[steps].all():
        raise ValueError(
            f"population has nothing for year={chosen[~has_people[steps]][0]}. Choose among its "
            "years, or fill those between them with interpolate=True."
        )
    return steps


def _parents(
    grid: Grid, last: int, people: Floats | None, census: Any, given: Any
) -> xr.DataArray | None:
    """The population that gives parents' ages, if any does."""
    if given is not None and not grid.timeline:
        raise ValueError("parent_population is for a series of years. Leave it out.")
    if given is None and grid.timeline and people is not None and "year" in census.dims:
        if np.isnan(people[: last + 1]).any():
            grid.notes.append("The population lacks earlier years, so parents' ages are projected.")
            return None
        labels = {"year": grid.years[: last + 1], "sex": list(SEXES), "age": grid.ages}
        given = xr.DataArray(people[: last + 1], labels, CELL)
    grid.notes += ["Parents' ages come from the given population."] * (given is not None)
    return given  # type: ignore[no-any-return]


def _attrs(asked: Question, given: Any, method: str, chosen: Mapping[str, Any]) -> dict[str, Any]:
    """What the result says about itself. Modelled deaths mark it as modelled rates would."""
    grid, schedules = asked.grid, asked.grid.given
    if grid.timeline:
        schedules = without_year(schedules, provenance.status_of(grid.rates))
    attrs = model_attrs(schedules, asked.lineage, asked.focal[0])
    status = getattr(given, "attrs", {}).get("status")
    if status in (provenance.MODEL, provenance.STAND_IN):
        attrs["status"] = status
    attrs |= {name: value for name, value in chosen.items() if value}
    notes = [*provenance.notes(grid.rates), *grid.notes]
    return provenance.with_notes(attrs, notes, method=method, assumption=_ASSUMPTIONS[method])
