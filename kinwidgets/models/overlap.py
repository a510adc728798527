"""Lifetime overlap with kin (Caswell and de Vries 2025), and its exact spread."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any, Literal

import numpy as np
import xarray as xr

from kinwidgets.models.batches import for_each
from kinwidgets.models.cohorts import Network
from kinwidgets.models.covariance import Moments, kin_moments
from kinwidgets.models.labels import label_result
from kinwidgets.models.lives import Lives
from kinwidgets.models.network import Kin, KinArgument, distinct_members, is_single, resolve
from kinwidgets.models.options import Lines, make_lines
from kinwidgets.models.presence import presence_moments
from kinwidgets.models.rewards import life_rewards, statistics, visits
from kinwidgets.models.weighting import weights_on, window
from kinwidgets.rates.common import Floats, Lineage, Sex, check_choice, whole_number
from kinwidgets.rates.schedules import unpack

Method = Literal["paper", "exact"]
ASSUMPTIONS = {
    "paper": "As in Caswell and de Vries (2025), each year's kin are a fresh Poisson or binomial "
    "draw. The SD is far below the spread among real people.",
    "exact": "Kin persist from year to year, as in a family. The mean and SD are exact.",
}
_GEOMETRIC = (
    "As in Caswell and de Vries (2025), a sandwich is the geometric mean of the expected numbers "
    "in its layers. It has no SD."
)
_WORDS = {"mean": "mean", "sd": "SD of", "cv": "CV of", "skewness": "skewness of"}


class _Lifetime:
    """The part of Focal's life over which rewards are added up."""

    def __init__(
        self,
        rates: xr.Dataset,
        lineage: str,
        focal_sex: str | None,
        until: Any,
        retrospective: bool,
    ) -> None:
        self.given = unpack(rates)
        self.lines = make_lines(self.given, lineage, focal_sex)
        self.until, self.retrospective = until, retrospective
        self.years = np.full(len(self.given.ages), float(self.given.step))
        if until is not None:
            if whole_number("until", until) % self.given.step:
                raise ValueError(
                    f"until={until} must be the start of a class of {self.given.step} years."
                )
            self.years *= self.given.ages < until

    def independent(self, moments: Sequence[Floats]) -> list[Floats]:
        """The moments of a total of independent rewards, each over ``(..., kin, focal_age)``."""
        scaled = [moment * self.years**order for order, moment in enumerate(moments, 1)]
        if not self.retrospective:
            return life_rewards(self.lines.focal_survival, scaled)
        first, second, third = [*scaled, np.nan * scaled[0], np.nan * scaled[0]][:3]
        cumulants = first, second - first**2, third - 3 * first * second + 2 * first**3
        mean, variance, skew = (np.cumsum(each, axis=-1) - each for each in cumulants)
        return [mean, variance + mean**2, skew + 3 * mean * variance + mean**3]

    def dependent(self, each: Callable[[Lines], list[Moments]]) -> list[Floats]:
        """The first two moments of the total, from the rewards' mean products at two ages."""

        def one(lines: Lines) -> Floats:
            means, products = map(np.array, zip(*each(lines), strict=True))
            means, products = means * self.years, products * np.outer(self.years, self.years)
            same = np.diagonal(products, axis1=1, axis2=2)
            if self.retrospective:
                added = np.stack([means, same + 2 * np.triu(products, 1).sum(1)])
                return np.asarray(np.cumsum(added, axis=-1) - added)
            alive, reached = lines.focal_survival, visits(lines.focal_survival)
            lived, squared = (1 + alive) / 2, (1 + 3 * alive) / 4
            squared[-1] += (
                alive[-1] * (1 + alive[-1]) / (1 - alive[-1])
            )  # further stays in the last
            since = np.cumsum(np.triu(products, 1)[:, ::-1], axis=1)[:, ::-1]
            second = (squared * same) @ reached.T + 2 * (reached * lived * since).sum(-1)
            return np.stack([(lived * means) @ reached.T, second])

        return list(np.moveaxis(for_each(self.lines, one), -3, 0))

    def label(
        self, moments: Sequence[Floats], kin: tuple[Kin, ...], what: str, units: str, **attrs: str
    ) -> xr.Dataset:
        given, when = self.given, "past" if self.retrospective else "remaining"
        attrs = {**self.lines.attrs, **attrs} | (
            {} if self.until is None else {"until": self.until}
        )
        batch, descriptions = (given.dims, given.coords), _descriptions(f"{when} {what}", units)
        return label_result(
            statistics(moments),
            ("kin", "focal_age"),
            kin,
            (),
            given.ages,
            batch,
            attrs,
            descriptions,
        )


