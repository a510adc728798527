"""The book's routes on a Jupyter server, each behind that server's own login.

The built pages know nothing of kernels. The scripts in ``live/`` are added to each page as it is
sent, together with the page's code.
"""

import hashlib
import html
import json
import mimetypes
import os
import re
from functools import cache
from pathlib import Path
from string import Template
from typing import Any

from jupyter_server.auth.decorator import authorized
from jupyter_server.base.handlers import APIHandler, JupyterHandler
from tornado import ioloop, web

from kinwidgets.app.building import Site
from kinwidgets.app.kernels import PageKernels
from kinwidgets.app.locations import pages
from kinwidgets.app.markup import as_html, in_script
from kinwidgets.app.notebooks import code_cells
from kinwidgets.app.study.record import FOLDER, Work, latest

_LIVE = Path(__file__).with_name("live")
_CHECK = re.compile(r'kw\.book\.check\(\s*"([\w-]+)"')
_UNCHANGING = re.compile(r"/kinwidgets/(v\w{12}/live/|_images/\w{64}\.|_static/.*\.woff2?$)")
"""Our scripts and the figures, which are named by their content, and fonts."""
_NOT_YET = "This page is being built. It will appear here by itself; the build is done only once."


class Readable(JupyterHandler):
    """What the book's own pages may fetch with the login's cookie alone.

    JupyterHub also wants its XSRF token, which a module script, a font and Sphinx's search cannot
    send. But all users of a hub may share one origin, so the answer to such a request must hold
    only what is the same for every reader: no token, no kernel and none of her work.
    """

    @property
    def is_fetched(self) -> bool:
        """Whether a page asks for this, as against the reader opening it."""
        return self.request.headers.get("Sec-Fetch-Mode", "navigate") != "navigate"

    def check_xsrf_cookie(self) -> None:
        """Let a page of the same origin read."""
        is_ours = self.request.headers.get("Sec-Fetch-Site") == "same-origin"
        if not (is_ours and self.is_fetched and self.request.method in ("GET", "HEAD")):
            super().check_xsrf_cookie()

    def write_error(self, status_code: int, **details: Any) -> None:
        """Keep the host's error page, which may hold a token, from a script."""
        if self.is_fetched:
            web.RequestHandler.write_error(self, status_code)
        else:
            super().write_error(status_code, **details)


class Start(JupyterHandler):
    """The book's short address."""

    @web.authenticated
    def get(self) -> None:
        """Go to the first page."""
        self.redirect(f"{self.base_url}kinwidgets/{pages()[0]}.html")


class Files(Readable, web.StaticFileHandler):  # type: ignore[misc]
    """Static files, for those who are logged in."""

    @web.authenticated
    async def get(self, path: str, include_body: bool = True) -> None:  # type: ignore[override]
        """Send a file."""
        await web.StaticFileHandler.get(self, path, include_body)

    def compute_etag(self) -> str:
        """Tornado would remember a digest, and a file can be replaced while the book is built."""
        facts = Path(self.absolute_path or "").stat()
        return f'"{facts.st_mtime_ns}-{facts.st_size}"'

    def set_extra_headers(self, path: str) -> None:
        """Have the browser check for a rebuilt book, unless the address names the version."""
        is_versioned = {"v", "digest"} & set(self.request.arguments)
        is_kept = is_versioned or _UNCHANGING.search(self.request.path)
        self.set_header("Cache-Control", "private, max-age=86400" if is_kept else "no-cache")


@cache
def _live_version() -> str:
    """A digest of the scripts. It is in their addresses, so that no page need ask for them anew."""
    files = sorted(path for path in _LIVE.iterdir() if path.is_file())
    return hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest()[:12]


@cache
def _code_of(page: str) -> list[dict[str, Any]]:
    """A page's code cells. They are read once, so that they stay those of the built page."""
    cells = code_cells(page).values()
    return [{"code": each.source, "tags": each.metadata.get("tags", [])} for each in cells]


def _with_her_code(cell: dict[str, Any], work: Work) -> dict[str, Any]:
    """A cell for the student's answer, with its task and what she last wrote in it."""
    if not (task := "answer" in cell["tags"] and _CHECK.search(cell["code"])):
        return cell
    last = latest(work.entries(task[1]), task[1], "answer", "draft") or {}
    return cell | {"task": task[1], "kept": last.get("code")}


