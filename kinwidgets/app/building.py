"""Build the book into the cache, when its sources, the package or the downloads have changed."""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

from kinwidgets.app.locations import PACKAGE, book_root, pages, use_this_python
from kinwidgets.data.downloads import cache_folder
from kinwidgets.data.sources import is_downloaded


def fingerprint() -> str:
    """A digest of everything that the pages depend on."""
    root = book_root()
    files = [
        root / "_config.yml",
        root / "_toc.yml",
        *(root / "book").rglob("*"),
        *PACKAGE.rglob("*.py"),
        *PACKAGE.glob("data/*.jsonl"),
    ]
    digest = hashlib.sha256(repr([is_downloaded(name) for name in ("wpp2019", "uk")]).encode())
    for path in sorted(set(files)):
        if path.is_file():
            digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()


def build(output: Path, strict: bool = False) -> Path:
    """Build the book with a progress bar, and return the folder of its pages."""
    from tqdm import tqdm

    use_this_python()
    output.mkdir(parents=True)
    # Only the book's own files are handed to Sphinx, which would otherwise search a whole checkout.
    source = output / "source"
    shutil.copytree(book_root() / "book", source / "book", copy_function=shutil.copyfile)
    for name in ("_config.yml", "_toc.yml"):
        shutil.copyfile(book_root() / name, source / name)
    command = [sys.executable, "-m", __name__, str(source), str(output), "strict" * strict]
    running = sum(
        "{code-cell}" in (source / f"{page}.md").read_text(encoding="utf-8") for page in pages()
    )
    lines = []
    with (
        subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as sphinx,
        tqdm(desc="Building the book, once", total=running + 1, unit="page") as bar,
    ):
        for line in sphinx.stdout or ():
            lines.append(line)
            bar.update("PAGE DONE" in line)
        bar.update(sphinx.wait() == 0 and bar.total - bar.n)
    if sphinx.returncode:
        (output / "build.log").write_text("".join(lines), encoding="utf-8")
        raise OSError(
            f"The book could not be built. `kinwidgets lab` opens the chapters without it. The log "
            f"is {output / 'build.log'}, and ends:\n{''.join(lines[-25:])}"
        )
    return output / "html"


def fresh_site(rebuild: bool = False) -> Path:
    """The folder of the built book, which is built first if stale. In CI, warnings are errors."""
    from filelock import FileLock

    folder = cache_folder() / "book" / hashlib.sha256(bytes(book_root())).hexdigest()[:12]
    folder.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(folder.with_suffix(".lock")):
        stamp, wanted = folder / "fingerprint", fingerprint()
        if rebuild or not stamp.exists() or stamp.read_text() != wanted:
            shutil.rmtree(folder, ignore_errors=True)
            build(folder, strict=os.environ.get("CI") == "true")
            stamp.write_text(wanted)
    return folder / "html"


def _run_sphinx(source: Path, output: Path, strict: bool) -> int:
    from jupyter_book.sphinx import build_sphinx

    os.environ["KINWIDGETS_PROGRESS"] = "1"
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the pages already use every core
    outcome = build_sphinx(
        source,
        output / "html",
        path_config=source / "_config.yml",
        noconfig=True,
        confoverrides={
            "external_toc_path": str(source / "_toc.yml"),
            "latex_individualpages": False,
        },
        doctreedir=output / "doctrees",
        warningiserror=strict,
        keep_going=True,
        jobs=1 if os.name == "nt" else min(os.cpu_count() or 1, 4),
    )
    return int(bool(outcome))


if __name__ == "__main__":
    sys.exit(_run_sphinx(Path(sys.argv[1]), Path(sys.argv[2]), bool(sys.argv[3])))
