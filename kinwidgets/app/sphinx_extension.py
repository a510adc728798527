"""What the book adds to Jupyter Book: folded solutions, and widgets as pictures with a note."""

import re
from typing import Any

from docutils import nodes

_FOLDED = """---
tags: [{tag}, hide-cell]
mystnb: {{code_prompt_show: Show the {what}, code_prompt_hide: Hide the {what}}}
---"""
_UNWANTED = re.compile("widget-state|thebe", re.IGNORECASE)
# The theme gives two of its buttons names that leave out words which are on them.
_NAME_BUTTONS = """
for (const each of document.querySelectorAll(".search-button-field")) each.ariaLabel = null;
for (const each of document.querySelectorAll(".theme-switch")) {
  each.ariaHidden = "true";
  each.removeAttribute("title");
  each.removeAttribute("aria-labelledby");
  each.querySelector("title")?.remove();
}
"""
_PICTURE = (
    "This is a picture of a widget. To move its sliders, get kinwidgets and start the live book "
    "with “python run.py”."
)


def folded(text: str) -> str:
    """A page's source, with its solutions and appendix figures marked to be folded."""
    for tag, what in (("solution", "solution"), ("appendix", "figure")):
        text = text.replace(f":tags: [{tag}]", _FOLDED.format(tag=tag, what=what))
    return text


def _fold_cells(_app: Any, _page: str, source: list[str]) -> None:
    source[0] = folded(source[0])


def _explain_widgets(_app: Any, page: Any) -> None:
    cells = [each for each in page.findall(nodes.container) if "cell" in each["classes"]]
    for cell in cells:
        if "tag_widget" in cell["classes"] and any(cell.findall(nodes.image)):
            cell.append(nodes.paragraph(text=_PICTURE, classes=["kw-static"]))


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


def _name_folds(_app: Any, _page: str, _template: str, context: Any, _tree: Any) -> None:
    """Let a fold be known by the words on it, which voice control and screen readers go by."""
    if "body" in context:
        context["body"] = context["body"].replace(' aria-label="Toggle hidden content"', "")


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
    app.connect("doctree-read", _describe_figures)
    app.connect("doctree-read", _explain_widgets)
    app.connect("html-page-context", _name_folds)
    app.add_js_file(None, body=_NAME_BUTTONS, type="module")
    app.connect("html-page-context", _drop_scripts, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
