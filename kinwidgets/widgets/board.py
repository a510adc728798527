"""The frame of every widget: a picture, its controls, a baseline, and the tools beneath."""

import contextlib
import html
import os
import weakref
from collections import OrderedDict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import ipywidgets as widgets
import xarray as xr

from kinwidgets.data import places
from kinwidgets.data.sources import is_downloaded
from kinwidgets.models.shared.batches import choosing_progress
from kinwidgets.plots.chart import Chart, settle
from kinwidgets.plots.figure import KinFigure, draw, png_bundle
from kinwidgets.rates import provenance
from kinwidgets.widgets import controls as make
from kinwidgets.widgets import links
from kinwidgets.widgets.comparison import Comparer
from kinwidgets.widgets.frames import frame_of
from kinwidgets.widgets.listing import listing
from kinwidgets.widgets.offers import Offer
from kinwidgets.widgets.picker import Key, Picker
from kinwidgets.widgets.recipes import OWN, Recipe
from kinwidgets.widgets.rival import Rival
from kinwidgets.widgets.saving import save_new, table_of
from kinwidgets.widgets.scene import Scene, View
from kinwidgets.widgets.search import EVERY_COUNTRY, Search, countries
from kinwidgets.widgets.views import Screen, Tools

HEIGHT = 3.9
"""Inches, for a saved figure of up to ten panels."""
_LATEST: "weakref.WeakValueDictionary[str, Board]" = weakref.WeakValueDictionary()


def latest_board(name: str) -> "Board | None":
    """The widget of this name that was made last."""
    return _LATEST.get(name)