@lru_cache(maxsize=32)
def _descriptions(what: str, units: str) -> dict[str, dict[str, str]]:
    return {
        name: {"long_name": f"{words} {what}", "units": units if name in ("mean", "sd") else "1"}
        for name, words in _WORDS.items()
    }


def _paper_moments(
    lines: Lines, kin: tuple[Kin, ...], weights: Floats, measure: str
) -> list[Floats]:
    """Three moments of each year's reward: Poisson kin, but binomial ancestors (eq. 20, 22–24)."""
    network = Network(lines)
    cohorts = network.stacked(kin)
    mean = network.weigh(cohorts, weights).sum(-2)
    # Each ancestor of a sex that counts is one trial. Poisson is the limit of very many.
    sides, counted = len(lines.sexes), int(weights.any(-1).sum())
    per_trial = np.array(
        [
            [1 / (max(counted, 1) * sides ** (up - 1)) if not down else 0]
            for up, down, _ in (each.members[0] for each in kin)
        ]
    )
    if measure == "any":
        with np.errstate(divide="ignore", invalid="ignore"):
            log_none = np.where(
                per_trial, np.log1p(-np.minimum(mean * per_trial, 1)) / per_trial, -mean
            )
        return [-np.expm1(log_none)] * 3
    is_count = np.array_equal(weights, weights**2)
    square, cube = (
        mean if is_count else network.weigh(cohorts, weights**power).sum(-2) for power in (2, 3)
    )
    variance = square - per_trial * mean**2
    skew = cube - per_trial * mean * (3 * square - 2 * per_trial * mean**2)
    return [mean, variance + mean**2, skew + mean * (3 * variance + mean**2)]


def overlap(
    rates: xr.Dataset,
    kin: KinArgument = None,
    measure: Literal["count", "any"] = "count",
    lineage: Lineage = "both",
    *,
    method: Method = "paper",
    focal_sex: Sex | None = None,
    kin_age: Any = None,
    kin_sex: Sex | None = None,
    weights: Any = None,
    until: int | None = None,
    retrospective: bool = False,
) -> xr.Dataset:
    """Compute the years that Focal will still share with her kin, from each age.

    Parameters
    ----------
    rates, kin, lineage, focal_sex
        As in `kinship`. Focal's sex gives her own survival too.
    measure : {"count", "any"}
        Person-years with all these kin, or years with at least one.
    method : {"paper", "exact"}
        The paper treats each year's kin as a fresh draw, which makes its SD several times too
        small, and its "any" too large for clustered kin such as cousins. "exact" has neither fault.
    kin_age, kin_sex
        As in `distribution`.
    weights : optional
        By the relative's age and sex, in any form that `weighted` takes.
    until : int, optional
        Count only the years before Focal reaches this age (eq. 21).
    retrospective : bool
        Give the overlap that a Focal of each age has had so far (eq. 26).

    Returns
    -------
    xarray.Dataset
        ``mean``, ``sd``, ``cv`` and ``skewness`` over ``focal_age``, and over ``kin`` if a list
        was asked for. Write ``result["mean"]``, for ``result.mean`` is xarray's method. The exact
        method has no skewness. ``attrs["assumption"]`` says what the SD means.

    Examples
    --------
    >>> import kinwidgets as kw
    >>> paper = overlap(kw.load("Japan", 2010), "siblings")
    >>> exact = overlap(kw.load("Japan", 2010), "siblings", method="exact")
    >>> bool(exact["sd"][0] > 4 * paper["sd"][0])
    True
    """
    check_choice("measure", measure, ("count", "any"))
    check_choice("method", method, list(ASSUMPTIONS))
    asked, life = resolve(kin), _Lifetime(rates, lineage, focal_sex, until, retrospective)
    ages, sexes = life.given.ages, life.lines.sexes
    counted = window(kin_age, kin_sex, ages, sexes)
    if weights is not None:
        by_age = weights_on("weights", weights, ages, life.given.step, list(sexes))
        if measure == "any" or set(by_age.dims) - {"sex", "kin_age"}:
            raise ValueError(
                "weights go by age and sex alone, and with measure='count'. For at least one "
                "relative of some ages, pass kin_age=."
            )
        counted = counted * by_age.transpose(..., "kin_age").values

    def exact(lines: Lines) -> list[Moments]:
        lives = (Lives(lines, "poisson", each.members, len(ages)) for each in asked)
        if measure == "count":
            return [
                kin_moments(one, each.members, counted)
                for one, each in zip(lives, asked, strict=True)
            ]
        return [
            presence_moments(one, [dict.fromkeys(each.members, counted)])
            for one, each in zip(lives, asked, strict=True)
        ]

    if method == "paper":
        moments = life.independent(_paper_moments(life.lines, asked, counted, measure))
    else:
        moments = life.dependent(exact)
    what, units = (
        ("overlap", "person-years") if measure == "count" else ("time with at least one", "years")
    )
    result = life.label(
        moments, asked, what, units, measure=measure, method=method, assumption=ASSUMPTIONS[method]
    )
    return result.squeeze("kin") if is_single(kin) else result


