"""What the book adds to Jupyter Book: numbers, tasks, folds, and widgets as pictures."""

import os
import re
from pathlib import Path
from typing import Any

from docutils import nodes

from kinwidgets.app import numbering
from kinwidgets.data.notices import BUILDING

_APPENDIX = """---
tags: [appendix, hide-cell]
mystnb: {code_prompt_show: Show the figure, code_prompt_hide: Hide the figure}
---"""
_STYLE = Path(__file__).parent / "study/browser/study.css"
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
# A laptop has no room for the theme's second sidebar, so the page's contents go into the first.
_LIST_SECTIONS = """
const sections = document.createElement("ul");
sections.className = "kw-sections";
for (const { hash, textContent } of document.querySelectorAll(".page-toc .toc-h2 > a")) {
  const link = Object.assign(document.createElement("a"), { href: hash, textContent });
  sections.appendChild(document.createElement("li")).append(link);
}
if (sections.firstChild) document.querySelector(".bd-sidenav li.current")?.append(sections);
const sidebar = document.querySelector(".bd-sidebar-primary");
addEventListener("load", () => {
  const below = sections.getBoundingClientRect().bottom - innerHeight + 20;
  if (below > 0) sidebar.scrollTop += below;
});
// On a phone the list is a drawer, which would stay over the section that was chosen.
addEventListener("click", ({ target }) => target.closest?.("dialog a")?.closest("dialog").close());
"""
# The theme's icons are all there from the start, so a widget need not be searched for more.
_ICONS_ONCE = "window.FontAwesomeConfig = {observeMutations: false};"
_PICTURE = (
    "This is a picture of a widget. To move its sliders, get kinwidgets and start the live book "
    "with “python run.py”."
)


def folded(text: str) -> str:
    """A page's source, marked so that appendix figures fold, and tasks hide their code."""
    text = text.replace(":tags: [appendix]", _APPENDIX)
    return text.replace(":tags: [task]", ":tags: [task, remove-input]")


def _prepare(_app: Any, page: str, source: list[str]) -> None:
    source[0] = numbering.with_title_numbered(numbering.numbered(folded(source[0]), page), page)


def _name_cells(app: Any, page: Any) -> None:
    """Give each cell its number in the source, and each figure, widget and task an address."""
    from kinwidgets.app.notebooks import code_cells

    cells = [each for each in page.findall(nodes.container) if "cell" in each["classes"]]
    written = code_cells(app.env.docname) if cells else {}
    for cell in cells:
        cell["classes"].append(f"kw-cell-{list(written).index(cell['cell_index'])}")
        source = written[cell["cell_index"]].source
        cell["ids"] += [f"figure-{name}" for name in numbering.FIGURE.findall(source)]
        cell["ids"] += [f"widget-{cell['cell_index']}"] * ("tag_widget" in cell["classes"])
        cell["ids"] += [f"task-{name}" for name in numbering.TASK.findall(source)]


def _enliven(app: Any, error: Exception | None) -> None:
    """Finish a site that Jupyter Book was asked for directly, as ``kinwidgets site`` does."""
    if app.config.kinwidgets_answers and app.builder.name == "html" and not error:
        from kinwidgets.app.publishing import enliven

        enliven(Path(app.outdir), has_solutions=True)


def _add_style(_app: Any, config: Any) -> None:
    config.html_static_path.append(str(_STYLE))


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
    os.environ[BUILDING] = "1"
    app.add_config_value("kinwidgets_answers", True, "html")
    app.connect("config-inited", _add_style)
    app.add_css_file(_STYLE.name)
    app.connect("source-read", _prepare)
    app.connect("doctree-read", _name_cells)
    app.connect("build-finished", _enliven)
    app.connect("doctree-read", _describe_figures)
    app.connect("doctree-read", _explain_widgets)
    app.connect("html-page-context", _name_folds)
    app.add_js_file(None, body=_ICONS_ONCE)
    app.add_js_file(None, body=_NAME_BUTTONS + _LIST_SECTIONS, type="module")
    app.connect("html-page-context", _drop_scripts, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
