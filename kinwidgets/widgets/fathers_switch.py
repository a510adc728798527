"""The menu that gives men modelled fertility where they would otherwise take women's."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from kinwidgets.widgets import controls
from kinwidgets.widgets.recipes import Step, take

MODELLED: Step = ("model_male_fertility", {})
_SHORTEST_LIFE, _KEPT = 50, 8


def lack_fathers(rates: xr.Dataset) -> bool:
    """Whether men only copy women's fertility, over ages that the model of fathers can take."""
    women, men = rates.variables["fertility"].transpose("sex", ...).values
    return bool(rates.variables["age"].values[-1] >= _SHORTEST_LIFE and np.array_equal(women, men))


def with_one_fertility(steps: Sequence[Step]) -> list[Step]:
    """The steps without those that set men's fertility apart from women's."""
    kept: list[Step] = []
    for name, given in steps:
        if given.get("sex") == "male":
            if mortality := {k: each for k, each in given.items() if k in ("e0", "alive_at")}:
                kept.append((name, {**mortality, "sex": "male"}))
        elif "fertility_at" in given:
            kept.append((name, {k: each for k, each in given.items() if k != "sex"}))
        elif name == "adjust":
            kept.append((name, given))
    return kept


class FathersSwitch:
    """The menu, which is greyed out for a population whose men have fertility of their own."""

    def __init__(self) -> None:
        self.menu = controls.choice("Fathers", {"As mothers": False, "Older, modelled": True})
        self.menu.tooltip = "Men's fertility, where the rates have only women's"
        self._made: list[tuple[xr.Dataset, xr.Dataset]] = []

    def modelled(self, rates: xr.Dataset) -> xr.Dataset:
        """The rates with modelled fathers; the same object for the same rates."""
        found = next((made for given, made in self._made if given is rates), None)
        found = take(rates, [MODELLED]) if found is None else found
        others = [pair for pair in self._made if pair[0] is not rates]
        self._made = [(rates, found), *others[: _KEPT - 1]]
        return found

    def apply(self, rates: xr.Dataset) -> tuple[xr.Dataset, list[Step]]:
        """The rates as the menu has them, and the step to them if there is one."""
        if self.menu.value and lack_fathers(rates):
            return self.modelled(rates), [MODELLED]
        return rates, []
