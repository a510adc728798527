"""Families drawn person by person.

This is the referee of the matrix and generating-function code, so it shares none of their
arithmetic: it reads the rates and the table of kin, and even finds the stable population itself.
Times are counted in intervals from Focal's birth.
"""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from kinwidgets.models.batches import with_progress
from kinwidgets.models.births import make_births
from kinwidgets.models.dense import one_population
from kinwidgets.models.labels import age_coord, kin_coords
from kinwidgets.models.memory import check_fits
from kinwidgets.models.network import FOCAL, Kin, KinArgument, Relation, in_order, lookup, resolve
from kinwidgets.models.options import chosen_sexes, model_attrs
from kinwidgets.rates.common import SEXES, Floats, Lineage, Sex, whole_number
from kinwidgets.rates.schedules import Schedules

_PEOPLE_AT_ONCE = 400_000
_PILOT = 50
_FOREVER = 100_000


class People(NamedTuple):
    """People of one type. ``last`` is the last time at which each is alive.

    ``link`` is the relative through whom each is related: for an ancestor the child, and for
    anyone else the parent.
    """

    family: Any
    sex: Any
    born: Any
    last: Any
    link: Any


def _stable_parents(given: Schedules, line: int) -> Floats:
    """The ages of parents by sex, at the growth rate that replaces the line's births."""
    from scipy.optimize import brentq

    alive = np.cumprod(np.c_[np.ones(2), given.survival[:, :-1]], axis=1)
    net, staying = alive * given.fertility, given.survival[:, -1]

    def births(factor: float) -> Floats:
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            each = np.where(net > 0, net * factor ** -np.arange(1.0, net.shape[1] + 1), 0)
            each[:, -1] = np.where(net[:, -1] > 0, each[:, -1] * factor / (factor - staying), 0)
        return np.asarray(each)

    def surplus(factor: float) -> float:
        return float(min(given.shares[line] * births(factor)[line].sum(), 1e6) - 1)

    low = max(staying[line] * (1 + 1e-15) if net[line, -1] > 0 else 0, 1e-9)
    if given.shares[line] == 0:
        raise ValueError(f"No {SEXES[line]} children are born. Change female_share or lineage.")
    return births(brentq(surplus, low, 1e9, xtol=1e-15, maxiter=500) if surplus(low) > 0 else low)


