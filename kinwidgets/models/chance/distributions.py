"""Distributions of the number of living kin."""

from collections.abc import Hashable, Sequence
from typing import Any, Literal

import numpy as np
import xarray as xr

from kinwidgets.models.chance.assumptions import Lives
from kinwidgets.models.chance.butterick import Paths
from kinwidgets.models.chance.generating_function import expected_excess
from kinwidgets.models.chance.history import History
from kinwidgets.models.chance.inversion import invert, invert_kin
from kinwidgets.models.chance.marks import marks_at
from kinwidgets.models.chance.setting import Setting
from kinwidgets.models.changing.years import When
from kinwidgets.models.shared.labels import age_coord
from kinwidgets.models.shared.network import KinArgument, Relation, distinct_members, resolve
from kinwidgets.models.shared.options import Lines
from kinwidgets.models.shared.weighting import classes_of, window, window_attrs
from kinwidgets.rates.common import Floats, Ints, Lineage, Sex, check_choice, whole_number
from kinwidgets.rates.doubts import warn
from kinwidgets.rates.labelling import labelled_array

Method = Literal["exact", "paper", "butterick"]
_PAPER = "As in Butterick et al. (2025), kin born at different ages are independent."
ASSUMPTIONS = {
    "exact": "People live and give birth independently; the distribution is exact.",
    "paper": _PAPER,
    "butterick": _PAPER,
}
COUNT = {"long_name": "number of living kin"}


class Question:
    """Whose kin are counted, and which: the arguments that these functions share."""

    def __init__(
        self,
        rates: xr.Dataset,
        kin: KinArgument,
        focal_age: Any,
        lineage: str,
        focal_sex: str | None,
        mother_age: Any,
        parent_ages: Any,
        when: When,
    ) -> None:
        if kin is None:
            raise ValueError(
                "Say which kin to count, as in kin='cousins' or kin=['parents', 'siblings']."
            )
        self.kin = resolve(kin)
        self.members = distinct_members(self.kin)
        self.setting = Setting(rates, lineage, focal_sex, when, parent_ages)
        self.given, self.lines = self.setting.given, self.setting.lines
        ages = self.given.ages
        self.asked = {
            "mother_age": mother_age,
            "focal_age": ages if focal_age is None else focal_age,
        }
        self.focal = classes_of("focal_age", self.asked["focal_age"], ages)
        self.known = self.setting.known[..., self.focal]
        self.mothers = None
        if mother_age is not None:
            self.mothers = np.eye(len(ages))[classes_of("mother_age", mother_age, ages)]
            sex, histories = self.setting.followed.start, self.setting.histories()
            possible = np.all([one.parent_ages[one.at(one.born - 1), sex] for one in histories], 0)
            if (self.mothers.any(0) & ~possible).any():
                raise ValueError(
                    f"mother_age={mother_age!r} has an age without births. These rates have "
                    "mothers "
                    f"from {ages[possible][0]} to {ages[possible][-1]}."
                )

    def lives(self, lines: Lines, history: History, births: Any) -> tuple[Lives, Ints, Ints]:
        """One population's lives, the ages to compute, and which of those each asked age is."""
        # Ages after the last year of the rates are blanked in `label`, so need no work.
        last = int(np.flatnonzero(self.setting.known.reshape(-1, len(self.given.ages)).any(0))[-1])
        ages, repeats = np.unique(np.minimum(self.focal, last), return_inverse=True)
        return Lives(lines, history, births, self.members, int(ages[-1]) + 1), ages, repeats

    def pmf(
        self,
        lines: Lines,
        history: History,
        births: Any,
        members: Sequence[Relation],
        counted: Floats,
        mothers: Floats | None,
        method: str = "exact",
        same_age: Any = False,
    ) -> Floats:
        """The distribution of some of the kin, over ``(mother, focal_age, count)``."""
        lives, ages, repeats = self.lives(lines, history, births)
        if method == "exact" or members[0].is_ancestor:  # eq. 20 is exact
            return invert_kin(lives, dict.fromkeys(members, counted), mothers, ages)[:, repeats]
        given = lines.parent_ages[:1] if mothers is None else mothers
        paths = Paths(lives, members, counted, same_age)
        return invert(lambda z: paths.pgf(z, self.focal, given))

    def label(
        self, values: Floats, trailing: dict[str, Any], beyond: bool = False, **attrs: Any
    ) -> xr.DataArray:
        """Label an array over the batch, ``mother_age``, ``focal_age`` and trailing dimensions.

        ``beyond`` adds the probability that the last of those leaves out.
        """
        given = self.given
        if not self.known.any():
            warn(
                f"The rates end in {self.setting.timeline.last}, before Focal reaches that age, so "
                "the result is NaN. Pass hold_last=True to go on with the last rates."
            )
        if not self.known.all():
            known = np.expand_dims(self.known, (-2 - len(trailing), *range(-len(trailing), 0)))
            values = np.where(known, values, np.nan)
        coords: dict[Hashable, Any] = {
            **given.coords,
            "focal_age": age_coord("focal_age", given.ages[self.focal]),
        }
        coords |= {
            name: (name, np.arange(values.shape[i - len(trailing)]), each)
            for i, (name, each) in enumerate(trailing.items())
        }
        if self.mothers is not None:
            labels = {"long_name": "mother's age at Focal's birth", "units": "years"}
            coords["mother_age"] = xr.Variable(
                "mother_age", given.ages[self.mothers.argmax(1)], labels
            )
        single = {name: 0 for name, each in self.asked.items() if not np.ndim(each)}
        coords |= {name: xr.as_variable(coords[name])[0] for name in single if name in coords}
        coords["kin"] = (), "+".join(each.label for each in self.kin)
        found = xr.Variable((*given.dims, "mother_age", "focal_age", *trailing), values).isel(
            single
        )
        if beyond:
            coords["beyond"] = found.dims[:-1], np.maximum(1 - found.values.sum(-1), 0)
        attrs = {**self.lines.attrs, "long_name": "probability", "units": "1", **attrs}
        return labelled_array(found.values, coords, found.dims, "probability", attrs)


