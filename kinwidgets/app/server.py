"""Serve the book and JupyterLab on 127.0.0.1, behind Jupyter's token.

The built pages know nothing of kernels. This server adds the scripts in ``live/`` to each page as
it is sent, together with the page's code.
"""

import asyncio
import json
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jupyter_server.base.handlers import APIHandler, JupyterHandler
from tornado import ioloop, web

from kinwidgets.app.kernels import PageKernels
from kinwidgets.app.locations import pages, use_this_python
from kinwidgets.app.markup import as_html
from kinwidgets.app.notebooks import read_page

_LIVE = Path(__file__).with_name("live")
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
    """Give a page a kernel. It ends with the page, whether or not the browser says goodbye."""

    def initialize(self, kernels: PageKernels) -> None:
        """Take the pages' kernels."""
        self.kernels = kernels

    @web.authenticated
    async def post(self) -> None:
        """Send the id of one that is ready."""
        self.finish(json.dumps({"id": await self.kernels.take()}))


class Markdown(APIHandler):
    """Render the Markdown of an output."""

    @web.authenticated
    def post(self) -> None:
        """Send its HTML."""
        self.finish(json.dumps({"html": as_html(str((self.get_json_body() or {})["source"]))}))


def _add_book(server: Any, site: Path, notebooks: dict[str, Path]) -> None:
    kernels = PageKernels(server.kernel_manager)
    base, names = server.base_url, {page: path.name for page, path in notebooks.items()}
    routes = [
        (f"{base}kinwidgets/kernels", Kernels, {"kernels": kernels}),
        (f"{base}kinwidgets/markdown", Markdown),
        (f"{base}kinwidgets/live/(.*)", Files, {"path": str(_LIVE)}),
        (rf"{base}kinwidgets/(book/.*)\.html", Page, {"site": site, "notebooks": names}),
        (f"{base}kinwidgets/(.*)", Files, {"path": str(site), "default_filename": "index.html"}),
    ]
    server.web_app.add_handlers(".*$", routes)
    server.io_loop.add_callback(ioloop.PeriodicCallback(kernels.tend, 250).start)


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
        use_redirect_file=False,  # it is in a hidden folder, which snap browsers and WSL cannot read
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
