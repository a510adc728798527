"""The benchmark's cases for ``kinwidgets class``: sixty readers on loopback."""

import asyncio
import json
import posixpath
import random
import re
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from class_client import Reader, ServedClass
from timing import Case, Row, need_browser, within

from kinwidgets.app.locations import chapters

_READERS = 60
_LINKED = re.compile(r'<(?:script|img|link)[^>]*? (?:src|href)="([^":?#]+\.(?:js|css|png))')


class _Student(Reader):
    """Opens a chapter with all its files, and sends a slider to a random place once a second."""

    def __init__(self, url: str, number: int) -> None:
        from kinwidgets.app.remote.boards import widget_cells

        super().__init__(url)
        self.chance = random.Random(number)
        cells = [(page, cell) for page in chapters() for cell in widget_cells(page)]
        self.page, self.cell = cells[number % len(cells)]
        self.shown: dict[str, Any] = {"settings": {}}

    async def act(self, *act: Any) -> None:
        """As the page does, wait and try again if told to."""
        where = {"page": Path(self.page).name, "cell": self.cell}
        state = self.shown["settings"].get("state")
        while (reply := await self.post("picture", **where, state=state, act=act)).code != 200:
            if not (wait := float(reply.headers.get("X-Wait", 0))):
                raise RuntimeError(reply.body)
            await asyncio.sleep(wait)
        self.shown = json.loads(reply.body)

    async def arrive(self) -> None:
        from kinwidgets.app.remote.pages import FOLDER, modules

        text = (await self.fetch(f"{self.page}.html")).body.decode()
        files = {posixpath.normpath(f"book/{each}") for each in _LINKED.findall(text)}
        files |= {f"{FOLDER}/{each}" for each in modules("app/classroom/browser/student.js")}
        await asyncio.gather(*map(self.fetch, files))
        while (await self.post("join")).code != 200:
            await asyncio.sleep(0.2)
        await self.act("show")

    async def move(self, seconds: float, times: list[float]) -> None:
        end = time.perf_counter() + seconds
        due = time.perf_counter() + self.chance.random()
        while due < end:
            await asyncio.sleep(due - time.perf_counter())
            slider = self.chance.choice([each for each in self.shown["controls"] if "max" in each])
            low, step = slider["min"], slider["step"]
            steps = int((slider["max"] - low) / step)
            ends = sorted(round(low + step * self.chance.randint(0, steps), 6) for _ in "ab")
            began, is_range = time.perf_counter(), isinstance(slider["value"], list)
            await self.act("move", slider["name"], ends if is_range else self.chance.choice(ends))
            times.append(time.perf_counter() - began)
            due += 1


def _gigabytes(served: ServedClass) -> float:
    server = psutil.Process(served.process.pid)
    return float(sum(each.memory_info().rss for each in (server, *server.children(True)))) / 1e9


async def _lecture(served: ServedClass) -> list[Row]:
    students = [_Student(served.url, number) for number in range(_READERS)]
    began, times = time.perf_counter(), list[float]()
    await asyncio.gather(*(each.arrive() for each in students))
    arrived = time.perf_counter() - began
    await asyncio.gather(*(each.move(60, times) for each in students))
    memory = _gigabytes(served)
    for each in students:
        each.close()
    return [
        within("A class: 60 readers who arrive together are all live", arrived, 10),
        within(
            "95% of their pictures, at one move a second each", float(np.quantile(times, 0.95)), 0.3
        ),
        Row(
            "The class server's memory, with its workers",
            f"{memory:.2f} GB",
            "1.5 GB",
            memory < 1.5,
        ),
    ]


async def _coming_and_going(served: ServedClass) -> list[Row]:
    async def place(number: int) -> None:
        for turn in range(10):
            student = _Student(served.url, number + _READERS * turn)
            await student.arrive()
            await student.move(60, [])
            student.close()

    everyone, sizes = asyncio.gather(*map(place, range(_READERS))), []
    while not everyone.done():
        await asyncio.sleep(5)
        sizes.append(_gigabytes(served))
    await everyone
    early, late = np.median(sizes[24:48]), np.median(sizes[-24:])
    found = f"{late:.2f} GB in the last two minutes, {early:.2f} GB in the third and fourth"
    what = "The same over ten minutes, as each reader gives way to a new one every minute"
    return [Row(what, found, "flat, to 5%", bool(late < 1.05 * early))]


def _case(scenario: Any) -> Case:
    def rows() -> Iterator[Row]:
        need_browser()
        with tempfile.TemporaryDirectory() as name, ServedClass(Path(name)) as served:
            yield from asyncio.run(scenario(served))

    return rows


CASES: dict[str, Case] = {"class": _case(_lecture), "churn": _case(_coming_and_going)}
