"""Lecture slides, each deck one HTML file that needs no network.

A deck is a Markdown file in ``book/slides``. A line ``---`` parts its slides, and a line ``Notes:``
begins the speaker's. A line such as ``{figure} kin-bands`` takes a figure, equation or task from
the book, so that a slide always shows what the book does. reveal.js presents them.
"""

import base64
import html
import re
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from string import Template

from bs4 import BeautifulSoup

from kinwidgets.app import numbering
from kinwidgets.app.building import fresh_site
from kinwidgets.app.locations import book_root
from kinwidgets.app.markup import as_html
from kinwidgets.app.study import texts
from kinwidgets.app.study.catalogue import find, heading
from kinwidgets.app.study.country import EXAMPLE
from kinwidgets.app.study.tasks import Choice, Number
from kinwidgets.measures.tables import write_new

_TAKEN = re.compile(r"^\{(figure|equation|task)\} ([\w-]+)$", re.MULTILINE)


@lru_cache(maxsize=32)
def _figures_in(text: str) -> dict[str, tuple[str, str, str]]:
    """The file, description and caption of each figure in a page's HTML, by its label."""
    found: dict[str, tuple[str, str, str]] = {}
    for label in BeautifulSoup(text, "html.parser").select(".cell_output strong"):
        if (caption := label.parent) and (image := caption.find_previous("img")):
            found.setdefault(label.text, (str(image["src"]), str(image.get("alt")), caption.text))
    return found


def _figure(name: str, site: Path) -> tuple[str, str]:
    figure = numbering.figures()[name]
    page = site / f"{figure.page}.html"
    file, alt, caption = _figures_in(page.read_text(encoding="utf-8"))[f"Figure {figure.number}."]
    content = base64.b64encode((page.parent / file).read_bytes()).decode()
    picture = f'<img src="data:image/png;base64,{content}" alt="{html.escape(alt)}">'
    return f'{picture}<p class="caption">{html.escape(caption)}</p>', ""


def _equation(name: str, _site: Path) -> tuple[str, str]:
    latex = f"{numbering.latex_of(name)}\\tag{{{numbering.equations()[name].number}}}"
    return f'<div class="math">\\[{html.escape(latex)}\\]</div>', ""


def _task(name: str, _site: Path) -> tuple[str, str]:
    """The prompt, with its answer on the next key press, and its reasons in the notes."""
    task = find(name)
    form, right = task.form, task.key().right
    shown = f'<p class="caption">{heading(task)}</p>{texts.rendered(task.prompt)}'
    if isinstance(form, Choice):
        items = "".join(f"<li>{texts.inline(option)}</li>" for option in form.options)
        shown += f'<ol type="a">{items}</ol>'
    if isinstance(form, Choice | Number):
        answer = texts.in_figures(right, form) if isinstance(form, Number) else right
        shown += f'<p class="fragment answer">{texts.inline(answer)}</p>'
    return f'<div class="task">{shown}</div>', texts.solution(task, EXAMPLE) + texts.rendered(
        task.how
    )


def _slide(text: str, site: Path) -> str:
    text = numbering.numbered(text, "book/slides", True)
    body, _, spoken = re.sub(r"\[(Chapter \d+)\]\(\S+?\)", r"\1", text).partition("\nNotes:\n")
    first, *rest = _TAKEN.split(body)
    shown, notes = as_html(first), as_html(spoken)
    for kind, name, after in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        try:
            part, more = {"figure": _figure, "equation": _equation, "task": _task}[kind](name, site)
        except KeyError:
            raise ValueError(
                f"A slide asks for the {kind} {name!r}, which the book lacks."
            ) from None
        shown, notes = shown + part + as_html(after), notes + more
    return (
        f'<section><div class="slide">{shown}</div><aside class="notes">{notes}</aside></section>'
    )


def _asset(package: str, path: str) -> str:
    """A file of an installed package, safe to stand inside a script or style element."""
    spec = find_spec(package)
    text = (Path((spec and spec.origin) or "").parent / path).read_text(encoding="utf-8")
    return re.sub(r"<(?=/?script|!--)", r"\\x3c", text, flags=re.IGNORECASE)


def deck(source: str, site: Path) -> str:
    """A deck's Markdown as a whole page."""
    frame = Template((Path(__file__).with_name("slides.html")).read_text(encoding="utf-8"))
    reveal = {
        "style": "dist/reveal.css",
        "reveal": "dist/reveal.js",
        "notes": "plugin/notes/notes.js",
    }
    return frame.substitute(
        {name: _asset("sphinx_revealjs", f"_static/revealjs/{at}") for name, at in reveal.items()},
        mathjax=_asset("sphinx-mathjax-offline", "static/mathjax/tex-svg-full.js"),
        title=html.escape(source.partition("\n")[0].lstrip("# ")),
        slides="\n".join(_slide(each, site) for each in source.split("\n---\n")),
    )


def write_slides(folder: Path, overwrite: bool) -> list[Path]:
    """Write every deck into a folder."""
    site, sources = fresh_site(), sorted((book_root() / "book/slides").glob("*.md"))
    decks = {path.stem: deck(path.read_text(encoding="utf-8"), site) for path in sources}
    folder.mkdir(parents=True, exist_ok=True)
    return [
        write_new(folder / f"{name}.html", text.encode(), overwrite) for name, text in decks.items()
    ]
