import json

import fit_father_gaps
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from support.loopback import Mirror
from support.outside import sample, shared

import kinwidgets as kw
from kinwidgets.app.cli import main
from kinwidgets.data import downloads, father_table, fathers
from kinwidgets.data.regions import REGION_OF
from kinwidgets.rates.provenance import describe

(PUBLISHED,) = downloads.published("fathers")


def gap(rates):
    ages = kw.indicators(rates).mean_age
    return ages.sel(sex="male", drop=True) - ages.sel(sex="female", drop=True)


def modelled_gap(rates):
    return gap(kw.model_male_fertility(rates))


def rates_of(table):
    """The UN's rates for each country of Schoumaker's, in the year of his estimate."""
    batch = kw.load(table.index.tolist(), sorted(set(table.year)), "wpp2024")
    return batch.sel(year=xr.DataArray(table.year.to_numpy(), dims="place"), place=batch.place)


def births_by_sex_of_parent(rates):
    """In the leading eigenvector of a dense matrix of both sexes, whose births are the women's."""
    survival, fertility, girls = rates.survival.values, rates.fertility.values, rates.female_share
    n = survival.shape[1]
    matrix = np.zeros((2 * n, 2 * n))
    for sex, share in enumerate([girls.item(), 1 - girls.item()]):
        matrix[sex * n + np.arange(1, n), sex * n + np.arange(n - 1)] = survival[sex, :-1]
        matrix[sex * n, :n] += share * fertility[0]
    values, vectors = np.linalg.eig(matrix)
    return (np.abs(vectors[:, values.real.argmax()]).reshape(2, n) * fertility).sum(-1)


@given(
    st.floats(30, 90),
    st.floats(0.9, 8),
    st.floats(22, 34),
    st.floats(0.4, 0.6),
    st.sampled_from([1, 5]),
    st.none() | st.floats(21, 55),
)
def test_fathers_and_mothers_have_the_same_births(e0, tfr, mean_age, girls, step, fathers_age):
    before = kw.model_rates(e0, tfr, mean_age, male_e0=e0 - 4, female_share=girls, age_step=step)
    after = kw.model_male_fertility(before, mean_age=fathers_age)
    to_mothers, to_fathers = births_by_sex_of_parent(after)
    assert to_fathers == pytest.approx(to_mothers, rel=1e-7)
    if fathers_age:
        assert kw.indicators(after).mean_age[1] == pytest.approx(fathers_age)
    xr.testing.assert_equal(after.sel(sex="female"), before.sel(sex="female"))
    xr.testing.assert_equal(after.survival, before.survival)
    assert after.fertility.sel(sex="male").where((after.age < 15) | (after.age > 79)).sum() == 0


def test_each_figure_may_be_given_alone(japan):
    totals = xr.DataArray([1.0, 3.0], dims="scenario")
    rates = kw.model_male_fertility(japan, tfr=totals)
    assert kw.indicators(rates).tfr.sel(sex="male").values == pytest.approx([1, 3])
    assert gap(rates).values == pytest.approx(modelled_gap(japan).item())
    assert "between 1 and 3, as given" in rates.attrs["notes"]
    rates = kw.model_male_fertility(japan, mean_age=30 + totals)
    assert kw.indicators(rates).mean_age.sel(sex="male").values == pytest.approx([31, 33])
    assert "Schoumaker" not in rates.attrs["notes"]


@pytest.mark.parametrize("mean_age", [17, 33, 70])
def test_both_figures_give_the_released_curve(japan, mean_age):
    x = np.clip((japan.age.values + 0.5 - 15) / 65, 0, 1)
    curve = kw.make_rates(japan.survival, japan.fertility[0], None, x**3 * (1 - x) ** 6.5 * 30)
    expected = kw.adjust(curve, None, 2, mean_age, sex="male").fertility
    xr.testing.assert_allclose(kw.model_male_fertility(japan, 2, mean_age).fertility, expected)


def test_wide_classes_give_the_same_fathers(japan):
    wide = kw.model_male_fertility(kw.abridge(japan, 5)).fertility[1]
    narrow = kw.abridge(kw.model_male_fertility(japan), 5).fertility[1]
    assert abs(wide / wide.sum() - narrow / narrow.sum()).max() < 0.01


def test_a_batch_is_its_populations_one_by_one(downloaded):
    names, years = ["Czechia", "Niger", "World"], [1950, 2010, 2090]
    batch = kw.load(names, years, "wpp2024")
    together = kw.model_male_fertility(batch.transpose("year", ...))
    for place in names:
        for year in years:
            for one in (kw.load(place, year, "wpp2024"), batch.sel(place=place, year=year)):
                alone = kw.model_male_fertility(one).fertility.values
                assert together.fertility.sel(place=place, year=year).values == pytest.approx(alone)
    notes = together.attrs["notes"]
    assert "NER: The gap between parents' ages is the country's in Schoumaker" in notes
    assert "CZE: The gap between parents' ages is from the country's region" in notes
    assert "Others: The gap between parents' ages is from women's TFR alone" in notes


