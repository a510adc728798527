"""The widget "Your family", and the class's poll, against the library's other routes."""

import html

import numpy as np
import pytest
from support.figures import clashes

import kinwidgets as kw
from kinwidgets.app.classroom import polls
from kinwidgets.app.study.country import Country
from kinwidgets.widgets.own_family import this_year

HELD = {"interpolate": True, "hold_last": True}


@pytest.fixture(scope="module")
def sized():
    series = kw.model_male_fertility(kw.load("United States", slice(None)))
    return kw.model_parity(series, family_sizes="england_wales_1970", cohort=1950, **HELD)


def test_today_agrees_with_simulated_families_and_places_the_reader(sized):
    born, size = this_year() - 45, 4000
    board = kw.widgets.your_family().set(born=born, focal_sex="male", siblings=5, parents=2)
    kin = ["parents", "siblings", "children"]
    drawn = kw.simulate(sized, size, seed=1, kin=kin, focal_sex="male", cohort=born, **HELD)
    for each in kin:
        seen = kw.frequencies(drawn, each, 45).values[:3]
        assert board.result.sel(kin=each).values[:3] == pytest.approx(seen, abs=2 / size**0.5)
    share = board.result.sel(kin="siblings")[5:].sum()
    assert f"{share:.0%} of people like you have 5 or more living siblings" in board.caption.value
    assert "English and Welsh women born in 1970" in html.unescape(board.notes.value)
    assert not clashes(board.figure)


@pytest.mark.parametrize(("kin", "age"), [("parents", 0), ("parents", 53), ("children", 24)])
def test_the_years_to_share_are_those_of_overlap(sized, kin, age):
    born = this_year() - age
    board = kw.widgets.your_family().set(born=born, view=kin, focal_sex="male")
    exact = kw.overlap(sized, kin, "any", method="exact", focal_sex="male", cohort=born, **HELD)
    found = board.result
    assert found["years"].values == pytest.approx(exact["mean"][found.focal_age].values, abs=0.25)
    assert not clashes(board.figure)


def test_the_poll_draws_the_same_model():
    board = kw.widgets.your_family().set(place=("bundled", "Japan"), born=this_year() - 20)
    assert board.baseline is board.rates
    board.set(cousins=3)
    poll = polls.Poll(polls.FAMILY, Country("Japan"), 20)
    poll.is_revealed = True
    for kin, panel in zip(polls.KIN, polls._families(poll).panels, strict=True):
        assert np.allclose(panel.marks[1].y[:4], 100 * board.result.sel(kin=kin)[:4])


def test_wide_classes_are_refused():
    board = kw.widgets.your_family(kw.load("Chile", slice(None), age_step=5))
    assert "single years of age" in board.error


def test_nobody_is_said_to_have_more_than_four_grandparents():
    assert (
        "have 4 living grandparents" in kw.widgets.your_family().set(grandparents=4).caption.value
    )
