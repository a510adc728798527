"""The widget that sets the model beside Sweden's registers."""

import contextlib

import xarray as xr

from kinwidgets.data.sweden import CLASSES, COUNTED_IN, REGISTER_MEANS, REGISTER_SHARES, sweden
from kinwidgets.measures.registers import beside_registers, with_ingredients
from kinwidgets.plots.counted import plot_registers
from kinwidgets.rates import provenance
from kinwidgets.widgets import controls
from kinwidgets.widgets.board import Board
from kinwidgets.widgets.picker import Picker
from kinwidgets.widgets.scene import Scene, View, at_baseline


def _sentence(now: xr.Dataset, pinned: xr.Dataset | None, kin: str, born: int) -> str:
    def figure(name: str) -> str:
        return f"{now[name]:.2f}{at_baseline(pinned, lambda other: f'{other[name]:.2f}')}"

    counted = REGISTER_MEANS.get(kin, {}).get(born)
    means = f"The model's mean is {figure('mean')}"
    means += "." if counted is None else f", and that of Sweden's registers is {counted:.2f}."
    if born in REGISTER_SHARES.get(kin, {}):
        return f"The distance from Sweden's registers is {figure('distance')}. {means}"
    years = ", ".join(map(str, REGISTER_SHARES.get(kin) or REGISTER_MEANS[kin]))
    held = "shares" if kin in REGISTER_SHARES else "only means"
    return f"{means} The registers give {held} for {kin}: move “Born in” to one of {years}."


class _Switches(Board):
    """A board whose switches act on the baseline too, which a reader must be told."""

    def pin(self) -> None:
        """Keep the present population as the baseline."""
        super().pin()
        if self.error is None:
            self.say(
                f"{provenance.describe(self.rates)} is pinned. Now choose another population. The "
                "three switches act on both."
            )


def registers(rates: xr.Dataset | None = None) -> Board:
    """Switch on fathers, history and family sizes, and compare with Sweden's registers of 2017.

    ``rates`` are Sweden's by default. History needs a dimension ``year``, whose last rates are held
    if they end before 2017.
    """

    def describe(scene: Scene) -> View:
        def compared(given: xr.Dataset) -> xr.Dataset:
            ready = scene.once(with_ingredients, given, scene.fathers, scene.history, scene.sizes)
            return scene.once(beside_registers, ready, scene.kin, scene.born)

        now, pinned = compared(scene.rates), None
        if scene.pinned is not scene.rates:
            with contextlib.suppress(ValueError):
                pinned = compared(scene.pinned)
        whose = f"a woman born in {scene.born}, at {COUNTED_IN - scene.born}"
        title = f"{provenance.describe(now)}: {scene.kin} of {whose}"
        chart = plot_registers.chart({"": now}, title, baseline=pinned)
        return View(chart, now, _sentence(now, pinned, scene.kin, scene.born))

    given = sweden() if rates is None else rates
    picker = Picker(given, levers=(), series="year" in getattr(given, "dims", ()))
    if rates is None:
        picker.own_code[picker.recipe.place] = "kw.book.sweden()"
    switch = {"off": False, "on": True}
    settings = {
        "kin": controls.choice("Kin", {kin.capitalize(): kin for kin in CLASSES}),
        "born": controls.slider("Born in", 1960, 1940, 2000, 10),
        "fathers": controls.choice("Fathers", switch),
        "history": controls.choice("History", switch),
        "sizes": controls.choice("Family sizes", switch),
    }
    return _Switches(describe, picker, settings, name="registers")