def test_stacked_rates_are_known_by_whole_names_only(japan):
    unnamed = japan.drop_attrs()
    found = modelled_gap(kw.stack(dict.fromkeys(["Japan", "Niger", "NE", "then"], unnamed)))
    assert found[0] == pytest.approx(modelled_gap(japan).item())
    assert found[1] > 9
    assert found[2] == found[3] < 4


def test_notes_tell_only_of_the_last_model(japan):
    first = kw.model_male_fertility(japan)
    assert first.attrs["status"] == "adjusted"
    assert "men take the female" not in first.attrs["notes"]
    assert "error of 1.3 years. His table is not downloaded" in first.attrs["notes"]
    given_figures = kw.model_male_fertility(first, 2, 40)
    assert "Schoumaker" not in given_figures.attrs["notes"]
    xr.testing.assert_identical(kw.model_male_fertility(given_figures), first)
    mixed = kw.stack({"a": japan, "b": kw.load("France")})
    assert "men take the female" in mixed.attrs["notes"]
    assert "men take the female" not in kw.model_male_fertility(mixed).attrs["notes"]


@pytest.mark.parametrize(
    ("figures", "message"),
    [
        ({"mean_age": 12}, "out of reach"),
        ({"mean_age": 95}, "out of reach"),
        ({"mean_age": np.nan}, "must be above 0"),
        ({"mean_age": np.inf}, "out of reach"),
        ({"tfr": -1}, "must be above 0"),
        ({"tfr": [1, 2]}, "must be a number"),
    ],
)
def test_impossible_figures_are_refused(japan, figures, message):
    with pytest.raises(ValueError, match=message):
        kw.model_male_fertility(japan, **figures)


def test_rates_without_fathers_are_refused(japan, toy):
    with pytest.raises(ValueError, match="human ages"):
        kw.model_male_fertility(toy)
    with pytest.raises(ValueError, match=r"female_share is 1, .*give men's tfr"):
        kw.model_male_fertility(kw.adjust(japan, female_share=1))


def test_the_table_is_used_once_it_is_fetched_and_never_fetched_unasked(
    tmp_path, monkeypatch, capsys
):
    senegal = kw.adjust(kw.load("Senegal"), tfr=5.296)
    with Mirror(shared("data")) as mirror:
        monkeypatch.setenv("KINWIDGETS_MIRROR", mirror.url)
        monkeypatch.setenv("KINWIDGETS_CACHE", str(tmp_path / "teacher"))
        mirror.names[PUBLISHED.url.removeprefix(mirror.url)] = PUBLISHED.name
        main(["data", "list"])
        assert "fathers   0.05 MB to fetch" in capsys.readouterr().out
        assert 12 < modelled_gap(senegal) < 13.5
        with pytest.raises(ValueError, match="holds no populations"):
            kw.load("Senegal", source="fathers")
        assert not mirror.requests
        main(["data", "fetch", "fathers", "--to", str(tmp_path / "stick")])
        assert "fathers: 162 countries are ready" in capsys.readouterr().out
        assert modelled_gap(senegal) == pytest.approx(44.054 - 29.808, abs=0.002)
        (downloads.cache_folder() / PUBLISHED.name).write_bytes(b"cut short")
        with pytest.raises(kw.DownloadError, match=r"damaged.*data fetch fathers"):
            modelled_gap(senegal)
        monkeypatch.setenv("KINWIDGETS_DATA", str(tmp_path / "stick"))
        assert kw.is_downloaded("fathers")
        assert modelled_gap(senegal) > 14
        assert len(mirror.requests) == 1
    assert "fathers" not in kw.sources().index


def test_the_packaged_relation_is_the_fitted_one(downloaded):
    table = father_table.fetch()
    assert fit_father_gaps.fit(table) == json.loads(fathers.FILE.read_text(encoding="utf-8"))
    regions = table.index.to_series().map(REGION_OF)
    errors = fit_father_gaps.regression(table, regions)[2]
    for iso in ("SWE", "GMB", "JPN"):
        power, levels, _ = fit_father_gaps.regression(table.drop(iso), regions.drop(iso))
        predicted = levels[regions[iso]] * np.clip(table.tfr[iso], *fathers.TFR_RANGE) ** power
        assert errors[iso] == pytest.approx(predicted - table.gap[iso])