def check_paper(asked: Question, lineage: str, same_age: Any) -> None:
    """Refuse what the method of Butterick et al. cannot answer."""
    kin = asked.kin
    if not asked.setting.is_plain:
        raise ValueError(
            "The paper's method is for unchanging rates by age alone. Use method='exact'."
        )
    check_choice("same_age", same_age, (False, True, "only"))
    if lineage == "both" or len(kin) > 1:
        raise ValueError(
            "The paper's method is for one sex and one type or group of kin. Pass "
            "lineage='female' and one label, or use method='exact'."
        )
    if same_age and not kin[0].members[0].side:
        raise ValueError(f"same_age is for collateral kin, such as siblings, not {kin[0].label!r}.")


def distribution(
    rates: xr.Dataset,
    kin: KinArgument,
    focal_age: Any = None,
    lineage: Lineage = "both",
    method: Method = "exact",
    *,
    focal_sex: Sex | None = None,
    kin_age: Any = None,
    kin_sex: Sex | None = None,
    births: Any = "poisson",
    mother_age: Any = None,
    same_age: bool | Literal["only"] = False,
    max_count: int | None = None,
    parent_ages: Any = None,
    cohort: Any = None,
    interpolate: bool | Literal["linear", "step"] = False,
    hold_last: bool = False,
    population: xr.DataArray | None = None,
) -> xr.DataArray:
    """Compute the probability that Focal has 0, 1, 2, ... living kin.

    Parameters
    ----------
    rates, lineage, focal_sex, parent_ages
        As in `kinship`. Rates may be by parity, from `model_parity` or `add_stages`.
    kin : str, tuple or list
        A type, a group or a path ``(up, down)``, which is the paper's ``[g, q]`` reversed. A list
        gives the distribution of the total, with the dependence between the types.
    focal_age : int or list, optional
        By default every age.
    method : {"exact", "paper"}
        The true distribution, or that of Butterick et al. (2025), which is for one sex. It treats
        kin born at different ages as independent, and so is too narrow for cousins, nieces and
        grandchildren. "butterick" is another name for it.
    kin_age : int or (int, int), optional
        Count kin of this age, or of the classes that start from the first age to the last.
    kin_sex : {"female", "male"}, optional
    births : "poisson", "bernoulli", callable or array
        The number of births of both sexes to one person in one class. A function takes the
        fertility rate and gives the probabilities of 0, 1, 2, ... births; an array holds them by
        age. Their mean must be the fertility rate.
    mother_age : int or list, optional
        Condition on the mother's age at Focal's birth (the father's, for ``lineage="male"``).
    same_age : bool or "only"
        For the paper's method: add the lines through sisters born in the same age class
        (Appendix D), or give those alone. The exact method counts them as younger.
    max_count : int, optional
        The last count to give. By default it is large enough that under 1e-9 is left out.
    cohort : int, list or slice, optional
        Focal's year of birth. It makes ``year`` time, as in `project`, and not a batch. Ages after
        the last year are NaN.
    interpolate, hold_last, population
        As in `project`, and only with ``cohort``.

    Returns
    -------
    xarray.DataArray
        Probabilities, with a last dimension ``count``. The coordinate ``beyond`` is the
        probability of more than the last count.

    Examples
    --------
    >>> import kinwidgets as kw
    >>> parents = distribution(kw.load("Japan", 2010), "parents", focal_age=0)
    >>> parents.round(9).values.tolist()
    [0.0, 0.0, 1.0]
    """
    check_choice("method", method, list(ASSUMPTIONS))
    when = When(cohort, interpolate, hold_last, population)
    asked = Question(rates, kin, focal_age, lineage, focal_sex, mother_age, parent_ages, when)
    counted = window(kin_age, kin_sex, asked.given.ages, asked.lines.sexes)
    if method != "exact":
        check_paper(asked, lineage, same_age)
    elif same_age:
        raise ValueError("same_age is for method='paper'. The exact method counts them as younger.")

    def one(lines: Lines, history: History) -> Floats:
        members, mothers = asked.members, asked.mothers
        return asked.pmf(lines, history, births, members, counted, mothers, method, same_age)

    pmf = asked.setting.for_each(one)
    if max_count is not None:
        size = whole_number("max_count", max_count) + 1
        pmf = np.pad(
            pmf[..., :size], [(0, 0)] * (pmf.ndim - 1) + [(0, max(size - pmf.shape[-1], 0))]
        )
    which = window_attrs(kin_age, kin_sex, asked.given.ages)
    words = {"method": method, "assumption": ASSUMPTIONS[method], **which}
    return asked.label(pmf, {"count": COUNT}, beyond=True, **words)


