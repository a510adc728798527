"""Give any rates a model of parity. It sits with the models because it can read years as time."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np
import xarray as xr

from kinwidgets.models.changing.years import Timeline, When, labelled_years, without_year
from kinwidgets.models.shared.weighting import classes_of
from kinwidgets.models.stages.known_mothers import REPEATS, RESTS
from kinwidgets.rates import provenance
from kinwidgets.rates.build_stages import add_stages
from kinwidgets.rates.common import Floats, whole_number
from kinwidgets.rates.family_sizes import by_parity, checked_sizes, fit_relative, pattern
from kinwidgets.rates.model_stages import check_positive
from kinwidgets.rates.schedules import Schedules, unpack

_STOPPING, _HIGHEST = 0.5, 5
APART = (
    "Each year's parities are modelled apart, so a cohort that is followed through the years "
    "strays from the rates by age. Pass cohort= to model_parity to keep them."
)


def model_parity(
    rates: xr.Dataset,
    stopping: float = _STOPPING,
    highest: int = _HIGHEST,
    *,
    family_sizes: Any = None,
    cohort: int | None = None,
    living_at: int | None = None,
    interpolate: bool | Literal["linear", "step"] = False,
    hold_last: bool = False,
) -> xr.Dataset:
    """Model the number of children that each person has had.

    A birth moves a person up one parity. Each parity has a fixed multiple of the fertility of the
    childless of the same age, and the average at each age is that of ``rates``. Men take the
    women's multiples. Focal's mother is known to have borne her, which bears on her siblings.

    Parameters
    ----------
    rates : xarray.Dataset
        In single years of age.
    stopping : float
        Without ``family_sizes``, the multiple after two children. At 1, parity makes no difference.
    highest : int
        Without ``family_sizes``, the last parity, which stands for that many children or more.
    family_sizes : list or str, optional
        The shares of women with 0, 1, 2, ... children by the end of childbearing, the last being
        "or more". The multiples are fitted to them. A name borrows the multiples of a real
        population, at any level of fertility: "sweden_1960", "england_wales_1940",
        "england_wales_1970" or "slovakia_1990".
    cohort : int, optional
        The year of birth of the women who have these sizes. It makes ``year`` time, so that each
        cohort carries its parities from year to year, as `project` and ``cohort=`` need. With a
        named pattern or ``stopping``, any cohort does that. Without it, each year stands alone.
    living_at : int, optional
        If the sizes count living children, as registers do, the women's age when they were
        counted. By default they count all children ever born.
    interpolate, hold_last
        As in `project`, and only with ``cohort``. The result has every year up to the last.

    Returns
    -------
    xarray.Dataset
        Rates with the stages "0", "1", ..., marked as a model. ``relative_fertility`` holds the
        multiples, unless they come from ``stopping``.

    Examples
    --------
    >>> import kinwidgets as kw
    >>> sizes = [0.14, 0.13, 0.43, 0.22, 0.08]
    >>> rates = model_parity(kw.model_rates(80, tfr=2.1), family_sizes=sizes, living_at=55)
    >>> children = kw.distribution(rates, "children", focal_age=55)
    >>> children[:4].round(2).values.tolist()
    [0.14, 0.13, 0.43, 0.22]
    """
    given = unpack(rates)
    if isinstance(stopping, str) or np.size(stopping) != 1:
        raise ValueError(
            f"stopping={stopping!r} is not a single number. Pass family sizes by keyword, as "
            "family_sizes=."
        )
    When(cohort, interpolate, hold_last).check(None)
    if given.fertility.max() >= 1:
        raise ValueError("model_parity allows one birth a class. Use rates in single years of age.")
    if cohort is not None:
        cohort = whole_number("cohort", cohort)
        timeline = Timeline(labelled_years("rates", rates), given, interpolate, hold_last)
        timeline.chosen("cohort", cohort, timeline.first - int(given.ages[-1]))
        given = _every_year(given, timeline)
        rates = given.to_dataset()
    if living_at is not None and (family_sizes is None or isinstance(family_sizes, str)):
        raise ValueError("living_at says how family_sizes were counted. Give their shares as well.")
    if family_sizes is None:
        check_positive(stopping=stopping)
        relative = np.where(np.arange(whole_number("highest", highest, 2) + 1) >= 2, stopping, 1.0)
        how = f"after two children, fertility is {stopping:g} times that of others"
    elif (stopping, highest) != (_STOPPING, _HIGHEST):
        raise ValueError("family_sizes takes the place of stopping and highest. Leave them out.")
    elif isinstance(family_sizes, str):
        if given.step != 1:
            raise ValueError(
                "A named pattern is for single years of age, and gives other sizes in classes of "
                f"{given.step}. Use rates with age_step=1, or give family_sizes as shares."
            )
        relative, credit = np.array(pattern(family_sizes).relative), pattern(family_sizes).credit
        how = f"both sexes have the relative fertility by parity of {credit}"
    else:
        sizes = checked_sizes(family_sizes)
        relative, largest = _fitted(given, sizes, cohort, living_at, hold_last)
        whose = "women" if cohort is None else f"the women born in {cohort}"
        whose += "" if living_at is None else f", in living children at age {living_at}"
        how = f"it is fitted to the family sizes {sizes.round(3).tolist()} of {whose}; men follow"
        if largest.size == 1 and np.isfinite(largest):
            how += (
                f". The rates leave {largest.item():.1f} children for each woman in the last "
                "class, on which the numbers of siblings depend"
            )
    staged = _with_parities(rates, given, relative, cohort is not None)
    if family_sizes is not None:
        dims = (*given.dims[cohort is not None :], "stage")[-relative.ndim :]
        words = {"long_name": "fertility relative to the childless of the same age", "units": "1"}
        staged["relative_fertility"] = dims, relative, words
    # Only a mother who is older than her child can be followed through a class without births.
    rests = family_sizes is not None and not given.fertility[..., 0].any()
    staged = staged.assign_attrs(given.attrs, known_mothers=RESTS if rests else REPEATS)
    notes = [f"Parity is modelled: {how}.", *[APART] * (cohort is None and "year" in given.dims)]
    return provenance.with_status(staged, provenance.MODEL, notes)


def _every_year(given: Schedules, timeline: Timeline) -> Schedules:
    """The rates of each step, with ``year`` as the first axis."""
    axis, own = given.dims.index("year"), given.coords["year"].values
    years, rest = (
        np.arange(timeline.first, timeline.last + 1, given.step),
        without_year(given, None),
    )
    arrays: dict[str, Any] = {}
    for name in ("survival", "fertility", "female_share"):
        values = np.moveaxis(getattr(given, name), axis, 0)
        arrays[name] = np.empty((len(years), *values.shape[1:]))
        for index in np.ndindex(rest.shape):
            series = (slice(None), *index)
            arrays[name][series] = timeline.over(years, timeline.dates[index], values[series])
    latest = np.searchsorted(own, years, side="right") - 1
    coords = {
        name: each.isel(year=latest, missing_dims="ignore") for name, each in given.coords.items()
    }
    coords["year"] = xr.Variable("year", years, given.coords["year"].attrs)
    attrs = dict(given.attrs)
    if not np.array_equal(years, own):
        attrs = provenance.with_notes(attrs, timeline.interpolation_notes, periods="")
    return replace(given, **arrays, dims=("year", *rest.dims), coords=coords, attrs=attrs)


def _fitted(
    given: Schedules, sizes: Floats, cohort: int | None, living_at: int | None, hold_last: bool
) -> tuple[Floats, Floats]:
    """`fit_relative` for each population."""
    classes = np.arange(len(given.ages))
    living_at = None if living_at is None else whole_number("living_at", living_at)
    arrays = [given.survival, given.fertility[..., 0, :], given.shares]
    if cohort is None:
        arrays, at, whose = [each[None] for each in arrays], 0 * classes, ""
    else:
        years, whose = given.coords["year"].values, f" born in {cohort}"
        at = np.clip((cohort + given.ages - years[0]) // given.step, 0, len(years) - 1)
        if not hold_last and arrays[1][-1][..., cohort + given.ages > years[-1]].any():
            raise ValueError(
                f"The rates end in {years[-1]}, before the women born in {cohort} end their "
                "childbearing. Use an earlier cohort's family_sizes, or pass hold_last=True."
            )
        if living_at is not None and not hold_last and cohort + living_at > years[-1] + given.step:
            raise ValueError(
                f"The rates end in {years[-1]}, before the women born in {cohort} are "
                f"{living_at}. Check living_at, or pass hold_last=True."
            )
        given = without_year(given, None)
    relative, largest = np.empty((*given.shape, len(sizes))), np.empty(given.shape)
    for index in np.ndindex(given.shape):
        survival, fertility, shares = (each[:, *index] for each in arrays)
        alive = None
        if living_at is not None:
            counted = int(classes_of("living_at", living_at, given.ages)[0])
            # By her age at the birth and then her later age, the survival of each sex of child.
            own_age = classes[:counted] - classes[:, None] - 1
            steps = np.where(own_age[..., None] < 0, 1, survival[at[:counted], :, own_age])
            alive = (steps.prod(1) * shares[at]).sum(1) * (classes < counted)
        who = whose + given.locate(index)
        try:
            found = fit_relative(fertility[at, classes], sizes, who, alive)
        except ValueError as error:
            if cohort is None and "year" in given.dims:
                raise ValueError(f"{error} If the sizes are one cohort's, pass cohort=.") from None
            raise
        relative[index], largest[index] = found
    return relative, largest


def _with_parities(
    rates: xr.Dataset, given: Schedules, relative: Floats, is_time: bool
) -> xr.Dataset:
    count = relative.shape[-1]
    fertility, _ = by_parity(given.fertility, relative[..., None, :], is_time)
    step_up = np.eye(count, k=1) - np.diag(np.arange(count) < count - 1)
    dims = (*given.dims, "sex", "age", "stage")
    return add_stages(
        rates,
        [*map(str, range(count - 1)), f"{count - 1}+"],
        xr.DataArray(np.eye(count) + fertility[..., None] * step_up, dims=(*dims, "to_stage")),
        fertility=xr.DataArray(fertility, dims=dims),
        childless="0",
        after_birth=np.eye(count) + step_up,
    )
