"""All that a student can reach: the book's pages, pictures, keys, news, and the open question."""

import gzip
import json
import mimetypes
from functools import cache
from pathlib import Path
from typing import Any

from kinwidgets.app.classroom import jobs
from kinwidgets.app.classroom.guards import NO_CLASS, FromReader, Guarded, Message
from kinwidgets.app.classroom.limits import Refusal
from kinwidgets.app.locations import PACKAGE, chapters, pages
from kinwidgets.app.remote.boards import widget_cells
from kinwidgets.app.remote.keys import is_withheld
from kinwidgets.app.remote.pages import FOLDER, STYLES, modules, with_scripts
from kinwidgets.app.study.catalogue import find
from kinwidgets.app.study.country import EXAMPLE, country_from, on_offer

SCRIPTS = "app/classroom/browser"
_TEXTS = (".html", ".js", ".css", ".svg", ".txt")


@cache
def files_of(site: Path) -> dict[str, Path]:
    """Every file that may be sent, by its address. No other path is ever opened."""
    built = {path.relative_to(site).as_posix(): path for path in site.rglob("*") if path.is_file()}
    ours = [*modules(f"{SCRIPTS}/student.js"), *modules(f"{SCRIPTS}/teacher.js"), *STYLES]
    return built | {f"{FOLDER}/{name}": PACKAGE / name for name in [*ours, f"{SCRIPTS}/class.css"]}


@cache
def content_of(site: Path, name: str, is_teacher: bool) -> bytes:
    """A file as it is sent: text is compressed, and a page has its scripts."""
    content = files_of(site)[name].read_bytes()
    if (page := name.removesuffix(".html")) in pages():
        facts: dict[str, Any] = {
            "countries": on_offer(),
            "example": EXAMPLE,
            "isTeacher": is_teacher,
        }
        own = f"{SCRIPTS}/student.js", f"{SCRIPTS}/class.css"
        content = with_scripts(content.decode(), page, *own, **facts).encode()
    return gzip.compress(content, 6) if name.endswith(_TEXTS) else content


class Files(Guarded):
    """The built book and our scripts."""

    def get(self, name: str = "") -> None:
        """Send one, or go to the first page."""
        room = self.room
        if not name or not self.request.path.startswith(f"/{room.code}/"):
            return self.redirect(f"/{room.code}/{pages()[0]}.html")
        if name not in files_of(room.site):
            raise Refusal(404, "There is no such page.")
        is_page = name.endswith(".html")
        content = content_of(room.site, name, is_page and self.is_teacher)
        if name.endswith(_TEXTS) and "gzip" in self.request.headers.get("Accept-Encoding", ""):
            self.set_header("Content-Encoding", "gzip")
        elif name.endswith(_TEXTS):
            content = gzip.decompress(content)
        kind = "text/javascript" if name.endswith(".js") else mimetypes.guess_type(name)[0]
        self.set_header("Content-Type", kind or "application/octet-stream")
        self.set_header("Cache-Control", "no-cache" if is_page else "private, max-age=86400")
        self.finish(content)
        return None

    def compute_etag(self) -> None:
        """A class's address is new each time, so nothing under it need be checked again."""


class Nowhere(Message):
    """Any other address."""

    def prepare(self) -> None:
        """Refuse."""
        raise Refusal(404, NO_CLASS)


class Join(Message):
    """Take a seat."""

    def post(self) -> None:
        """Give a new reader the cookie that is her seat."""
        if not self.room.seal.take(self.get_cookie("kw-seat"), "seat"):
            self.set_secret("kw-seat", self.room.seal.put(self.room.seats.arrive(), "seat"))
        self.finish({})


class Picture(FromReader):
    """One act on one widget. The state that it starts from must be one that we sealed."""

    async def post(self) -> None:
        """Send the next picture, and its state."""
        given, room = self.given(), self.room
        page, cell, act = f"book/{given.get('page')}", given.get("cell"), given.get("act")
        if page not in chapters() or type(cell) is not int or cell not in widget_cells(page):
            raise Refusal(404, "The book has no such widget.")
        purpose, sealed = f"{page} {cell}", given.get("state")
        if (state := room.seal.take(sealed, purpose) if sealed else "{}") is None:
            raise Refusal(
                400, "Those settings are not from this class, so the widget starts afresh."
            )
        is_opening = (state, act) == ("{}", ["show"])
        if not (found := is_opening and room.openings.get((page, cell))):
            found = await self.compute(jobs.picture, page, cell, state, act)
            room.openings.update({(page, cell): found} if is_opening else {})
        state, shown = found
        settings = {} if state == "{}" else {"state": room.seal.put(state, purpose)}
        self.set_header("Content-Type", "application/json")
        self.set_header("Content-Encoding", "gzip")
        self.finish(gzip.compress(f'{shown[:-1]},"settings":{json.dumps(settings)}}}'.encode(), 1))


class Key(FromReader):
    """A task's key. Her answer is judged on her own device."""

    async def post(self) -> None:
        """Send it, unless it is withheld."""
        given = self.given()
        try:
            task, country = find(str(given.get("task"))), country_from(given.get("country"))
        except ValueError as error:
            raise Refusal(400, str(error)) from None
        is_given = not is_withheld(task, self.room.has_solutions) and country in _countries()
        self.finish({"key": await self.compute(jobs.key, task.name, country)} if is_given else {})


_countries = cache(on_offer)


class News(FromReader):
    """What the teacher has to tell."""

    async def post(self) -> None:
        """Answer when there is something new."""
        if self.seat.listening >= 8:
            raise Refusal(429, "The class is open in too many tabs. Close some.", 5)
        self.seat.listening += 1
        try:
            self.finish(await self.room.news(self.given().get("seen")))
        finally:
            self.seat.listening -= 1


class Answer(FromReader):
    """An answer to the open question. A second one replaces her first."""

    def post(self) -> None:
        """Count it."""
        given, poll = self.given(), self.room.poll
        if not poll or given.get("number") != self.room.polls:
            raise Refusal(400, "That question is closed.")
        if self.name not in poll.answers and len(poll.answers) >= 1000:
            raise Refusal(400, "This question has all the answers that it can take.")
        try:
            poll.answers[self.name] = poll.accepted(given.get("value"))
        except (ValueError, TypeError) as error:
            raise Refusal(400, str(error)) from None
        self.finish({})


ROUTES: list[tuple[str, Any]] = [
    ("join", Join),
    ("picture", Picture),
    ("key", Key),
    ("news", News),
    ("answer", Answer),
]
