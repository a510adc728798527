"""The process that builds the book, and publishes each page as soon as it is ready.

Sphinx starts on a book of titles alone. Chapters run in kernels of their own meanwhile, into
Jupyter Book's cache; as each ends, its text replaces its title and Sphinx makes one more pass. The
last pass writes every page again, with the links between them. A strict build makes only that one.
"""

import contextlib
import filecmp
import os
import re
import shutil
import sys
import threading
import time
import traceback
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import psutil

from kinwidgets.app.building import PAGE_DONE, has_code
from kinwidgets.app.imports import skip_iri_grammar
from kinwidgets.app.locations import book_root, pages, use_this_python
from kinwidgets.app.numbering import source_of
from kinwidgets.data.notices import BUILDING

_WORKERS = min(os.cpu_count() or 1, 4)


def _executed(text: str, folder: Path, is_urgent: bool) -> Any:
    """A page as a notebook with its outputs."""
    from jupyter_client.manager import AsyncKernelManager
    from jupyter_core.utils import run_sync

    # The kernel does its imports while this process does its own.
    folder.mkdir(parents=True)
    manager = AsyncKernelManager(connection_file=str(folder / "kernel.json"))
    run_sync(manager.start_kernel)(cwd=str(folder))
    try:
        if not is_urgent:  # the reader's own kernel comes first
            low = getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 10)
            process = psutil.Process(getattr(manager.provisioner, "pid", None))
            process.nice(low if os.name == "nt" else max(low, process.nice()))
        from myst_nb.core.read import read_myst_markdown_notebook
        from nbclient import NotebookClient

        from kinwidgets.app.sphinx_extension import folded

        # The cache matches only if the cells and their metadata are just as Sphinx will read them.
        client = NotebookClient(
            read_myst_markdown_notebook(folded(text)),
            manager,
            timeout=600,
            startup_timeout=600,
            record_timing=False,
            store_widget_state=False,
        )
        return client.execute(cleanup_kc=True)
    finally:
        if manager.has_kernel:
            run_sync(manager.shutdown_kernel)(now=True)


def _count_page(_run: object) -> None:
    os.write(1, f"\n{PAGE_DONE}\n".encode())


