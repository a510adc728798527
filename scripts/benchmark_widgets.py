"""The benchmark's case for the widgets: from a key press to the painted frame, in Chromium."""

import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from driving import Served, browser_page
from timing import Case, Row, faster, need_browser, unpack_release, within

import kinwidgets as kw

# From the key's own time stamp to just after the frame that holds the new picture.
# It is null for a press that leaves the picture as it was.
_WATCH = """board => {
    window.painted = new Promise(done => {
        let pressed;
        setTimeout(done, 3000, null);
        const first = {once: true, capture: true};
        const shown = () => requestAnimationFrame(() =>
            setTimeout(() => done(performance.now() - pressed)));
        addEventListener("keydown", event => pressed = event.timeStamp, first);
        const marks = board.querySelector(".kw-canvas g");
        if (!marks) return board.addEventListener("load", shown, first);
        new MutationObserver((_, observer) => (observer.disconnect(), shown()))
            .observe(marks, {childList: true, subtree: true});
    });
}"""


def _key_presses(page: Any, board: Any, slider: Any, presses: int) -> list[float]:
    times = []
    slider.focus()
    is_high = slider.evaluate("input => input.value - input.min > input.max - input.value")
    for _ in range(presses + 1):
        board.evaluate(_WATCH)
        page.keyboard.press("ArrowLeft" if is_high else "ArrowRight")
        if (milliseconds := page.evaluate("window.painted")) is None:
            break
        times.append(milliseconds / 1000)
        page.wait_for_timeout(110)
    return times[1:]


def _opened(page: Any, served: Served) -> Any:
    page.goto(served.url)
    page.wait_for_selector("html[data-live=live]", timeout=600_000)
    return page.locator(".kinwidgets-board").first


def _ten_panels(page: Any, served: Served) -> list[float]:
    board = _opened(page, served)
    board.get_by_role("combobox", name="Show").select_option("Numbers over life")
    page.wait_for_timeout(5000)  # for any spare kernel to finish starting
    return _key_presses(page, board, board.get_by_role("slider", name="TFR"), 15)


def _slowest(page: Any, served: Served) -> tuple[float, str]:
    """The slowest slider of any widget, as it opens."""
    _opened(page, served)
    cell, found = page.locator("div.cell").last, []
    for name in kw.widgets.__all__[1:]:
        cell.get_by_role("button", name="Edit").click()
        cell.locator(".kw-editor").fill(f"kw.widgets.{name}()")
        cell.locator(".kw-editor").press("Shift+Enter")
        cell.locator(f".kw-tools[data-name={name}]").wait_for(state="attached")
        page.wait_for_selector("html[data-busy=false]")
        board = cell.locator(".kinwidgets-board")
        for slider in board.get_by_role("slider").all():
            if times := _key_presses(page, board, slider, 3):
                label = slider.get_attribute("aria-label")
                found.append((statistics.median(times), f"`{name}`, {label}"))
    return max(found)


def widgets() -> Iterator[Row]:
    """Today's book and that of release 0.1.0, each with its own server, in turns."""
    need_browser()
    with tempfile.TemporaryDirectory() as name, browser_page() as (page, _):
        folder = Path(name)
        unpack_release(folder / "old")
        cache: dict[str, Any] = {"KINWIDGETS_CACHE": folder / "cache", "KINWIDGETS_DATA": ""}
        with (
            Served("book", folder, **cache) as new,
            Served("book", folder / "old", PYTHONPATH=folder / "old", **cache) as old,
        ):
            new.wait_until_built(folder / "cache")
            turns = [[_ten_panels(page, each) for each in (new, old)] for _ in range(3)]
            now, before = (
                statistics.median(time for turn in turns for time in turn[i]) for i in range(2)
            )
            yield faster("Key press to painted frame, against release 0.1.0", now, before, 2)
            time, which = _slowest(page, new)
            yield within(f"The same for the slowest slider of any widget ({which})", time, 0.15)


CASES: dict[str, Case] = {"widgets": widgets}
