import pytest

from kinwidgets.widgets import offers


@pytest.fixture(autouse=True)
def only_own_boards_hear_of_downloads(monkeypatch):
    """ipywidgets keeps every board of earlier tests alive, and each would list its menus anew."""
    monkeypatch.setattr(offers, "_listeners", [])
