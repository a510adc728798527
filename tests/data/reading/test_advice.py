"""Each refusal's advice is followed as it is written, and must end at the right rates."""

import numpy as np
import pytest
from support.tables import (
    ABRIDGED,
    ASFR,
    F1,
    FERTILITY,
    GROUPS,
    MEN,
    MORTALITY,
    MOTHERS,
    PER_1000,
    SINGLE,
    TFR,
    F,
    M,
    X,
    advice,
    as_text,
    as_workbook,
    check,
    follow,
    rows,
    table,
)

import kinwidgets as kw


def by_year(name, ages, right, *years):
    """The last of the years is the right one."""
    parts = [(year, ages, right if year == years[-1] else right / 2) for year in years]
    return table(["year", "age", name], *parts)


def stacked(*parts):
    return as_text([["age", "qx"], *(r for top, qx in parts for r in [[top], *rows(GROUPS, qx)])])


LIFE = [["age", "qx"], *rows(GROUPS, F["qx"])]
OTHER_LIFE = [["age", "qx"], *rows(GROUPS, X["qx"])]
BIRTHS = [["age", "asfr"], *rows(MOTHERS, ASFR)]
PLACES = table(["country", "age", "qx"], ("Aland", GROUPS, X["qx"]), ("Chile", GROUPS, F["qx"]))
VARIANTS = table(["Variant", "age", "qx"], ("High", GROUPS, X["qx"]), ("Median", GROUPS, F["qx"]))
COHORTS = table(
    ["Year", "Age", "Female"], (1900, GROUPS, F["mx"]), title=[["Chile, Death rates (cohort 5x1)"]]
)
# The first refusal, the files, and the options.
CASES = {
    "several years": ([by_year("qx", GROUPS, F["qx"], 2018, 2019), FERTILITY], {}),
    "several years: 2017": (
        [
            by_year("qx", GROUPS, F["qx"], 2017, 2018),
            by_year("asfr", MOTHERS, ASFR, 2019, 2020, 2018),
        ],
        {},
    ),
    "several years: 2000": (
        [by_year("qx", GROUPS, F["qx"], 2000, 2001), by_year("asfr", MOTHERS, ASFR, 2019, 2020)],
        {},
    ),
    "nothing for 2030": ([by_year("qx", GROUPS, F["qx"], 2018, 2019), FERTILITY], {"year": 2030}),
    "nothing for 2019": (
        [by_year("qx", GROUPS, F["qx"], 2019), by_year("asfr", MOTHERS, ASFR, 2015)],
        {"year": 2019},
    ),
    "matches no year": ([by_year("qx", GROUPS, F["qx"], 2019), FERTILITY], {"year": slice(1, 9)}),
    "several periods": (
        [by_year("qx", GROUPS, F["qx"], "2017-2020", "2016-2019"), FERTILITY],
        {"year": 2018},
    ),
    "year=1999 cannot be chosen": ([MORTALITY, FERTILITY], {"year": 1999}),
    "title or name has 2010": (
        [as_text([["Life table for 2010"], *LIFE]), FERTILITY],
        {"year": 1999},
    ),
    "cohort table": ([COHORTS, by_year("asfr", MOTHERS, ASFR, 1900, 1928)], {"year": 1900}),
    "several places": ([PLACES, FERTILITY], {}),
    "no place='Chili'": ([PLACES, FERTILITY], {"place": "Chili"}),
    "no place='Southlnd'": (
        [stacked(("Northland", X["qx"]), ("Southland", F["qx"])), FERTILITY],
        {"place": "Southlnd"},
    ),
    "place='Chile' cannot be chosen": ([MORTALITY, FERTILITY], {"place": "Chile"}),
    "is for Peru": ([PLACES, as_text([["Fertility in Peru"], *BIRTHS])], {"place": "Chile"}),
    "differ in 'Region'": (
        [
            table(
                ["Country", "Region", "age", "qx"],
                ("DEU", ".", GROUPS, F["qx"]),
                ("DEU", "East", GROUPS, X["qx"]),
            ),
            FERTILITY,
        ],
        {"place": "Germany"},
    ),
    "differ in 'Variant'": ([VARIANTS, FERTILITY], {}),
    "no row where 'Variant' is 'Medain'": (
        [VARIANTS, FERTILITY],
        {"select": {"Variant": "Medain"}},
    ),
    "differ in 'Order'": (
        [
            MORTALITY,
            table(
                ["Id", "Order", "Married", "age", "asfr"],
                (range(100, 107), "First", "Yes", MOTHERS, ASFR / 4),
                (range(200, 207), "Total", "Yes", MOTHERS, ASFR / 2),
                (range(300, 307), "Total", "All", MOTHERS, ASFR),
            ),
        ],
        {},
    ),
    "differ in 'Series'": (
        [
            MORTALITY,
            table(
                ["Series", "Value"],
                ([f"Fertility rate at {each}" for each in MOTHERS], PER_1000),
                ([f"Marital fertility rate at {each}" for each in MOTHERS], 2 * PER_1000),
            ),
        ],
        {},
    ),
    "different headings": (
        [
            as_text(
                [
                    ["", "Whole country", "Towns"],
                    ["age", "qx", "qx"],
                    *rows(GROUPS, F["qx"], X["qx"]),
                ]
            ),
            FERTILITY,
        ],
        {},
    ),
    "Name the column": ([table(["age", "qx", "qx"], (GROUPS, F["qx"], X["qx"])), FERTILITY], {}),
    "Name the column to use: columns={'North'": (
        [table(["age", "North", "South"], (GROUPS, F["mx"], X["mx"])), FERTILITY],
        {},
    ),
    "start again": ([table(["age", "qx"], (GROUPS, F["qx"]), (GROUPS, X["qx"])), FERTILITY], {}),
    "Choose a sheet: sheet='a'": ([as_workbook(a=LIFE, b=OTHER_LIFE), as_workbook(c=BIRTHS)], {}),
    "Choose a sheet: sheet={": ([as_workbook(a=LIFE, b=OTHER_LIFE, c=BIRTHS)], {}),
    "no sheet|a sheet 'Tabel'": ([as_workbook(Table=LIFE), FERTILITY], {"sheet": "Tabel"}),
    "no table by age in the sheet": (
        [as_workbook(Notes=[["Words"]], Table=LIFE), FERTILITY],
        {"sheet": "Notes"},
    ),
    "Say which: measure='mx'": ([table(["age", "rate"], (GROUPS, F["mx"])), FERTILITY], {}),
    "Say which: measure='qx'": (
        [table(["age", "rate"], (ABRIDGED[:-1], F["qx"][:-1])), FERTILITY],
        {},
    ),
    "too large for qx": ([table(["age", "qx"], (SINGLE, 100 * F1["qx"])), FERTILITY], {}),
    "too large for mx": ([table(["age", "mx"], (GROUPS, 10_000 * F["mx"])), FERTILITY], {}),
    "too large for px": ([table(["age", "px"], (GROUPS, 100 * F["px"])), FERTILITY], {}),
    "too large for mx. Give its base: columns": (
        [table(["age", "mx per 100"], (GROUPS, 1e5 * F["mx"])), FERTILITY],
        {},
    ),
    "years lived": ([table(["age", "Lx"], (GROUPS, 0.97 * F["lx"])), FERTILITY], {}),
    "the table itself has 60": ([table(["age", "qx", "ex"], (GROUPS, F["qx"], 60)), FERTILITY], {}),
    "reach 12.43": ([MORTALITY, table(["age", "asfr"], (MOTHERS, 100 * ASFR))], {}),
    "reach 12430": ([MORTALITY, table(["age", "asfr"], (MOTHERS, 1e5 * ASFR))], {}),
    "'-99' is not a number": (
        [table(["age", "mx"], ([*SINGLE, 101], [*F1["mx"][:-1], -99, -99])), FERTILITY],
        {},
    ),
    "with ',' as the decimal": ([MORTALITY, FERTILITY], {"decimal": ","}),
    "may be about one": (
        [
            MORTALITY,
            as_text(
                [
                    ["age", "births", "population"],
                    *rows(MOTHERS, (1e5 * ASFR).round().astype(int), "100.000"),
                ],
                ";",
            ),
        ],
        {},
    ),
    "has no fertility": (
        [
            table(
                ["age", "qx", "barn"], (SINGLE, F1["qx"], np.r_[[0] * 15, ASFR.repeat(5), [0] * 51])
            )
        ],
        {},
    ),
    "holds exposure": (
        [table(["age", "Population", "Dødelighed"], (GROUPS, F["Lx"], F["qx"])), FERTILITY],
        {},
    ),
    "holds deaths": ([table(["age", "deaths"], (GROUPS, F["mx"])), FERTILITY], {}),
    "people are in thousands": (
        [table(["age", "deaths", "population"], (GROUPS, F["dx"], F["Lx"] / 1000)), FERTILITY],
        {},
    ),
    "tfr is for": ([MORTALITY, FERTILITY], {"tfr": 2}),
}
WITH_MEN = {
    "'1' and '2' is not a sex": table(
        ["sex", "age", "qx"], (1, GROUPS, M["qx"]), (2, GROUPS, F["qx"])
    ),
    "'0' and '1' is not a sex": table(
        ["sex", "age", "lx"], (0, GROUPS, F["lx"]), (1, GROUPS, M["lx"])
    ),
    "'0', '1' and '2'": table(
        ["sex", "age", "qx"],
        (0, GROUPS, (F["qx"] + M["qx"]) / 2),
        (1, GROUPS, F["qx"]),
        (2, GROUPS, M["qx"]),
    ),
    "'Wanawake'": table(
        ["sex", "age", "qx"], ("Wanaume", GROUPS, M["qx"]), ("Wanawake", GROUPS, F["qx"])
    ),
    "'Płeć 1-mężcz. 2-kobiety'": table(
        ["Płeć 1-mężcz. 2-kobiety", "age", "qx"], (1, GROUPS, M["qx"]), (2, GROUPS, F["qx"])
    ),
    "'K' is not": table(["sex", "age", "qx"], ("M", GROUPS, M["qx"]), ("K", GROUPS, F["qx"])),
    "no female rates": table(["age", "male qx", "Konur"], (GROUPS, M["qx"], F["qx"])),
}


