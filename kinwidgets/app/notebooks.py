"""The chapters as plain notebooks, which need no MyST and never replace a student's work."""

import contextlib
import hashlib
import json
import posixpath
import re
from pathlib import Path
from typing import Any

from kinwidgets.app import numbering
from kinwidgets.app.locations import book_root, chapters
from kinwidgets.measures.tables import write_new

_FOLDED = {"remove-input", "hide-input", "task", "appendix"}


def read_page(page: str) -> Any:
    """A page's cells, as they are written."""
    import jupytext

    return jupytext.reads(numbering.source_of(page), "md:myst")


def code_cells(page: str) -> dict[int, Any]:
    """A page's code cells, in order, by their places among all its cells."""
    cells = enumerate(read_page(page).cells)
    return {at: each for at, each in cells if each.cell_type == "code"}


def _names() -> dict[str, str]:
    return {page: f"{i:02d}-{Path(page).name}.ipynb" for i, page in enumerate(chapters())}


def _plain_markdown(text: str, page: str, names: dict[str, str]) -> str:
    """Write out the numbers, and point links at the other notebooks."""

    def link(match: re.Match[str]) -> str:
        target = names.get(posixpath.normpath(f"{posixpath.dirname(page)}/{match[2]}"))
        return f"[{match[1]}]({target})" if target else f"{match[1]} (in the book)"

    text = numbering.numbered(text, page, is_notebook=True)
    return re.sub(r"\[([^\]]+)\]\(([\w./-]+)\.md(?:#[\w-]+)?\)", link, text)


def notebook(page: str, solutions: bool = True) -> dict[str, Any]:
    """One chapter as the content of an .ipynb file."""
    written, names = read_page(page).cells, _names()
    cells = []
    for number, each in enumerate(written):
        tags = set(each.metadata.get("tags", []))
        cell = {"cell_type": each.cell_type, "id": f"cell-{number}", "metadata": {}}
        if each.cell_type == "markdown":
            cell["source"] = _plain_markdown(each.source, page, names)
        else:
            withheld = numbering.TASK.sub(r"\g<0>, solution=False", each.source)
            cell["source"] = each.source if solutions else withheld
            if tags & _FOLDED and "widget" not in tags:
                cell["metadata"] = {"jupyter": {"source_hidden": True}}
            cell |= {"execution_count": None, "outputs": []}
        cells.append(cell)
    start = "*To begin, choose **Run ▸ Run All Cells**. Click a grey folded cell to see its code.*"
    opening = numbering.with_title_numbered(cells[0]["source"], page)
    cells[0]["source"] = opening.replace("\n", f"\n\n{start}\n", 1)
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    content = {
        "cells": cells,
        "metadata": {"kernelspec": kernel},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return {**content, "metadata": {"kernelspec": kernel, "kinwidgets_edition": _edition(content)}}


def _edition(content: dict[str, Any]) -> str:
    """A digest of a notebook. It matches the recorded one until anything is edited or run."""
    metadata = {
        name: each for name, each in content["metadata"].items() if name != "kinwidgets_edition"
    }
    text = json.dumps({**content, "metadata": metadata}, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def _state(path: Path) -> tuple[str | None, bool]:
    """The edition that a file was copied from, and whether it is still untouched."""
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
        edition = content["metadata"]["kinwidgets_edition"]
        return edition, edition == _edition(content)
    except (ValueError, KeyError, TypeError):
        return None, False


def _clear_renumbered(path: Path) -> None:
    """Remove the untouched copies that a chapter has under an earlier number, and name the rest."""
    for old in path.parent.glob(f"[0-9][0-9]{path.name[2:]}"):
        if _state(old)[1]:
            old.unlink()
        else:
            print(f"Your {old.name} is kept. This edition of the chapter is {path.name}.")


def copy_chapters(folder: Path, solutions: bool = True) -> dict[str, Path]:
    """Put every chapter into a folder, and return each page's notebook.

    An untouched copy of another edition is replaced. One that has been worked on is kept, and the
    new edition is written beside it.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with contextlib.suppress(FileExistsError):
        write_new(folder / "template.csv", (book_root() / "book/template.csv").read_bytes())
    paths = {}
    for page, name in _names().items():
        content, path = notebook(page, solutions), folder / name
        edition = content["metadata"]["kinwidgets_edition"]
        if not path.exists():
            _clear_renumbered(path)
        found, is_untouched = _state(path) if path.exists() else (None, True)
        if found != edition and not is_untouched:
            kept, path = path, path.with_stem(f"{path.stem}-{edition}")
            found = edition if path.exists() else None
            if found is None:
                print(f"Your {kept.name} is kept. This edition of the chapter is {path.name}.")
        if found != edition:
            write_new(path, json.dumps(content, indent=1).encode(), overwrite=is_untouched)
        paths[page] = path
    return paths
