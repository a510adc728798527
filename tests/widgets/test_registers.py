"""The model beside Sweden's registers, and the stand-in for Sweden's history."""

import numpy as np
import pytest
from scipy.stats import poisson

import kinwidgets as kw
from kinwidgets.data.sweden import CLASSES, REGISTER_SHARES, stand_in


def test_the_registers_shares_fill_their_classes_and_add_up():
    for kin, cohorts in REGISTER_SHARES.items():
        for shares in cohorts.values():
            assert len(shares) == len(CLASSES[kin])
            assert sum(shares) == pytest.approx(1, abs=0.0021)


def test_the_plain_model_is_poisson_and_the_sentence_has_its_distance():
    board = kw.widgets.registers().set(born=1970)
    mean = float(board.result["mean"])
    shares = np.append(poisson.pmf(range(4), mean), poisson.sf(3, mean))
    np.testing.assert_allclose(board.result["model"], shares, atol=1e-8)
    misplaced = 1 - np.minimum(shares, REGISTER_SHARES["children"][1970]).sum()
    assert f"registers is {misplaced:.2f}" in board.caption.value
    assert "stand-in" in board.figure.chart.title


def test_a_cohort_that_was_not_counted_has_no_points_and_names_those_that_were():
    board = kw.widgets.registers().set(kin="cousins", born=1950)
    assert list(board.figure.chart.legend()) == ["Model"]
    assert "1980, 1990" in board.caption.value


def test_history_needs_years(japan):
    assert "History needs rates over years" in kw.widgets.registers(japan).set(history=True).error


def test_the_stand_in_follows_the_real_series(downloaded):
    real = kw.book.sweden()
    assert real.attrs["status"] == "observed"
    gaps = abs(kw.indicators(stand_in()) - kw.indicators(real)).sel(sex="female").mean("year")
    assert gaps["tfr"] < 0.1
    assert gaps["mean_age"] < 0.3
    assert gaps["e0"] < 1


def test_pinning_says_that_the_switches_move_the_baseline_too():
    board = kw.widgets.registers()
    board.buttons.children[0].click()
    assert "switches act on both" in board.caption.value
