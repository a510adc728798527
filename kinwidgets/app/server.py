"""Serve the book and JupyterLab on 127.0.0.1, behind Jupyter's token.

The built pages know nothing of kernels. This server adds the scripts in ``live/`` to each page as
it is sent, together with the page's code.
"""

import asyncio
import json
import time
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jupyter_server.base.handlers import APIHandler, JupyterHandler
from jupyter_server.utils import ensure_async
from tornado import ioloop, web

from kinwidgets.app.locations import pages, use_this_python
from kinwidgets.app.notebooks import read_page

_LIVE = Path(__file__).with_name("live")
GRACE = 20
"""Seconds for which a page's kernel outlives a lost connection."""
_LARGEST_UPLOAD = 500_000_000


class Files(JupyterHandler, web.StaticFileHandler):  # type: ignore[misc]
    """Static files, for those who have the token."""

    @web.authenticated
    async def get(self, path: str, include_body: bool = True) -> None:  # type: ignore[override]
        """Send a file."""
        await web.StaticFileHandler.get(self, path, include_body)

    def set_extra_headers(self, path: str) -> None:
        """Have the browser check for a rebuilt book."""
        self.set_header("Cache-Control", "no-cache")


class Page(JupyterHandler):
    """A page of the book, made live."""

    def initialize(self, site: Path, notebooks: dict[str, str]) -> None:
        """Take the built book, and the name of each page's notebook."""
        self.site, self.notebooks = site, notebooks

    @web.authenticated
    def get(self, page: str) -> None:
        """Send the page with its code."""
        if page not in pages():
            raise web.HTTPError(404)
        text = (self.site / f"{page}.html").read_text(encoding="utf-8")
        has_code = 'class="cell ' in text and page in self.notebooks
        cells = (
            [each for each in read_page(page).cells if each.cell_type == "code"] if has_code else []
        )
        facts = {
            "base": self.base_url,
            "xsrf": self.xsrf_token.decode(),
            "notebook": self.notebooks.get(page),
            "cells": [
                {"code": each.source, "tags": each.metadata.get("tags", [])} for each in cells
            ],
        }
        safe = json.dumps(facts).replace("<", "\\u003c")
        added = (
            f'<script type="application/json" id="kw-page">{safe}</script>'
            f'<link rel="stylesheet" href="{self.base_url}kinwidgets/live/live.css">'
            f'<script type="module" src="{self.base_url}kinwidgets/live/page.js"></script></head>'
        )
        self.set_header("Cache-Control", "no-store")
        self.finish(text.replace("</head>", added, 1))


class Kernels(APIHandler):
    """Start a kernel for a page. It ends with the page, whether or not the browser says goodbye."""

    def initialize(self, last_seen: dict[str, float]) -> None:
        """Take the record of the pages' kernels."""
        self.last_seen = last_seen

    @web.authenticated
    async def post(self) -> None:
        """Start one, and send its id."""
        manager: Any = self.kernel_manager
        kernel: str = await ensure_async(manager.start_kernel(kernel_name="python3", path=""))
        self.last_seen[kernel] = time.monotonic()
        self.finish(json.dumps({"id": kernel}))


async def _end_abandoned(manager: Any, last_seen: dict[str, float]) -> None:
    for kernel, seen in list(last_seen.items()):
        if kernel not in manager:
            last_seen.pop(kernel, None)
        elif manager.kernel_model(kernel)["connections"]:
            last_seen[kernel] = time.monotonic()
        elif time.monotonic() - seen > GRACE:
            last_seen.pop(kernel, None)
            await ensure_async(manager.shutdown_kernel(kernel, now=True))


def _add_book(server: Any, site: Path, notebooks: dict[str, Path]) -> None:
    last_seen: dict[str, float] = {}
    base, names = server.base_url, {page: path.name for page, path in notebooks.items()}
    routes = [
        (f"{base}kinwidgets/kernels", Kernels, {"last_seen": last_seen}),
        (f"{base}kinwidgets/live/(.*)", Files, {"path": str(_LIVE)}),
        (rf"{base}kinwidgets/(book/.*)\.html", Page, {"site": site, "notebooks": names}),
        (f"{base}kinwidgets/(.*)", Files, {"path": str(site), "default_filename": "index.html"}),
    ]
    server.web_app.add_handlers(".*$", routes)
    watch = ioloop.PeriodicCallback(lambda: _end_abandoned(server.kernel_manager, last_seen), 2000)
    server.io_loop.add_callback(watch.start)


def _without_news(_handler: Any, page: dict[str, Any]) -> dict[str, Any]:
    """JupyterLab's page settings, without the offer of news that would cover a widget."""
    news = "@jupyterlab/apputils-extension:announcements"
    return page | {"disabledExtensions": [*page.get("disabledExtensions", []), news]}


def end_requests(loop: asyncio.AbstractEventLoop) -> None:
    """Cancel what a stopped loop was doing. Python would wait for ever for its worker threads."""
    while tasks := asyncio.all_tasks(loop):
        for task in tasks:
            task.cancel()
        loop.run_until_complete(asyncio.wait(tasks, timeout=1))


def serve(
    folder: Path, site: Path | None, notebooks: dict[str, Path], port: int, browser: bool
) -> None:
    """Run until Ctrl-C. Without a built ``site``, only JupyterLab is served."""
    import mimetypes
    import secrets

    from jupyter_server.serverapp import ServerApp
    from traitlets.config import Config

    use_this_python()
    mimetypes.add_type("text/javascript", ".js")  # Windows may have it registered as plain text
    first = pages()[0]
    start = f"/kinwidgets/{first}.html" if site else f"/lab/tree/{quote(notebooks[first].name)}"
    settings = Config()
    settings.LabApp.update(
        log_level="ERROR",
        news_url=None,
        check_for_updates_class="jupyterlab.NeverCheckForUpdate",
        extension_manager="readonly",
    )
    settings.IdentityProvider.token = token = secrets.token_hex(24)
    settings.ServerApp.update(
        base_url="/",
        ip="127.0.0.1",
        port=port,
        port_retries=100,
        root_dir=str(folder.resolve()),
        default_url=start,
        open_browser=browser,
        allow_root=True,
        answer_yes=True,
        log_level="ERROR",
        jpserver_extensions={"jupyterlab": True},
        tornado_settings={"websocket_max_message_size": _LARGEST_UPLOAD},
    )

    class Server(ServerApp):
        def init_configurables(self) -> None:
            # The user's own Jupyter settings have been read by now, and might drop the token or
            # open the server to the network.
            self.update_config(settings)
            super().init_configurables()

    server: Any = Server.instance(config=settings)
    server.initialize(argv=[], find_extensions=False)
    server.web_app.settings["page_config_hook"] = _without_news
    if site:
        _add_book(server, site, notebooks)
    address = f"http://127.0.0.1:{server.port}{start}?token={token}"
    server.io_loop.add_callback(
        print,
        f"\nOpen {address}\nYour notebooks are in {folder}. Press Ctrl-C to stop.",
        flush=True,
    )
    server.start()
    end_requests(server.io_loop.asyncio_loop)
