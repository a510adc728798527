"""The chapters' own code, run without a kernel."""

import ast
import re

import IPython.display
import pytest
from support.figures import clashes
from support.outside import ROOT

import kinwidgets as kw
from kinwidgets.app.locations import chapters
from kinwidgets.app.notebooks import read_page
from kinwidgets.plots.figure import KinFigure


def run(page, monkeypatch):
    """Every cell but the widgets; returns what they displayed."""
    shown = []
    names = {"display": lambda *things, **_: shown.extend(things)}
    monkeypatch.setattr(IPython.display, "display", names["display"])
    for cell in read_page(page).cells:
        if cell.cell_type == "code" and "widget" not in cell.metadata.get("tags", []):
            tree = ast.parse(cell.source)
            last = tree.body.pop().value if isinstance(tree.body[-1], ast.Expr) else None
            exec(compile(tree, page, "exec"), names)
            if last:
                shown.append(eval(compile(ast.Expression(last), page, "eval"), names))
    return shown


@pytest.mark.parametrize("page", chapters())
def test_hand_written_code_agrees_and_no_label_clashes(page, monkeypatch, capsys, request):
    if page in ("book/demographic-transition", "book/distributions"):
        request.getfixturevalue("downloaded")  # the built book shows their stand-ins
    shown = run(page, monkeypatch)
    assert "agree: False" not in capsys.readouterr().out
    assert not [
        each
        for each in shown
        if isinstance(each, dict) and re.search(r"\bnan\b", each["text/markdown"])
    ]
    figures = [each for each in shown if isinstance(each, KinFigure)]
    assert figures
    assert not [(figure.chart.title, found) for figure in figures if (found := clashes(figure))]


def test_the_reference_lists_every_public_name():
    text = (ROOT / "book/reference/api.md").read_text(encoding="utf-8")
    names = [*kw.__all__, *kw.plots.__all__, *kw.widgets.__all__]
    assert not [name for name in names if not re.search(rf"[.`]{name}\b", text)]


def test_the_readmes_example_runs():
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], names)
    assert "living" in names["result"]
