"""Parse a downloaded source once, and keep the result where any kernel can load it quickly.

The cache is one ``.npz`` file a source. It can always be made again, so one that is damaged, or
that another version wrote, is simply not used.
"""

import contextlib
import hashlib
import json
import zipfile
from collections.abc import Callable, Iterator
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from kinwidgets.data import downloads
from kinwidgets.data.collection import Parsed

Parser = Callable[[dict[str, Path]], Parsed]
_RECIPE = "2"
"""Raise this when a parser's results change."""


def cache_file(source: str) -> Path:
    """The file that holds a parsed source."""
    checksums = "".join(file.sha256 for file in downloads.published(source))
    digest = hashlib.sha256((_RECIPE + checksums).encode()).hexdigest()[:12]
    return downloads.cache_folder() / f"{source}-{digest}.npz"


def _read(path: Path) -> Parsed | None:
    try:
        with path.open("rb") as file, np.load(file) as stored:
            catalogue = pd.DataFrame(json.loads(stored["catalogue"].tobytes()))
            blocks: dict[str, dict[str, np.ndarray]] = {}
            for key in sorted(set(stored.files) - {"catalogue"}):
                block, name = key.split("/")
                blocks.setdefault(block, {})[name] = stored[key]
            return Parsed(catalogue, dict(blocks))
    except (OSError, ValueError, KeyError, EOFError, NotImplementedError, zipfile.BadZipFile):
        return None


def _write(path: Path, parsed: Parsed) -> None:
    arrays = {
        f"{block}/{name}": each[name] for block, each in parsed.blocks.items() for name in each
    }
    text = json.dumps(parsed.catalogue.to_dict("list")).encode()
    partial = path.with_suffix(".partial")
    with contextlib.suppress(OSError):  # a full or read-only disk costs speed, and nothing else
        with partial.open("wb") as file:
            np.savez(file, catalogue=np.frombuffer(text, np.uint8), **arrays)
        partial.replace(path)


@contextlib.contextmanager
def _alone(source: str) -> Iterator[None]:
    """Make other kernels wait, so that they find the finished files."""
    from filelock import FileLock

    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):
            downloads.cache_folder().mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(downloads.cache_folder() / f"{source}.lock"))
        yield


def obtain_all(source: str, progress: bool) -> dict[str, Path]:
    """Every file of a source, by its name without the ending."""
    files = downloads.published(source)
    return {Path(file.name).stem: downloads.obtain(file, progress) for file in files}


@lru_cache(maxsize=8)
def opened(source: str, path: Path, parse: Parser) -> Parsed:
    """A source from its cache at ``path``, which is made first if need be."""
    if parsed := _read(path):
        return parsed
    with _alone(source):
        if parsed := _read(path):
            return parsed
        files = obtain_all(source, progress=True)
        parsed = parse(files)
        _write(path, parsed)
        return parsed
