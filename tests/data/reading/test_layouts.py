"""One invented population, laid out in the ways that statistical offices lay out theirs."""

import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.tables import (
    ABRIDGED,
    ASFR,
    F1,
    FERTILE,
    FERTILITY,
    GROUPS,
    M1,
    MEN,
    MORTALITY,
    MOTHERS,
    PER_1000,
    SINGLE,
    TFR,
    WRITERS,
    F,
    M,
    X,
    as_text,
    as_workbook,
    check,
    rows,
)

import kinwidgets as kw


def block(life, *names, ages=GROUPS):
    return rows(ages, *(life[name] for name in names or ["qx"]))


def long(*labels_and_values):
    return [row for each in labels_and_values for row in rows(*each)]


BOTH_SEXES = {
    "five rows of headings": [
        ["Age", "Northland"],
        ["", "2019"],
        ["", "Males", "", "Females"],
        ["", "Probability of", "Expectation of", "Probability of", "Expectation of"],
        ["", "dying", "life", "dying", "life"],
        *rows(GROUPS, M["qx"], M["ex"], F["qx"], F["ex"]),
    ],
    "units under the names": [
        ["", "Males", "Males", "Males", "Females", "Females", "Females"],
        ["Age", "lx", "qx", "Lx", "lx", "qx", "Lx"],
        ["years", "no.", "rate", "no.", "no.", "rate", "no."],
        *rows(SINGLE, M1["lx"], M1["qx"], M1["Lx"], F1["lx"], F1["qx"], F1["Lx"]),
    ],
    "sexes under the measures": [
        ["Age", "Survivors", "", "", "Probability of dying", "", ""],
        ["", "Total", "Men", "Women", "Total", "Men", "Women"],
        *rows(GROUPS, X["lx"], M["lx"], F["lx"], X["qx"], M["qx"], F["qx"]),
    ],
    "centred headings": [
        ["", "", "", "Males", "", "", "", "Females"],
        ["Age", "qx", "lx", "dx", "ex", "qx", "lx", "dx", "ex"],
        *rows(GROUPS, *(life[name] for life in (M, F) for name in ("qx", "lx", "dx", "ex"))),
    ],
    "numbered columns": [
        ["Age", "Male qx", "Female qx"],
        [1, 2, 3],
        *rows(GROUPS, M["qx"], F["qx"]),
    ],
    "stray numbers": [
        ["Table", 7],
        ["", "", "", "", 100000],
        ["Age", "Male", "", "Female", "", 3],
        ["x", "qx", "", "qx"],
        *rows(GROUPS, M["qx"], "", F["qx"], "", [12.5, "", 4]),
        ["", 0.5],
    ],
    "flags beside and within": [
        ["", "Males", "", "Females", ""],
        ["Age", "qx", "", "qx", ""],
        *rows(GROUPS, M["qx"], ["", "f", "", "m"], [f"{q:.7f} p" for q in F["qx"]], 1),
    ],
    "an unnamed column first": [
        ["", "", "qx men", "qx women"],
        *rows(range(1, 23), GROUPS, M["qx"], F["qx"]),
    ],
    "stacked sexes": [
        ["Age", "qx"],
        ["Total"],
        *block(X),
        ["Men"],
        *block(M),
        ["Women"],
        *block(F),
    ],
    "stacked, with a remark on every row": [
        ["Age", "qx", "Remarks"],
        *([*[*row, ""][:2], "seen"] for row in (["Men"], *block(M), ["Women"], *block(F))),
    ],
    "stacked, the first above the header": [
        ["Hommes"],
        ["Âge", "qx"],
        *block(M),
        [],
        ["Source : invented"],
        ["Femmes"],
        ["Âge", "qx"],
        *block(F),
    ],
    "stacked, in the middle of the row": [
        ["Age", "qx", "lx", "ex"],
        ["", "", "Kvinner"],
        *block(F, "qx", "lx", "ex"),
        ["", "", "Menn"],
        *block(M, "qx", "lx", "ex"),
    ],
    "stacked, with totals in the headings": [
        ["Age", "Deaths", "Population"],
        *(
            row
            for name, life in (("Males", M), ("Females", F), ("Total", X))
            for row in ([name, 100000, 7654321], *block(life, "dx", "Lx"))
        ),
    ],
    "stacked, with other columns": [
        ["Life table for men"],
        ["Age", "lx", "qx"],
        *block(M, "lx", "qx"),
        ["Life table for women"],
        ["", "Age", "mx"],
        *rows("", GROUPS, F["mx"]),
    ],
    "merged cells of sex": [
        ["Sex", "Age", "qx"],
        *long((["Male"], GROUPS, M["qx"]), (["Female"], GROUPS, F["qx"])),
    ],
    "merged cells of age": [
        ["Age", "Sex", "qx"],
        *(r for a, m, f in rows(GROUPS, M["qx"], F["qx"]) for r in ([a, "M", m], ["", "F", f])),
    ],
    "continued to the right": [
        ["Age", "Male qx", "Female qx", "", "Age", "Male qx", "Female qx"],
        *rows(
            *(each[:51] for each in (SINGLE, M1["qx"], F1["qx"])),
            "",
            *(each[51:] for each in (SINGLE, M1["qx"], F1["qx"])),
        ),
    ],
    "continued to the right, for each sex": [
        ["Males", "", "", "", "Females"],
        ["x", "qx"] * 4,
        *rows(
            *(
                each[part]
                for life in (M1, F1)
                for part in (slice(60), slice(60, None))
                for each in (SINGLE, life["qx"])
            )
        ),
    ],
    "abreast, each with its labels": [
        ["Sex", "Age", "qx", "", "Sex", "Age", "qx"],
        *rows("Male", GROUPS, M["qx"], "", "Female", GROUPS, F["qx"]),
    ],
    "continued after a page break": [
        ["Age", "Male qx", "Female qx"],
        *rows(SINGLE, M1["qx"], F1["qx"])[:40],
        ["Table 1 (continued)"],
        ["Age", "Male qx", "Female qx"],
        *rows(SINGLE, M1["qx"], F1["qx"])[40:],
    ],
    "ages across": [
        ["Sex", "Function", *GROUPS],
        ["Male", "qx", *M["qx"]],
        ["", "ex", *M["ex"]],
        ["Female", "qx", *F["qx"]],
        ["", "ex", *F["ex"]],
    ],
    "ages across, under the sexes": [
        ["Death rates"],
        ["", "Males", *[""] * 21, "Females"],
        ["Year", *GROUPS, *GROUPS],
        [2019, *M["mx"], *F["mx"]],
    ],
    "ages across, over the sexes": [
        ["Death rates"],
        ["", *(each for age in GROUPS for each in (age, ""))],
        ["Year", *["Male", "Female"] * 22],
        [2019, *np.c_[M["mx"], F["mx"]].ravel()],
    ],
    "ages across, wrapped": [
        ["qx", *SINGLE[:50]],
        ["Men", *M1["qx"][:50]],
        ["Women", *F1["qx"][:50]],
        [],
        ["qx", *SINGLE[50:]],
        ["Men", *M1["qx"][50:]],
        ["Women", *F1["qx"][50:]],
    ],
    "a column that is 1 for women": [
        ["female", "age", "mx"],
        *long((0, GROUPS, M["mx"]), (1, GROUPS, F["mx"])),
    ],
    "a column that is TRUE for men": [
        ["age", "is_male", "mx"],
        *long((GROUPS, "TRUE", M["mx"]), (GROUPS, "FALSE", F["mx"])),
    ],
    "labels under unknown names": [
        ["Vuodet", "Ryhmä", "Ikäluokka", "Tiedot", "Value"],
        *long(
            (2019, "Miehet", GROUPS, "Kuolemanvaara", M["qx"]),
            (2019, "Naiset", GROUPS, "Kuolemanvaara", F["qx"]),
        ),
    ],
    "descriptions and margins of error": [
        ["REF_DATE", "GEO", "Age group", "Sex", "Element", "UOM_ID", "VECTOR", "VALUE", "DECIMALS"],
        *(
            ["2018/2020", "Northland", age, sex, element, 223, f"v{i}{sex}{name}", life[name][i], 5]
            for i, age in enumerate(
                ["0 years", "1 year", *(f"{a} years" for a in SINGLE[2:-1]), "100 years and over"]
            )
            for sex, life in (("Males", M1), ("Females", F1))
            for name, element in (
                ("lx", "Number of survivors at age x (lx)"),
                ("qx", "Death probability between age x and x+1 (qx)"),
                ("mx", "Margin of error of the death probability (m.e.(qx))"),
                ("Lx", "Number of life years lived between age x and x+1 (Lx)"),
                ("ex", "Life expectancy (in years) at age x (ex)"),
            )
        ),
    ],
    "weeks and months of infancy": [
        ["年齢", "男", "女"],
        ["x", "nqx", "nqx"],
        *rows(["0週", 1, 2, "2月", 3, 6], 0.0004, 0.0003),
        *rows(["0年", *SINGLE[1:]], M1["qx"], F1["qx"]),
    ],
    "x for men and y for women": [["Alter", "qx", "qy"], *rows(GROUPS, M["qx"], F["qx"])],
    "H and M over columns": [
        ["qx"],
        ["Edad", "Total", "H", "M"],
        *rows(GROUPS, X["qx"], M["qx"], F["qx"]),
    ],
    "H and M in rows": [
        ["edad", "sexo", "qx"],
        *long((GROUPS, "H", M["qx"]), (GROUPS, "M", F["qx"])),
    ],
    "ages in the middle": [
        ["Males", "", "", "Females"],
        ["lx", "qx", "Age", "qx", "lx"],
        *rows(M["lx"], M["qx"], GROUPS, F["qx"], F["lx"]),
    ],
    "values twice, once rounded": [
        ["Indicator", "Sex", "Age", "FactValueNumeric", "Value"],
        *long(
            *(("nqx", sex, GROUPS, q, q.round(2)) for sex, q in (("M", M["qx"]), ("F", F["qx"])))
        ),
    ],
    "nearly certain death": [
        ["Age", "Male qx", "Female qx"],
        *rows(GROUPS, *(np.minimum(life["qx"], 0.99999) for life in (M, F))),
    ],
    "people in thousands": [
        ["Sex", "Age", "Deaths", "Population ('000)"],
        *long(("M", GROUPS, M["dx"], M["Lx"] / 1000), ("F", GROUPS, F["dx"], F["Lx"] / 1000)),
    ],
    "surviving from birth": [
        ["Probability of surviving from birth"],
        ["Age", "Boys", "Girls"],
        *rows(GROUPS, M["lx"] / 1e5, F["lx"] / 1e5),
    ],
    "wider groups among the ages": [
        ["Age", "Male mx", "Female mx"],
        ["All ages", 0.01, 0.009],
        ["0-14", 0.0005, 0.0004],
        *rows(GROUPS, M["mx"], F["mx"]),
        ["65+", 0.05, 0.04],
        ["Age not stated", 0, 0],
    ],
}


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("name", BOTH_SEXES)
def test_mortality_of_both_sexes(name, writer):
    check(kw.read_rates(WRITERS[writer](BOTH_SEXES[name]), FERTILITY), men=MEN)


