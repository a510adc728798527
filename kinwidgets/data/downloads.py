"""Fetch the published files, check them, and keep them.

``downloads.txt`` pins each file to a commit and a checksum. Three environment variables apply:

- ``KINWIDGETS_DATA``, a folder of the files, which is used first and never written to;
- ``KINWIDGETS_CACHE``, where downloads and parsed sources are kept;
- ``KINWIDGETS_MIRROR``, a web address that stands in for GitHub's.
"""

import hashlib
import os
import time
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from kinwidgets.data.notices import Bar

HOST = "https://raw.githubusercontent.com"
WAITS = (1.0, 2.0, 4.0)
"""The seconds before each further try, unless the server names its own."""
_LONGEST_WAIT = 30
_BUNDLED = "use source='bundled'"
_WITHOUT = {"fathers": "go on without it, and kw.model_male_fertility uses a fitted relation"}


class DownloadError(OSError):
    """A source's files could not be had, or are not the published ones."""


class Published(NamedTuple):
    """Where one file is, and what it must be."""

    name: str
    repository: str
    commit: str
    path: str
    sha256: str

    @property
    def url(self) -> str:
        """Its address."""
        host = os.environ.get("KINWIDGETS_MIRROR") or HOST
        return "/".join([host.rstrip("/"), self.repository, self.commit, self.path])


@cache
def published(source: str) -> tuple[Published, ...]:
    """The files of a source."""
    lines = Path(__file__).with_name("downloads.txt").read_text(encoding="utf-8").splitlines()
    return tuple(Published(*line.split()) for line in lines if line.startswith(f"{source}/"))


def cache_folder() -> Path:
    """Where downloads and parsed sources are kept."""
    if chosen := os.environ.get("KINWIDGETS_CACHE"):
        return Path(chosen).expanduser()
    from platformdirs import user_cache_path

    return user_cache_path("kinwidgets", appauthor=False)


def _provided(file: Published) -> Path | None:
    folder = os.environ.get("KINWIDGETS_DATA")
    path = Path(folder).expanduser() / file.name if folder else None
    return path if path and path.is_file() else None


def is_on_disk(source: str) -> bool:
    """Whether every file of a source is there without a download."""
    return all(
        _provided(file) or (cache_folder() / file.name).is_file() for file in published(source)
    )


def _is_intact(path: Path, file: Published) -> bool:
    return hashlib.sha256(path.read_bytes()).hexdigest() == file.sha256


def on_disk(file: Published) -> Path | None:
    """The checked file, if it is there. The network is never used."""
    if _provided(file):
        return obtain(file, progress=False)
    if not (kept := cache_folder() / file.name).is_file():
        return None
    if not _is_intact(kept, file):
        raise DownloadError(
            f"{kept} is damaged: its checksum differs. Delete it, or run `kinwidgets data fetch "
            f"{file.name.partition('/')[0]}` to replace it."
        )
    return kept


def obtain(file: Published, progress: bool) -> Path:
    """The checked file, from the provided folder, the cache or the network."""
    if provided := _provided(file):
        if not _is_intact(provided, file):
            raise DownloadError(
                f"{provided} is not the published file: its checksum differs. Replace it with "
                f"{file.url}, or unset KINWIDGETS_DATA."
            )
        return provided
    from requests import RequestException

    target = cache_folder() / file.name
    try:
        return _download(file, target, progress)
    except (RequestException, ValueError) as error:
        source = file.name.partition("/")[0]
        raise DownloadError(
            f"Could not download {file.url}: {_cause(error)} Without a network, run `kinwidgets "
            f"data fetch {source} --to FOLDER` on another machine, copy the folder here and name "
            f"it in KINWIDGETS_DATA; or {_WITHOUT.get(source, _BUNDLED)}."
        ) from None
    except OSError as error:  # every fault of the network is a RequestException
        raise DownloadError(
            f"Could not keep {file.name} in the cache folder {cache_folder()} "
            f"({error.strerror or error}). Name a folder that you can write to, and that has room, "
            "in KINWIDGETS_CACHE."
        ) from None


def _download(file: Published, target: Path, progress: bool) -> Path:
    """Fetch a file unless it is there, and ask again if the server is busy or failing."""
    import pooch
    from requests import HTTPError

    pooch.get_logger().setLevel("WARNING")
    target.parent.mkdir(parents=True, exist_ok=True)
    waits = iter(WAITS)
    while True:
        bar = Bar(file.name) if progress else False
        downloader = pooch.HTTPDownloader(progressbar=bar, timeout=30)
        try:
            # pooch writes to a temporary file, and moves it into place once the checksum is right.
            return Path(
                pooch.retrieve(file.url, file.sha256, target.name, target.parent, None, downloader)
            )
        except HTTPError as error:
            response: Any = error.response
            response.close()
            if not _may_pass(response.status_code) or (wait := next(waits, None)) is None:
                raise
            asked = response.headers.get("Retry-After", "")
            time.sleep(min(int(asked), _LONGEST_WAIT) if asked.isdecimal() else wait)


def _may_pass(status: int) -> bool:
    return status == 429 or status >= 500


def _cause(error: Exception) -> str:
    """Why a download failed, and what to try."""
    if "SHA256" in str(error):
        return "it arrived with the wrong checksum. A proxy or a login page may have replaced it."
    mirror = " Check KINWIDGETS_MIRROR too." * bool(os.environ.get("KINWIDGETS_MIRROR"))
    if (response := getattr(error, "response", None)) is None:
        return f"the connection failed ({type(error).__name__}). Check it and try again.{mirror}"
    answer = f"the server answered {response.status_code} {response.reason or ''}".strip()
    if _may_pass(response.status_code):
        return f"{answer} in the last of {len(WAITS) + 1} tries. Try again in a few minutes."
    return f"{answer}. The file may have moved, or a proxy may be blocking it.{mirror}"