class Board(widgets.VBox):
    """A widget that redraws a picture whenever one of its controls moves.

    Attributes
    ----------
    rates : xarray.Dataset
        The rates as the controls now have them.
    baseline : xarray.Dataset
        The pinned rates, or those of the population to compare with.
    controls : dict
        Each control by name. Set its ``value`` to move it from code, or call `set`.
    code : str
        The lines of Python that reproduce the picture.
    """

    baseline: xr.Dataset
    _pinned: Recipe
    _is_named: bool

    def __init__(
        self,
        describe: Callable[[Scene], View],
        picker: Picker,
        controls: Mapping[str, Any],
        *,
        player: str | None = None,
        adapt: Callable[[xr.Dataset], None] | None = None,
        name: str = "board",
    ) -> None:
        super().__init__(layout={"max_width": "1010px"})
        self.name, self.picker, self.controls = name, picker, {**picker.controls, **controls}
        self.memory: OrderedDict[Any, Any] = OrderedDict()
        self._describe, self._adapt, self._own, self._quiet = describe, adapt, controls, False
        self.player, self._was_shown = player, False
        self._view: View | None = None
        self.axes: Chart | None = None
        """The last chart, whose limits the next one keeps where they serve."""
        self._image: widgets.Image | None = None
        self._comparer = Comparer(describe)
        self.screen, self.tools = (
            Screen(drag=self._drag),
            Tools(save=self._hand_over, open=self._follow_link),
        )
        self.caption, self.notes, self.offer = widgets.HTML(), widgets.HTML(), Offer(self.say)
        self.search = Search("Search", picker, self.offer, self._found, self.say)
        self.rival = Rival(picker, self.offer, self._compare, self.say)
        self._lay_out(player)
        self._fit_controls()
        self._pin(picker.rates, picker.recipe)
        self._first, self._set_aside = self.state(), (self.baseline, self._pinned)
        for control in self.controls.values():
            control.observe(self._moved, "value")
        _LATEST[name] = self
        self.refresh()

    def _lay_out(self, player: str | None) -> None:
        shown = [
            make.with_player(each) if name == player else each
            for name, each in self.controls.items()
        ]
        menus = len({"place", "year"} & set(self.picker.controls))
        choosers = [*shown[:menus], self.search, self.rival.search, self.rival.year]
        self.settings = make.row([*choosers * bool(menus), *shown[menus:]]).add_class("kw-settings")
        pin = make.button("Pin as baseline", "Keep these rates for comparison", self.pin)
        reset = make.button("Reset", "Go back to how this widget began", self.reset)
        self.buttons = make.row([*[pin] * bool(menus), reset, self.tools]).add_class("kw-buttons")
        stage = widgets.VBox([self.screen, self.caption, self.offer]).add_class("kw-stage")
        desk = widgets.VBox([stage, self.settings]).add_class("kw-desk")
        self.children = [desk, self.buttons, self.notes]
        self.add_class("kinwidgets-board")

    @contextlib.contextmanager
    def changing(self, is_drawn: bool = True) -> Iterator[None]:
        """Let several controls change, then draw once. A failure becomes a sentence.

        Without ``is_drawn``, or within another change, drawing and failures are the caller's.
        """
        was_quiet, self._quiet = self._quiet, True
        try:
            yield
            if is_drawn and not was_quiet:
                self.refresh()
        except (ValueError, OSError) as error:
            if was_quiet or not is_drawn:
                raise
            self.say(str(error), is_error=True)
        finally:
            self._quiet = was_quiet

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
        is_chosen = self._is_named and self.picker.has(self._pinned[:2])
        if control is self.picker.fathers and is_chosen:
            self._compare(self.picker.recipe_for(self._pinned[:2], self._pinned.year))

    def say(self, sentence: str, is_error: bool = False) -> None:
        """Show a sentence under the picture, as plain text."""
        self.error = sentence if is_error else None
        kind = "kw-caption" + " kw-failed" * is_error
        self.caption.value = f'<div role="status" class="{kind}">{html.escape(sentence)}</div>'

    def refresh(self) -> None:
        """Compute and draw the present settings."""
        try:
            self.rates = self.picker.rates
            if self._pinned.source != OWN and self.picker.recipe == self._pinned:
                self.baseline = self.rates  # which need not be drawn twice
            values = {name: control.value for name, control in self.controls.items()}
            scene = Scene(self.rates, self.baseline, values, self.memory)
            menus = [each.value for each in self._own.values() if hasattr(each, "options")]
            with choosing_progress(False):  # a bar has no place under a widget
                is_named = self._is_named
                view = self._comparer.view(scene, menus) if is_named else self._describe(scene)
            self.axes = settle(view.chart, self.axes)
        except (ValueError, OSError) as error:
            self._view, self.screen.frame = None, {}
            self.say(f"This cannot be computed. {error}", is_error=True)
            return
        self.screen.frame = frame_of(self.axes)
        tall = HEIGHT if len(view.chart.panels) < 11 and not self._is_named else None
        self._chart, self._view = replace(view.chart, height=tall), view
        self.say(view.sentence)
        values = {name: control.value for name, control in self._own.items()}
        recipes, own = (self.picker.recipe, self._pinned), self.picker.own_code
        self.code = listing(self.name, scene, view, recipes, own, values, self._is_named)
        self.tools.state = {"name": self.name, "settings": self.changes(), "code": self.code}
        self._show_notes(view.result)
        self._offer_real_rates()
        if self._image:
            self._image.value = self.figure.png()

    def _show_notes(self, result: Any) -> None:
        shown = [self.rates, *[self.baseline] * self._is_named]
        lines = [line for each in shown for line in str(each.attrs.get("source", "")).splitlines()]
        lines += self.picker.problems + provenance.notes(self.rates) + provenance.notes(result)
        lines += [result.attrs["assumption"]] if "assumption" in result.attrs else []
        items = "".join(f"<li>{html.escape(line)}</li>" for line in dict.fromkeys(lines))
        is_open = " open" * (
            "read_rates" in self.picker.own_code.get(self.picker.place.value[1], "")
        )
        self.notes.value = (
            f'<details{is_open} class="kw-notes"><summary>Sources and notes</summary>'
            f"<ul>{items}</ul></details>"
        )

    def _offer_real_rates(self) -> None:
        name = countries().get(places.country_code(str(self.rates.attrs.get("place"))))
        is_stand_in = self.rates.attrs.get("status") == provenance.STAND_IN
        if is_stand_in and name and not is_downloaded(EVERY_COUNTRY):
            key = EVERY_COUNTRY, name
            self.offer.show(
                key[0],
                "real rates for this stand-in",
                lambda: self._found(self.picker.key_of(*key)),
            )
        else:
            self.offer.hide()

    def _found(self, key: Key | None) -> None:
        self.search.show("")
        with self.changing():
            if key:
                self.picker.place.value = key
                self.sync(self.picker.place)

    def _pin(self, rates: xr.Dataset, recipe: Recipe, is_named: bool = False) -> None:
        self.baseline, self._pinned, self._is_named = rates, recipe, is_named
        is_listed = is_named and self.picker.has(recipe[:2])
        self.rival.show(recipe if is_listed else None)

    def _compare(self, recipe: Recipe | None) -> None:
        with self.changing():
            if not self._is_named:
                self._set_aside = self.baseline, self._pinned
            if recipe:
                self._pin(self.picker.make(recipe), recipe, is_named=True)
            else:
                self._pin(*self._set_aside)

    def pin(self) -> None:
        """Keep the present rates as the baseline."""
        with self.changing():
            self._pin(self.picker.rates, self.picker.recipe)
        if self.error is None:
            self.say(f"{provenance.describe(self.rates)} is pinned. Now change something.")

    def begin_here(self) -> None:
        """Make Reset, and links, start from the settings as they are now."""
        now = self.state()
        if not self.picker.has(self._pinned[:2]):  # a baseline from code cannot be made again
            now |= {name: self._first[name] for name in ("baseline", "compare")}
        self._was_shown, is_new, self._first = True, now != self._first, now
        if is_new:
            self.refresh()

    def reset(self) -> None:
        """Put every control, and the baseline, back to how they began."""
        with self.changing():
            self.restore({})
            self.axes = None

    def set(
        self,
        *,
        baseline: xr.Dataset | None = None,
        compare: xr.Dataset | None = None,
        **values: Any,
    ) -> Self:
        """Set several controls by name, and draw once.

        Parameters
        ----------
        baseline : xarray.Dataset, optional
            Rates to pin.
        compare : xarray.Dataset, optional
            Rates to draw as clearly as the widget's own.
        **values
            A value for any of ``controls``.

        Returns
        -------
        Board
            The widget itself.
        """
        self._quiet = True
        try:
            for name in sorted(
                values,
                key=lambda name: (
                    name not in self.picker.controls,
                    name not in ("place", "year"),
                    name != "place",
                ),
            ):
                links.set_controls(self.controls, {name: values[name]})
                self.sync(self.controls[name])
            if (other := baseline if compare is None else compare) is not None:
                self._pin(other, Recipe(OWN, provenance.describe(other)), compare is not None)
        finally:
            self._quiet = False
            self.refresh()
        return self

    def _drag(self, point: Any) -> None:
        with self.changing():
            self.picker.bend(**point)
        self.screen.send({"action": "dragged"})

    def state(self) -> dict[str, Any]:
        """Every setting as plain values, which `restore` takes."""
        return {
            "rates": list(self.picker.unmoved),
            "levers": self.picker.moved,
            "baseline": list(self._pinned),
            "compare": self._is_named,
            **({"fathers": self.picker.fathers.value} if "fathers" in self.picker.controls else {}),
            **{name: control.value for name, control in self._own.items()},
        }

    def changes(self) -> dict[str, Any]:
        """The part of `state` that is not as it began, which is what a link holds."""
        return {name: each for name, each in self.state().items() if each != self._first[name]}

    def restore(self, settings: Any) -> str | None:
        """Go to some of `state`, with the rest as it began; or name a download that it needs."""
        given = self._first | dict(settings)
        own, pinned = (links.recipe_from(given.pop(name)) for name in ("rates", "baseline"))
        for source in (own.source, pinned.source):
            if source != OWN and not is_downloaded(source):
                return source
        if "fathers" in self.picker.controls:
            self.picker.fathers.value = given.pop("fathers") is True
        self.picker.follow(own)
        links.set_controls(self.picker.levers, dict(given.pop("levers")))
        self._fit_controls()
        is_same = own[:3] == pinned[:3] and self.picker.recipe == pinned
        rates = self.picker.rates if is_same else self.picker.make(pinned)
        self._pin(rates, pinned, given.pop("compare") is True)
        for name, value in given.items():
            # Another population may not have the age or year at which the widget began.
            with contextlib.suppress(*[ValueError] * (name not in settings)):
                links.set_controls(self._own, {name: value})
        return None

    def _follow_link(self, settings: Any) -> None:
        missing = None
        with self.changing():
            try:
                missing = self.restore(settings)
            except (ValueError, TypeError) as error:
                self.refresh()
                raise ValueError(f"This link could not be followed in full. {error}") from None
        if missing:
            self.offer.show(missing, "the rates of this link", lambda: self._follow_link(settings))
            self.say("This link needs a download. Press the button for it below.")

    @property
    def result(self) -> Any:
        """What the picture shows; None while a setting cannot be computed."""
        return self._view and self._view.whole_result()

    @property
    def figure(self) -> KinFigure:
        """The present picture as a matplotlib figure."""
        self._check_shown()
        return draw(self._chart)

    @property
    def image(self) -> widgets.Image:
        """The picture as a PNG. Once asked for, it follows the controls, which slows them."""
        if self._image is None:
            self._image = widgets.Image(format="png", layout={"max_width": "780px"})
            self._image.value = b"" if self._view is None else self.figure.png()
        return self._image

    def _check_shown(self) -> None:
        if self._view is None:
            raise ValueError("There is nothing to save until the settings can be computed.")

    def _content(self, ending: str) -> bytes:
        self._check_shown()
        if ending != "csv":
            return self.figure.svg() if ending == "svg" else self.figure.png(dpi=200)
        results = [(provenance.describe(self.rates), self.result)]
        if self._is_named:
            values = {name: control.value for name, control in self.controls.items()}
            other = self._describe(Scene(self.baseline, self.baseline, values, self.memory))
            results += [(provenance.describe(self.baseline), other.whole_result())]
        return table_of(results)

    def save_figure(self) -> Path:
        """Write the picture to a new PNG file in the working folder, and return its path."""
        return save_new("figure", "png", self._content("png"))

    def save_table(self) -> Path:
        """Write the result to a new CSV file in the working folder, and return its path."""
        return save_new("table", "csv", self._content("csv"))

    def _hand_over(self, request: Any) -> None:
        """Hand a file to the view that asked for it, for the browser to download."""
        try:
            self.tools.send({"action": "file", **request}, [self._content(request["ending"])])
        except ValueError as error:
            self.say(f"Could not save. {error}", is_error=True)

    def __repr__(self) -> str:
        return f"<kinwidgets widget for {provenance.describe(self.rates)}>"

    def _repr_mimebundle_(self, **options: Any) -> Any:
        """The widget, and its picture for pages that have no kernel."""
        if not self._was_shown:
            self.begin_here()
        bundle = super()._repr_mimebundle_(**options)
        if self._view is None or os.environ.get("KINWIDGETS_LIVE_PAGE"):
            return bundle
        alt_text = f"{self._view.sentence} {self._chart.alt_text()}"
        data, metadata = png_bundle(self.figure.png(), alt_text.lstrip())
        return {**bundle, **data}, metadata
