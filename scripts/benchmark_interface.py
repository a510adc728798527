"""The benchmark's cases for starting the book and opening its pages."""

import os
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from driving import Served, browser_page
from timing import Case, Row, need_browser, shown, within

from kinwidgets.app.locations import chapters

_PATIENCE = 600_000
_READING = 6000
"""Milliseconds spent on a page before the next is opened, in which a spare kernel is replaced."""
# The time since the navigation began, at the frame after the page says that it is live.
_WATCH = """window.liveAt = new Promise(done => new MutationObserver(() => {
    if (document.documentElement.dataset.live !== "live") return;
    requestAnimationFrame(() => setTimeout(() => done(performance.now())));
}).observe(document, {subtree: true, attributeFilter: ["data-live"]}))"""


def _until_readable(page: Any, served: Served, start: float) -> float:
    page.goto(served.url)
    page.wait_for_selector("article h1", timeout=_PATIENCE)
    return time.perf_counter() - start


def _first_start(page: Any, folder: Path) -> Iterator[Row]:
    start = time.perf_counter()
    with Served("book", folder) as served:
        readable = _until_readable(page, served, start)
        yield within(
            "`kinwidgets book` to its first page, straight after the install", readable, 20
        )
        served.wait_until_built(folder)
        yield Row("The same, until every page is built", shown(time.perf_counter() - start))


def _later_start(page: Any, folder: Path) -> Iterator[Row]:
    start = time.perf_counter()
    with Served("book", folder) as served:
        readable = _until_readable(page, served, start)
        yield within("`kinwidgets book` to its first page, on a later start", readable, 5)
        page.wait_for_selector("html[data-live=live]", timeout=_PATIENCE)
        page.add_init_script(_WATCH)
        times = {}
        for name in chapters():
            page.wait_for_timeout(_READING)
            page.goto(f"{served.origin}/kinwidgets/{name}.html")
            times[Path(name).name] = page.evaluate("window.liveAt") / 1000
    slowest = max(times, key=times.__getitem__)
    yield within(
        "Opening a chapter until it is live, median", statistics.median(times.values()), 1.5
    )
    yield within(f"The same, in the slowest chapter ({slowest})", times[slowest], 1.5)


def book() -> Iterator[Row]:
    """The live book in Chromium."""
    need_browser()
    with tempfile.TemporaryDirectory() as folder, browser_page(is_cached=True) as (page, _):
        # As after `run.py` has installed: no built book, no bytecode, and no list of fonts.
        os.environ["KINWIDGETS_CACHE"] = folder
        os.environ["PYTHONPYCACHEPREFIX"] = f"{folder}/bytecode"
        os.environ["MPLCONFIGDIR"] = f"{folder}/matplotlib"
        for name in ("KINWIDGETS_DATA", "PYTHONDONTWRITEBYTECODE", "CI"):
            os.environ.pop(name, None)
        yield from _first_start(page, Path(folder))
        yield from _later_start(page, Path(folder))


CASES: dict[str, Case] = {"book": book}
