"""The benchmark's cases for the widgets and the live book."""

import itertools
import os
import statistics
import tempfile
import time
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from driving import Served, browser_page, find_chromium
from timing import Case, Row, Skipped, faster, seconds, within

import kinwidgets as kw

_REDRAW = """
import matplotlib.pyplot as plt
import kinwidgets as kw

japan = kw.load("Japan", 2010)

def redraw(tfr):
    living = kw.counts(kw.kinship(kw.adjust(japan, tfr=tfr)), kw.GROUPS)
    figure, axes = plt.subplots(2, 5, figsize=(8.4, 3.9), dpi=120, layout="constrained")
    for panel, each in zip(axes.flat, living):
        panel.plot(each.focal_age, each)
        panel.set_title(each.kin.item())
    return figure
"""
_INTERACT = f"""{_REDRAW}
from ipywidgets import interact

@interact(tfr=(1.0, 9.0, 0.05))
def show(tfr=1.4):
    redraw(tfr)
    plt.show()
"""
# From the key's own time stamp to the frame after the new picture has been decoded.
_WATCH = """cell => {
    window.painted = new Promise(done => {
        let pressed;
        const first = {once: true, capture: true};
        addEventListener("keydown", event => pressed = event.timeStamp, first);
        cell.addEventListener("load", () => requestAnimationFrame(() =>
            setTimeout(() => done(performance.now() - pressed))), first);
    });
}"""


def slider() -> Iterator[Row]:
    """From a slider's event to a PNG, for ten panels, without a browser."""
    import io

    os.environ["MPLBACKEND"] = "agg"
    usual: dict[str, Any] = {}
    exec(_REDRAW, usual)
    explorer, values = kw.explore(view="counts"), itertools.count(1.5, 0.05)

    def as_interact_does() -> None:
        usual["redraw"](next(values)).savefig(io.BytesIO(), format="png", bbox_inches="tight")
        usual["plt"].close()

    ours = seconds(lambda: setattr(explorer.controls["tfr"], "value", next(values)), 40)
    yield faster(
        "A slider move to its image, against redrawing as `interact` does",
        ours,
        seconds(as_interact_does),
        10,
    )
    yield within("That move alone", ours, 0.1)


def _key_presses(page: Any, cell: Any, label: str, presses: int) -> float:
    times = []
    cell.get_by_role("slider", name=label).focus()
    for _ in range(presses):
        cell.evaluate(_WATCH)
        page.keyboard.press("ArrowRight")
        times.append(page.evaluate("window.painted") / 1000)
        page.wait_for_timeout(100)
    return float(statistics.median(times[1:]))


def book() -> Iterator[Row]:
    """The live book in Chromium."""
    if not (find_chromium() and find_spec("playwright") and find_spec("jupyter_book")):
        raise Skipped("needs Chromium, Playwright and the book extra")
    with tempfile.TemporaryDirectory() as folder, browser_page() as (page, _):
        os.environ["KINWIDGETS_CACHE"] = folder
        os.environ.pop("KINWIDGETS_DATA", None)
        for what, limit in (("with the book to build", 120), ("on a later start", 5)):
            start = time.perf_counter()
            with Served("book", Path(folder)) as served:
                page.goto(served.url)
                yield within(
                    f"`kinwidgets book` to its first page, {what}",
                    time.perf_counter() - start,
                    limit,
                )
                if limit == 5:
                    yield from _in_the_page(page)


def _in_the_page(page: Any) -> Iterator[Row]:
    page.wait_for_selector("html[data-live=live]", timeout=60_000)
    widget, code = page.locator(".tag_widget"), page.locator("div.cell").last
    widget.get_by_label("Show").select_option("Numbers over life")
    page.wait_for_timeout(1000)
    ours = _key_presses(page, widget, "TFR", 25)
    code.get_by_role("button", name="Edit").click()
    code.get_by_role("textbox").fill(_INTERACT)
    code.get_by_role("button", name="Run").click()
    code.get_by_role("slider").wait_for(timeout=60_000)
    code.locator("img").wait_for(timeout=60_000)
    yield within("Key press to painted frame, in the live book", ours, 0.15)
    yield faster(
        "The same, against `interact` in the same page", ours, _key_presses(page, code, "tfr", 7), 8
    )


CASES: dict[str, Case] = {each.__name__: each for each in (slider, book)}
