"""What the random models assume about one person, for one population.

People live and give birth independently. Someone who is alive at the start of an interval has a
random number of children in it, who are 0 at the start of the next. A parent's age at a birth is
drawn from π, and siblings are the mother's children. These are the assumptions whose means are
Caswell's model. By parity, a person has one birth a class at most, and the chance of it depends on
how many she has had.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from kinwidgets.models.chance.birth_counts import births_by_sex, joined
from kinwidgets.models.chance.history import History
from kinwidgets.models.chance.marks import scale
from kinwidgets.models.chance.parity_paths import Paths, paths
from kinwidgets.models.shared.network import Relation
from kinwidgets.models.shared.options import Lines
from kinwidgets.rates.common import SEXES, Floats, Ints, ratio


class Lives:
    """One population's schedules, continued as far as the oldest relative could be.

    Parameters
    ----------
    lines : Lines
    history : History
    births
        A ``births=`` argument.
    counted : iterable of Relation
    span : int
        The number of Focal's age classes that are needed.
    """

    def __init__(
        self, lines: Lines, history: History, births: Any, counted: Iterable[Relation], span: int
    ) -> None:
        self.lines, self.history, self.span = lines, history, span
        self.count = lines.survival.shape[-1]
        self.sexes = range(len(lines.sexes))
        self.followed = [SEXES.index(sex) for sex in lines.sexes]
        self.focal = SEXES.index(lines.attrs["focal_sex"])
        needed = sorted({*self.followed, self.focal})
        self.births_of = births_by_sex(births, history, needed, lines.attrs["age_step"])
        first_year = [self.births_of[sex].of(slice(1)) for sex in (*self.followed, self.focal)]
        self.births, self.focal_births = joined(first_year[:-1]), first_year[-1]
        self.followed_share = history.shares[:, self.followed].sum(1)
        has_births: Any = history.rising @ np.ones(history.rising.shape[-1]) > 0
        fertile = map(np.flatnonzero, has_births.any(0))
        self.fertile = [
            (int(each[0]), int(each[-1]) + 1) if each.size else (self.count, 0) for each in fertile
        ]
        """For each sex, the first fertile class and the one after the last."""
        self.generation = min(low for low, _ in self.fertile) + 1
        """The fewest intervals between a birth and that of a child."""
        first = np.where(has_births.any(-1), has_births.argmax(-1), self.count)
        self.fertile_by_year = np.stack([first, self.count - has_births[..., ::-1].argmax(-1)], -1)
        """The same over ``(year, sex, 2)``."""
        self.parent_classes = np.flatnonzero(history.parent_ages.any((0, 1))).tolist()
        self.oldest_parent = self.parent_classes[-1]
        self.oldest_mother = min(self.oldest_parent, self.fertile[self.followed[0]][1] - 1)
        self.top = max(relation.up for relation in counted)
        self.survival = self.continued(lines.survival, self.horizon(self.top) + 1)
        self.counted = None
        if history.by_parity and not np.array_equal(history.rising, history.fertility):
            self.counted = ratio(history.fertility, history.rising, 1)
            """The share of births that count, if only daughters do."""
        self._paths: dict[tuple[int, range, float], Paths] = {}

    @cached_property
    def is_unisex(self) -> bool:
        """Whether both sexes are followed, and have the same rates."""
        history, tables = self.history, [each.table for each in self.births_of.values()]
        arrays = history.survival, history.rising, history.fertility
        return (
            len(self.followed) == 2
            and all(np.array_equal(each[:, 0], each[:, 1]) for each in arrays)
            and np.array_equal(*tables)  # type: ignore[arg-type]
        )

    def paths(self, sex: int, ages: range, least: float) -> Paths:
        """`parity_paths.paths`, from the first of these ages to the last or beyond."""
        key = sex, range(ages.start, max(ages.stop, self.oldest_mother + 1)), least
        if key not in self._paths:
            self._paths[key] = paths(self.history, self.counted, *key)
        return self._paths[key]

    def bear(self, values: Any, year: Any, sex: int, low: int, child: Any, alive: Floats) -> None:
        """Add an interval's births to what follows it, in place.

        ``values`` is an excess over ``(branch, age from low, parity, column)``, which may lack the
        first parity, and ``child`` that of one child over ``(branch, column)``. By parity, what
        follows is also multiplied by the chance of being ``alive`` for it, which cannot be 0.
        """
        ages, child = slice(low, low + values.shape[1]), child[:, None, None]
        if not self.history.by_parity:
            born = self.births_of[sex].excess_by_age(year, ages, child[:, 0])[:, :, None]
            change = values + 1
            change *= born
            values += change
            return
        count = values.shape[2]
        cells = year, sex, ages, slice(-count, None), None
        if self.counted is not None:
            child = child * self.counted[cells]
        rising, whole = self.history.rising[cells], 1 + child
        born, moving = np.empty(values.shape, values.dtype), rising * alive
        np.multiply(values[:, :, 1:], whole[:, :, : count - 1], out=born[:, :, :-1])
        if is_shared := self.counted is None and count > 1:
            count -= 1  # a birth leads from the last two parities to the same
        else:
            np.multiply(values[:, :, -1], whole[:, :, -1], out=born[:, :, -1])
        after = born[:, :, :count]
        after += scale(child, 1 / alive)
        if is_shared:
            scale(after[:, :, -1:], moving[..., -1:, :], born[:, :, -1:])
        scale(after, moving[..., :count, :], after)
        scale(values, (1 - rising) * alive, values)
        values += born

    def horizon(self, up: int) -> int:
        """How many ages the ancestor ``up`` generations above Focal can have, alive or not."""
        return self.span + up * self.oldest_parent

    def continued(self, by_age: Any, length: int, axis: int = -1) -> Any:
        """A schedule whose last class holds for all later ages."""
        return np.take(by_age, np.minimum(np.arange(length), self.count - 1), axis)

    def surviving(self, sex: int, start: Any, length: Any) -> Floats:
        """The chance that someone alive at age ``start`` is alive at each age below ``length``."""
        alive = np.ones(length)
        alive[start + 1 :] = np.cumprod(self.survival[sex, start : length - 1])
        return alive

    def fertile_ages(self, fertility: Floats, length: int) -> Ints:
        """The ages below ``length`` with births. An open last class may stay fertile."""
        return np.flatnonzero(self.continued(fertility, length))
