r"""The fast form of Caswell's model: each type of kin as a series of birth cohorts.

In :math:`k(x+1) = U k(x) + F k^*(x)` (Caswell 2019, eq. 4; 2022, eq. 23), :math:`U` only shifts
and scales. So the kin aged :math:`a` when Focal is :math:`x` are the survivors of those born at her
age :math:`x - a`, which is negative for kin born before her:

.. math:: k_a(x) = B(x - a) \, \ell_a .

:math:`F` has one row, so births to a source :math:`k^*` are a convolution, and so are the kin that
Focal is born with, who are the kin :math:`k'` of a parent aged :math:`i`:

.. math::
    B(x + 1) = \alpha \sum_a f_a \ell_a B^*(x - a), \qquad B(-a) = \sum_i \pi_i B'(i - a).

Only an open last class breaks the pattern. Those who stay in it beyond their first interval are
kept apart, as *stayers*.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from kinwidgets.models.network import FOCAL, PARENTS, Relation
from kinwidgets.models.options import UNREACHED, Lines
from kinwidgets.rates.common import Floats
from kinwidgets.rates.stable import survivorship


class Cohorts(NamedTuple):
    """One type of kin through Focal's life, with ``n`` age classes.

    Attributes
    ----------
    born : ndarray, shape (..., sex, 2 n - 1)
        Cohort sizes from the youngest to the oldest; entry ``n - 1`` is Focal's own cohort.
    stayers : ndarray, shape (..., sex, n)
        By Focal's age, those in the last class who were in it one interval before.
    """

    born: Floats
    stayers: Floats


def windows(series: Floats) -> Floats:
    """A view ``v[..., i, j] = series[..., i + j]`` of a C-ordered series of length ``2 n - 1``."""
    count, size = (series.shape[-1] + 1) // 2, series.itemsize
    shape, strides = (*series.shape[:-1], count, count), (*series.strides[:-1], size, size)
    return np.ndarray(shape, series.dtype, series, 0, strides)


def by_ages(born: Floats) -> Floats:
    """A view of cohort sizes over ``(..., focal_age, kin_age)``."""
    return windows(born)[..., ::-1, :]


def weigh(cohorts: Cohorts, alive: Floats, weights: Floats) -> Floats:
    """The sum over kin's ages of living kin times ``weights``, shape ``(..., sex, focal_age)``."""
    entered = np.vecdot(by_ages(cohorts.born), (alive * weights)[..., None, :])
    return np.asarray(entered + cohorts.stayers * weights[..., -1:])


def _decay(survival: Floats, count: int) -> Floats:
    """The share of each inflow to an open class that is left, by Focal's age.

    Inflow 0 is those who are there at her birth. Inflow ``j`` is the cohort ``j`` years older than
    hers, which has stayed one interval when she is ``count - j``.
    """
    powers = np.zeros((*survival.shape[:-1], 2 * count - 1))
    powers[..., count:] = survival ** np.arange(count - 1)
    decay = windows(powers).copy()
    decay[..., 0] = survival ** np.arange(count)
    return decay


class Network:
    """The cohorts of every type of kin, each computed once and when first needed.

    Parameters
    ----------
    lines : Lines
        The rates, and the distribution of parents' ages.
    """

    def __init__(self, lines: Lines) -> None:
        self.lines = lines
        self.alive = survivorship(lines.survival)
        self._count = count = lines.survival.shape[-1]
        self._net = (self.alive * lines.fertility)[..., None, :]
        self._fertile_stayers = lines.fertility[..., -1].any()
        reversed_ages = lines.parent_ages[..., ::-1]
        self._mother = np.ascontiguousarray(reversed_ages[..., :1, :])
        self._parents = reversed_ages.sum(-2, keepdims=True)
        last = lines.survival[..., -1:]
        self._kept = self.alive[..., -1:] * last
        self._decay = _decay(last, count) if last.any() else None
        self._done: dict[tuple[Relation, bool], Cohorts] = {}
        # Siblings are the children of a mother, whatever the sex of Focal herself.
        self._focal_differs = not np.array_equal(lines.focal_fertility, lines.fertility[..., 0, :])

    def total(self, members: Iterable[Relation]) -> Cohorts:
        """The cohorts of several types together."""
        first, *others = (self.of(member) for member in members)
        for other in others:
            first = Cohorts(first.born + other.born, first.stayers + other.stayers)
        return first

    def of(self, relation: Relation, as_mother: bool = False) -> Cohorts:
        """One type's cohorts; with ``as_mother``, descendants are a mother's and not Focal's."""
        key = (relation, as_mother and relation.up == 0 and self._focal_differs)
        if key not in self._done:
            self._done[key] = self._compute(*key)
        return self._done[key]

    def _compute(self, relation: Relation, as_mother: bool) -> Cohorts:
        lines, count = self.lines, self._count
        born = np.zeros((*self.alive.shape[:-1], 2 * count - 1))
        stayers_at_birth: Floats | float = 0.0
        if relation == PARENTS:
            at_birth = born[..., count - 1 :]
            np.divide(lines.parent_ages, self.alive, out=at_birth, where=self.alive >= UNREACHED)
        elif relation.to_parent is not None:
            source = self.of(relation.to_parent, as_mother=True)
            ages = self._mother if relation.through_one_parent else self._parents
            born[..., count - 1 :] = np.vecdot(windows(source.born), ages[..., None, :])
            stayers_at_birth = np.vecdot(source.stayers, ages[..., ::-1])[..., None]
        if relation.born_to is not None:
            births = self._births(relation.born_to, as_mother)
            born[..., count - 2 :: -1] = lines.shares[..., None] * births[..., None, :-1]
        return Cohorts(born, self._stayers(born, stayers_at_birth))

    def _births(self, parents: Relation, as_mother: bool) -> Floats:
        """Births of both sexes to one type, in each interval of Focal's life."""
        if parents == FOCAL:
            return self.lines.fertility[..., 0, :] if as_mother else self.lines.focal_fertility
        source = self.of(parents, as_mother)
        sexes = slice(1 if parents.is_ancestor else None)
        births = np.vecdot(by_ages(source.born)[..., sexes, :, :], self._net[..., sexes, :, :])
        if self._fertile_stayers:
            births += (source.stayers * self.lines.fertility[..., -1:])[..., sexes, :]
        return np.asarray(births.sum(-2))

    def _stayers(self, born: Floats, at_birth: Floats | float) -> Floats:
        """Solve ``y(x + 1) = p (y(x) + entrants(x))``, where ``p`` is the last class's survival."""
        if self._decay is None:
            return np.zeros(self.alive.shape)
        inflow = born[..., self._count - 1 :] * self._kept
        inflow[..., :1] = at_birth
        return np.asarray(np.vecdot(self._decay, inflow[..., None, :]))