def labelled(form, first=None, last=None):
    return [
        *([[first, 0.0]] if first else []),
        *rows([form.format(a, a + 4, a + 5) for a in FERTILE], PER_1000),
        *([[last, 0.0]] if last else []),
    ]


AGE_LABELS = {
    "English": labelled(
        "Mothers aged {} to {} years", "Mothers under 15", "Mothers aged 50 or over"
    ),
    "German": labelled("{0} bis unter {2} Jahre", "unter 15 Jahre", "50 Jahre und älter"),
    "French": labelled("De {} à {} ans", "Moins de 15 ans", "50 ans ou plus"),
    "Spanish": labelled("De {} a {} años", "Menos de 15 años", "50 y más años"),
    "Dutch": labelled("{0} tot {2} jaar", "Jonger dan 15 jaar", "50 jaar of ouder"),
    "Russian": labelled("{}–{} лет", "моложе 15", "50 и старше"),
    "Japanese": labelled("{}～{}歳", "14歳以下", "50歳以上"),
    "Korean": labelled("{} - {}세", "15세 미만", "50세 이상"),
    "Hungarian": labelled("{}–{} éves", "15 évesnél fiatalabb", "50 éves és idősebb"),
    "Turkish": labelled("{}-{} yaş", "15 yaşından küçük", "50 ve üzeri"),
    "Swahili": labelled("Miaka {} hadi {}", "Chini ya miaka 15", "Miaka 50 na zaidi"),
    "Arabic": labelled("من {} إلى {} سنة", "أقل من 15 سنة", "50 سنة فأكثر"),
    "intervals": labelled("[{0},{2})"),
    "codes": labelled("Y{}-{}", "Y_LT15", "Y_GE50"),
    "variables": labelled("asfr_{}_{}"),
    "run together": labelled("asfr{}{}"),
    "first ages": labelled("f{}"),
    "with a base": labelled("Fertility rate, ages {}-{} (births per 1,000 women)"),
    "footnotes": [["15-19 1)", 21.2], ["20-24²", 78.1], *labelled("{}-{} [note 3]")[2:]],
    "middles": rows([a + 2.5 for a in FERTILE], PER_1000),
    "from birth": [["0 - 19", 21.2], *labelled("{} - {}")[1:]],
}


