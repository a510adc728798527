"""Families drawn person by person.

This is the referee of the matrix and generating-function code, so it shares none of their
arithmetic: it reads the rates and the table of kin, and under unchanging rates even finds the
stable population itself. Times are counted in intervals from Focal's birth.
"""

from typing import Any, NamedTuple

import numpy as np

from kinwidgets.models.chance.birth_counts import births_by_sex
from kinwidgets.models.chance.history import History
from kinwidgets.models.shared.network import FOCAL, Relation
from kinwidgets.rates.common import SEXES, Floats
from kinwidgets.rates.schedules import Schedules

_FOREVER = 100_000
_DRAWS_AT_ONCE = 20_000


class People(NamedTuple):
    """People of one type. ``last`` is the last time at which each is alive.

    ``link`` is the relative through whom each is related: for an ancestor the child, and for
    anyone else the parent. ``slips`` holds the times of the births in Focal's line that they are
    related through; each moves their earlier years back by one (see `history`). ``parity`` is an
    ancestor's before the birth of her child in that line.
    """

    family: Any
    sex: Any
    born: Any
    last: Any
    link: Any
    slips: Any
    parity: Any = None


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


class World:
    """The rates and the random numbers from which families are drawn."""

    def __init__(
        self,
        given: Schedules,
        history: History,
        followed: slice,
        focal: int,
        births: Any,
        seed: Any,
    ) -> None:
        self.history, self.focal, self.rng = history, focal, np.random.default_rng(seed)
        self.sexes, self.count = list(range(2))[followed], len(given.ages)
        made = births_by_sex(births, history, sorted({*self.sexes, focal}), given.step)
        self.tables = {
            sex: each.table.cumsum(-1) for sex, each in made.items() if each.table is not None
        }
        self.parent_ages = history.parent_ages
        if not history.changes:
            self.parent_ages = _stable_parents(given, self.sexes[0])[None]
        if self.parent_ages[:, followed].min() < 0:
            raise ValueError("Fathers in the open last class have no stable ages. Close it.")

    def years(self, times: Any, slips: Any) -> Any:
        """The positions in the history of the rates that people meet at these times."""
        if not self.history.changes:
            return 0
        return self.history.at(self.history.born + times - (times[:, None] < slips).sum(1))

    def choose(self, weights: Floats) -> Any:
        """One position from each row."""
        totals = weights.cumsum(1)
        return (totals <= self.rng.random((len(totals), 1)) * totals[:, -1:]).sum(1)

    def lifetimes(self, sex: Any, age: Any, born: Any, slips: Any) -> Any:
        """The last age that people of these sexes and present ages live to begin."""
        last, luck = np.empty(len(sex), np.int32), self.rng.exponential(size=len(sex))
        if self.history.changes:
            return self._along_cohorts(sex, age.copy(), born, slips, luck)
        for which in (0, 1):
            at = np.flatnonzero(sex == which)
            with np.errstate(divide="ignore"):
                hazards = np.minimum(-np.log(self.history.survival[0, which]), 1e4)
            spent = np.r_[0, np.cumsum(hazards[:-1])]
            total = luck[at] + spent[age[at]]
            reached = np.searchsorted(spent, total, side="right") - 1
            stays = np.clip((total - spent[-1]) / max(hazards[-1], 1e-300), 0, _FOREVER)
            last[at] = reached + stays.astype(np.int32)
        return last

    def _along_cohorts(self, sex: Any, age: Any, born: Any, slips: Any, luck: Any) -> Any:
        """The same under changing rates. Between two slips, a person is in one cohort."""
        history, depth = self.history, slips.shape[1]
        if not len(born):
            return born
        first, oldest = born.min() - depth, max(2 * self.count - born.min(), self.count)
        ages, cohorts = np.arange(oldest), np.arange(first, born.max() + 1)
        years = history.at(history.born + cohorts[:, None] + ages)
        survival = history.survival[years, :, np.minimum(ages, self.count - 1)]
        # Hazards pile up through every cohort in turn, so that one search serves them all.
        spent = np.r_[0, -np.log(np.maximum(survival, 1e-30)).transpose(2, 0, 1).cumsum()]
        last, at = np.full(len(born), oldest), np.arange(len(born))
        for passed in range(depth, -1, -1):
            row = (sex[at] * len(cohorts) + born[at] - passed - first) * oldest
            end = np.maximum(slips[at, passed - 1] - born[at] if passed else oldest, age[at])
            total = luck[at] + spent[row + age[at]]
            dies = total < spent[row + end]
            last[at[dies]] = np.searchsorted(spent, total[dies], side="right") - 1 - row[dies]
            luck[at], age[at] = total - spent[row + end], end
            at = at[~dies]
        return last

    def parents(self, children: People, first_id: int) -> People:
        """A parent of each followed sex for everyone, alive at the birth."""
        history, number = self.history, len(children.born)
        child = np.tile(np.arange(number), len(self.sexes))
        sex = np.repeat(self.sexes, number)
        slips = np.c_[children.slips, children.born][child]
        year = history.at(history.born + children.born[child] - slips.shape[1])
        if history.changes:
            age = self.choose(self.parent_ages[year, sex])
        else:
            chances = self.parent_ages[0] / self.parent_ages[0].sum(1, keepdims=True).clip(1e-300)
            age = np.concatenate(
                [self.rng.choice(self.count, number, p=chances[each]) for each in self.sexes]
            )
        parity = None
        if history.by_parity:
            parity = self.choose(
                history.parities[year, sex, age] * history.fertility[year, sex, age]
            )
        born = children.born[child] - age
        last = born + self.lifetimes(sex, age, born, slips)
        return People(children.family[child], sex, born, last, first_id + child, slips, parity)

    def children(
        self, parents: People, first_id: int, earliest: Any, latest: Any, side: str | None = None
    ) -> People:
        """The children of the intervals from ``earliest`` to ``latest``, within Focal's life.

        ``side`` is given for an ancestor, whose parity is known at one end of those intervals.
        """
        history = self.history
        first_age = earliest - parents.born
        last_age = np.minimum(latest, self.count - 2) - parents.born
        parity = np.zeros(len(parents.born), int)
        if history.by_parity and side:
            parity = (
                parents.parity.copy() if side == "older" else history.next_parity[parents.parity]
            )
        backwards = history.by_parity and side == "older"
        found = [(np.empty(0, int), np.empty(0, int))]
        for sex in (0, 1):
            group = np.flatnonzero(parents.sex == sex)
            low, high = first_age[group], last_age[group]
            is_fertile: Any = history.rising[:, sex].any((0, 2))
            ages = np.arange(high.max(initial=-1) + 1)[:: -1 if backwards else 1]
            ages = ages[is_fertile[np.minimum(ages, self.count - 1)]]
            # Without parity no age depends on another, so a small group takes several at once.
            at_once = 1 if history.by_parity else max(_DRAWS_AT_ONCE // max(len(group), 1), 1)
            for start in range(0, len(ages), at_once):
                if at_once == 1:
                    age = ages[start]
                    able = group[(low <= age) & (age <= high)]
                else:
                    some = ages[start : start + at_once, None]
                    rows, columns = np.nonzero((low <= some) & (some <= high))
                    age, able = some[rows, 0], group[columns]
                at = np.minimum(age, self.count - 1)
                year = self.years(parents.born[able] + age, parents.slips[able])
                if history.by_parity:
                    step = self._parity_before if backwards else self._parity_after
                    number, parity[able] = step((year, sex, at), parity[able])
                elif self.tables:
                    luck = self.rng.random((len(able), 1))
                    number = (self.tables[sex][year, at, :-1] <= luck).sum(1)
                else:
                    number = self.rng.poisson(history.fertility[year, sex, at, 0], len(able))
                parent = np.repeat(able, number)
                at_birth = np.repeat(age, number) if np.ndim(age) else age
                found.append((parent, parents.born[parent] + at_birth + 1))
        parent, born = map(np.concatenate, zip(*found, strict=True))
        girls = history.shares[self.years(born - 1, parents.slips[parent]), 0]
        sex_of = (self.rng.random(len(parent)) >= girls).astype(int)
        kept = np.isin(sex_of, self.sexes)
        parent, born, sex_of = parent[kept], born[kept], sex_of[kept]
        slips = parents.slips[parent]
        last = born + self.lifetimes(sex_of, np.zeros(len(born), int), born, slips)
        return People(parents.family[parent], sex_of, born, last, first_id + parent, slips)

    def _parity_after(self, cell: tuple[Any, ...], parity: Any) -> tuple[Any, Any]:
        """Who has a child in a class, and everyone's parity after it."""
        history, luck = self.history, self.rng.random(len(parity))
        rises = luck < history.rising[*cell, parity]
        has_child = luck < history.fertility[*cell, parity]
        return has_child, np.where(rises, history.next_parity[parity], parity)

    def _parity_before(self, cell: tuple[Any, ...], parity: Any) -> tuple[Any, Any]:
        """Who had a child in a class, and everyone's parity before it, by Bayes' rule."""
        history, below = self.history, np.maximum(parity - 1, 0)
        is_last = history.next_parity[parity] == parity
        same, lower = history.parities[*cell, parity], history.parities[*cell, below] * (parity > 0)
        ways = [
            lower * history.fertility[*cell, below],
            lower * (history.rising[*cell, below] - history.fertility[*cell, below]),
            same * history.fertility[*cell, parity] * is_last,
            same * (1 - history.rising[*cell, parity]),
        ]
        way = self.choose(np.stack(ways, axis=1))
        return way % 2 == 0, np.where(way < 2, below, parity)

    def families(self, number: int, relations: list[Relation]) -> dict[Relation, People]:
        """Everyone in so many families. A link is a position in all of them together."""
        zero, sex = np.zeros(number, int), np.full(number, self.focal)
        slips = np.empty((number, 0), int)
        last = self.lifetimes(sex, zero, zero, slips)
        people = {FOCAL: People(np.arange(number), sex, zero, last, zero - 1, slips)}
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
                    if side == "older":
                        latest = own_line - 1
                    else:
                        earliest = own_line + self.history.rests
                    latest = np.where(parents.sex == self.sexes[0], latest, earliest - 1)
                people[relation] = self.children(
                    parents, first_id[source], earliest, latest, side if down == 1 else None
                )
            first_id[relation], total = total, total + len(people[relation].born)
        return people