class Builder:
    """One build, in a folder that has ``wanted/``, where the server names pages by number."""

    def __init__(self, folder: Path, is_strict: bool) -> None:
        self.folder, self.is_strict = folder, is_strict
        self.work = folder / "work"
        self.source, self.draft = self.work / "source", self.work / "html"
        self.texts = {page: source_of(page) for page in pages()}
        self.first = next(iter(self.texts))
        self.waiting = dict.fromkeys(self.texts)
        """The pages that Sphinx has only the title of."""
        self.runs: dict[str, Future[Any]] = {}

    def _copy_sources(self) -> None:
        # Only the book's own files are handed to Sphinx, which would search a whole checkout.
        shutil.copytree(book_root() / "book", self.source / "book", copy_function=shutil.copyfile)
        for name in ("_config.yml", "_toc.yml"):
            shutil.copyfile(book_root() / name, self.source / name)
        for page, text in self.texts.items():
            title = re.search(r"^# .*", text, re.MULTILINE)
            (self.source / f"{page}.md").write_text(title[0] if title else "", encoding="utf-8")

    def _wanted(self) -> set[str]:
        numbers = {"0", *(each.name for each in self.folder.glob("wanted/*"))}
        return {page for number, page in enumerate(self.texts) if str(number) in numbers}

    def _run_chapters(self, pool: ThreadPoolExecutor) -> None:
        """Start wanted chapters at once, and the others in turn once the first page is out."""
        left = [page for page, text in self.texts.items() if has_code(text)]
        while left:
            wanted = self._wanted()
            has_room = sum(not run.done() for run in self.runs.values()) < _WORKERS
            may_go_on = has_room and (self.is_strict or (self.folder / "html/index.html").exists())
            if page := next((each for each in left if each in wanted), may_go_on and left[0]):
                left.remove(page)
                folder, is_urgent = self.work / "runs" / page, self.is_strict or page in wanted
                self.runs[page] = pool.submit(_executed, self.texts[page], folder, is_urgent)
                self.runs[page].add_done_callback(_count_page)
            else:
                time.sleep(0.05)

    def _ready(self) -> list[str]:
        """The pages that Sphinx should get now. Those without code wait until they are wanted."""
        chapters = [page for page in self.waiting if has_code(self.texts[page])]
        done = [page for page in chapters if page in self.runs and self.runs[page].done()]
        if len(done) == len(chapters) and (self.is_strict or self.first not in self.waiting):
            return list(self.waiting)
        if self.is_strict or (self.first in chapters and self.first not in done):
            return []
        wanted = self._wanted()
        return done + [page for page in self.waiting if page in wanted and page not in chapters]

    def _check_runs(self) -> None:
        for page, run in list(self.runs.items()):
            if run.done() and (error := run.exception()):
                raise RuntimeError(f"{error}\n{page}.md could not be run.")

    def _hand_over(self, page: str) -> None:
        from jupyter_cache import get_cache
        from jupyter_cache.base import CacheBundleIn

        path = self.source / f"{page}.md"
        if run := self.runs.get(page):
            bundle = CacheBundleIn(run.result(), str(path))
            cache = get_cache(self.work / "executed")
            cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
        path.write_text(self.texts[page], encoding="utf-8")
        del self.waiting[page]

    def _run_sphinx(self) -> None:
        from jupyter_book.sphinx import build_sphinx
        from jupyter_cache import get_cache

        failure = build_sphinx(
            self.source,
            self.draft,
            path_config=self.source / "_config.yml",
            noconfig=True,
            confoverrides={
                "external_toc_path": str(self.source / "_toc.yml"),
                "kinwidgets_answers": False,
                "latex_individualpages": False,
                "nb_execution_mode": "cache",
                "nb_execution_cache_path": str(self.work / "executed"),
            },
            doctreedir=self.work / "doctrees",
            force_all=not self.waiting,
            warningiserror=self.is_strict,
            keep_going=True,
        )
        if failure:
            raise RuntimeError(f"Sphinx failed, as it says above: {failure}")
        if self.is_strict and (missed := get_cache(self.work / "executed").list_project_records()):
            raise RuntimeError(f"Sphinx did not find {missed[0].uri} in its cache, and reran it.")

    def _publish(self) -> None:
        """Copy what has changed, each file whole or not at all, and a page after what it needs."""
        titles = {self.draft / f"{page}.html" for page in self.waiting}
        files = [path for path in self.draft.rglob("*") if path.is_file() and path not in titles]
        for path in sorted(files, key=lambda path: path.suffix == ".html"):
            target = self.folder / "html" / path.relative_to(self.draft)
            if not (target.exists() and filecmp.cmp(path, target)):
                target.parent.mkdir(parents=True, exist_ok=True)
                _replace(Path(shutil.copy2(path, self.work / "next")), target)

    def build(self) -> None:
        """Do it all."""
        self._copy_sources()
        pool = ThreadPoolExecutor(len(self.texts))
        threading.Thread(target=self._run_chapters, args=(pool,), daemon=True).start()
        if not self.is_strict:
            self._run_sphinx()  # the titles, the theme and the imports, while the first page runs
        while self.waiting:
            ready = self._ready()
            self._check_runs()
            if not ready:
                time.sleep(0.05)
                continue
            for page in ready:
                self._hand_over(page)
            self._run_sphinx()
            self._publish()
        shutil.rmtree(self.work, ignore_errors=True)


def _replace(new: Path, old: Path) -> None:
    """Windows refuses to replace a file while the server is sending it."""
    for pause in (0.1, 0.5, 2.0):
        try:
            new.replace(old)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    new.replace(old)


def _end(status: int) -> None:
    """Leave at once, with any kernel that is still running."""
    for kernel in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.NoSuchProcess):
            kernel.kill()
    os._exit(status)


def _end_with(server: int) -> None:
    """End when the server does, even if it is killed."""
    with contextlib.suppress(psutil.NoSuchProcess):
        process = psutil.Process(server)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    _end(1)


def main(folder: Path, is_strict: bool, server: int) -> None:
    """Build, and exit with 1 after saying why if that fails."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the pages already use every core
    os.environ.pop("KINWIDGETS_LIVE_PAGE", None)
    os.environ[BUILDING] = "1"
    skip_iri_grammar()
    threading.Thread(target=_end_with, args=(server,), daemon=True).start()
    try:
        use_this_python()
        Builder(folder, is_strict).build()
    except Exception as error:  # every kind must end the kernels
        print(error if type(error) is RuntimeError else traceback.format_exc(), flush=True)
        _end(1)
    _end(0)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2] == "True", int(sys.argv[3]))