@pytest.mark.parametrize("first", CASES)
def test_following_the_advice_ends_at_the_right_rates(first):
    files, options = CASES[first]
    rates, said = follow(*files, **options)
    assert any(part in said[0] for part in first.split("|"))
    check(rates)


@pytest.mark.parametrize("first", WITH_MEN)
def test_following_the_advice_keeps_both_sexes(first):
    rates, said = follow(WITH_MEN[first], FERTILITY)
    assert first in said[0]
    check(rates, men=MEN)


DEATHS = table(["age", "deaths"], (GROUPS, F["dx"]))
PEOPLE = table(["age", "population"], (GROUPS, F["Lx"]))
MALE = table(["age", "male qx"], (GROUPS, M["qx"]))
SHARES = table(["age", "2019"], (MOTHERS, (100 * ASFR / ASFR.sum()).round(2)))


@pytest.mark.parametrize(
    ("files", "says", "mended", "options"),
    [
        (
            [DEATHS, FERTILITY],
            r"mortality=\(deaths_file, exposure_file\)",
            [(DEATHS, PEOPLE), FERTILITY],
            {},
        ),
        ([FERTILITY, MORTALITY], "right file as mortality=", [MORTALITY, FERTILITY], {}),
        ([MORTALITY, SHARES], "as tfr=", [MORTALITY, SHARES], {"tfr": TFR}),
        (
            [MORTALITY.replace(b"100+", b"100/x/3-7"), FERTILITY],
            r"columns=\{'100/x/3-7': '85\+'\}",
            None,
            {"columns": {"100/x/3-7": "100+"}},
        ),
        (
            [MORTALITY.replace(b"\n1-4", b"\n04-Jan"), FERTILITY],
            "Type the age at which",
            [MORTALITY.replace(b"\n1-4", b"\n1"), FERTILITY],
            {},
        ),
        (
            [as_text([["年齢", "女 qx"], *LIFE[1:]]).decode().encode("cp932"), FERTILITY],
            None,
            None,
            {"encoding": "cp932"},
        ),
    ],
    ids=range(6),
)
def test_advice_that_needs_something_only_the_user_has(files, says, mended, options):
    if says:
        with pytest.raises(ValueError, match=says):
            kw.read_rates(*files)
    check(kw.read_rates(*mended or files, **options))


def test_a_male_table_goes_where_the_advice_says():
    with pytest.raises(
        ValueError, match="Pass it as male_mortality=, and the female table as mortality="
    ):
        kw.read_rates(MALE, FERTILITY)
    check(kw.read_rates(MORTALITY, FERTILITY, male_mortality=MALE), men=MEN)


def test_the_options_of_a_refusal_are_those_in_its_words():
    for files, options in CASES.values():
        with pytest.raises(ValueError) as refusal:
            kw.read_rates(*files, **options)
        assert [{name: value} for name, value in refusal.value.options] == advice(
            str(refusal.value)
        )