class _World:
    """The rates and the random numbers from which families are drawn."""

    def __init__(
        self, given: Schedules, followed: slice, focal: int, births: Any, seed: Any
    ) -> None:
        self.given, self.focal, self.rng = given, focal, np.random.default_rng(seed)
        self.sexes, self.count = list(range(2))[followed], len(given.ages)
        needed = sorted({*self.sexes, focal})
        table = make_births(births, given.fertility[needed], given.ages).table
        self.tables = None if table is None else dict(zip(needed, table.cumsum(-1), strict=True))
        self.parent_ages = _stable_parents(given, self.sexes[0])
        if self.parent_ages[followed].min() < 0:
            raise ValueError("Fathers in the open last class have no stable ages. Close it.")

    def lifetimes(self, sex: Any, age: Any) -> Any:
        """The last age that people of these sexes and present ages live to begin."""
        last, luck = np.empty(len(sex), np.int32), self.rng.exponential(size=len(sex))
        for which in (0, 1):
            at = np.flatnonzero(sex == which)
            with np.errstate(divide="ignore"):
                hazards = np.minimum(-np.log(self.given.survival[which]), 1e4)
            spent = np.r_[0, np.cumsum(hazards[:-1])]
            total = luck[at] + spent[age[at]]
            reached = np.searchsorted(spent, total, side="right") - 1
            stays = np.clip((total - spent[-1]) / max(hazards[-1], 1e-300), 0, _FOREVER)
            last[at] = reached + stays.astype(np.int32)
        return last

    def parents(self, children: People, first_id: int) -> People:
        """A parent of each followed sex for everyone, alive at the birth."""
        number = len(children.born)
        child = np.tile(np.arange(number), len(self.sexes))
        sex = np.repeat(self.sexes, number)
        chances = self.parent_ages / self.parent_ages.sum(1, keepdims=True).clip(1e-300)
        age = np.concatenate(
            [self.rng.choice(self.count, number, p=chances[each]) for each in self.sexes]
        )
        born = children.born[child] - age
        return People(
            children.family[child], sex, born, born + self.lifetimes(sex, age), first_id + child
        )

    def children(self, parents: People, first_id: int, earliest: Any, latest: Any) -> People:
        """The children of the intervals from ``earliest`` to ``latest``, within Focal's life."""
        first_age, last_age = (
            earliest - parents.born,
            np.minimum(latest, self.count - 2) - parents.born,
        )
        found = [(np.empty(0, int), np.empty(0, int))]
        for sex in (0, 1):
            group, fertility = np.flatnonzero(parents.sex == sex), self.given.fertility[sex]
            low, high = first_age[group], last_age[group]
            for age in range(high.max(initial=-1) + 1):
                if (rate := fertility[min(age, self.count - 1)]) == 0:
                    continue
                able = group[(low <= age) & (age <= high)]
                if self.tables is None:
                    number = self.rng.poisson(rate, len(able))
                else:
                    number = np.searchsorted(
                        self.tables[sex][min(age, self.count - 1), :-1],
                        self.rng.random(len(able)),
                        side="right",
                    )
                parent = np.repeat(able, number)
                found.append((parent, parents.born[parent] + age + 1))
        parent, born = map(np.concatenate, zip(*found, strict=True))
        sex_of = (self.rng.random(len(parent)) >= self.given.female_share).astype(int)
        kept = np.isin(sex_of, self.sexes)
        parent, born, sex_of = parent[kept], born[kept], sex_of[kept]
        last = born + self.lifetimes(sex_of, np.zeros(len(born), int))
        return People(parents.family[parent], sex_of, born, last, first_id + parent)

    def families(self, number: int, relations: list[Relation]) -> dict[Relation, People]:
        """Everyone in so many families. A link is a position in all of them together."""
        zero, sex = np.zeros(number, int), np.full(number, self.focal)
        people = {FOCAL: People(np.arange(number), sex, zero, self.lifetimes(sex, zero), zero - 1)}
        first_id, total = {FOCAL: 0}, number
        for relation in relations:
            up, down, side = relation
            if down == 0:
                below = Relation(up - 1, 0)
                people[relation] = self.parents(people[below], first_id[below])
            else:
                source = Relation(up, down - 1, side if down > 1 else None)
                parents = people[source]
                earliest, latest = parents.born, parents.last
                if source == FOCAL:
                    latest = zero + self.count  # her kin are those she would have if she lived
                elif down == 1:
                    below = Relation(up - 1, 0)
                    own_line = people[below].born[parents.link - first_id[below]]
                    earliest, latest = (
                        (earliest, own_line - 1) if side == "older" else (own_line, latest)
                    )
                    latest = np.where(parents.sex == self.sexes[0], latest, earliest - 1)
                people[relation] = self.children(parents, first_id[source], earliest, latest)
            first_id[relation], total = total, total + len(people[relation].born)
        return people


def count_alive(family: Any, first: Any, last: Any, families: int, count: int) -> Any:
    """How many people each family has at each time, of those present from ``first`` to ``last``."""
    start, stop = np.clip(first, 0, count), np.clip(last + 1, 0, count)
    cells = family.astype(np.int64) * (count + 1)
    size = families * (count + 1)
    changes = np.bincount(cells + start, minlength=size) - np.bincount(
        cells + np.maximum(start, stop), minlength=size
    )
    return changes.reshape(families, -1)[:, :-1].cumsum(1)


def _lineage_of(kin: tuple[Kin, ...]) -> list[Relation]:
    """The asked types, and everyone on the way to them."""
    needed = set()
    for up, down, side in (member for each in kin for member in each.members):
        needed |= {Relation(level, 0) for level in range(1, up + 1)}
        needed |= {Relation(up, level, side) for level in range(1, down + 1)}
    return [relation for relation in in_order(needed) if relation in needed]


def _label_of(relation: Relation) -> str:
    if relation == FOCAL:
        return "focal"
    group = lookup((relation.up, relation.down))
    link = "_via_" if relation.down > 1 and not group.label.startswith("up") else "_"
    return f"{group.label}{link}{relation.side}" if relation.side else group.label