@pytest.mark.parametrize("writer", ["semicolons", "xlsx"])
@pytest.mark.parametrize("is_across", [False, True])
@pytest.mark.parametrize("name", AGE_LABELS)
def test_ages_inside_labels(name, is_across, writer):
    grid = [["Ωμ", "Fertility"], *AGE_LABELS[name]]
    grid = list(map(list, zip(*grid, strict=True))) if is_across else grid
    check(kw.read_rates(MORTALITY, WRITERS[writer](grid)))


FERTILITY_TABLES = {
    "summary rows": [
        ["Age", "Fertility rate"],
        ["Yhteensä", 55.1],
        *rows(MOTHERS, PER_1000),
        ["15-44", 61.0],
        ["Total fertility rate per 1,000 women", 1936.0],
        ["Mean age at childbearing", 28.7],
        ["Gesamtfruchtbarkeit", 1.94],
        ["", 387.2],
    ],
    "parts of a group": [
        ["Age", "Birth rate"],
        ["15-19", 21.2],
        ["of which 15-17", 9.0],
        *rows(MOTHERS, PER_1000)[1:],
    ],
    "words for no value": [
        ["Age", "ASFR"],
        ["10-14", "keine Angabe"],
        *rows(MOTHERS, ASFR),
        ["50-54", "Suppressed"],
        ["55+", "x"],
    ],
    "a total before the ages across": [
        ["", "Total fertility rate", "Births per 1,000 women aged"],
        ["Year", "", *MOTHERS, "15-44"],
        [2019, TFR, *PER_1000, 61.0],
    ],
    "counts and rates abreast": [
        ["Age of mother", "Live births", "", "Fertility rate"],
        ["", "Number", "%", "per 1,000"],
        *rows(MOTHERS, 90 * PER_1000, (100 * ASFR / ASFR.sum()).round(1), PER_1000),
    ],
    "counts in finer groups": [
        ["Age", "Births", "Female population"],
        *rows(MOTHERS, (1e5 * ASFR).round(), 100000),
    ],
    "a total that looks like a year": [
        ["Age", 2019],
        ["Total fertility rate", 1936],
        *rows(MOTHERS, PER_1000),
    ],
    "sums over each group": [
        ["Somme des taux de fécondité pour 1 000 femmes"],
        ["Année", *MOTHERS],
        [2019, *5 * PER_1000],
    ],
    "row numbers under a title about age": [
        ["Fertility by five-year age group"],
        ["Index", "Year", *MOTHERS],
        *([index, 2019, *PER_1000] for index in range(3)),
    ],
    "few cases, in brackets": [["Age", "ASFR"], *rows(MOTHERS, [*PER_1000[:-1], "[1]"])],
    "no headings at all": rows(MOTHERS, ASFR),
}


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("name", FERTILITY_TABLES)
def test_fertility(name, writer):
    check(kw.read_rates(MORTALITY, WRITERS[writer](FERTILITY_TABLES[name])))


