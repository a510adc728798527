"""The way that always works: the user says which cells hold what."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.tables import (
    ASFR,
    FERTILITY,
    GROUPS,
    MEN,
    MORTALITY,
    MOTHERS,
    PER_1000,
    WRITERS,
    F,
    M,
    as_text,
    as_workbook,
    check,
    rows,
)

import kinwidgets as kw
from kinwidgets.data.reading.files import letters

QX = {"age": "A2:A23", "qx": "B2:B23"}


@given(st.integers(0, 400), st.integers(0, 30), st.booleans(), st.sampled_from(list(WRITERS)))
def test_any_cells_of_any_sheet(top, left, is_across, writer):
    body = rows(F["qx"], "age", GROUPS, M["qx"])
    body = list(map(list, zip(*body, strict=True))) if is_across else body
    grid = [["qx", 1, "age", 2.5]] * top + [["fertility"] * left + row for row in body]

    def line(i):
        if is_across:
            return f"{letters(left)}{top + i + 1}:{letters(left + 21)}{top + i + 1}"
        return f"{letters(left + i)}{top + 1}:{letters(left + i)}{top + 22}"

    cells = {
        "mortality": {"age": line(2), "qx": line(0)},
        "male_mortality": {"age": line(2), "qx": line(3)},
    }
    check(kw.read_rates(WRITERS[writer](grid), FERTILITY, cells=cells), men=MEN)


def test_sheets_bases_listed_ages_and_several_ranges():
    book = as_workbook(a=[["?", *PER_1000[:3]], ["?", *PER_1000[3:]]], b=rows(F["dx"], F["Lx"]))
    cells = {
        "mortality": {"sheet": "b", "age": GROUPS, "deaths": "A1:A22", "exposure": "B1:B22"},
        "fertility": {"sheet": "a", "age": range(15, 50, 5), "fertility per 1000": "B1:D1, b2:e2"},
    }
    rates = kw.read_rates(book, cells=cells)
    check(rates)
    assert "deaths is read from the cells A1:A22" in rates.attrs["notes"]


def test_a_year_names_the_sheet_and_men_stay_on_the_womens():
    book = as_workbook(
        **{"2018": rows(GROUPS, M["qx"], F["qx"]), "2019": rows(GROUPS, F["qx"], M["qx"])}
    )
    women, men = ({"age": "A1:A22", "qx": f"{each}1:{each}22"} for each in "BC")
    for options, own in (({"year": 2019}, {}), ({}, {"sheet": "2019"})):
        cells = {"mortality": women | own, "male_mortality": men}
        check(kw.read_rates(book, FERTILITY, cells=cells, **options), men=MEN)


def test_exposure_is_in_the_second_file_of_a_pair():
    pair = as_text(rows(MOTHERS, 1e5 * ASFR)), as_text([["x", "y"], *rows(MOTHERS, 1e5)])
    cells = {"fertility": {"age": "A1:A7", "births": "B1:B7", "exposure": "B2:B8"}}
    check(kw.read_rates(MORTALITY, pair, cells=cells))


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"deaths": QX}, "A key of cells"),
        ({"mortality": "A1:B5"}, "must give 'age'"),
        ({"mortality": {"age": "A2:A23", "asfr": "B2:B23"}}, "must give 'age'"),
        ({"mortality": {"age": "A2:A23", "deaths": "B2:B23"}}, "need their exposure"),
        ({"mortality": QX | {"qx": "B2:C23"}}, "down one column"),
        ({"mortality": QX | {"qx": "B23:B2"}}, "down one column"),
        ({"mortality": QX | {"qx": "B2:B99999999"}}, "at most 2000"),
        ({"mortality": QX | {"qx": "B2:B22"}}, "22 ages, but 21 values"),
        ({"mortality": {"age": "A1:A23", "qx": "B1:B23"}}, "line 1: 'age' is not an age"),
        ({"mortality": {"age": "A40:A45", "qx": "B40:B45"}}, "nothing in the cells"),
        ({"mortality": QX | {"qx": "D2:D23"}}, "no value at age 0"),
    ],
)
def test_wrong_cells_are_named(cells, message):
    with pytest.raises(ValueError, match=message):
        kw.read_rates(MORTALITY, FERTILITY, cells=cells)
