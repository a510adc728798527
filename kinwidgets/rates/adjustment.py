"""Move a set of rates to a chosen life expectancy, total fertility or mean age of childbearing.

Mortality moves as it has in history, most in childhood and least in old age: the logarithm of the
hazard at age x changes by ``k (0.2 + 0.9 exp(-x / 50))``, and ``k`` is solved for. The fertility
schedule is tilted by ``exp(t x)``, which moves its mean and keeps it within the fertile ages, and
is then scaled.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import xarray as xr

from kinwidgets.rates import provenance
from kinwidgets.rates.bending import bend_fertility, bend_survival
from kinwidgets.rates.checks import first
from kinwidgets.rates.common import SEXES, Floats, Ints, check_choice, solve
from kinwidgets.rates.mortality import hazard
from kinwidgets.rates.schedules import Schedules, spread, unpack
from kinwidgets.rates.summaries import life_expectancy, mean_age_of

_UNCHANGED = 1e-10
_LIMITS = {"e0": 110.0, "tfr": 40.0, "mean_age": np.inf}
_WORDS = {"e0": "Life expectancy", "tfr": "Total fertility", "mean_age": "Mean age of childbearing"}


def shift_mortality(survival: Floats, ages: Ints, e0: Floats) -> Floats:
    """Survival with life expectancy ``e0``, or as near as the age classes allow."""
    hazards, pace = hazard(survival), 0.2 + 0.9 * np.exp(-ages / 50)
    is_open = survival[..., -1] > 0

    def improved(gain: Floats) -> Floats:
        shifted = np.exp(-hazards * np.exp(-gain[..., None] * pace))
        shifted[..., -1] *= is_open
        return np.asarray(shifted)

    step = int(ages[1])
    return improved(solve(lambda gain: life_expectancy(improved(gain), step), e0, -40.0, 60.0, 0.5))


def tilt_fertility(fertility: Floats, ages: Ints, mean_age: Floats) -> Floats:
    """Fertility with the same total and the given mean age, or as near as its ages allow."""
    with np.errstate(divide="ignore"):
        logs = np.log(fertility)

    def tilted(slope: Floats) -> Floats:
        exponent = logs + slope[..., None] * np.arange(len(ages))
        return np.asarray(np.exp(exponent - exponent.max(-1, keepdims=True)))

    shape = tilted(
        solve(lambda slope: mean_age_of(tilted(slope), ages), mean_age, -30.0, 30.0, 0.05)
    )
    return np.asarray(shape * (fertility.sum(-1) / shape.sum(-1))[..., None])


def _scale_fertility(fertility: Floats, _ages: Ints, tfr: Floats) -> Floats:
    return np.asarray(fertility * (tfr / fertility.sum(-1))[..., None])


_Measure = Callable[[Floats, Ints], Floats]
_Move = Callable[[Floats, Ints, Floats], Floats]
_LEVERS: dict[str, tuple[str, _Measure, _Move]] = {
    "e0": ("survival", lambda p, ages: life_expectancy(p, int(ages[1])), shift_mortality),
    "mean_age": ("fertility", mean_age_of, tilt_fertility),
    "tfr": ("fertility", lambda f, _ages: f.sum(-1), _scale_fertility),
}


def adjust(
    rates: xr.Dataset,
    e0: Any = None,
    tfr: Any = None,
    mean_age: Any = None,
    *,
    sex: Literal["female", "male", "both"] | None = None,
    female_share: Any = None,
    alive_at: tuple[float, float] | None = None,
    fertility_at: tuple[float, float] | None = None,
) -> xr.Dataset:
    """Change rates so that they have the given indicators. This is what a slider does.

    Parameters
    ----------
    rates : xarray.Dataset
        It is not modified.
    e0 : float or DataArray, optional
        Life expectancy at birth. Any value from 25 to 100 can be reached from a human life table
        that runs to age 100 or ends in an open class.
    tfr : float or DataArray, optional
        Total fertility.
    mean_age : float or DataArray, optional
        The mean age of childbearing, which must lie within the fertile ages.
    sex : {"female", "male", "both"}, optional
        Who gets the targets. By default women do, and men follow: the gaps in ``e0`` and
        ``mean_age`` and the ratio of ``tfr`` stay as they were. "female" or "male" leaves the
        other sex alone, and "both" gives the same targets to each.
    female_share : float or DataArray, optional
        A new share of girls among births.
    alive_at, fertility_at : (float, float), optional
        An age, and the share who reach it or the yearly birth rate there. The curve bends through
        that point, before any other target is met. Both sexes do, unless ``sex`` names one.

    Returns
    -------
    xarray.Dataset
        New rates, marked as adjusted if anything changed. A target that is a DataArray adds its
        dimensions to the batch.

    Examples
    --------
    >>> import kinwidgets as kw
    >>> rates = kw.adjust(kw.load("Japan", 2010), e0=70, tfr=3)
    >>> round(float(kw.indicators(rates).e0.sel(sex="female")), 6)
    70.0
    """
    check_choice("sex", sex, (*SEXES, "both", None))
    asked = {"e0": e0, "mean_age": mean_age, "tfr": tfr, "female_share": female_share}
    targets = {name: target_of(name, value) for name, value in asked.items() if value is not None}
    given = over_batch(rates, targets)
    sizes = dict(zip(given.dims, given.shape, strict=True))
    notes = []
    for name, point in (("alive_at", alive_at), ("fertility_at", fertility_at)):
        if point is not None:
            given = _bend(given, name, point, sex)
            owner = {"female": "Women's", "male": "Men's"}.get(str(sex), "The")
            curve = "survivorship" if name == "alive_at" else "fertility"
            notes.append(f"{owner} {curve} curve is bent to {point[1]:g} at age {point[0]:g}.")
    for name, target in targets.items():
        wanted = spread(target.variable, sizes)
        if name == "female_share":
            changed = replace(given, female_share=wanted)
            moved = not np.array_equal(wanted, given.female_share)
            note = f"The share of girls among births is set to {span_of(wanted, 4)}."
        else:
            changed = pull_to(given, name, wanted, sex)
            moved = changed is not given
            whose = {None: "women, and men follow", "both": "both sexes", "female": "women"}
            note = (
                f"{_WORDS[name]} is adjusted to {span_of(wanted, 4)} for {whose.get(sex, 'men')}."
            )
        given = changed
        notes += [note] if moved else []
    adjusted = given.check().to_dataset()
    return provenance.with_status(adjusted, provenance.ADJUSTED, notes) if notes else adjusted


def target_of(name: str, value: Any) -> xr.DataArray:
    """A figure that rates are to be given, checked and labelled."""
    if isinstance(value, xr.DataArray):
        if "age" in value.dims or ("sex" in value.dims and name == "female_share"):
            raise ValueError(f"{name} is one number for a population, but has dims {value.dims}.")
        if "sex" in value.dims:
            raise ValueError(
                f"{name} has a 'sex' dimension. Adjust one sex at a time: "
                f"kw.adjust(rates, {name}={name}.sel(sex='male'), sex='male')."
            )
        return value.reset_coords(drop=True)
    if isinstance(value, bool | str) or np.ndim(value) != 0 or not hasattr(value, "__float__"):
        raise ValueError(
            f"{name} must be a number, not {value!r}. For several values, pass a DataArray: "
            f"{name}=xarray.DataArray([...], dims='scenario')."
        )
    return xr.DataArray(float(value))


def over_batch(rates: xr.Dataset, targets: dict[str, xr.DataArray]) -> Schedules:
    """The rates, repeated along any dimension that only the targets have."""
    given = unpack(rates)
    batched = [target for target in targets.values() if target.ndim]
    if not batched:
        return given
    try:
        xr.align(rates, *batched, join="exact")
    except ValueError:
        raise ValueError(
            "The targets and the rates label the same dimension differently. Give them the same "
            "labels in the same order."
        ) from None
    share = xr.broadcast(rates["female_share"], *batched)[0]
    return unpack(rates.assign(female_share=share))


def pull_to(given: Schedules, name: str, wanted: Floats, sex: str | None) -> Schedules:
    """Move one indicator, leaving untouched every schedule that already has its target."""
    field, measure, move = _LEVERS[name]
    schedule: Floats = getattr(given, field)
    now = measure(schedule, given.ages)
    own = now[..., int(sex == "male")]
    if not np.isfinite(now).all():
        raise ValueError(
            f"{name} cannot be adjusted: survival at age {given.ages[-1]} is 1, so nobody there "
            "ever dies. Lower it, or set it to 0 to close the last class."
        )
    absurd = ~((wanted > 0) & (wanted <= np.maximum(_LIMITS[name], own + _UNCHANGED)))
    if absurd.any():
        most = f" and at most {_LIMITS[name]:g}" if np.isfinite(_LIMITS[name]) else ""
        raise ValueError(f"{name} is {wanted[first(absurd)]:g}, but must be above 0{most}.")
    if sex is None:
        goal = now * (wanted / own)[..., None] if name == "tfr" else now + (wanted - own)[..., None]
    else:
        goal = np.where([sex != "male", sex != "female"], wanted[..., None], now)
    moving = np.abs(goal - now) > _UNCHANGED
    if not moving.any():
        return given
    moved = np.where(moving[..., None], move(schedule, given.ages, goal), schedule)
    reached = measure(moved, given.ages)
    missed = ~(np.abs(reached - goal) < 1e-6)
    if sex is None:
        missed[..., 1] = False  # men follow as far as their own schedule allows
    if missed.any():
        index = first(missed)
        raise ValueError(
            f"{name}={goal[index]:g} is out of reach for the {SEXES[index[-1]]} schedule"
            f"{given.locate(index[:-1])}: the nearest that its ages allow is {reached[index]:.4g}. "
            "Ask for that, or start from kw.model_rates."
        )
    return replace(given, **{field: moved})  # type: ignore[arg-type]


def _bend(given: Schedules, name: str, point: Any, sex: str | None) -> Schedules:
    is_alive = name == "alive_at"
    is_pair = np.shape(point) == (2,) and np.asarray(point).dtype.kind in "iuf"
    age, value = point if is_pair else (np.nan, np.nan)
    is_valid = 0 < value < 1 if is_alive else 0 <= value < np.inf
    if not (is_valid and given.step * is_alive <= age < given.ages[-1] + given.step):
        raise ValueError(
            f"{name}={point!r} must be an age from {given.step * is_alive} to {given.ages[-1]}, "
            + ("and a share between 0 and 1." if is_alive else "and a rate of zero or more.")
        )
    field, index = "survival" if is_alive else "fertility", int(age // given.step)
    schedule = getattr(given, field)
    if is_alive:
        bent = bend_survival(schedule, given.ages, index, value)
    else:
        bent = bend_fertility(schedule, given.ages, index, value * given.step)
    whose = np.array([[sex != "male"], [sex != "female"]])
    return replace(given, **{field: np.where(whose, bent, schedule)})  # type: ignore[arg-type]


def span_of(values: Floats, digits: int) -> str:
    """One figure, or the range of a batch's, for a note."""
    low, high = (f"{value:.{digits}g}" for value in (values.min(), values.max()))
    return low if low == high else f"between {low} and {high}"
