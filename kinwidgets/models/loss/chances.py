r"""The chance of losing kin, by the published formula and exactly.

With :math:`k` expected kin whose risk is :math:`q`, Acosta et al. (2026) take the chance of no loss
in a year to be :math:`\prod (1 - q)^k`, and multiply it over years and types. The exact chance is
the generating function with the mark 0 on each relative who dies of the cause.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from kinwidgets.models.chance.assumptions import Lives
from kinwidgets.models.chance.generating_function import excess_by_year
from kinwidgets.models.chance.marks import Marks
from kinwidgets.models.chance.setting import Setting
from kinwidgets.models.changing.projection import project
from kinwidgets.models.changing.years import When
from kinwidgets.models.expected.stable_kin import kinship
from kinwidgets.models.loss.grid import Grid
from kinwidgets.models.shared.batches import with_progress
from kinwidgets.models.shared.network import Kin, distinct_members
from kinwidgets.rates.common import SEXES, Floats, Ints, ratio

CAP = 0.4
"""The published formula's limit on a risk. Without one, any chance of a centenarian is a loss."""
_BYTES_AT_ONCE = 2e8
Row = tuple[Kin, ...]
"""Kin of whom any one counts."""


class Question(NamedTuple):
    """Whose losses are asked about, and when.

    Attributes
    ----------
    steps : ndarray
        Positions among the grid's years.
    focal : list of int
        Each sex of Focal.
    parents : xarray.DataArray or None
        The population that gives parents' ages.
    inclusive : bool
        Whether ``ever`` takes in the interval of ``annual``.
    """

    grid: Grid
    steps: Ints
    lineage: Any
    focal: list[int]
    parents: xr.DataArray | None
    inclusive: bool

    @property
    def distinct_focal(self) -> list[int]:
        """The sexes of Focal, or just the first if their descendants are the same."""
        fertility = self.grid.rates["fertility"]
        is_same = "stage" not in fertility.dims and bool((fertility == fertility.isel(sex=0)).all())
        return self.focal[:1] if is_same else self.focal


def independent(asked: Question, rows: Sequence[Row], risk: Floats, is_lasting: bool) -> Floats:
    """``annual`` and ``ever``, over ``(2, replicate, year, row, focal_sex, focal_age)``.

    ``risk`` is over ``(replicate, year, sex, age)``.
    """
    grid, count = asked.grid, len(asked.grid.ages)
    risk = risk[:, : asked.steps.max() + 1, grid.followed]
    if risk.max() > CAP:
        grid.notes.append(f"As in the published formula, risks above {CAP} are cut to it.")
    logs = np.log1p(-np.minimum(risk, CAP))
    kin = list(dict.fromkeys(each for row in rows for each in row))
    sexes, steps = asked.distinct_focal, np.flatnonzero(risk.any((0, 2, 3)))
    spared = np.zeros((*logs.shape[:2], len(kin), len(sexes), count))
    for position, sex in enumerate(sexes):
        own = [i for i, each in enumerate(kin) if not (position and each.members[0].up)]
        spared[..., position, :] = spared[..., 0, :]
        for at, living in _living(asked, [kin[i].label for i in own], sex, steps) if own else ():
            by_sex = living @ logs[:, at].transpose(1, 2, 0)
            spared[:, at, :, position][:, own] = by_sex.sum(1).transpose(2, 0, 1)
    spared = np.stack([spared[:, :, [kin.index(each) for each in row]].sum(2) for row in rows], 2)
    so_far = np.zeros(spared.shape)
    if is_lasting:
        so_far[:, 0, ..., 1:] = spared[:, 0, ..., :-1].cumsum(-1)
    for at in range(1, spared.shape[1]):
        so_far[:, at, ..., 1:] = (so_far[:, at - 1] + spared[:, at - 1])[..., :-1]
    annual, ever = spared[:, asked.steps], so_far[:, asked.steps]
    return _for_each_sex(asked, 0 - np.expm1([annual, ever + annual * asked.inclusive]))


def _living(asked: Question, kin: list[str], sex: int, steps: Ints) -> Iterator[tuple[int, Floats]]:
    """Each step's expected kin, over ``(kin, sex, focal_age, kin_age)``."""
    grid = asked.grid
    size = 32 * len(kin) * len(grid.ages) ** 2 * grid.rates.sizes.get("stage", 1)
    at_once = max(int(_BYTES_AT_ONCE / size), 1)
    for start in range(0, len(steps), at_once):
        some = steps[start : start + at_once]
        if grid.timeline:
            years, options = grid.years[some], grid.options
            found = project(
                grid.rates, years, None, asked.parents, asked.lineage, SEXES[sex], kin, **options
            )["living"]
        else:
            found = kinship(grid.rates, asked.lineage, SEXES[sex], kin)["living"].expand_dims(
                "year"
            )
        found = found.sum("stage") if "stage" in found.dims else found
        yield from zip(some.tolist(), found.values, strict=True)


