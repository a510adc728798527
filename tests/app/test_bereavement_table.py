"""``kinwidgets table --what bereavement``."""

import numpy as np
import pandas as pd
import pytest

import kinwidgets as kw
from kinwidgets.app.cli import main


def table(tmp_path, words):
    main(["table", *words.split(), "--what", "bereavement", "-o", str(tmp_path / "out.csv")])
    return pd.read_csv(tmp_path / "out.csv", comment="#")


def test_orphans_by_age(tmp_path):
    found = table(tmp_path, "Japan 2010 --kin orphanhood").set_index(["kin", "focal_age"])
    mother = kw.kinship(kw.load("Japan", 2010)).living.sel(kin="parents", sex="female")
    np.testing.assert_allclose(
        found.loc["maternal", "ever"], 1 - mother.sum("kin_age")[:18], 0, 1e-7
    )


def test_colombias_totals(tmp_path, downloaded):
    found = table(
        tmp_path,
        "Colombia --source colombia --years 1985:2018 --kin parents cousins --deaths homicides "
        "--population at_risk --parent-population population --method independent --trust "
        "--all-ages",
    )
    totals = found.groupby("kin")["annual_total"].sum()
    np.testing.assert_allclose(totals[["parents", "cousins"]], [1204717, 17932037], rtol=1e-5)


def test_flags_without_effect_are_refused():
    with pytest.raises(SystemExit, match="--trust is for --what bereavement"):
        main(["table", "Japan", "--trust"])


def test_replicates_give_intervals_or_rows(tmp_path):
    rows = [
        (draw, sex, age, draw * 1e-5)
        for draw in range(1, 6)
        for sex in ("female", "male")
        for age in range(0, 90, 5)
    ]
    pd.DataFrame(rows, columns=["draw", "sex", "age", "mx"]).to_csv(tmp_path / "d.csv", index=False)
    words = f"Japan 2010 --age-step 5 --kin parents --focal-age 30 --death-rates {tmp_path}/d.csv"
    each = table(tmp_path, f"{words} --by-replicate")
    bounds = table(tmp_path, f"{words} --level 0.5 --overwrite")
    assert each["replicate"].tolist() == [1, 2, 3, 4, 5] and "replicate" not in bounds
    np.testing.assert_allclose(
        bounds[["ever_low", "ever_median", "ever_high"]], [each["ever"][1:4]], rtol=1e-6
    )
    with pytest.raises(SystemExit, match="for deaths with replicates"):
        table(tmp_path, "Japan 2010 --age-step 5 --kin parents --level 0.9")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--under 0", "--under is for --what bereavement"),
        ("--year 2000", "given twice, as 2010 and as 2000"),
        ("--place Chile", "given twice, as Japan and as Chile"),
        ("--what bereavement --kin parents --select cause=war", "within --read"),
        ("--what bereavement --kin parents --population population", "--source wpp2019"),
        ("--what bereavement --kin parents --cohort 1990", "Bereavement is for --years"),
    ],
)
def test_a_flag_that_cannot_be_followed_is_named(words, message):
    with pytest.raises(SystemExit, match=message):
        main(["table", "Japan", "2010", *words.split()])


def test_lists_and_shares_may_be_written_as_people_do(tmp_path):
    plain, *others = (
        table(tmp_path, f"Japan 2010 --overwrite --kin {kin} --family-sizes {sizes}")
        for kin, sizes in [
            ("parents siblings", "0.3 0.25 0.3 0.15"),
            ("parents,siblings", "30% 25% 30% 15%"),
            ("parents, siblings", "0,3 0,25 0,3 0,15"),
        ]
    )
    assert all(each.equals(plain) for each in others)
