"""Where the book's sources are, in a checkout or in an installed package, and what they hold."""

import json
import os
import re
import sys
from functools import cache
from pathlib import Path

from kinwidgets.data.downloads import cache_folder

PACKAGE = Path(__file__).resolve().parents[1]


def book_root() -> Path:
    """The folder that has ``_config.yml`` and ``book/``."""
    return PACKAGE / "_book" if (PACKAGE / "_book/_toc.yml").exists() else PACKAGE.parent


@cache
def _contents() -> str:
    return (book_root() / "_toc.yml").read_text(encoding="utf-8")


def pages() -> list[str]:
    """Every page in reading order, as a path without its ending, such as ``book/welcome``."""
    return re.findall(r"(?:root|file): (\S+)", _contents())


def chapters() -> list[str]:
    """The pages that are also given as notebooks: all but the manual."""
    return [page for page in pages() if not page.startswith("book/reference/")]


def use_this_python() -> None:
    """Make Jupyter's ``python3`` kernel this interpreter, whatever else the user has installed."""
    folder = cache_folder() / "jupyter" / re.sub(r"\W+", "-", sys.executable)[-80:]
    arguments = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    arguments.append("--log-level=ERROR")
    spec = json.dumps({"argv": arguments, "display_name": "Python 3", "language": "python"})
    path = folder / "kernels/python3/kernel.json"
    if not path.exists() or path.read_text(encoding="utf-8") != spec:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(spec, encoding="utf-8")
    others = os.environ.get("JUPYTER_PATH")
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [str(folder), others]))
