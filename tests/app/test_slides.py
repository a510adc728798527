"""Figures for slides, taken from built pages."""

import pytest
from bs4 import BeautifulSoup

from kinwidgets.app import numbering, slides


def test_a_page_is_parsed_once_for_all_its_figures(tmp_path, monkeypatch):
    first = next(iter(numbering.figures().values())).page
    figures = {name: each for name, each in numbering.figures().items() if each.page == first}
    page = tmp_path / f"{first}.html"
    page.parent.mkdir(parents=True, exist_ok=True)
    (page.parent / "a.png").write_bytes(b"abc")
    page.write_text(
        "".join(
            f'<div class="cell_output"><img src="a.png" alt="{name}">'
            f"<p><strong>Figure {each.number}.</strong> Of {name}</p></div>"
            for name, each in figures.items()
        )
    )
    parsed = []
    monkeypatch.setattr(slides, "BeautifulSoup", lambda *a: parsed.append(a) or BeautifulSoup(*a))
    source = "\n---\n".join(f"{{figure}} {name}" for name in figures)
    deck = slides.deck(source, tmp_path)
    assert len(parsed) == 1 < len(figures)
    assert all(f'base64,YWJj" alt="{name}"' in deck and f"Of {name}<" in deck for name in figures)
    page.write_text("<p>Built again, without them</p>")
    with pytest.raises(ValueError, match="which the book lacks"):
        slides.deck(source, tmp_path)