def _layers(layers: Any) -> list[tuple[tuple[Kin, ...], Any]]:
    pairs = list(layers.items() if isinstance(layers, Mapping) else layers)
    if len(pairs) < 2 or not all(
        isinstance(each, tuple | list) and len(each) == 2 for each in pairs
    ):
        raise ValueError(
            "layers must give two or more kinds of kin with their ages, as in "
            "{'children': (0, 17), 'parents': (66, None)}."
        )
    return [(resolve(kin), ages) for kin, ages in pairs]


def _for_layers(
    life: _Lifetime, layers: list[tuple[tuple[Kin, ...], Any]], absent: bool
) -> list[Floats]:
    ages, sexes = life.given.ages, life.lines.sexes
    counted = [
        dict.fromkeys(distinct_members(kin), window(each, None, ages, sexes))
        for kin, each in layers
    ]
    everyone = [relation for layer in counted for relation in layer]
    return life.dependent(
        lambda lines: [
            presence_moments(Lives(lines, "poisson", everyone, len(ages)), counted, absent)
        ]
    )


def _without_kin(result: xr.Dataset) -> xr.Dataset:
    return result.squeeze("kin", drop=True)


def sandwich(
    rates: xr.Dataset,
    layers: Any = None,
    lineage: Lineage = "both",
    *,
    method: Method = "paper",
    focal_sex: Sex | None = None,
    until: int | None = None,
    retrospective: bool = False,
) -> xr.Dataset:
    """Compute Focal's overlap with several layers of kin at once.

    Parameters
    ----------
    rates, lineage, focal_sex, until, retrospective
        As in `overlap`.
    layers : dict or list of pairs, optional
        Kin, and the first and last age at which they count. The default is the paper's mild
        sandwich, ``{"children": (0, 17), "parents": (66, None)}``. A tuple of labels is one layer.
    method : {"paper", "exact"}
        The geometric mean of the expected numbers in the layers, in person-years (eq. 28–30), or
        the years in which there truly is someone in every layer, with their SD.

    Returns
    -------
    xarray.Dataset
        As from `overlap`.
    """
    check_choice("method", method, list(ASSUMPTIONS))
    parts = _layers({"children": (0, 17), "parents": (66, None)} if layers is None else layers)
    life = _Lifetime(rates, lineage, focal_sex, until, retrospective)
    if method == "exact":
        if len(parts) > 4:
            raise ValueError(
                "The exact method takes four layers at most. Merge some, or use the paper's."
            )
        moments, units, assumption = _for_layers(life, parts, False), "years", ASSUMPTIONS[method]
    else:
        network, sizes = Network(life.lines), []
        for kin, ages in parts:
            cohorts = network.stack([[network.of(member) for member in distinct_members(kin)]])
            sizes.append(
                network.weigh(cohorts, window(ages, None, life.given.ages, life.lines.sexes)).sum(
                    -2
                )
            )
        moments = life.independent([np.prod(sizes, axis=0) ** (1 / len(sizes))])
        units, assumption = "person-years", _GEOMETRIC
    return _without_kin(
        life.label(
            moments, parts[0][0][:1], "time sandwiched", units, method=method, assumption=assumption
        )
    )


def kinless_years(
    rates: xr.Dataset,
    kin: KinArgument = ("parents", "siblings", "children"),
    lineage: Lineage = "both",
    *,
    focal_sex: Sex | None = None,
    until: int | None = None,
    retrospective: bool = False,
) -> xr.Dataset:
    """Compute the exact mean and SD of the years that Focal lives with none of these kin alive.

    The parameters and the result are those of `overlap`.
    """
    asked, life = resolve(kin), _Lifetime(rates, lineage, focal_sex, until, retrospective)
    moments = _for_layers(life, [(asked, None)], True)
    return _without_kin(
        life.label(
            moments,
            asked[:1],
            "time without kin",
            "years",
            method="exact",
            assumption=ASSUMPTIONS["exact"],
        )
    )
