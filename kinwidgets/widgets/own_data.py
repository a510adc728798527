"""The explorer's ways to more data: search, download and upload."""

import ipywidgets as widgets

from kinwidgets.data import places
from kinwidgets.data.sources import SOURCES, is_downloaded, open_source
from kinwidgets.widgets import controls
from kinwidgets.widgets.board import Board
from kinwidgets.widgets.uploads import Uploads


class DataPanel:
    """A search box among a board's settings, and a drawer for downloads and files."""

    def __init__(self, board: Board, is_open: bool) -> None:
        self.board = board
        self.search = widgets.Combobox(
            description="Search",
            placeholder="Name or ISO code",
            continuous_update=False,
            **controls.look(),
        )
        self.search.observe(lambda change: self.find(change["new"]), "value")
        self.download = controls.button("", "Fetch the sources that are not here yet", self.fetch)
        self.uploads = uploads = Uploads(board)
        self.files, self.read, self.forget = uploads.files, uploads.read, uploads.forget
        self.year, self.place, self.measure = uploads.year, uploads.place, uploads.measure
        self.drawer = widgets.VBox([uploads, controls.row([self.download])])
        board.picker.place.observe(lambda _: self._update(), "options")
        self.toggle = controls.button(
            "More data", "Download countries, or read your own files", self._flip
        )
        self.drawer.layout.display = "flex" if is_open else "none"
        settings = board.settings.children
        board.settings.children = [*settings[:2], self.search, *settings[2:]]
        board.buttons.children += (self.toggle,)
        board.children = [*board.children[:-1], self.drawer, board.children[-1]]
        self._update()

    def _flip(self) -> None:
        self.drawer.layout.display = "none" if self.drawer.layout.display == "flex" else "flex"

    def _update(self) -> None:
        self.search.options = [label for label, _ in self.board.picker.place.options]
        size = sum(each.megabytes for name, each in SOURCES.items() if not is_downloaded(name))
        self.download.disabled = not size
        self.download.description = (
            f"Download every country ({size:.0f} MB)" if size else "Every source is downloaded"
        )

    def find(self, text: str) -> None:
        """Choose the population with this name or code, or whose name holds the text."""
        if not (wanted := places.fold(text)):
            return
        options, code = self.board.picker.place.options, places.country_code(text)
        tests = (
            lambda label, _: places.fold(label) == wanted,
            lambda _, place: code and places.country_code(place) == code,
            lambda label, _: wanted in places.fold(label),
        )
        found = next((key for test in tests for label, key in options if test(label, key[1])), None)
        if found is None:
            more = "" if self.download.disabled else " “More data” downloads every country."
            self.board.say(f"No population here is called {text}.{more}", is_error=True)
            return
        self.board.picker.place.value = found
        self.search.value = ""

    def fetch(self) -> None:
        """Download every source that is missing, and add its places to the menu."""
        picker = self.board.picker
        with self.board.changing():
            try:
                for name in (name for name in SOURCES if not is_downloaded(name)):
                    self.board.say(
                        f"Downloading and reading {SOURCES[name].title}. This may take a minute."
                    )
                    open_source(name)
            finally:
                picker.list_places(picker.place.value)
                self._update()
