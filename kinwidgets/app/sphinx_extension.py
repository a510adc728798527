"""What the book adds to Jupyter Book: folded solutions, and widgets as pictures with a note."""

import os
import re
from pathlib import Path
from typing import Any

from docutils import nodes

_FOLDED = """---
tags: [{tag}, hide-cell]
mystnb: {{code_prompt_show: Show the {what}, code_prompt_hide: Hide the {what}}}
---"""
# These do nothing while pages are read, but do not say so.
_PARALLEL = ("sphinx_multitoc_numbering", "sphinx_jupyterbook_latex", "sphinx-mathjax-offline")
_UNWANTED = re.compile("widget-state|thebe", re.IGNORECASE)
_PICTURE = (
    "This is a picture of a widget. To move its sliders, get kinwidgets and start the live book "
    "with “python run.py”."
)


def _fold_cells(_app: Any, _page: str, source: list[str]) -> None:
    for tag, what in (("solution", "solution"), ("appendix", "figure")):
        source[0] = source[0].replace(f":tags: [{tag}]", _FOLDED.format(tag=tag, what=what))


def _explain_widgets(_app: Any, page: Any) -> None:
    cells = [each for each in page.findall(nodes.container) if "cell" in each["classes"]]
    for cell in cells:
        if "tag_widget" in cell["classes"]:
            cell.append(nodes.paragraph(text=_PICTURE, classes=["kw-static"]))
    if cells and os.environ.get("KINWIDGETS_PROGRESS"):
        os.write(1, b"\nPAGE DONE\n")


def _describe_figures(_app: Any, page: Any) -> None:
    """A figure's plain-text form is its description, which becomes the image's alt text."""
    for bundle in page.findall(nodes.container):
        forms = {
            each.get("mime_type"): each
            for each in bundle.children
            if isinstance(each, nodes.Element)
        }
        if "image/png" in forms and "text/plain" in forms:
            for image in forms["image/png"].findall(nodes.image):
                image["alt"] = forms["text/plain"].astext()


def _share_the_work(app: Any, environment: Any, pages: list[str]) -> None:
    """Let pages run in parallel, with the long ones spread over the workers."""
    for name in _PARALLEL:
        if name in app.extensions:
            app.extensions[name].parallel_read_safe = True
    pages.sort(key=lambda page: -Path(environment.doc2path(page)).stat().st_size)
    pages[:] = pages[::2] + pages[1::2]


def _drop_scripts(_app: Any, _page: str, _template: str, context: Any, _tree: Any) -> None:
    """Leave out the widgets' saved state, which pictures replace, and Thebe, which needs a CDN."""
    for kind in ("script_files", "css_files"):
        files = context.get(kind, [])
        files[:] = [
            each for each in files if not _UNWANTED.search(f"{each.filename} {each.attributes}")
        ]


def setup(app: Any) -> dict[str, Any]:
    """Register with Sphinx."""
    app.connect("source-read", _fold_cells)
    app.connect("env-before-read-docs", _share_the_work)
    app.connect("doctree-read", _describe_figures)
    app.connect("doctree-read", _explain_widgets)
    app.connect("html-page-context", _drop_scripts, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
