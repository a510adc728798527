"""The kernels of live pages: started before they are needed, and ended when their page has gone."""

import asyncio
import os
import time
from typing import Any

from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection
from jupyter_server.utils import ensure_async

GRACE = 20.0
"""Seconds for which a page's kernel outlives a lost connection."""
_LULL = 2.0
"""Seconds before a spare is replaced, in which the page that took it has the processor."""
_WARM_UP = "__import__('importlib').import_module('kinwidgets.app.warm_up').warm_up()"
# Echoes tell a kernel's other clients of a change, and a page has its kernel to itself.
_OF_A_PAGE = {"KINWIDGETS_LIVE_PAGE": "1", "JUPYTER_WIDGETS_ECHO": "0"}


class PromptConnection(ZMQChannelsWebsocketConnection):
    """A kernel's websocket that sends each message at once.

    By default TCP holds a message back until the one before it is acknowledged, which a browser
    may take 40 ms to do. A picture always follows the kernel's "busy", and so would always wait.
    """

    def connect(self) -> Any:
        """Connect as Jupyter does."""
        self.websocket_handler.set_nodelay(True)
        return super().connect()


class PageKernels:
    """The pages' share of a Jupyter server's kernel manager.

    Kernels of the kind ``name`` start in ``folder``, a path from the server's root, with further
    ``environment``. As many as ``spares`` wait, with their imports done, for the next pages.
    """

    def __init__(
        self, manager: Any, name: str, spares: int, folder: str = "", **environment: str
    ) -> None:
        self._manager, self._name, self._wanted = manager, name, spares
        self._folder, self._environment = folder, environment
        self._spares: list[asyncio.Task[str]] = []
        self._last_seen: dict[str, float] = {}
        self._warming: set[Any] = set()
        self._taken_at = -_LULL
        self._is_closed = False
        self._awaited = 0
        """How many pages are waiting for a kernel to start."""

    async def _start(self) -> str:
        """The id of a new kernel, once it is ready. There is no limit on how long that may take."""
        environment = {**os.environ, **self._environment, **_OF_A_PAGE}
        kernel: str = await ensure_async(
            self._manager.start_kernel(kernel_name=self._name, path=self._folder, env=environment)
        )
        process = self._manager.get_kernel(kernel)
        client = process.client()
        client.start_channels(iopub=False, stdin=False, hb=False, control=False)
        # If the warm-up fails, the page's own first cell will fail too, and show why.
        reply = asyncio.ensure_future(client.execute(_WARM_UP, silent=True, reply=True))
        self._warming.add(process)
        try:
            while not (await asyncio.wait([reply], timeout=0.5))[0]:
                if kernel not in self._manager or not await ensure_async(process.is_alive()):
                    await self._end(kernel)
                    raise OSError("Python ended while it was starting.")
        finally:
            self._warming.discard(process)
            reply.cancel()
            client.shell_channel.stop()
        return kernel

    async def _end(self, kernel: str) -> None:
        if kernel in self._manager:
            await ensure_async(self._manager.shutdown_kernel(kernel, now=True))

    def take_ready(self) -> str | None:
        """The id of a spare, if one is ready now."""
        while self._spares and self._spares[0].done():
            spare = self._spares.pop(0)
            # It may have failed to start, or have been shut down from JupyterLab.
            if not spare.exception() and spare.result() in self._manager:
                return self._give(spare.result())
        return None

    async def take(self) -> str:
        """The id of a ready kernel that no page has used."""
        if kernel := self.take_ready():
            return kernel
        self._awaited += 1
        try:
            return self._give(await (self._spares.pop(0) if self._spares else self._start()))
        finally:
            self._awaited -= 1

    def _give(self, kernel: str) -> str:
        self._taken_at = self._last_seen[kernel] = time.monotonic()
        return kernel

    async def release(self, kernel: str) -> None:
        """End a page's kernel at once. Asked politely in mid-cell, it would print a traceback."""
        if self._last_seen.pop(kernel, None) is not None:
            await self._end(kernel)

    def close(self) -> None:
        """Start no more kernels, as the server is about to end them all."""
        self._is_closed = True
        for spare in self._spares:
            spare.cancel()
        self._spares.clear()
        for kernel in self._warming:
            if process := kernel.provisioner.process:
                process.kill()  # asked to end in mid-import, it would print a traceback

    async def tend(self) -> None:
        """Start a spare if one is lacking, and end the kernels that no page is connected to."""
        if self._is_closed:
            return
        is_quiet = not self._awaited and all(each.done() for each in self._spares)
        is_lacking = len(self._spares) < self._wanted
        if is_lacking and is_quiet and time.monotonic() - self._taken_at > _LULL:
            self._spares.append(asyncio.create_task(self._start()))
        for kernel, seen in list(self._last_seen.items()):
            if kernel not in self._manager:
                self._last_seen.pop(kernel, None)
            elif self._manager.kernel_model(kernel)["connections"]:
                self._last_seen[kernel] = time.monotonic()
            elif time.monotonic() - seen > GRACE:
                await self.release(kernel)
