import io

import numpy as np
import pandas as pd
import pytest
from support.outside import sample, shared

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
