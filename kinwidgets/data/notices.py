"""Where word of slow work goes: to a terminal, a notebook's cell, or a widget."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TextIO

BUILDING = "KINWIDGETS_BUILDING"
"""The variable that is set while the book's pages are run for a build."""
_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


@contextmanager
def sent_to(listener: Callable[[str], None]) -> Iterator[None]:
    """Have progress told to a function in sentences, and not printed."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def notice_stream() -> TextIO:
    """Standard error, which keeps a piped table clean, but not in Jupyter, which shows it in red.

    A build leaves standard error out of its pages, so there it stays.
    """
    is_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return sys.stdout if is_notebook and not os.environ.get(BUILDING) else sys.stderr


def tell(sentence: str) -> None:
    """Say what is taking time."""
    if listener := _listener.get():
        listener(sentence)
    else:
        print(sentence, file=notice_stream(), flush=True)


class Bar:
    """A progress bar for pooch that names its file, and appears only once a download starts."""

    def __init__(self, name: str) -> None:
        self.name, self.total, self.done, self.told = name, 0, 0, -1
        self.bar: Any = None

    def update(self, size: int) -> None:
        """Count more bytes. A listener hears of each further tenth."""
        from tqdm import tqdm

        self.done += size
        if listener := _listener.get():
            tenths = min(10 * self.done // self.total, 10) if self.total else 0
            if tenths > self.told:
                self.told = tenths
                listener(f"Downloading {self.name}{f': {10 * tenths}%' * bool(self.total)}.")
            return
        if self.bar is None:
            total = self.total or None
            self.bar = tqdm(
                desc=self.name, total=total, unit="B", unit_scale=True, file=notice_stream()
            )
        self.bar.update(size)

    def reset(self) -> None:
        """Count from nothing again, as pooch does to end on the exact size."""
        self.done = 0
        if self.bar is not None:
            self.bar.reset()

    def close(self) -> None:
        """Leave the bar as it stands."""
        if self.bar is not None:
            self.bar.close()
