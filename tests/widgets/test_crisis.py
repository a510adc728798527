"""The invented crisis: its population, its deaths, and a Play that computes nothing."""

import numpy as np
import pytest

import kinwidgets as kw
from kinwidgets.models.loss.invented import people_under
from kinwidgets.widgets import bereaved


def test_without_a_crisis_the_population_keeps_its_shape():
    rates = kw.load("Chile", 1980, age_step=5).drop_vars("year", errors="ignore")
    people = people_under(rates.expand_dims(year=range(0, 50, 5)), 1000)
    shares = people / people.sum(["sex", "age"])
    np.testing.assert_allclose(shares[-1], people[0] / 1000, atol=1e-9)


def test_the_deaths_are_those_asked_for_and_nobody_born_later_is_bereaved():
    found = kw.widgets.crisis().set(lasts=5, size=2, ages=(20, 29), who="women").result
    exposed = found.people.sel(year=0, focal_sex="female", focal_age=[20, 25]).sum().item()
    assert found.deaths.sum().item() == pytest.approx(5 * 0.002 * exposed, rel=0.02)
    later = found.ever_people.sel(year=40, kin="any").sum("focal_sex")
    assert (later.sel(focal_age=slice(0, 35)) == 0).all()
    assert (later.sel(focal_age=slice(40, 90)) > 0).all()


def test_play_does_not_run_the_model_again(monkeypatch):
    board = kw.widgets.crisis()
    monkeypatch.setattr(bereaved, "bereavement", None)
    for since in range(0, 101, 5):
        board.controls["since"].value = since
        assert f" {since} years after" in board.caption.value


def test_two_pyramids_share_a_scale():
    board = kw.widgets.crisis().set(compare=kw.load("Japan", 2010))
    ours, theirs = (panel.xlim for panel in board.axes.panels if panel.mirrored)
    assert ours == theirs
