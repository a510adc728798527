"""Numbers of kin, their ages, their sex ratio and their deaths."""

import numpy as np
import xarray as xr

from kinwidgets.measures.selection import add_up, described, group_kin, variable
from kinwidgets.models.labels import DESCRIPTIONS
from kinwidgets.models.network import KinArgument


def quotient(top: xr.DataArray, bottom: xr.DataArray) -> xr.DataArray:
    """Divide, giving NaN and no warning where the denominator is zero."""
    return top / bottom.where(bottom != 0)


def chosen(result: xr.Dataset, kin: KinArgument) -> xr.Dataset:
    """The result, or the asked kin of it."""
    variable(result, "living")
    return result if kin is None else group_kin(result, kin)


def _pooled(by_sex: bool, by_stage: bool) -> list[str]:
    """The dimensions, besides the kin's age, that are summed over."""
    return ["cause"] + ["sex"] * (not by_sex) + ["stage"] * (not by_stage)


def counts(
    result: xr.Dataset, kin: KinArgument = None, *, by_sex: bool = False, by_stage: bool = False
) -> xr.DataArray:
    """Count the living kin of all ages.

    Parameters
    ----------
    result : xarray.Dataset
        From `kinship`.
    kin : str or list, optional
        Types or groups; by default those of the result.
    by_sex : bool
        Keep women and men apart.
    by_stage : bool
        Keep the stages apart, if the rates had any.

    Returns
    -------
    xarray.DataArray
        By ``kin`` and ``focal_age``.
    """
    variable(result, "living")
    total = add_up(result["living"], "kin_age", *_pooled(by_sex, by_stage))
    total = described(total, result, "living", **DESCRIPTIONS["living"])
    return total if kin is None else group_kin(total, kin)


def _covers_life(result: xr.Dataset | xr.DataArray) -> bool:
    """Whether one Focal is followed from birth, so that her losses can be added up."""
    if "focal_age" not in result.dims or result.attrs.get("view") == "period":
        return False
    ages = result["focal_age"].values
    step = result.attrs.get("age_step", 1)
    return bool(np.array_equal(ages, np.arange(len(ages)) * step))


def accumulate(deaths: xr.DataArray) -> xr.DataArray:
    """The deaths of all the intervals before each age of Focal."""
    if not _covers_life(deaths):
        raise ValueError(
            "Cumulative deaths follow one Focal through every age from 0. Pass the whole result "
            "(for changing rates, that of cohorts=), and select ages afterwards."
        )
    earlier = deaths.shift(focal_age=1, fill_value=0).cumsum("focal_age", skipna=False)
    earlier = earlier.assign_coords(focal_age=deaths["focal_age"]).where(deaths.notnull())
    name = "cumulative_deaths"
    return described(earlier, deaths, name, **DESCRIPTIONS[name])


def cumulative_deaths(result: xr.Dataset, kin: KinArgument = None) -> xr.DataArray:
    """Add up the deaths that Focal has lived through, by the kin's sex and age at death.

    This is the dead half of the vector in Caswell (2019, eq. 54–55). It is zero at Focal's birth,
    and at age x holds the deaths of all the intervals before x.

    Parameters
    ----------
    result : xarray.Dataset
        From `kinship`, with all of Focal's ages from 0.
    kin : str or list, optional
        Types or groups; by default those of the result.

    Returns
    -------
    xarray.DataArray
        Over the dimensions of ``deaths``, where ``kin_age`` is the age at death.
    """
    deaths = variable(chosen(result, kin), "deaths", "focal_age")
    return accumulate(deaths.assign_attrs(result.attrs))


def summary(
    result: xr.Dataset,
    kin: KinArgument = None,
    *,
    by_sex: bool = False,
    by_stage: bool = False,
    midpoint: bool = False,
) -> xr.Dataset:
    """Summarise each type of kin at each age of Focal.

    Parameters
    ----------
    result : xarray.Dataset
        From `kinship`.
    kin : str or list, optional
        Types or groups; by default those of the result.
    by_sex, by_stage : bool
        Keep women and men apart, or the stages.
    midpoint : bool
        Count a relative's age at the middle of the class, as Caswell (2019, eq. 41) does, and not
        at its start, as DemoKin does. It adds half a class to ``mean_age``.

    Returns
    -------
    xarray.Dataset
        ``living``, ``deaths``, ``cumulative_deaths``, ``mean_age`` and ``sd_age`` (eq. 42–44).
        Ages are NaN where there are no kin. ``cumulative_deaths`` is NaN if the result does not
        follow one Focal through every age from 0.
    """
    picked = chosen(result, kin)
    pooled = _pooled(by_sex, by_stage)
    by_age = add_up(variable(picked, "living", "kin_age"), *pooled)
    living = add_up(by_age, "kin_age")
    deaths = add_up(variable(picked, "deaths"), "kin_age", *pooled).assign_attrs(result.attrs)
    ages = by_age["kin_age"] + (result.attrs.get("age_step", 1) / 2 if midpoint else 0.0)
    mean = quotient(add_up(by_age * ages, "kin_age"), living)
    variance = quotient(add_up(by_age * (mean - ages) ** 2, "kin_age"), living)
    columns = {
        "living": living,
        "deaths": deaths,
        "cumulative_deaths": accumulate(deaths) if _covers_life(result) else deaths * np.nan,
        "mean_age": mean,
        "sd_age": variance**0.5,
    }
    return xr.Dataset(
        {
            name: described(each, result, name, **DESCRIPTIONS[name])
            for name, each in columns.items()
        },
        attrs=result.attrs,
    )


def sex_ratio(result: xr.Dataset, kin: KinArgument = None) -> xr.DataArray:
    """Divide living male kin by living female kin (Caswell 2022, section 4.4).

    Parameters
    ----------
    result : xarray.Dataset
        From the two-sex model.
    kin : str or list, optional
        Types or groups; by default those of the result.

    Returns
    -------
    xarray.DataArray
        Men per woman; NaN where there are no women.
    """
    living = counts(result, kin, by_sex=True)
    if living.sizes.get("sex") != 2:
        raise ValueError("A sex ratio needs both sexes. Use kw.kinship(rates, lineage='both').")
    men, women = (living.sel(sex=sex, drop=True) for sex in ("male", "female"))
    return described(
        quotient(men, women), result, "sex_ratio", long_name="men per woman", units="1"
    )
