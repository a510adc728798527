"""The model one interval at a time, for rates with stages and rates that change.

Kin are held in an array over ``(sex, kin_age, type, focal_age, stage)``. A step multiplies each
age by its own small matrix of stages, so the papers' (age × stage)² matrices are never built.
Rates by age alone are the case of one stage.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from kinwidgets.models.network import FOCAL, PARENTS, Kin, Relation, in_order
from kinwidgets.rates.common import Floats, ratio
from kinwidgets.rates.stages import cohort_by_stage


class Regime(NamedTuple):
    """The rates of one population in one period, for both sexes.

    Attributes
    ----------
    survival, fertility : ndarray, shape (sex, stage, age)
    transitions : ndarray, shape (sex, age, stage, to_stage)
    newborn : ndarray, shape (stage, to_stage)
    childless : ndarray, shape (stage,)
    shares : ndarray, shape (sex,)
    """

    survival: Floats
    fertility: Floats
    transitions: Floats
    newborn: Floats
    childless: Floats
    shares: Floats


class Step:
    """A regime's matrices for the sexes that a lineage follows, the first being the mothers'."""

    def __init__(self, regime: Regime, followed: slice) -> None:
        self.regime, self.followed = regime, followed
        self.shares = regime.shares[followed]
        self.survival = regime.survival[followed].swapaxes(1, 2)
        self.fertility = regime.fertility[followed].swapaxes(1, 2)
        self.moves = self.survival[..., None] * regime.transitions[followed]
        self.offspring = self.fertility[..., None] * regime.newborn
        fertile = np.flatnonzero(self.fertility.any((0, 2)))
        self.fertile = slice(fertile[0], fertile[-1] + 1)

    def age(self, before: Floats, after: Floats) -> None:
        """Move people over ``(sex, age, column, stage)`` on by a class, leaving age 0 unset."""
        move = np.multiply if self.moves.shape[-1] == 1 else np.matmul
        move(before[:, :-1], self.moves[:, :-1], out=after[:, 1:])
        if self.moves[:, -1].any():
            after[:, -1] += move(before[:, -1], self.moves[:, -1])

    def births(self, people: Floats) -> Floats:
        """The births to people over ``(sex, age, column, stage)``, by ``(sex, column, stage)``."""
        parents, offspring = people[:, self.fertile], self.offspring[:, self.fertile]
        if offspring.shape[-1] == 1:
            return np.asarray(offspring[:, None, :, 0, 0] @ parents[..., 0]).swapaxes(1, 2)
        return np.asarray((parents @ offspring).sum(1))

    def parents(self, population: Floats) -> tuple[Floats, Floats]:
        """Parents by ``(sex, age)``, and by ``(sex, age, stage)`` without the childless."""
        births = population * self.fertility
        by_age = ratio(births.sum(2), births.sum((1, 2))[:, None])
        allowed = births * (1 - self.regime.childless)
        return by_age, by_age[..., None] * ratio(allowed, allowed.sum(2, keepdims=True), 0)

    def newborn_stages(self, population: Floats) -> Floats:
        """The stages of those born to a population over ``(sex, age, stage)``."""
        births = self.births(population[:, :, None])[0, 0]
        return ratio(births, births.sum())

    def stable_population(self) -> Floats:
        """The stable population over ``(sex, age, stage)``, on a scale of one birth."""
        from scipy.optimize import brentq

        sexes, count, stages = self.survival.shape
        alive = np.empty((sexes, count, stages, stages))
        alive[:, 0] = np.eye(stages)
        for age in range(count - 1):
            alive[:, age + 1] = alive[:, age] @ self.moves[:, age]
        staying = np.abs(np.linalg.eigvals(self.moves[:, -1])).max(-1)
        fertile_last: Any = self.fertility[:, -1].any(-1) & alive[:, -1].any((1, 2))

        def population(log_factor: float) -> Floats:
            """By sex, age, stage at birth and stage now."""
            people = alive * np.exp(np.minimum(-log_factor * np.arange(count), 600))[:, None, None]
            for sex in np.flatnonzero((staying > 0) & (staying < np.exp(log_factor))):
                kept = np.eye(stages) - self.moves[sex, -1] * np.exp(-log_factor)
                people[sex, -1] = people[sex, -1] @ np.linalg.inv(kept)
            return np.asarray(people)

        def generation(log_factor: float) -> Floats:
            return np.asarray(self.shares[0] * self.births(population(log_factor))[0])

        def surplus(log_factor: float) -> float:
            largest = np.abs(np.linalg.eigvals(generation(log_factor))).max()
            return float(np.log(max(largest, 1e-300)) - log_factor)

        floor = np.log(staying[0]) + 1e-13 if fertile_last[0] and staying[0] > 0 else -50.0
        low, high = max(-0.1, floor), max(0.1, floor + 0.1)
        while low > floor and surplus(low) < 0:
            low = max(3 * low, floor)
        while surplus(high) > 0:
            high *= 3
        root = low if surplus(low) <= 0 else brentq(surplus, low, high, xtol=1e-16)
        if (fertile_last & (staying >= np.exp(root))).any():
            raise ValueError(
                "Fertility is positive in an open last class that outlives the population's "
                "decline, so parents' ages have no stable distribution. Set it to 0 there."
            )
        values, vectors = np.linalg.eig(generation(root).T)
        born = np.abs(vectors[:, np.argmax(values.real)])
        return np.asarray(self.shares[:, None, None] * (born / born.sum() @ population(root)))


class Plan:
    """Which types of kin are held in which column, and where each gets its members from.

    Siblings are the children of a mother, so if Focal is not one, descendants are held twice.
    """

    def __init__(self, wanted: Iterable[Relation], focal: int, mother: int) -> None:
        self.focal, self.mother = focal, mother
        nodes = [(relation, mother) for relation in in_order(wanted)]
        nodes += [(relation, focal) for relation, _ in nodes if focal != mother and not relation.up]
        self.nodes = sorted(nodes, key=lambda node: node[0].up)
        self._column = {node: i for i, node in enumerate(self.nodes)}
        self.of_focal = [
            (i, sex) for i, (kin, sex) in enumerate(self.nodes) if kin.born_to == FOCAL
        ]
        self.fed_by = np.zeros((2, len(nodes), len(nodes)))
        """By the parent's sex, 1 where the births to one column add to another."""
        for i, (relation, sex) in enumerate(self.nodes):
            if (source := relation.born_to) and source != FOCAL:
                self.fed_by[: 1 if source.is_ancestor else 2, i, self._column[source, sex]] = 1

    def columns(self, kin: Kin) -> list[int]:
        """The columns that make up a type or a group."""
        return [self._column[each, self.mother if each.up else self.focal] for each in kin.members]

    def at_birth(self, column: int, kin: Floats, by_age: Floats, parents: Floats) -> Floats | float:
        """The kin that Focal is born with, from those of her parents, by sex, age and stage."""
        relation = self.nodes[column][0]
        if relation == PARENTS:
            return parents
        if relation.to_parent is None:
            return 0.0
        ages = by_age[: 1 if relation.through_one_parent else None].sum(0)
        return np.asarray(ages @ kin[:, :, self._column[relation.to_parent, self.mother]])

    def pick(self, kin: Floats, asked: Sequence[Kin]) -> Floats:
        """The asked kin over ``(kin, sex, stage, focal_age, kin_age)``."""
        by_column = kin.transpose(2, 0, 4, 3, 1)
        columns = [self.columns(each) for each in asked]
        if columns == [[i] for i in range(len(self.nodes))]:
            return by_column
        return np.stack([by_column[each].sum(0) for each in columns])


