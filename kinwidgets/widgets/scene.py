"""What a widget's drawing function is given, and what it gives back."""

import contextlib
from collections import OrderedDict
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

import xarray as xr

from kinwidgets.plots.chart import Chart

Value = TypeVar("Value")
_REMEMBERED = 24


class View(NamedTuple):
    """What a widget shows: a chart, the result behind it, and a sentence that reads it."""

    chart: Chart
    result: Any
    sentence: str = ""
    code: str = ""
    """The call of `kinwidgets.plots` that draws the chart, if one call does."""
    is_comparison: bool = False
    """Whether the chart is about the difference from the baseline already."""
    whole: Callable[[], Any] | None = None
    """Gives the board's result when it is asked for, where the chart needed only a part of it."""

    def whole_result(self) -> Any:
        """The board's result."""
        return self.whole() if self.whole else self.result


def at_baseline(pinned: Value | None, figure: Callable[[Value], str]) -> str:
    """The baseline's own figure, in brackets for a sentence; nothing if there is none."""
    return "" if pinned is None else f" (baseline: {figure(pinned)})"


def highest(values: xr.DataArray, digits: int) -> str:
    """The top of one curve over Focal's life, and her age there, for a sentence."""
    curve = values.values.ravel()
    age = values["focal_age"].values[curve.argmax()]
    return f"is highest, {curve.max():.{digits}f}, when Focal is {age}"


class Scene:
    """The state of a widget, as its drawing function sees it. Controls' values are attributes."""

    def __init__(
        self,
        rates: xr.Dataset,
        pinned: xr.Dataset,
        values: Mapping[str, Any],
        memory: OrderedDict[Any, Any],
    ) -> None:
        self.rates, self.pinned, self._values, self._memory = rates, pinned, values, memory
        self.calls: list[tuple[Callable[..., Any], tuple[Any, ...], dict[str, Any]]] = []
        """The models that `both` was asked for, with their arguments."""

    def alone(self, rates: xr.Dataset) -> "Scene":
        """The same settings for some rates, with no baseline."""
        return Scene(rates, rates, self._values, self._memory)

    def __getattr__(self, name: str) -> Any:
        return self._values[name]

    def once(
        self, model: Callable[..., Value], rates: xr.Dataset, *args: Any, **options: Any
    ) -> Value:
        """``model(rates, ...)``, remembered for as long as these are the rates in use."""
        key = (model, id(rates), repr((args, options)))
        # The rates are kept with the result, so that their id is not given to others.
        self._memory[key] = self._memory.pop(key, None) or (rates, model(rates, *args, **options))
        while len(self._memory) > _REMEMBERED:
            self._memory.popitem(last=False)
        return self._memory[key][1]  # type: ignore[no-any-return]

    def both(
        self, model: Callable[..., Value], *args: Any, **options: Any
    ) -> tuple[Value, Value | None]:
        """A model's result for the rates, and for the baseline unless it is the same."""
        self.calls.append((model, args, options))
        now = self.once(model, self.rates, *args, **options)
        if self.pinned is self.rates:
            return now, None
        with contextlib.suppress(ValueError):  # the baseline may lack an age or a year
            return now, self.once(model, self.pinned, *args, **options)
        return now, None