def chance_of_none(
    rates: xr.Dataset,
    kin: KinArgument,
    lineage: Lineage = "both",
    *,
    focal_sex: Sex | None = None,
    kin_age: Any = None,
    kin_sex: Sex | None = None,
    births: Any = "poisson",
    mother_age: Any = None,
    cohort: Any = None,
    interpolate: bool | Literal["linear", "step"] = False,
    hold_last: bool = False,
    population: xr.DataArray | None = None,
) -> xr.DataArray:
    """Compute the exact probability that Focal has none of these kin alive, at each age.

    It is the first entry of `distribution`, whose parameters it shares, and is much quicker.

    Examples
    --------
    >>> import kinwidgets as kw
    >>> kinless = chance_of_none(kw.load("Japan", 2010), ["parents", "siblings", "children"])
    >>> kinless.dims
    ('focal_age',)
    """
    if isinstance(lineage, int | np.integer):
        raise ValueError(
            "chance_of_none takes no age, for it gives them all. Pick from its result, with "
            f".sel(focal_age={lineage})."
        )
    when = When(cohort, interpolate, hold_last, population)
    asked = Question(rates, kin, None, lineage, focal_sex, mother_age, None, when)
    counted = window(kin_age, kin_sex, asked.given.ages, asked.lines.sexes)

    def one(lines: Lines, history: History) -> Floats:
        lives, ages, repeats = asked.lives(lines, history, births)
        marks = marks_at(dict.fromkeys(asked.members, counted), np.zeros(1))
        return np.asarray(1 + expected_excess(lives, marks, asked.mothers, ages)[:, repeats, 0])

    none = asked.setting.for_each(one)
    words = {"long_name": "probability of having none", "assumption": ASSUMPTIONS["exact"]}
    words |= window_attrs(kin_age, kin_sex, asked.given.ages)
    return asked.label(none.clip(0, 1), {}, beyond=False, method="exact", **words)
