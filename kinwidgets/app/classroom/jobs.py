"""What a worker process computes for the class. It remembers pictures, and never a reader."""

import gc
import json
import os
import signal
import tempfile
import threading
from collections import OrderedDict
from functools import cache
from multiprocessing import parent_process
from pathlib import Path
from typing import Any

import xarray as xr

import kinwidgets as kw
from kinwidgets.app.imports import skip_iri_grammar
from kinwidgets.app.locations import chapters
from kinwidgets.app.remote.boards import RemoteBoard, widget_cells
from kinwidgets.app.remote.keys import key_data
from kinwidgets.app.study.catalogue import find
from kinwidgets.app.study.country import Country

_REMEMBERED = 20_000_000
"""Characters of pictures."""


class _Pictures(OrderedDict[tuple[str, int, str], str]):
    size = 0

    def keep(self, key: tuple[str, int, str], picture: str) -> None:
        self[key], self.size = picture, self.size + len(picture)
        while self.size > _REMEMBERED:
            self.size -= len(self.popitem(last=False)[1])


_pictures = _Pictures()


@cache
def _boards() -> dict[tuple[str, int], RemoteBoard]:
    return {(page, at): RemoteBoard(page, at) for page in chapters() for at in widget_cells(page)}


def _end_with_the_server() -> None:
    if server := parent_process():
        server.join()
        os._exit(1)


def start(added: list[xr.Dataset]) -> int:
    """Make every board, with the teacher's rates in its menu. Returns this process's id."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which ends this
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    skip_iri_grammar()
    for board in _boards().values():
        board.rehearse()
    for rates in added:
        add(rates)
    gc.collect()
    gc.freeze()
    return os.getpid()


def add(rates: xr.Dataset) -> None:
    """Put rates into every menu."""
    for board in _boards().values():
        board.add(rates)
    _pictures.clear()
    _pictures.size = 0


def picture(page: str, cell: int, state: str, act: Any) -> tuple[str, str]:
    """The state after an act, and what is then shown, both as JSON."""
    board = _boards()[page, cell]
    key = page, cell, json.dumps(board.after(json.loads(state), act), separators=(",", ":"))
    if key in _pictures:
        _pictures.move_to_end(key)
    else:
        _pictures.keep(key, json.dumps(board.picture(), separators=(",", ":")))
    return key[2], _pictures[key]


def key(task: str, country: Country) -> dict[str, Any]:
    """A task's key."""
    return key_data(find(task), country)


def read(files: dict[str, tuple[str, bytes]], options: dict[str, Any]) -> xr.Dataset:
    """The rates in the teacher's uploads, which are gone from the disk when this returns."""
    with tempfile.TemporaryDirectory() as folder:
        paths: dict[str, Any] = {}
        for role, (name, content) in files.items():
            paths[role] = Path(folder, role, Path(name).name or "upload")
            paths[role].parent.mkdir()
            paths[role].write_bytes(content)
        return kw.read_rates(**paths, **options)