TOGETHER = {
    "abreast, with their own ages": [
        ["Age", "qx", "", "Age of mother", "ASFR"],
        *rows(GROUPS, F["qx"], "", MOTHERS, ASFR),
    ],
    "one under the other": [["Age", "qx"], *block(F), [], ["Age", "ASFR"], *rows(MOTHERS, ASFR)],
    "under their own titles": [
        ["Age", "Value"],
        ["Death rates"],
        *block(F, "mx"),
        ["Fertility rates"],
        *rows(MOTHERS, ASFR),
    ],
    "down, and then across": [["Age", "qx"], *block(F), [], ["", *MOTHERS], ["ASFR", *ASFR]],
    "across, and then down": [["", *MOTHERS], ["ASFR", *ASFR], [], ["Age", "qx"], *block(F)],
}


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("name", TOGETHER)
def test_mortality_and_fertility_in_one_sheet(name, writer):
    check(kw.read_rates(WRITERS[writer](TOGETHER[name])))


def test_headings_of_text_that_is_aligned_with_spaces():
    lines = [
        f"{a:>5} {m:10.7f} {n:9.1f} {f:10.7f} {g:9.1f}"
        for a, m, n, f, g in rows(SINGLE, M1["qx"], M1["lx"], F1["qx"], F1["lx"])
    ]
    text = "Period life table\n\n            Male                Female\n  Age  qx  lx  qx  lx\n"
    check(kw.read_rates(io.StringIO(text + "\n".join(lines)), FERTILITY), men=MEN)


