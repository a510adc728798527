"""The frame of every widget: controls, a picture, a baseline, and ways to save what is shown."""

import contextlib
import html
import itertools
from collections import OrderedDict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import ipywidgets as widgets
import traitlets
import xarray as xr

from kinwidgets.measures.tables import csv_bytes, tidy, write_new
from kinwidgets.plots.chart import Chart
from kinwidgets.plots.figure import KinFigure, draw, png_bundle
from kinwidgets.plots.screen import Screen
from kinwidgets.rates import provenance
from kinwidgets.widgets import controls as make
from kinwidgets.widgets.picker import Picker

Value = TypeVar("Value")
HEIGHT = 3.9
"""Inches. With its controls, a picture of this height fits a 1280 × 720 projector."""


class View(NamedTuple):
    """What a widget shows: a chart, the result behind it, and a sentence that reads it."""

    chart: Chart
    result: Any
    sentence: str = ""


def at_baseline(pinned: Value | None, figure: Callable[[Value], str]) -> str:
    """The baseline's own figure, in brackets for a sentence; nothing if there is none."""
    return "" if pinned is None else f" (baseline: {figure(pinned)})"


class Scene:
    """The state of a widget, as its drawing function sees it. Controls' values are attributes."""

    def __init__(self, board: "Board") -> None:
        self.rates, self.pinned = board.picker.rates, board.baseline
        self._values = {name: control.value for name, control in board.controls.items()}
        self._memory = board.memory

    def __getattr__(self, name: str) -> Any:
        return self._values[name]

    def once(
        self, model: Callable[..., Value], rates: xr.Dataset, *args: Any, **options: Any
    ) -> Value:
        """``model(rates, ...)``, remembered for as long as these are the rates in use."""
        key = (model, id(rates), repr((args, options)))
        # The rates are kept with the result, so that their id is not given to others.
        self._memory[key] = self._memory.pop(key, None) or (rates, model(rates, *args, **options))
        while len(self._memory) > 10:
            self._memory.popitem(last=False)
        return self._memory[key][1]  # type: ignore[no-any-return]

    def both(
        self, model: Callable[..., Value], *args: Any, **options: Any
    ) -> tuple[Value, Value | None]:
        """A model's result for the rates, and for the baseline unless it is the same."""
        now = self.once(model, self.rates, *args, **options)
        if self.pinned is self.rates:
            return now, None
        with contextlib.suppress(
            ValueError
        ):  # the baseline may lack an age or a year of these rates
            return now, self.once(model, self.pinned, *args, **options)
        return now, None


class _Picture(widgets.Image):
    """An image with a tooltip, which JupyterLab can show only if there is a description too."""

    description = traitlets.Unicode("").tag(sync=True)