def test_the_stable_level_is_a_little_below_that_of_real_populations(downloaded):
    table = father_table.fetch()
    women, men = kw.indicators(kw.model_male_fertility(rates_of(table))).tfr.values.T
    assert 0.85 < np.median(men / women / (table.male_tfr / table.tfr)) < 0.95


def test_every_country_has_a_region_and_a_sensible_gap_in_every_period(downloaded):
    names = [*kw.populations().place, *kw.populations("wpp2024").query("kind == 'country'").place]
    assert not {name for name in set(names) if fathers.country_of(name) not in REGION_OF}
    gaps = modelled_gap(kw.load("all", [1950, 2010, 2095], "wpp2024"))
    assert 1.5 < gaps.min() < gaps.max() < 18
    sweden = modelled_gap(kw.load("Sweden", slice(None), "demokin"))
    assert 2.5 < sweden.min() < sweden.max() < 4


@pytest.mark.parametrize("has_table", [True, False])
def test_schedules_are_near_those_of_the_human_fertility_collection(
    downloaded, monkeypatch, has_table
):
    if not has_table:
        monkeypatch.setattr(father_table, "at_hand", lambda: None)
    table = pd.read_csv(sample("m_HFC_ASFRstand_TOT.txt"), skipinitialspace=True)
    rows = []
    for code, country in table.query("Country not in ['DEUTE', 'DEUTW']").groupby("Country"):
        # The middle year of each of the UN's periods; Britain stands in for England and Wales.
        real = country[country.Year1 % 5 == 2].pivot(index="Year1", columns="Age", values="ASFR")
        copied = kw.load(code[:3], real.index.tolist(), "wpp2024")
        real = real.reindex(columns=copied.age.values, fill_value=0).to_numpy()
        ours = kw.model_male_fertility(copied).fertility.values[:, 1]
        shapes = [
            each / each.sum(-1)[:, None] for each in (real, ours, copied.fertility[:, 1].data)
        ]
        errors = {
            "distance": abs(shapes[1] - shapes[0]).sum(-1) / 2,
            "copied": abs(shapes[2] - shapes[0]).sum(-1) / 2,
            "age": abs((shapes[1] - shapes[0]) @ copied.age.values),
            "level": abs(ours.sum(-1) / real.sum(-1) - 1),
        }
        rows.append(pd.DataFrame(errors).assign(country=code))
    found = pd.concat(rows).groupby("country").mean()
    assert len(found) == 17
    assert found.distance.mean() < 0.06
    assert (found.distance < found.copied / 2).all()
    assert found.age.mean() < 0.5
    assert found.level.mean() < 0.06


@pytest.mark.parametrize("has_table", [True, False])
def test_under_fives_with_a_dead_father_near_the_surveys(downloaded, monkeypatch, has_table):
    surveys = father_table.fetch().dropna(subset="father_dead")
    if not has_table:
        monkeypatch.setattr(father_table, "at_hand", lambda: None)
    own = rates_of(surveys)

    def against_surveys(rates):
        living = kw.kinship(rates, kin="parents").living.sel(sex="male", focal_age=slice(0, 5))
        dead = 1 - living.sum(["kin", "kin_age"]).values
        children = kw.stable_population(rates).population.mean("sex").values[:, :5]
        in_mid_year = (dead[:, 1:] + dead[:, :-1]) / 2
        return np.median(np.average(in_mid_year, -1, children) / surveys.father_dead)

    assert len(surveys) == 91
    assert against_surveys(own) < 0.65
    assert 0.75 <= against_surveys(kw.model_male_fertility(own)) < 1.1


def test_a_projection_stays_marked_as_one():
    rates = kw.model_male_fertility(kw.load("Chile", 2005))
    assert describe(rates) == "Chile 2005–2009 (projected, modelled fathers)"
    series = kw.model_male_fertility(kw.load("Chile", slice(None)))
    assert describe(series) == "Chile (partly projected, modelled fathers)"
    assert describe(kw.adjust(series, tfr=3)) == "Chile (adjusted)"
    assert describe(kw.adjust(rates, tfr=3)) == "Chile 2005–2009 (adjusted)"


def test_a_target_that_is_no_number_is_refused_in_words():
    with pytest.raises(ValueError, match="mean_age must be a number"):
        kw.model_male_fertility(kw.load("Japan", 2010), mean_age={1950: 33})


def test_an_age_in_the_place_of_a_total_and_a_misspelt_country_are_pointed_out(japan):
    with pytest.warns(UserWarning, match="pass mean_age=33"):
        kw.model_male_fertility(japan, 33)
    misspelt = kw.model_male_fertility(japan.assign_attrs(place="Japon X"))
    assert "not recognised" in " ".join(kw.notes(misspelt))
