"""Read the files that a user uploads, and show the call that does the same."""

import html
import io
from functools import partial
from typing import Any

import ipywidgets as widgets

from kinwidgets.data.reading.reading import Reading
from kinwidgets.data.reading.refusals import Option, Refusal
from kinwidgets.widgets import controls
from kinwidgets.widgets.board import Board
from kinwidgets.widgets.cell_picker import CellPicker
from kinwidgets.widgets.recipes import as_code, call

_FILES = {
    "mortality": "Mortality",
    "fertility": "Fertility",
    "male_mortality": "Men's mortality",
    "male_fertility": "Men's fertility",
}


class Uploads(widgets.VBox):
    """Buttons for files, the usual options, a refusal's advice, and a preview to pick cells in."""

    def __init__(self, board: Board) -> None:
        super().__init__(layout={"max_width": "100%"})
        self.board = board
        self.options: dict[str, Any] = {}
        """The arguments that came from advice, or from the preview."""
        self.files = {
            name: widgets.FileUpload(
                description=label,
                multiple=True,
                layout={"width": "auto"},
                tooltip="One file of rates, or two with counts and exposures",
            )
            for name, label in _FILES.items()
        }
        for name, control in self.files.items():
            control.observe(partial(self._replaced, name), "value")
        self.year, self.place = (
            widgets.Text(description=label, placeholder=hint, **controls.look())
            for label, hint in (("Year in the files", "all"), ("Place in the files", "if several"))
        )
        self.measure = controls.choice(
            "Mortality is",
            {"as its column says": "", "mx": "mx", "qx": "qx", "px": "px", "lx": "lx"},
        )
        self.tfr = widgets.Text(description="TFR, for shares", **controls.look())
        self.tfr.layout.display = "none"
        self.advice = widgets.Dropdown(description="Advice", **controls.look(2 * controls.WIDTH))
        follow = controls.button("Follow the advice", "Read again with this argument", self.follow)
        self.advised = controls.row([self.advice, follow])
        self.cell_picker = CellPicker(self._files_of, self._use, partial(board.say, is_error=True))
        self.problem, self.call = (widgets.HTML(layout={"max_width": "100%"}) for _ in range(2))
        actions = [
            controls.button("Read my files", "Read the chosen files", self.read),
            controls.button("Pick the cells", "Look at a file, and say what is where", self.flip),
            controls.button("Forget them", "Clear the chosen files", self.forget),
        ]
        self.children = [
            controls.row([self.year, self.place, self.measure, self.tfr]),
            controls.row([*self.files.values(), *actions]),
            self.problem,
            self.advised,
            self.cell_picker,
            self.call,
        ]
        self._advise([])
        board.tools.observe(lambda _: self._show_call(), "state")
        board.caption.observe(lambda _: self._show_problem(), "value")

    def _given(self) -> dict[str, list[io.BytesIO]]:
        return {
            name: list(map(_named, each.value)) for name, each in self.files.items() if each.value
        }

    def _files_of(self, argument: str) -> list[io.BytesIO]:
        """An argument's own files, or those that it shares."""
        given = self._given()
        names = (argument, argument.removeprefix("male_"), "mortality")
        return next((given[name] for name in names if name in given), [])

    def _replaced(self, name: str, change: Any) -> None:
        """What was said of one file must not be applied to the next."""
        cells = self.options.get("cells", {})
        if change["old"]:
            self.options = {}
        stale = [
            key
            for key in cells
            if key == name
            or (not self.files[key].value and name in (key.removeprefix("male_"), "mortality"))
        ]
        self.options["cells"] = {key: each for key, each in cells.items() if key not in stale}
        self._advise([])
        if self.cell_picker.layout.display != "none":
            self.cell_picker.update()

    def _advise(self, options: list[Option]) -> None:
        self._advice = options
        self.advice.options = [(str(each), i) for i, each in enumerate(options)]
        self.advice.index = 0 if options else None
        self.advised.layout.display = "flex" if options else "none"

    def flip(self) -> None:
        """Show or hide the preview."""
        layout = self.cell_picker.layout
        layout.display = "flex" if layout.display == "none" else "none"
        if layout.display == "flex":
            self.cell_picker.update()

    def forget(self) -> None:
        """Clear the chosen files, and what was said of them."""
        self.cell_picker.layout.display = self.tfr.layout.display = "none"
        for control in self.files.values():
            control.value = ()
        self.options = {}
        self.year.value = self.place.value = self.measure.value = self.tfr.value = ""

    def follow(self) -> None:
        """Read again with the chosen advice."""
        if not self._advice:
            return
        name, value = self._advice[self.advice.value]
        self.options[name] = value
        if name in ("year", "place", "measure", "tfr"):
            box = getattr(self, name)
            is_plain = isinstance(value, int | str) and (name != "measure" or len(str(value)) == 2)
            box.value = str(value) if is_plain else ""
            if is_plain or isinstance(value, slice):
                del self.options[name]
        self.read()

    def _use(self, argument: str, cells: dict[str, Any]) -> None:
        self.options["cells"] = self.options.get("cells", {}) | {argument: cells}
        self.read()

    def _arguments(self) -> dict[str, Any]:
        typed = {name: getattr(self, name).value.strip() for name in ("year", "place", "measure")}
        if typed["year"].isdecimal():
            typed["year"] = int(typed["year"])
        if text := self.tfr.value.strip():
            typed["tfr"] = (
                float(text.replace(",", "."))
                if text.replace(",", ".").replace(".", "", 1).isdecimal()
                else text
            )
        every = self.options | {name: value for name, value in typed.items() if value}
        return {name: value for name, value in every.items() if value}

    def read(self) -> None:
        """Read the uploaded files, and plot the rates that they hold."""
        self._advise([])
        with self.board.changing():
            given = self._given()
            if "mortality" not in given or max(map(len, given.values())) > 2:
                raise ValueError(
                    "Choose a file of mortality, or two with deaths and exposures; and likewise "
                    "fertility."
                )
            try:
                self._add(given, self._arguments())
            except Refusal as refusal:
                self._advise(refusal.options)
                if "tfr=" in str(refusal):
                    self.tfr.layout.display = None
                hint = " Or press “Pick the cells”." * (
                    not refusal.options and "cells=" in str(refusal)
                )
                raise ValueError(f"{refusal}{hint}") from None

    def _add(self, given: dict[str, list[io.BytesIO]], arguments: dict[str, Any]) -> None:
        picker = self.board.picker
        reading = Reading(given, **arguments)
        named = {name: tuple(file.name for file in files) for name, files in given.items()}
        sources = [
            f"{name}=" * name.startswith("male") + repr(names if names[1:] else names[0])
            for name, names in named.items()
        ]
        years: dict[Any, Any] = {
            year: (label, partial(reading.rates, (year, year)))
            for year, label in reading.years().items()
        }
        years = years or {None: ("As given", partial(reading.rates, reading.spans()[0]))}
        picker.add_years(years, call("kw.read_rates", *sources, **arguments))
        self.board.sync(picker.year)
        self.board.controls["view"].value = "rates"

    def _show_problem(self) -> None:
        """Repeat an error beside the buttons: the picture's caption may be out of view."""
        text = html.escape(self.board.error or "")
        self.problem.value = text and f'<div class="kw-problem" aria-hidden="true">{text}</div>'

    def _show_call(self) -> None:
        """The call that gives the uploaded rates that are on show, if any are."""
        picker = self.board.picker
        recipe = picker.recipe._replace(steps=())
        code = html.escape(as_code(recipe, "rates", picker.own_code)[0])
        shown = f'In Python, with the files in its folder:<pre class="kw-code">{code}</pre>'
        self.call.value = shown * (recipe.place in picker.own_code)


def _named(upload: Any) -> io.BytesIO:
    file = io.BytesIO(upload["content"])
    file.name = upload["name"]
    return file