class Page(Readable):
    """A page of the book, made live."""

    auth_resource = "contents"

    def initialize(
        self, site: Site, notebooks: dict[str, str], kernels: PageKernels, work: Work
    ) -> None:
        """Take the built book, the path of each page's notebook, their kernels, and her work."""
        self.site, self.notebooks, self.kernels, self.work = site, notebooks, kernels, work

    @web.authenticated
    @authorized
    def get(self, page: str) -> None:
        """Send the page with its code, or one that waits for it."""
        if page not in pages():
            raise web.HTTPError(404)
        self.set_header("Cache-Control", "no-store")
        self.finish(self._live(page) if self.site.has(page) else self._waiting(page))

    def _waiting(self, page: str) -> str:
        self.site.hurry(page)
        self.set_status(500 if self.site.failure else 202)
        form = Template((_LIVE / "waiting.html").read_text(encoding="utf-8"))
        return form.substitute(base=self.base_url, news=html.escape(self.site.failure or _NOT_YET))

    def _live(self, page: str) -> str:
        text = (self.site.html / f"{page}.html").read_text(encoding="utf-8")
        if self.is_fetched:
            return text
        cells = _code_of(page) if 'class="cell ' in text and page in self.notebooks else []
        is_opened = self.request.headers.get("Sec-Fetch-Mode") == "navigate"
        facts = {
            "base": self.base_url,
            "xsrf": self.xsrf_token.decode(),
            "notebook": self.notebooks.get(page),
            "cells": [_with_her_code(cell, self.work) for cell in cells],
            "kernel": self.kernels.take_ready() if cells and is_opened else None,
            "outdated": self.site.is_outdated,
        }
        safe = in_script(facts)
        live = f"{self.base_url}kinwidgets/v{_live_version()}/live"
        modules = sorted(path.name for path in _LIVE.glob("*.js") if path.stem != "waiting")
        # These come before the theme's scripts, so that Python works while those load.
        early = (
            f'<script type="application/json" id="kw-page">{safe}</script>'
            f'<script type="module" async src="{live}/page.js"></script>'
        ) + "".join(f'<link rel="modulepreload" href="{live}/{name}">' for name in modules)
        text = text.replace("</title>", f"</title>{early}", 1)
        return text.replace("</head>", f'<link rel="stylesheet" href="{live}/live.css"></head>', 1)


class Kernels(APIHandler):
    """Give a page a kernel. It ends with the page, whether or not the browser says goodbye."""

    auth_resource = "kernels"

    def initialize(self, kernels: PageKernels) -> None:
        """Take the pages' kernels."""
        self.kernels = kernels

    @web.authenticated
    @authorized
    async def post(self) -> None:
        """Send the id of one that is ready."""
        self.finish(json.dumps({"id": await self.kernels.take()}))

    @web.authenticated
    @authorized
    async def delete(self) -> None:
        """End the one whose page is leaving."""
        await self.kernels.release(self.get_query_argument("id"))
        self.set_status(204)
        self.finish()


class Markdown(APIHandler):
    """Render the Markdown of an output."""

    @web.authenticated
    def post(self) -> None:
        """Send its HTML."""
        source = (self.get_json_body() or {}).get("source")
        if not isinstance(source, str):
            raise web.HTTPError(400, 'Send the Markdown as {"source": "..."}.')
        self.finish(json.dumps({"html": as_html(source)}))


class Drafts(APIHandler):
    """Keep the code of an answer as it is typed. This needs no kernel."""

    auth_resource = "contents"

    def initialize(self, work: Work) -> None:
        """Take her work."""
        self.work = work

    @web.authenticated
    @authorized
    def post(self) -> None:
        """Store it in place of the same tab's last draft."""
        from kinwidgets.app.study.catalogue import find
        from kinwidgets.app.study.country import chosen_in
        from kinwidgets.app.study.standing import entry_for

        given, work = self.get_json_body() or {}, self.work
        try:
            task, country = find(str(given.get("task"))), chosen_in(work)
            entry = entry_for(task, "draft", given.get("code"), work.entries(task.name), country)
            work.keep(entry, f"draft{given.get('writer')}")
        except (ValueError, OSError) as error:
            raise web.HTTPError(400, "%s", error) from None
        self.finish("{}")


def add_book(
    server: Any, site: Site, notebooks: dict[str, Path], folder: Path, kernel: str, spares: int
) -> PageKernels:
    """Serve the book under ``kinwidgets/``, to a reader whose notebooks are in ``folder``."""
    mimetypes.add_type("text/javascript", ".js")  # Windows may have it registered as plain text
    work = Work(folder / (os.environ.get("KINWIDGETS_WORK") or FOLDER))
    own = folder.relative_to(server.root_dir)
    start_in = "/".join(own.parts)
    kernels = PageKernels(
        server.kernel_manager, kernel, spares, start_in, KINWIDGETS_WORK=str(work.folder)
    )
    paths = {page: (own / each.name).as_posix() for page, each in notebooks.items()}
    book = {"site": site, "notebooks": paths, "kernels": kernels, "work": work}
    base = f"{re.escape(server.base_url)}kinwidgets"
    routes = [
        (f"{base}/?", Start),
        (f"{base}/kernels", Kernels, {"kernels": kernels}),
        (f"{base}/markdown", Markdown),
        (f"{base}/drafts", Drafts, {"work": work}),
        (rf"{base}/(?:v\w+/)?live/(.*)", Files, {"path": str(_LIVE)}),
        (rf"{base}/(book/.*)\.html", Page, book),
        (f"{base}/(.*)", Files, {"path": str(site.html), "default_filename": "index.html"}),
    ]
    server.web_app.add_handlers(".*$", routes)
    first = pages()[0]

    async def tend() -> None:
        if site.has(first):  # until then, a spare kernel would only slow the build
            await kernels.tend()

    server.io_loop.add_callback(tend)
    server.io_loop.add_callback(ioloop.PeriodicCallback(tend, 250).start)
    return kernels