def stable_state(step: Step, plan: Plan, population: Floats) -> tuple[Floats, Floats]:
    """The kin under unchanging rates, and Focal's stages over ``(sex, focal_age, stage)``."""
    regime, (sexes, count, stages) = step.regime, step.survival.shape
    own = cohort_by_stage(regime.survival, regime.transitions, step.newborn_stages(population))
    own_births = (own * regime.fertility).swapaxes(1, 2) @ regime.newborn
    by_age, parents = step.parents(population)
    by_focal_age = np.zeros((count, sexes, count, len(plan.nodes), stages))
    kin = by_focal_age.transpose(1, 2, 3, 0, 4)
    subsidy = np.zeros((count, len(plan.nodes), stages))
    for column, sex in plan.of_focal:
        subsidy[:, column] = own_births[sex]
    shares = step.shares[:, None, None]
    # Each generation of ancestors needs the whole life of the one below, so they go in turn.
    ups = [relation.up for relation, _ in plan.nodes]
    for up in sorted(set(ups)):
        columns = slice(ups.index(up), ups.index(up) + ups.count(up))
        for column in range(columns.start, columns.stop):
            by_focal_age[0, :, :, column] = plan.at_birth(column, kin, by_age, parents)
        level, fed_by = by_focal_age[:, :, :, columns], plan.fed_by[:sexes, columns, columns]
        is_fed = up == 0 or fed_by.any()
        for x in range(count - 1):
            step.age(level[x], level[x + 1])
            if is_fed:
                births = (fed_by @ step.births(level[x])).sum(0) + subsidy[x, columns]
                level[x + 1, :, 0] = shares * births
    return kin, own.swapaxes(1, 2)


def next_state(
    step: Step, plan: Plan, population: Floats, state: tuple[Floats, Floats], out: Floats
) -> tuple[Floats, Floats]:
    """The state one period later (Caswell 2022, Table A-3), with the kin written into ``out``."""
    (kin, own), regime = state, step.regime
    sexes, count, types, _, stages = kin.shape
    # Shifting all (type, focal_age) columns by one makes Focal older; her age 0 is set below.
    before, after = (each.reshape(sexes, count, types * count, stages) for each in (kin, out))
    step.age(before[:, :, :-1], after[:, :, 1:])
    births = (plan.fed_by[:sexes] @ step.births(before).reshape(sexes, types, -1)).sum(0)
    births = births.reshape(types, count, stages)
    for column, sex in plan.of_focal:
        births[column] = (own[sex] * regime.fertility[sex].T) @ regime.newborn
    out[:, 0, :, 1:] = step.shares[:, None, None, None] * births[:, :-1]
    by_age, parents = step.parents(population)
    for column in range(types):
        out[:, :, column, 0] = plan.at_birth(column, kin, by_age, parents)
    if stages == 1:
        return out, own
    alive = own * regime.survival.swapaxes(1, 2)
    moved = (np.where(alive.any(-1, keepdims=True), alive, own)[..., None, :] @ regime.transitions)[
        ..., 0, :
    ]
    older = np.roll(moved / moved.sum(-1, keepdims=True), 1, axis=1)
    older[:, 0] = step.newborn_stages(population)
    return out, older
