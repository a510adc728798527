"""Split a difference between two populations into the parts due to mortality and to fertility."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from kinwidgets.rates import provenance
from kinwidgets.rates.labelling import labelled
from kinwidgets.rates.reshape import stack
from kinwidgets.rates.schedules import unpack

_NAMES = {
    "difference": "difference",
    "mortality": "contribution of mortality",
    "fertility": "contribution of fertility",
    "mortality_only": "change if only mortality changes",
    "fertility_only": "change if only fertility changes",
    "additive": "sum of the two separate changes",
    "interaction": "difference less the sum of the separate changes",
}


def _measured(outcome: Callable[[xr.Dataset], Any], rates: xr.Dataset) -> xr.DataArray:
    value = outcome(rates)
    if isinstance(value, xr.Dataset) or value is None:
        raise ValueError(
            f"outcome must return a number or an array, not {type(value).__name__}. From a "
            "Dataset, return one variable, as in kw.summary(result)['living']."
        )
    array = value if isinstance(value, xr.DataArray) else xr.DataArray(np.asarray(value, float))
    return array.drop_vars("status", errors="ignore")


def decompose(
    outcome: Callable[[xr.Dataset], Any], before: xr.Dataset, after: xr.Dataset
) -> xr.Dataset:
    """Decompose the change in any outcome, by the method of Kitagawa and Keyfitz.

    Each contribution is the effect of swapping one kind of rate, averaged over the two versions
    of the other (Caswell and de Vries 2025, eq. 32–33). The share of girls counts as fertility.

    Parameters
    ----------
    outcome : callable
        Takes rates, and returns a number or an array.
    before, after : xarray.Dataset
        Rates with the same age classes.

    Returns
    -------
    xarray.Dataset
        ``mortality`` and ``fertility``, which add up to ``difference``. Scenarios 1 to 4 of Jiang
        et al. (2023) are ``mortality_only``, ``fertility_only``, ``additive`` and ``difference``,
        and ``interaction`` is the fourth less the third.

    Examples
    --------
    >>> import kinwidgets as kw
    >>> def cousins(rates):
    ...     return kw.kin_counts(rates, kin="cousins").sel(focal_age=30).item()
    >>> parts = decompose(cousins, kw.load("Japan", 1950), kw.load("Japan", 2010))
    >>> bool(parts.mortality > 0 > parts.fertility)
    True
    """
    if not callable(outcome):
        raise ValueError("outcome must be a function of rates, as in decompose(f, before, after).")
    both = stack({"before": before, "after": after}, "_version")
    old, new = unpack(before), unpack(after)
    mixed = {**provenance.carried(both.attrs), "status": provenance.ADJUSTED, "trusted": "yes"}
    hybrids = (
        replace(a, survival=b.survival, attrs=mixed).to_dataset()
        for a, b in ((old, new), (new, old))
    )
    values = (_measured(outcome, rates) for rates in (before, *hybrids, after))
    aligned = xr.align(*values, join="exact")
    # Labels that tell the two populations apart, such as the year, do not belong to a difference.
    own = [
        name
        for name, labels in aligned[0].coords.variables.items()
        if not labels.equals(aligned[-1].coords.variables.get(name))
    ]
    first = aligned[0].drop_vars(own)
    start, new_mortality, new_fertility, end = (each.variable for each in aligned)
    parts = {
        "difference": end - start,
        "mortality": (new_mortality - start + end - new_fertility) / 2,
        "fertility": (new_fertility - start + end - new_mortality) / 2,
        "mortality_only": new_mortality - start,
        "fertility_only": new_fertility - start,
        "additive": new_mortality + new_fertility - 2 * start,
        "interaction": end - new_mortality - new_fertility + start,
    }
    attrs = {
        name: start.attrs[name]
        for name in ("lineage", "focal_sex", "age_step")
        if name in start.attrs
    }
    attrs |= {name: both.attrs[name] for name in ("source", "status", "notes")}
    attrs["comparison"] = f"From {provenance.describe(before)} to {provenance.describe(after)}"
    units = start.attrs.get("units", "1")
    variables = {
        name: (part.dims, part.data, attrs | {"long_name": _NAMES[name], "units": units})
        for name, part in parts.items()
    }
    return labelled(variables, first.coords.variables, attrs)