class Board(widgets.VBox):
    """A widget that redraws a picture whenever one of its controls moves.

    Attributes
    ----------
    rates : xarray.Dataset
        The rates as the controls now have them.
    result : xarray.Dataset or xarray.DataArray
        What the picture shows; None while a setting cannot be computed.
    baseline : xarray.Dataset
        The pinned rates.
    controls : dict
        Each control by name. Set its ``value`` to move it from code.
    image : ipywidgets.Image
    """

    def __init__(
        self,
        describe: Callable[[Scene], View],
        picker: Picker,
        controls: Mapping[str, Any],
        *,
        player: str | None = None,
        adapt: Callable[[xr.Dataset], None] | None = None,
    ) -> None:
        super().__init__(layout={"max_width": "1010px"})
        self.picker, self.controls = picker, {**picker.controls, **controls}
        self.memory: OrderedDict[Any, Any] = OrderedDict()
        self._describe, self._adapt, self._screen, self._quiet = describe, adapt, Screen(), False
        self.image = _Picture(format="png", layout={"width": "100%", "max_width": "780px"})
        self.caption, self.notes = widgets.HTML(), widgets.HTML()
        self.buttons = make.row(
            [
                make.button("Pin as baseline", "Keep these rates for comparison", self.pin),
                make.button("Reset", "Go back to how this widget began", self.reset),
                make.button(
                    "Save figure",
                    "Write the picture to a new PNG file",
                    lambda: self._report(self.save_figure),
                ),
                make.button(
                    "Save table",
                    "Write the numbers to a new CSV file",
                    lambda: self._report(self.save_table),
                ),
            ]
        )
        shown = (
            make.with_player(each) if name == player else each
            for name, each in self.controls.items()
        )
        self.settings = make.row(shown)
        self.children = [self.settings, self.image, self.caption, self.buttons, self.notes]
        self.add_class("kinwidgets-board")
        self._fit_controls()
        self._start = {name: control.value for name, control in controls.items()}
        self.rates = self.baseline = picker.rates
        for control in self.controls.values():
            control.observe(self._moved, "value")
        self.refresh()

    @contextlib.contextmanager
    def changing(self) -> Iterator[None]:
        """Let several controls change, then draw once. A failure becomes a sentence."""
        self._quiet = True
        try:
            yield
            self.refresh()
        except (ValueError, OSError) as error:
            self.say(str(error), is_error=True)
        finally:
            self._quiet = False

    def _fit_controls(self) -> None:
        """Keep sliders within the ages, and the years, of a new population."""
        ages = self.picker.base["age"].values
        if (control := self.controls.get("focal_age")) is not None:
            make.set_range(control, 0, int(ages[-1]), int(ages[1]))
            control.value -= control.value % control.step
        if self._adapt:
            self._adapt(self.picker.base)

    def _moved(self, change: Any) -> None:
        if not self._quiet:
            with self.changing():
                self.sync(change["owner"])

    def sync(self, control: Any) -> None:
        """Bring the rates and the other controls into line with one control."""
        if control in self.picker.controls.values() and self.picker.changed(control):
            self._fit_controls()

    def say(self, sentence: str, is_error: bool = False) -> None:
        """Show a sentence under the picture, as plain text."""
        self.error = sentence if is_error else None
        style = "line-height:1.35;overflow-wrap:anywhere" + ";font-weight:bold" * is_error
        self.caption.value = f'<div role="status" style="{style}">{html.escape(sentence)}</div>'

    def refresh(self) -> None:
        """Compute and draw the present settings."""
        try:
            self.rates = self.picker.rates
            chart, self.result, sentence = self._describe(Scene(self))
            self._chart = replace(chart, height=HEIGHT)
            png = self._screen.png(self._chart)
        except (ValueError, OSError) as error:
            self.result, self.image.layout.visibility = None, "hidden"
            self.say(f"This cannot be computed. {error}", is_error=True)
            return
        with self.image.hold_sync():
            self.image.value, self.image.tooltip = png, self._chart.alt_text()
        self.image.layout.visibility = "visible"
        self.say(sentence)
        self._show_notes()

    def _show_notes(self) -> None:
        lines = str(self.rates.attrs.get("source", "")).splitlines() + self.picker.problems
        lines += provenance.notes(self.rates) + provenance.notes(self.result)
        lines += [self.result.attrs["assumption"]] if "assumption" in self.result.attrs else []
        items = "".join(f"<li>{html.escape(line)}</li>" for line in dict.fromkeys(lines))
        is_open = " open" * (self.rates.attrs.get("status") == provenance.SUPPLIED)
        self.notes.value = (
            f'<details{is_open} style="line-height:1.35"><summary>Sources and notes</summary>'
            f"<ul>{items}</ul></details>"
        )

    def pin(self) -> None:
        """Keep the present rates as the baseline."""
        self.baseline = self.rates
        self.refresh()
        if self.error is None:
            self.say(f"{provenance.describe(self.rates)} is pinned. Now change something.")

    def reset(self) -> None:
        """Put every control, and the baseline, back to how they began."""
        with self.changing():
            self.picker.reset()
            self._fit_controls()
            for name, value in self._start.items():
                self.controls[name].value = value
            self.baseline, self._screen = self.picker.rates, Screen()

    @property
    def figure(self) -> KinFigure:
        """The present picture as a matplotlib figure."""
        self._check_shown()
        return draw(self._chart)

    def _check_shown(self) -> None:
        if self.result is None:
            raise ValueError("There is nothing to save until the settings can be computed.")

    def save_figure(self) -> Path:
        """Write the picture to a new PNG file in the working folder, and return its path."""
        return _save("figure", "png", self.figure.png(dpi=200))

    def save_table(self) -> Path:
        """Write the result to a new CSV file in the working folder, and return its path."""
        self._check_shown()
        return _save("table", "csv", csv_bytes(tidy(self.result)))

    def _report(self, save: Callable[[], Path]) -> None:
        try:
            self.say(f"Saved as {save()}")
        except (ValueError, OSError) as error:
            self.say(f"Could not save. {error}", is_error=True)

    def __repr__(self) -> str:
        return f"<kinwidgets widget for {provenance.describe(self.rates)}>"

    def _repr_mimebundle_(self, **options: Any) -> Any:
        """The widget, and its picture for pages that have no kernel."""
        data, metadata = png_bundle(bytes(self.image.value), self.image.tooltip or "")
        return {**super()._repr_mimebundle_(**options), **data}, metadata


def _save(kind: str, ending: str, content: bytes) -> Path:
    for number in itertools.count(1):
        with contextlib.suppress(FileExistsError):
            return write_new(Path.cwd() / f"kinwidgets-{kind}-{number}.{ending}", content)
    raise AssertionError
