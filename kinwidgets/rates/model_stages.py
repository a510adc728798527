"""Models of parity and of health, which give stages to any rates without changing their average."""

import numpy as np
import xarray as xr

from kinwidgets.rates import provenance
from kinwidgets.rates.build_stages import add_stages
from kinwidgets.rates.common import Floats, ratio, whole_number
from kinwidgets.rates.mortality import hazard
from kinwidgets.rates.schedules import unpack


def _check_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < np.inf:
            raise ValueError(f"{name} is {value}, but must be above 0.")


def model_parity(rates: xr.Dataset, stopping: float = 0.5, highest: int = 5) -> xr.Dataset:
    """Model the number of children that each person has had.

    A birth moves a person up one parity. People with two or more children have ``stopping`` times
    the fertility of the others of their age, and the average at each age is that of ``rates``.
    At Focal's birth her parents are one parity above the one in which they had her.

    Parameters
    ----------
    rates : xarray.Dataset
        In single years of age.
    stopping : float
        Below 1, families gather at two children. At 1, parity makes no difference.
    highest : int
        The last parity, which stands for that many children or more.

    Returns
    -------
    xarray.Dataset
        Rates with the stages "0", "1", ..., marked as a model.
    """
    given, count = unpack(rates), whole_number("highest", highest, 2) + 1
    _check_positive(stopping=stopping)
    if given.fertility.max() >= 1:
        raise ValueError("model_parity allows one birth a class. Use rates in single years of age.")
    relative = np.where(np.arange(count) >= 2, stopping, 1.0)
    shares = np.zeros((*given.fertility.shape[:-1], count))
    shares[..., 0] = 1
    fertility = np.zeros((*given.fertility.shape, count))
    step_up = np.eye(count, k=1) - np.diag(np.arange(count) < count - 1)
    for age in np.flatnonzero(given.fertility.reshape(-1, len(given.ages)).any(0)):
        average = given.fertility[..., age, None]
        rate = average * relative / (shares @ relative)[..., None]
        # Where that would pass one birth a person, all parities move towards the average.
        excess = np.clip(
            ratio(rate.max(-1, keepdims=True) - 1, rate.max(-1, keepdims=True) - average, 0), 0, 1
        )
        fertility[..., age, :] = rate = np.minimum(rate + excess * (average - rate), 1)
        shares = shares + (shares * rate) @ step_up
    labels = [*map(str, range(count - 1)), f"{count - 1}+"]
    dims = (*given.dims, "sex", "age", "stage")
    moves = xr.DataArray(np.eye(count) + fertility[..., None] * step_up, dims=(*dims, "to_stage"))
    staged = add_stages(
        rates,
        labels,
        moves,
        fertility=xr.DataArray(fertility, dims=dims),
        childless="0",
        after_birth=np.eye(count) + step_up,
    )
    note = (
        f"Parity is modelled: after two children, fertility is {stopping:g} times that of others."
    )
    return provenance.with_status(staged.assign_attrs(given.attrs), provenance.MODEL, [note])


def _baseline_hazard(shares: Floats, risks: Floats, total: Floats) -> Floats:
    """The hazard that, times each stage's risk, gives a mixture of stages its ``total`` hazard.

    The total is concave in it, so Newton's steps from below never overshoot.
    """
    level = total / risks.max()
    for _ in range(100):
        alive = shares * np.exp(-level[..., None] * risks)
        mixed = alive.sum(-1)
        step = (total + np.log(mixed)) * mixed / (alive @ risks)
        level = level + step
        if np.abs(step).max() < 1e-14:
            break
    return level


def model_health(
    rates: xr.Dataset, onset_age: float = 80, relative_mortality: float = 3, recovery: float = 0.05
) -> xr.Dataset:
    """Model a long-term illness whose onset rises with age.

    The yearly hazard of falling ill is 0.05 at ``onset_age``, and doubles every seven years. The
    mortality of the healthy is lowered so that the average at each age is that of ``rates``.

    Parameters
    ----------
    rates : xarray.Dataset
    onset_age : float
    relative_mortality : float
        The hazard of death of the ill, relative to the healthy of the same age.
    recovery : float
        The yearly hazard of getting well.

    Returns
    -------
    xarray.Dataset
        Rates with the stages "healthy" and "ill", marked as a model.
    """
    given = unpack(rates)
    _check_positive(onset_age=onset_age, relative_mortality=relative_mortality)
    if not 0 <= recovery < np.inf:
        raise ValueError(f"recovery is {recovery}, but must be 0 or more.")
    onset = -np.expm1(-given.step * 0.05 * 2 ** ((given.ages - onset_age) / 7))
    back = np.full(onset.shape, -np.expm1(-given.step * recovery))
    moves = np.moveaxis(np.array([[1 - onset, onset], [back, 1 - back]]), -1, 0)
    risks = np.array([1.0, relative_mortality])
    survival = np.zeros((*given.survival.shape, 2))
    shares = np.broadcast_to([1.0, 0.0], (*given.survival.shape[:-1], 2))
    for age, total in enumerate(np.moveaxis(hazard(given.survival), -1, 0)):
        healthy = _baseline_hazard(shares, risks, total)
        alive = np.exp(-healthy[..., None] * risks)
        survival[..., age, :] = alive * (given.survival[..., age, None] > 0)
        shares = (shares * alive / (shares * alive).sum(-1, keepdims=True)) @ moves[age]
    by_stage = xr.DataArray(survival, dims=(*given.dims, "sex", "age", "stage"))
    staged = add_stages(rates, ["healthy", "ill"], moves, survival=by_stage)
    note = (
        f"Health is modelled: onset reaches 5% a year at age {onset_age:g}, and the ill have "
        f"{relative_mortality:g} times the mortality of the healthy."
    )
    return provenance.with_status(staged.assign_attrs(given.attrs), provenance.MODEL, [note])