def simulate(
    rates: xr.Dataset,
    families: int = 10_000,
    lineage: Lineage = "both",
    seed: Any = None,
    *,
    focal_sex: Sex | None = None,
    kin: KinArgument = None,
    births: Any = "poisson",
    progress: bool | None = None,
) -> xr.Dataset:
    """Draw families at random, with the birth and death of every person.

    Parameters
    ----------
    rates : xarray.Dataset
        One population.
    families : int
    lineage, focal_sex, kin
        As in `kinship`.
    seed : int, optional
        The same seed and arguments give the same families.
    births
        As in `distribution`.
    progress : bool, optional
        Show a progress bar; by default only if the work takes a while.

    Returns
    -------
    xarray.Dataset
        ``living(family, kin, focal_age)``, the kin that Focal has at each age if she lives to it.
        Along ``person`` are everyone's ``person_family``, ``person_type`` (a position in the
        coordinate ``type``), ``is_male``, ``birth``, ``death`` and ``link``. Times are Focal's
        age in years: someone is alive from ``birth`` until just before ``death``. ``link`` is the
        position of an ancestor's child, or of anyone else's parent. `family_table` lays one out.

    Examples
    --------
    >>> import kinwidgets as kw
    >>> drawn = simulate(kw.load("Japan", 2010), families=100, seed=1)
    >>> int(drawn.living.sel(kin="parents", focal_age=0).min())
    2
    """
    asked, number = resolve(kin), whole_number("families", families, 1)
    given, (followed, focal) = one_population(rates, "simulate"), chosen_sexes(lineage, focal_sex)
    if seed is not None and not isinstance(seed, np.random.Generator):
        seed = whole_number("seed", seed)
    world, relations, count = (
        _World(given, followed, focal, births, seed),
        _lineage_of(asked),
        len(given.ages),
    )
    # A bound on the size of a family comes first, and then a few families show the real one.
    children = max(given.fertility.sum(1).max(), 2.0)
    way_out = "Ask for fewer families, or for fewer types with kin=[...]."
    check_fits(
        80 * _PILOT * max(2**up * children**down for up, down, _ in relations), "A trial", way_out
    )
    size = sum(len(each.born) for each in world.families(_PILOT, relations).values()) / _PILOT
    check_fits(
        number * (2.0 * len(asked) * count + 40 * size), f"Drawing {number:,} families", way_out
    )
    living = np.empty((number, len(asked), count), np.int16 if size < 1000 else np.int32)
    chunk, parts, total = int(np.clip(_PEOPLE_AT_ONCE / size, 1, 20_000)), [], 0
    for start in with_progress(range(0, number, chunk), f"families, by {chunk:,}", progress):
        drawn = min(chunk, number - start)
        people = world.families(drawn, relations)
        for position, each in enumerate(asked):
            group = People(
                *map(np.concatenate, zip(*(people[member] for member in each.members), strict=True))
            )
            living[start : start + drawn, position] = count_alive(
                group.family, group.born, group.last, drawn, count
            )
        parts.append(_columns(people, start, total, given.step))
        total += len(parts[-1]["birth"])
    attrs = model_attrs(given, lineage, focal)
    variables: dict[str, Any] = {
        name: ("person", np.concatenate([part[name] for part in parts]), each)
        for name, each in _PERSON.items()
    }
    variables["living"] = (
        ("family", "kin", "focal_age"),
        living,
        attrs | {"long_name": "living kin", "units": "persons"},
    )
    coords = {**kin_coords(asked), "focal_age": age_coord("focal_age", given.ages)}
    coords |= {
        "family": np.arange(number),
        "type": [_label_of(each) for each in (FOCAL, *relations)],
    }
    return xr.Dataset(variables, coords, attrs).assign_coords(given.coords)


_PERSON = {
    "person_family": {"long_name": "the person's family", "units": "1"},
    "person_type": {"long_name": "position of the person's type of kin in 'type'", "units": "1"},
    "is_male": {"long_name": "whether the person is male", "units": "1"},
    "birth": {"long_name": "Focal's age when the person is 0", "units": "years"},
    "death": {"long_name": "Focal's age when the person is no longer alive", "units": "years"},
    "link": {"long_name": "position of the relative who links the person to Focal", "units": "1"},
}


def _columns(
    people: dict[Relation, People], first_family: int, first_id: int, step: int
) -> dict[str, Any]:
    everyone = People(*map(np.concatenate, zip(*people.values(), strict=True)))
    types = np.repeat(np.arange(len(people)), [len(each.born) for each in people.values()])
    return {
        "person_family": (everyone.family + first_family).astype(np.int32),
        "person_type": types.astype(np.int16),
        "is_male": everyone.sex.astype(bool),
        "birth": (everyone.born * step).astype(np.int32),
        "death": ((everyone.last + 1) * step).astype(np.int32),
        "link": np.where(everyone.link < 0, -1, everyone.link + first_id).astype(np.int32),
    }
