"""``kinwidgets class`` on loopback, and readers who talk to it as its pages do."""

import asyncio
import contextlib
import gzip
import json
import re
from http.cookies import SimpleCookie
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from driving import Served
from tornado.httputil import HTTPHeaders


class ServedClass(Served):
    """A class that listens on 127.0.0.1 alone."""

    def __init__(self, folder: Path, *options: str, **more: Any) -> None:
        super().__init__("class", folder, "--host", "127.0.0.1", *options, **more)

    def found(self, line: str) -> bool:
        """Take the two addresses from what the command prints."""
        if teacher := re.match(r"Teacher.*: ((http://[^/]+)\S+secret=(\w+))", line):
            self.teacher, self.origin, self.token = teacher.groups()
            self.url = re.findall(r"^Students: (\S+)", self.log, re.MULTILINE)[0]
        return bool(teacher)


class Reply(NamedTuple):
    """What the server has sent."""

    code: int
    headers: HTTPHeaders
    body: bytes


class Reader:
    """One phone, with its cookies.

    Like a browser, it keeps up to six connections open. Tornado's client makes a new one for each
    request, which would take a tenth of the processor from the server that is being timed.
    """

    def __init__(self, url: str, cookie: str = "") -> None:
        self.url, self.cookie = url, cookie
        self._open: list[tuple[asyncio.StreamReader, asyncio.StreamWriter]] = []
        self._room = asyncio.Semaphore(6)

    async def fetch(self, path: str, body: bytes | None = None) -> Reply:
        """The reply to a GET, or with a body to a POST, whatever its status."""
        async with self._room:
            while self._open:  # the server may have closed some meanwhile
                with contextlib.suppress(ConnectionError, asyncio.IncompleteReadError):
                    return await self._ask(*self._open.pop(), path, body)
            address = urlsplit(self.url)
            connection = await asyncio.open_connection(address.hostname, address.port)
            return await self._ask(*connection, path, body)

    async def _ask(
        self,
        source: asyncio.StreamReader,
        sink: asyncio.StreamWriter,
        path: str,
        body: bytes | None,
    ) -> Reply:
        address = urlsplit(self.url)
        lines = [
            f"{'GET' if body is None else 'POST'} {address.path}/{path} HTTP/1.1",
            f"Host: {address.netloc}",
            f"Cookie: {self.cookie}",
            f"Content-Length: {len(body or b'')}",
            "X-Kinwidgets: class",
            "Accept-Encoding: gzip",
        ]
        try:
            sink.write("\r\n".join([*lines, "", ""]).encode() + (body or b""))
            status, _, fields = (await source.readuntil(b"\r\n\r\n")).decode().partition("\r\n")
            headers = HTTPHeaders.parse(fields)
            content = await source.readexactly(int(headers["Content-Length"]))
        except BaseException:
            sink.close()
            raise
        self._open.append((source, sink))
        for each in SimpleCookie(headers.get("Set-Cookie", "")).values():
            self.cookie = f"{each.key}={each.value}"
        is_packed = headers.get("Content-Encoding") == "gzip"
        content = gzip.decompress(content) if is_packed else content
        return Reply(int(status.split()[1]), headers, content)

    async def post(self, path: str, **message: Any) -> Reply:
        """Send a message."""
        return await self.fetch(path, json.dumps(message).encode())

    def close(self) -> None:
        """Leave."""
        while self._open:
            self._open.pop()[1].close()
