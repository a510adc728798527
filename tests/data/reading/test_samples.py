import io

import numpy as np
import pandas as pd
import pytest
from support.outside import sample, shared
from support.tables import ABRIDGED, FERTILITY, GROUPS, MORTALITY

import kinwidgets as kw


def found(*files, **options):
    paths = [tuple(map(sample, f)) if isinstance(f, tuple) else f and sample(f) for f in files]
    rates = kw.read_rates(*paths, **options)
    return kw.indicators(rates), rates


@pytest.mark.parametrize(
    "mortality", ["JAP_Mx_1x1.txt", ("JAP_Deaths_1x1.txt", "JAP_Exposures_1x1.txt")]
)
@pytest.mark.parametrize(
    ("year", "e0", "tfr"), [(1947, [53.7, 49.8], 4.61), (2019, [87.4, 81.4], 1.34)]
)
def test_japan(mortality, year, e0, tfr):
    figures, rates = found(mortality, "JPNasfrRR.txt", year=year)
    # The figures have one decimal, and are from HMD's life tables, which smooth the oldest ages
    # and put infant deaths early in the year. The raw rates give up to 0.06 years more.
    assert figures.e0.values == pytest.approx(e0, abs=0.06)
    assert figures.tfr[0] == pytest.approx(tfr, abs=0.005)
    assert (rates.attrs["place"], rates.attrs["year"]) == ("Japan", year)


@pytest.mark.parametrize("name", ["fltper_1x1.txt", "fltper_5x1.txt"])
def test_every_year_of_a_life_table_has_its_own_life_expectancy(name):
    table = pd.read_csv(sample(name), skiprows=2, sep=r"\s+").query("Age == '0'")
    figures, _ = found(name, "USAasfrRR.txt", year=slice(None, None, 8))
    np.testing.assert_allclose(figures.e0.sel(sex="female"), table.ex[::8], atol=0.03)


def test_the_ons_workbook_has_sexes_side_by_side():
    for year, e0 in ((2019, [82.86, 79.04]), ("1980-1982", [76.81, 70.81])):
        figures, _ = found("nationallifetables3yruk.xlsx", "USAasfrRR.txt", year=year)
        assert figures.e0.values == pytest.approx(e0, abs=0.02)


@pytest.mark.parametrize(
    ("name", "year", "e0"),
    [
        ("nationallifetables3yearuk.xlsx", "2017-2019", [83.06, 79.37]),
        ("Sterbetafel2020-2022.zip", 2021, [83.18, 78.33]),
        # IBGE spreads the deaths of a group evenly, where the graduation lets them rise with age.
        ("ibge_para.xls", None, [74.63, 67.45]),
    ],
)
def test_an_office_gets_its_own_life_expectancy(name, year, e0):
    rates = kw.read_rates(sample(name), FERTILITY, year=year)
    assert kw.indicators(rates).e0.values == pytest.approx(e0, abs=0.015 if year else 0.06)


def test_fathers_in_the_demographic_yearbook():
    def read(place):
        return kw.read_rates(MORTALITY, FERTILITY, None, sample("t11_2019.xlsx"), place=place)

    assert kw.indicators(read("Egypt")).tfr[1] == pytest.approx(3.8, abs=0.01)
    assert (read("CAN").attrs["place"], read("CAN").attrs["year"]) == ("Canada", 2019)
    with pytest.raises(ValueError, match="several places, such as Egypt"):
        read(None)


def raw_life_expectancy(rates):
    """From raw death rates as far as they go. The few who are left live one more year."""
    alive, years = 1.0, 0.0
    for rate in rates[: np.r_[np.isnan(rates), True].argmax()]:
        dying = min(rate / (1 + rate / 2), 1)
        years, alive = years + alive * (1 - dying / 2), alive * (1 - dying)
    return years + alive


def test_every_year_of_norway_with_its_sparse_old_ages():
    table = pd.read_csv(sample("NOR_Mx_1x1.txt"), skiprows=2, sep=r"\s+", na_values=".")
    rates = kw.read_rates(sample("NOR_Mx_1x1.txt"), FERTILITY, year=slice(None))
    e0 = kw.indicators(rates).e0
    assert e0.year.values.tolist() == list(range(1846, 2024))
    assert e0.sel(year=2016, sex="male") == pytest.approx(80.61, abs=0.01)
    for year, rows in table.groupby("Year"):
        for sex in ("female", "male"):
            raw = rows[sex.title()].to_numpy(copy=True)
            infants = raw[0] / (1 + (1 - min(0.07 + 1.7 * raw[0], 0.35)) * raw[0])
            expected = 1 - infants / 2 + (1 - infants) * raw_life_expectancy(raw[1:])
            assert e0.sel(year=year, sex=sex) == pytest.approx(expected, abs=0.01)
    assert rates.survival.sel(age=110).max() < 0.85  # no one lingers in the open class


def test_two_spellings_of_one_country_are_one_place():
    for name in ("fltper_1x1.txt", "fltper_5x1.txt"):
        assert "different places" not in found(name, "USAasfrRR.txt", year=2000)[1].attrs["notes"]
    assert (
        "different places" in found("JAP_Mx_1x1.txt", "USAasfrRR.txt", year=2000)[1].attrs["notes"]
    )


