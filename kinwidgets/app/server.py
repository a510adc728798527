"""Serve the book and JupyterLab on 127.0.0.1, behind Jupyter's token."""

import asyncio
import contextlib
import errno
import os
import signal
import socket
import threading
from pathlib import Path
from typing import Any
from urllib.parse import quote

import psutil

from kinwidgets.app.building import Site
from kinwidgets.app.kernels import PromptConnection
from kinwidgets.app.locations import pages, use_this_python

_LARGEST_UPLOAD = 500_000_000
_STOPPING = 12.0
"""Seconds that Jupyter gets to stop in. It can hang if Ctrl-C comes as a kernel starts."""
_LAST_PORT = 65535


def _without_news(_handler: Any, page: dict[str, Any]) -> dict[str, Any]:
    """JupyterLab's page settings, without the offer of news that would cover a widget."""
    news = "@jupyterlab/apputils-extension:announcements"
    return page | {"disabledExtensions": [*page.get("disabledExtensions", []), news]}


def leave_within(seconds: float) -> None:
    """End this process and its kernels after so long, if it has not ended by itself."""

    def leave() -> None:
        for process in psutil.Process().children(recursive=True):
            with contextlib.suppress(psutil.Error):
                if "ipykernel_launcher" in process.cmdline():  # and not the browser that we opened
                    process.kill()
                    process.wait(1)
        os._exit(0)

    timer = threading.Timer(seconds, leave)
    timer.daemon = True
    timer.start()


def end_requests(loop: asyncio.AbstractEventLoop) -> None:
    """Cancel what a stopped loop was doing. Python would wait for ever for its worker threads."""
    while tasks := asyncio.all_tasks(loop):
        for task in tasks:
            task.cancel()
        loop.run_until_complete(asyncio.wait(tasks, timeout=1))


def listening(first: int) -> socket.socket:
    """A socket on the first free port of 127.0.0.1 from this one on; with 0, on any.

    Jupyter would find a port, let go of it and take it again later, when another may have it.
    """
    if not 0 <= first <= _LAST_PORT:
        raise ValueError(f"There is no port {first}. Give --port a number up to {_LAST_PORT}.")
    ports = range(first, min(first + 100, _LAST_PORT) + 1)
    for port in ports:
        try:
            return socket.create_server(("127.0.0.1", port))
        except OSError as error:
            if not (error.errno == errno.EADDRINUSE or isinstance(error, PermissionError)):
                raise
    raise OSError(f"No port from {first} to {ports[-1]} is free. Give --port another.")


def serve(
    folder: Path, site: Site | None, notebooks: dict[str, Path], port: int, browser: bool
) -> None:
    """Run until Ctrl-C. Without a ``site``, JupyterLab opens, and the book waits in it."""
    import secrets

    from jupyter_server.serverapp import ServerApp
    from traitlets.config import Config

    use_this_python()
    held = listening(port)
    held.setblocking(False)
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
        port=held.getsockname()[1],
        root_dir=str(folder.resolve()),
        default_url=start,
        open_browser=browser,
        use_redirect_file=False,  # snap browsers and WSL cannot read its hidden folder
        allow_root=True,
        answer_yes=True,
        log_level="ERROR",
        kernel_websocket_connection_class=PromptConnection,
        jpserver_extensions={"jupyterlab": True, "kinwidgets_jupyter": True},
        tornado_settings={"websocket_max_message_size": _LARGEST_UPLOAD},
    )

    class Server(ServerApp):
        def init_configurables(self) -> None:
            # The user's own Jupyter settings have been read by now, and might drop the token or
            # open the server to the network.
            self.update_config(settings)
            super().init_configurables()

        def init_signal(self) -> None:
            # Without a terminal, Ctrl-C would break off whatever was running and skip the cleanup.
            super().init_signal()
            signal.signal(signal.SIGINT, signal.getsignal(signal.SIGTERM))

        def stop(self, from_signal: bool = False) -> None:
            leave_within(_STOPPING)
            super().stop(from_signal)

        def _find_http_port(self) -> None:
            """It is held already."""

        def _bind_http_server_tcp(self) -> bool:
            self.http_server.add_socket(held)
            return True

    server: Any = Server.instance(config=settings)
    server.initialize(argv=[], find_extensions=False)
    server.web_app.settings["page_config_hook"] = _without_news
    book = server.extension_manager.extension_points["kinwidgets"].app
    book.folder, book.kernel_name, book.spare_kernels = ".", "python3", 2
    if site:
        book.serve(site, notebooks)
    address = f"http://127.0.0.1:{server.port}{start}?token={token}"
    server.io_loop.add_callback(
        print,
        f"\nOpen {address}\nYour notebooks are in {folder}. Press Ctrl-C to stop.",
        flush=True,
    )
    server.start()
    end_requests(server.io_loop.asyncio_loop)