def test_labels_between_commas_and_values_between_tabs():
    ages = ["Y_LT1", *(f"Y{a}" for a in SINGLE[1:-1]), "Y_GE100"]
    lines = [
        f"A,{code},{sex},{age},{geo}\t: \t{value:.7f} e"
        for code, name in (("LIFEXP", "ex"), ("PROBDEATH", "qx"), ("PYLIVED", "Lx"))
        for sex, life in (("F", F1), ("M", M1))
        for age, value in sorted(zip(ages, life[name], strict=True))
        for geo in ("NO", "SE")
    ]
    text = "freq,indic_de,sex,age,geo\\TIME_PERIOD\t2018 \t2019 \n" + "\n".join(lines)
    check(kw.read_rates(io.StringIO(text), FERTILITY, place="Sweden", year=2019), men=MEN)


def test_a_first_age_with_no_value_is_not_taken_for_the_header():
    grid = rows(2019, [f"Fertility rate, women {each}" for each in MOTHERS], ["n/a", *PER_1000[1:]])
    with pytest.raises(ValueError, match="no value at age 15"):
        kw.read_rates(MORTALITY, as_text([["Year", "Series", "Value"], *grid]))
    rates = kw.read_rates(MORTALITY, as_text([["Year", "Series", "Value"], *grid[1:]]))
    assert "no fertility before age 20" in rates.attrs["notes"]


@pytest.mark.parametrize(
    ("title", "grid"),
    [
        ("Death probabilities, Females, historical", [["Year", *SINGLE], [2019, *F1["qx"]]]),
        ("Death rates per 10,000", [["age", "Female", "Total"], *rows(GROUPS, 1e4 * F["mx"], 1)]),
    ],
)
def test_commas_in_a_title_make_no_headings(title, grid):
    check(kw.read_rates(f"{title}\n".encode() + as_text(grid), FERTILITY))