def exact(asked: Question, rows: Sequence[Row], risk: Floats, is_lasting: bool) -> Floats:
    """The same as `independent`, from the generating function."""
    grid, count, last = asked.grid, len(asked.grid.ages), int(asked.steps.max())
    when = When()
    if grid.timeline:
        when = When(int(grid.years[last]), population=asked.parents, **grid.options)
    settings = [Setting(grid.rates, asked.lineage, SEXES[s], when) for s in asked.distinct_focal]
    history = next(settings[0].histories())
    # A history has one step for the stable past before its first year.
    years = asked.steps + bool(grid.timeline)
    shares = ratio(risk, 1 - grid.survival, 0)[:, : last + 1, grid.followed]
    if grid.timeline:
        shares = np.concatenate([shares[:, :1] * is_lasting, shares], axis=1)
    earliest = -count if is_lasting else np.r_[shares.any((0, 2, 3)), True].argmax()
    is_ever = np.repeat([False, True], len(years))
    needed = np.r_[risk[:, asked.steps].any((0, 2, 3)), years + asked.inclusive > earliest]
    columns, is_ever = np.tile(np.arange(len(years)), 2)[needed], is_ever[needed]
    later = is_ever * asked.inclusive
    cells = np.arange(len(columns))[:, None], np.arange(count) + later[:, None]
    spared = np.ones((len(risk), len(needed), len(rows), len(settings), count))
    work = list(np.ndindex(len(risk), len(rows))) if needed.any() else []
    for replicate, row in with_progress(work, "types of kin"):
        now = -risk[replicate, asked.steps[columns], grid.followed].transpose(1, 2, 0) * ~is_ever
        dead = -shares[replicate, ..., None] * is_ever
        members = distinct_members(rows[row])
        # Her descendants are independent of her other kin, who are the same for either sex.
        parts: list[tuple[Any, ...]] = [
            ([each for each in members if each.up], settings[0], slice(None))
        ]
        parts += [([m for m in members if not m.up], each, i) for i, each in enumerate(settings)]
        for part, setting, sexes in parts:
            if part:
                lives = Lives(setting.lines, history, "poisson", part, count)
                marks = Marks(dict.fromkeys(part, now), dead=dict.fromkeys(part, dead))
                found = excess_by_year(
                    lives, marks, years[columns] + later, count + asked.inclusive
                )
                target = spared[replicate, :, row].swapaxes(0, 1)[sexes]
                target[..., needed, :] *= 1 + found[cells]
    lost = np.stack(np.split((1 - spared).clip(0, 1), 2, axis=1))
    return _for_each_sex(asked, lost)


def _for_each_sex(asked: Question, chances: Floats) -> Floats:
    return np.broadcast_to(chances, (*chances.shape[:-2], len(asked.focal), chances.shape[-1]))


METHODS = {"exact": exact, "independent": independent}
ORPHANS = ("maternal", "paternal", "double", "either")


def orphanhood(
    asked: Question, parents: Row, risk: Floats, is_lasting: bool, method: str
) -> Floats:
    """The rows `ORPHANS`. A double orphan has lost both parents, one at least to these deaths."""
    each_parent = np.eye(2)[:, :, None]

    def before_and_after(risk: Floats, is_lasting: bool) -> tuple[Floats, Floats]:
        """``annual`` for each parent, and the chance of having lost each at the two ends."""
        plain = asked._replace(inclusive=False)
        both = np.concatenate([risk * one for one in each_parent])
        annual, ever = METHODS[method](plain, [parents], both, is_lasting)
        after = ever + annual * (1 if method == "exact" else 1 - ever)
        return np.stack(np.split(annual, 2)), np.stack(np.split(np.stack([ever, after]), 2, 1))

    annual, ours = before_and_after(risk, is_lasting)
    dying = 1 - asked.grid.survival[None]
    is_all = is_lasting and np.array_equal(risk, dying)
    others = 0 * ours if is_all else (before_and_after(dying, True)[1] - ours).clip(0)
    double, end = (ours + others).prod(0) - others.prod(0), int(asked.inclusive)
    annual_rows = [*annual, (double[1] - double[0]).clip(0), 1 - (1 - annual).prod(0)]
    ever_rows = [*ours[:, end], double[end], 1 - (1 - ours[:, end]).prod(0)]
    return np.stack([np.concatenate(each, axis=2) for each in (annual_rows, ever_rows)])