def test_the_uns_shares_of_fertility_need_the_total():
    files = [shared(f"data/wpp2019/{name}.txt") for name in ("mxF", "percentASFR")]
    options = {"place": "Niger", "year": "2000-2005", "measure": "mx"}
    with pytest.raises(ValueError, match=r"share of the total fertility rate.*tfr="):
        kw.read_rates(*files, **options)
    e0 = pd.read_csv(shared("data/wpp2019/e0F.txt"), sep="\t").set_index("name")["2000-2005"]
    figures = kw.indicators(kw.read_rates(*files, **options, tfr=7.65))
    assert figures.tfr[0] == pytest.approx(7.65)
    assert figures.e0[0] == pytest.approx(e0["Niger"], abs=0.2)


def test_the_uns_group_probabilities_are_never_taken_for_yearly_ones():
    table = pd.read_csv(shared("data/wpp2019/mxF.txt"), sep="\t")
    table = table.drop_duplicates(["country_code", "age"]).set_index(["country_code", "age"])
    rates = table.filter(like="-").astype(float).stack().unstack("age").dropna()
    rates = rates[sorted(rates, key=int)]
    # The lowest death rates of the old, at each level of infant mortality, are the hard cases.
    levels = pd.qcut(rates.iloc[:, 0], 40)
    for _, row in rates.loc[rates.iloc[:, 17].groupby(levels, observed=True).idxmin()].iterrows():
        qx = np.r_[1 - np.exp(-np.diff(ABRIDGED) * row[:-1]), 1]
        said = kw.read_rates(pd.DataFrame({"age": GROUPS, "qx": qx}), FERTILITY).attrs["notes"]
        assert "are read as yearly probabilities" not in said


def test_parts_are_not_offered_as_the_whole():
    with pytest.raises(ValueError, match="by cause, and has no total"):
        kw.read_rates(sample("US_data_CoD.rda"), FERTILITY, year=2016)
    with pytest.raises(ValueError, match="by parity, and has no total"):
        kw.read_rates(MORTALITY, sample("Parity_births.xlsx"), year=2000)


def test_a_real_parquet_file():
    path = shared("data/colombia/wpp_COL.parquet")
    rows = pd.read_parquet(path).query("year == 2000")
    rates = kw.read_rates(path, year=2000, place="COL")
    np.testing.assert_allclose(rates.survival[1, :100], 1 - rows.query("sex == 'm'").qx[:100])
    np.testing.assert_allclose(rates.fertility[0], rows.query("sex == 'f'").fx)


def test_un_data_portal_exports():
    figures, rates = found(("un_uk_deaths.csv", "un_uk_pop.csv"), "un_uk_fert.csv")
    fertility = pd.read_csv(sample("un_uk_fert.csv"), sep="|", skiprows=1).Value.sum()
    assert figures.tfr[0] == pytest.approx(fertility / 1000)
    assert figures.e0.values == pytest.approx([82.8, 78.7], abs=0.1)
    assert "per 1,000" in rates.attrs["notes"]


def test_male_fertility_of_the_collection():
    files = "JAP_Mx_1x1.txt", "JPNasfrRR.txt", None, "m_HFC_ASFRstand_TOT.txt"
    table = pd.read_csv(sample(files[3]), skipinitialspace=True)
    expected = table.query("Country == 'JPN' and Year1 == 2012").ASFR.sum()
    assert found(*files, year=2012, place="Japan")[0].tfr[1] == pytest.approx(expected)
    with pytest.raises(ValueError, match=r"m_HFC.*several places.*place='CAN'"):
        found(*files, year=2012)
    with pytest.raises(ValueError, match="is for Japan, but place='Sweden'"):
        found(*files, year=2012, place="Sweden")


def test_five_year_rates_with_odd_labels():
    names = "nigeria_fertility_f.csv", "nigeria_fertility_m_all.csv"
    figures, rates = found("JAP_Mx_1x1.txt", names[0], None, names[1], year=2018)
    totals = [5 * pd.read_csv(sample(n)).query("year == 2018").fertility_rate.sum() for n in names]
    assert figures.tfr.values == pytest.approx(totals)
    assert "graduated" in rates.attrs["notes"]
    assert "after age 60" in rates.attrs["notes"]


@pytest.mark.usefixtures("downloaded")
def test_demokins_matrices_as_r_keeps_them_and_as_it_writes_them():
    expected = kw.load("Sweden", slice(None), "demokin").sel(sex="female")
    files = [shared(f"data/demokin/swe_{name}.rda") for name in ("px", "asfr")]
    tables = [expected[name].to_pandas().T.rename_axis(None) for name in ("survival", "fertility")]
    written = [io.StringIO(table.to_csv()) for table in tables]
    for given in (files, tables, written):
        rates = kw.read_rates(*given, year=2015).sel(sex="female")
        np.testing.assert_allclose(rates.survival, expected.survival.sel(year=2015))
        np.testing.assert_allclose(rates.fertility, expected.fertility.sel(year=2015))


@pytest.mark.parametrize(
    ("files", "options", "message"),
    [
        (("JAP_Mx_1x1.txt", "JPNasfrRR.txt"), {}, r"JAP_Mx_1x1.txt holds several years.*year=2023"),
        (("JAP_Mx_1x1.txt", "JPNasfrRR.txt"), {"year": 1900}, "nothing for 1900. It holds 1947"),
        (("JAP_Deaths_1x1.txt", "JPNasfrRR.txt"), {"year": 2000}, r"mortality=\(deaths_file"),
        (("JPNasfrRR.txt", "JAP_Mx_1x1.txt"), {"year": 2000}, "JPNasfrRR.txt has no mortality"),
        (("fltper_1x1.txt", "USAasfrRR.txt", "fltper_1x1.txt"), {"year": 2000}, "no male rates"),
    ],
)
def test_what_is_unsettled_is_named(files, options, message):
    with pytest.raises(ValueError, match=message):
        found(*files, **options)
