"""The usual indicators of a set of rates, and its stable population."""

import numpy as np
import xarray as xr

from kinwidgets.rates import provenance
from kinwidgets.rates.common import SEXES, Floats, Ints
from kinwidgets.rates.labelling import labelled
from kinwidgets.rates.schedules import AGE_LABELS, Schedules, unpack
from kinwidgets.rates.stable import Growth, classes_lived, growth, stable_weights


def life_expectancy(survival: Floats, step: int) -> Floats:
    """Life expectancy at birth, with deaths in the middle of their interval on average."""
    return np.asarray(step * (classes_lived(survival).sum(-1) - 0.5))


def mean_age_of(weights: Floats, ages: Ints) -> Floats:
    """The mean of the classes' midpoints."""
    return np.asarray(weights @ (ages + ages[1] / 2) / weights.sum(-1))


def check_born(rates: Schedules, sex: int) -> None:
    """Refuse to follow the line of a sex that is never born."""
    share = rates.shares[..., sex]
    if share.min() <= 0:
        raise ValueError(
            f"female_share is {sex}, so no {('girls', 'boys')[sex]} are born and the "
            f"{SEXES[sex]} line has no stable population. Change female_share, or use "
            f"lineage={SEXES[1 - sex]!r}."
        )


def line_growth(rates: Schedules, sex: int = 0) -> Growth:
    """The growth of the female (0) or the male (1) line."""
    check_born(rates, sex)
    daughters = rates.shares[..., sex, None] * rates.fertility[..., sex, :]
    return growth(rates.survival[..., sex, :], daughters)


def indicators(rates: xr.Dataset) -> xr.Dataset:
    """Summarise a set of rates, for each sex.

    Parameters
    ----------
    rates : xarray.Dataset
        From `load`, `make_rates` or `model_rates`.

    Returns
    -------
    xarray.Dataset
        Over ``sex`` and any batch dimensions:

        - ``e0``: life expectancy at birth, with deaths in mid-interval;
        - ``tfr``: total fertility, in children of both sexes;
        - ``mean_age``: the mean age of the fertility schedule, at the classes' midpoints;
        - ``r0``: the net reproductive rate (daughters per woman, sons per man);
        - ``growth_rate``: the intrinsic rate of that sex's own line, per year. The two-sex model
          grows at the female rate;
        - ``generation_time``: the mean age at childbirth in that line's stable population.

    Examples
    --------
    >>> import kinwidgets as kw
    >>> round(float(kw.indicators(kw.load("Japan", 2010)).e0.sel(sex="female")), 1)
    86.3
    """
    given = unpack(rates)
    survival, fertility, shares = given.survival, given.fertility, given.shares
    born, attrs = shares > 0, provenance.carried(given.attrs)
    lines = growth(survival, np.where(born, shares, 1)[..., None] * fertility)
    parents = stable_weights(survival[..., None, :], lines, fertility[..., None, :])[..., 0, :]
    children = (np.where(fertility > 0, classes_lived(survival), 0) * fertility).sum(-1)
    columns = {
        "e0": (life_expectancy(survival, given.step), "life expectancy at birth", "years"),
        "tfr": (fertility.sum(-1), "total fertility rate", "children"),
        "mean_age": (mean_age_of(fertility, given.ages), "mean age of childbearing", "years"),
        "r0": (shares * np.where(born, children, 0), "net reproductive rate", "children"),
        "growth_rate": (
            np.where(born, lines.log_factor / given.step, np.nan),
            "intrinsic growth rate",
            "1/year",
        ),
        "generation_time": (
            np.where(born, mean_age_of(parents, given.ages), np.nan),
            "mean age at childbirth in the stable population",
            "years",
        ),
    }
    return labelled(
        {
            name: ((*given.dims, "sex"), values, attrs | {"long_name": long_name, "units": units})
            for name, (values, long_name, units) in columns.items()
        },
        coords={**given.coords, "sex": list(SEXES)},
        attrs=attrs,
    )


def stable_population(rates: xr.Dataset) -> xr.Dataset:
    """The age structure that the rates lead to, and the ages of parents within it.

    Births are credited to women (Caswell 2022, eq. 32).

    Parameters
    ----------
    rates : xarray.Dataset

    Returns
    -------
    xarray.Dataset
        ``population(sex, age)``, Caswell's w, and ``parent_ages(sex, age)``, his π. Each sums to
        one within a sex. ``population`` is NaN if an open last class shrinks more slowly than the
        births do, so that it comes to hold everyone.
    """
    given = unpack(rates)
    stable = line_growth(given)
    dims, attrs = (*given.dims, "sex", "age"), provenance.carried(given.attrs)
    return labelled(
        {
            "population": (
                dims,
                stable_weights(given.survival, stable),
                attrs | {"long_name": "share of the stable population", "units": "1"},
            ),
            "parent_ages": (
                dims,
                stable_weights(given.survival, stable, given.fertility),
                attrs | {"long_name": "share of births by the parent's age", "units": "1"},
            ),
        },
        coords={**given.coords, "sex": list(SEXES), "age": ("age", given.ages, AGE_LABELS)},
        attrs=attrs,
    )