def test_dots_and_page_numbers_of_a_printed_table():
    lines = [f"{age} ......  {qx:.7f}" for age, qx in rows(SINGLE, F1["qx"])]
    text = "\n".join(["Age  qx", *lines[:40], "   12", *lines[40:]])
    check(kw.read_rates(text.encode(), FERTILITY))


def test_sheets_of_notes_are_passed_over():
    contents = [["Table", "Pages"], *rows(range(1, 12), range(3, 14))]
    example = [["Age", "Example"], *rows([40, 41, 45], [1.5, 2.5, 3.5])]
    book = as_workbook(
        Contents=contents,
        Method=example,
        Males=[["x", "qx"], *block(M)],
        Females=[["x", "qx"], *block(F)],
    )
    check(kw.read_rates(book, FERTILITY), men=MEN)


WHERE = ["rows", "merged rows", "columns", "blocks", "sheets"]


def arranged(tables, where, repeats_header):
    """Tables by (place, year, sex), with each of the three in its own part of the layout."""
    at = {kind: [i for i in range(3) if where[i].endswith(kind)] for kind in WHERE}

    def values(kind, keys):
        return list(dict.fromkeys(tuple(key[i] for i in at[kind]) for key in keys))

    def having(kind, value, keys):
        return [key for key in keys if tuple(key[i] for i in at[kind]) == value]

    def changed(now, before):
        return [each if now[: i + 1] != before[: i + 1] else "" for i, each in enumerate(now)]

    sheets = {}
    for sheet in values("sheets", tables):
        keys, grid = having("sheets", sheet, tables), [["Invented life tables"], []]
        across = values("columns", keys)
        upper = (
            rows(*(changed(now, was) for now, was in zip(across, [(), *across], strict=False)))
            if at["columns"]
            else []
        )
        stub = [("Country", "Year", "Sex")[i] for i in at["rows"]] + ["Age"]
        header = [*([""] * len(stub) + layer for layer in upper), stub + ["qx"] * len(across)]
        grid += [] if repeats_header else header
        before = ()
        for heading in values("blocks", keys):
            grid += [[each] for each in changed(heading, before) if each] + header * repeats_header
            before, inside = heading, having("blocks", heading, keys)
            for labels in values("rows", inside):
                found = having("rows", labels, inside)
                shown = [
                    [each] if where[i] == "merged rows" else each
                    for i, each in zip(at["rows"], labels, strict=True)
                ]
                grid += rows(
                    *shown,
                    ABRIDGED,
                    *(tables[having("columns", each, found)[0]] for each in across),
                )
        sheets[" ".join(map(str, sheet)) or "Data"] = grid
    return as_workbook(**sheets) if at["sheets"] else as_text(sheets["Data"])


@settings(max_examples=60)
@given(
    st.tuples(*[st.sampled_from(WHERE)] * 3),
    st.booleans(),
    st.sampled_from(
        [["Northland", "Southland", "East Isles"], ["Niger", "Nigeria", "Guinea"]]
    ).flatmap(st.permutations),
    st.permutations([2018, 2019]),
    st.permutations(["Females", "Males"]),
    st.integers(0, 2),
)
def test_place_year_and_sex_may_each_be_anywhere(where, repeats_header, places, years, sexes, i):
    right = {(places[i], 2019, "Females"): F, (places[i], 2019, "Males"): M}
    keys = [(place, year, sex) for place in places for year in years for sex in sexes]
    content = arranged({key: right.get(key, X)["qx"] for key in keys}, where, repeats_header)
    rates = kw.read_rates(content, FERTILITY, place=places[i], year=2019)
    check(rates, men=MEN)
    assert (rates.attrs["place"], rates.attrs["year"]) == (places[i], 2019)
    for wrong in (
        {"year": 2019},
        {"place": places[i]},
        {"place": "Atlantis", "year": 2019},
        {"place": places[i], "year": 2017},
    ):
        with pytest.raises(ValueError, match=r"several|also at|no place|nothing for"):
            kw.read_rates(content, FERTILITY, **wrong)
