"""Statistics of a distribution of kin, and intervals around an overlap."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from kinwidgets.measures.counts import quotient
from kinwidgets.measures.selection import described, variable
from kinwidgets.rates.common import ratio
from kinwidgets.rates.labelling import labelled


def describe(
    probabilities: xr.DataArray, quantiles: Sequence[float] = (0.05, 0.5, 0.95)
) -> xr.Dataset:
    """Summarise a distribution of the number of kin.

    Parameters
    ----------
    probabilities : xarray.DataArray
        With a dimension ``count``, as from `distribution` or `frequencies`.
    quantiles : sequence of float

    Returns
    -------
    xarray.Dataset
        ``mean``, ``sd``, ``skewness``, ``none`` (the probability of no kin) and ``quantiles``.
        Where a ``max_count`` has cut off more than 1e-6, the moments are NaN, and so are the
        quantiles that lie beyond it.
    """
    if not isinstance(probabilities, xr.DataArray) or "count" not in probabilities.dims:
        raise ValueError(
            "describe takes the result of kw.distribution, with its dimension 'count'."
        )
    levels = xr.DataArray(list(quantiles), {"level": list(quantiles)}, "level")
    if not ((levels > 0) & (levels < 1)).all():
        raise ValueError(f"quantiles must lie between 0 and 1, not {quantiles!r}.")
    pmf = probabilities.drop_vars("beyond", errors="ignore")
    number, total = pmf["count"].drop_attrs(), pmf.sum("count")
    mean = (pmf * number).sum("count").where(abs(total - 1) < 1e-6)
    variance, third = (
        (pmf * (number - mean) ** power).sum("count", skipna=False) for power in (2, 3)
    )
    sd = variance.where(~(variance < 1e-13), 0) ** 0.5
    reached = pmf.cumsum("count") >= levels - 1e-12
    columns = {
        "mean": (mean, "mean number of kin", "persons"),
        "sd": (sd, "SD of the number of kin", "persons"),
        "skewness": (quotient(third, sd**3), "skewness of the number of kin", "1"),
        "none": (pmf.sel(count=0, drop=True), "probability of having none", "1"),
        "quantiles": (
            reached.argmax("count").where(reached.any("count")),
            "number of kin",
            "persons",
        ),  # type: ignore[union-attr]
    }
    variables = {
        name: described(values, pmf, name, long_name=words, units=units)
        for name, (values, words, units) in columns.items()
    }
    return xr.Dataset(variables, attrs=pmf.attrs)


def prediction_interval(result: xr.Dataset, level: float = 0.9) -> xr.Dataset:
    """Fit a gamma distribution to an overlap's mean and SD (Caswell and de Vries 2025, eq. 25).

    Only an interval from ``method="exact"`` describes the spread among people, and even that one
    misses the spike of those who never have such kin. `simulated_overlap` has the whole shape.

    Parameters
    ----------
    result : xarray.Dataset
        From `overlap`.
    level : float
        The probability within the interval.

    Returns
    -------
    xarray.Dataset
        ``lower`` and ``upper``, with the result's ``assumption``.
    """
    from scipy.special import gammaincinv

    mean, sd = variable(result, "mean"), variable(result, "sd")
    if not 0 < level < 1:
        raise ValueError(f"level is {level}, but must lie between 0 and 1, such as 0.9.")
    spread = sd.variable.set_dims(mean.sizes).values
    shape, scale = ratio(mean.values, spread) ** 2, ratio(spread**2, mean.values)
    ends = {
        name: (
            mean.dims,
            np.where(spread != 0, scale * gammaincinv(shape, tail), mean.values),
            {**mean.attrs, "long_name": f"{name} end of the {level:.0%} interval"},
        )
        for name, tail in (("lower", (1 - level) / 2), ("upper", (1 + level) / 2))
    }
    return labelled(ends, mean.coords.variables, {**result.attrs, "level": level})
