"""A model of health, which gives stages to any rates without changing their average."""

import numpy as np
import xarray as xr

from kinwidgets.rates import provenance
from kinwidgets.rates.build_stages import add_stages
from kinwidgets.rates.common import Floats
from kinwidgets.rates.mortality import hazard
from kinwidgets.rates.schedules import unpack


def check_positive(**values: float) -> None:
    """Refuse parameters that are not above zero."""
    for name, value in values.items():
        if isinstance(value, str | list | tuple) or not 0 < value < np.inf:
            raise ValueError(f"{name} is {value}, but must be above 0, and a single number.")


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
    check_positive(onset_age=onset_age, relative_mortality=relative_mortality)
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
