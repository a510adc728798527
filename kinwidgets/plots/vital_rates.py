"""Figures of the rates themselves."""

from dataclasses import replace

import xarray as xr

from kinwidgets.plots.chart import Chart
from kinwidgets.plots.figure import plot
from kinwidgets.plots.kin import Results, compared
from kinwidgets.rates.life_tables import life_table
from kinwidgets.rates.schedules import unpack


@plot
def rates(rates: Results, sex: str | None = None, *, baseline: xr.Dataset | None = None) -> Chart:
    """Plot survivorship and fertility by age.

    Parameters
    ----------
    rates : xarray.Dataset or dict of them
    sex : {"female", "male"}, optional
        By default both.
    baseline : xarray.Dataset, optional
        Rates for comparison, drawn dashed.

    Returns
    -------
    matplotlib.figure.Figure
    """

    def picked(values: xr.DataArray, one: xr.Dataset) -> xr.DataArray:
        return (values if sex is None else values.sel(sex=sex)).assign_attrs(one.attrs)

    def yearly_fertility(one: xr.Dataset) -> xr.DataArray:
        given = unpack(one)
        fertility = given.to_dataset()["fertility"] / given.step
        fertile = given.ages[given.fertility.reshape(-1, len(given.ages)).any(0)]
        return picked(fertility.sel(age=slice(0, fertile[-1] + 2 * given.step)), one)

    alive = compared(rates, baseline, lambda one: picked(life_table(one)["lx"], one))
    births = compared(rates, baseline, yearly_fertility)
    panels = [
        replace(alive.panels[0], title="Survivorship", ylabel="Share still alive"),
        replace(births.panels[0], title="Fertility", ylabel="Births per person per year"),
    ]
    return replace(alive, panels=panels, ylabel="")
