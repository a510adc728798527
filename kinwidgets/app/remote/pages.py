"""Add the scripts of ``browser/`` to a built page, with what they need to know of it."""

import re
from functools import cache
from pathlib import Path
from typing import Any

from kinwidgets.app.locations import PACKAGE
from kinwidgets.app.markup import in_script
from kinwidgets.app.remote.boards import widget_cells
from kinwidgets.app.study.catalogue import outline, tasks_of
from kinwidgets.app.study.standing import face, wording

FOLDER = "_live"
"""Where a site has the scripts, each at its path within the package."""
STYLES = ("app/live/live.css", "widgets/browser/board.css", "app/remote/browser/remote.css")
_IMPORT = re.compile(r'^import .*"(\.[\w./-]+)";$', re.MULTILINE)


@cache
def modules(entry: str) -> tuple[str, ...]:
    """A script and all that it imports, as paths within the package."""
    found = [PACKAGE / entry]
    for path in found:
        needed = _IMPORT.findall(path.read_text(encoding="utf-8"))
        found += sorted({(path.parent / each).resolve() for each in needed} - set(found))
    return tuple(path.relative_to(PACKAGE).as_posix() for path in found)


def with_scripts(text: str, page: str, entry: str, *styles: str, **facts: Any) -> str:
    """A page's HTML, brought to life by one script, with any further style sheets."""
    base = "../" * page.count("/")
    facts |= {
        "base": base,
        "name": Path(page).name,
        "widgets": list(widget_cells(page)) if "kw-static" in text else [],
        "tasks": [face(each) | {"wording": wording(each)} for each in tasks_of(page).values()],
        "contents": outline(lambda task: task.kind) if "kw-progress" in text else [],
    }
    safe = in_script(facts)
    added = (
        f'<script type="application/json" id="kw-page">{safe}</script>'
        f'<script type="module" src="{base}{FOLDER}/{entry}"></script>'
        + "".join(
            f'<link rel="stylesheet" href="{base}{FOLDER}/{each}">' for each in (*STYLES, *styles)
        )
    )
    return text.replace("</head>", f"{added}</head>", 1)
