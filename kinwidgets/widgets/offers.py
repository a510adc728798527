"""A button that downloads a source when it is pressed, and says first how large it is."""

import html
import weakref
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from kinwidgets.data import notices
from kinwidgets.data.sources import SOURCES, is_downloaded, open_source
from kinwidgets.widgets import controls
from kinwidgets.widgets.views import Herald

_listeners: list[weakref.WeakMethod[Callable[[], None]]] = []


def after_download(method: Callable[[], None]) -> None:
    """Have a method called whenever any widget has downloaded a source."""
    _listeners[:] = [*(each for each in _listeners if each()), weakref.WeakMethod(method)]


def sized(source: str) -> str:
    """A source's name and size."""
    return f"{SOURCES[source].title}, {SOURCES[source].megabytes:g} MB"


class Offer(widgets.HBox):
    """Hidden until `show` is called. ``say`` takes what it has to tell, and whether it failed."""

    def __init__(self, say: Callable[[str, bool], None]) -> None:
        self._say, self._herald = say, Herald()
        self._wanted: tuple[str, Callable[[], Any]] | None = None
        self.button = controls.button("", "Nothing is fetched until you press this", self._press)
        super().__init__([self.button, self._herald], layout={"max_width": "100%"})
        self.add_class("kw-offer")
        self.hide()

    def show(self, source: str, what: str, then: Callable[[], Any]) -> None:
        """Offer a source under the name of ``what`` it brings, and what to do once it is here."""
        self._wanted = source, then
        self.button.description = f"Download {what} ({sized(source)})"
        self.button.layout.display = None

    def hide(self) -> None:
        """Take the offer back."""
        self._wanted, self.button.layout.display = None, "none"

    def fetch(self, source: str) -> None:
        """Download and read a source, and tell the other widgets and the page."""
        self._say(f"Downloading and reading {sized(source)}. This may take a minute.", False)
        with notices.sent_to(lambda sentence: self._say(sentence, False)):
            open_source(source)
        for method in filter(None, [each() for each in _listeners]):
            method()
        self._herald.send({})

    def _press(self) -> None:
        if self._wanted:
            source, then = self._wanted
            try:
                self.fetch(source)
            except (ValueError, OSError) as error:
                self._say(str(error), True)
            else:
                self.hide()
                then()


class PageOffer(widgets.VBox):
    """An offer that stands by itself in a chapter."""

    def __init__(self, source: str, what: str) -> None:
        self.status = widgets.HTML()
        self.offer = Offer(self._say)
        super().__init__([self.offer, self.status])
        self._plain = f"To get {what}, run “kinwidgets data fetch {source}”."
        if is_downloaded(source):
            self._plain = f"This page uses {what}."
        else:
            done = "They are here. The page now uses them; in a notebook, run its cells again."
            self.offer.show(source, what, lambda: self._say(done, False))

    def _say(self, sentence: str, _is_error: bool) -> None:
        self.status.value = f'<div role="status">{html.escape(sentence)}</div>'

    def __repr__(self) -> str:
        return self._plain
