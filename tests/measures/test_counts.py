import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from support.random_rates import any_rates

import kinwidgets as kw


def test_summary_by_hand(toy):
    mother = kw.summary(kw.kinship(toy, "female")).sel(kin="parents")
    assert mother.mean_age.values == pytest.approx([1.4, 2, np.nan], nan_ok=True)
    assert mother.sd_age[0] == pytest.approx(0.24**0.5)
    assert mother.deaths.values == pytest.approx([0.7, 0.3, 0])
    assert mother.cumulative_deaths.values == pytest.approx([0, 0.7, 1])


@given(any_rates)
def test_each_parent_is_either_alive_or_lost(rates):
    result = kw.kinship(rates, kin="parents")
    both = (result.living + kw.cumulative_deaths(result)).sum("kin_age")
    np.testing.assert_allclose(both, 1)


def test_groups_and_degrees_add_up(japan, japan_kin):
    living = kw.counts(japan_kin)
    halves = living.sel(kin=["cousins_via_older", "cousins_via_younger"]).sum("kin")
    np.testing.assert_allclose(kw.counts(japan_kin, "cousins")[0], halves)
    np.testing.assert_allclose(kw.counts(kw.kinship(japan, kin="cousins"))[0], halves)
    first = living.sel(kin=["children", "parents"]).sum("kin")
    np.testing.assert_allclose(kw.degrees(living).sel(degree=1), first)
    with pytest.raises(ValueError, match="great_great_grandchildren"):
        kw.degrees(living, 4)
    with pytest.raises(ValueError, match="cannot be added up"):
        kw.group_kin(kw.summary(japan_kin).mean_age)


def test_newborn_children_have_the_sex_ratio_at_birth(japan, japan_kin):
    ratios = kw.sex_ratio(japan_kin, "children")[0]
    assert np.isnan(ratios[0])
    assert ratios.dropna("focal_age")[0] == pytest.approx(1.05)
    with pytest.raises(ValueError, match="both sexes"):
        kw.sex_ratio(kw.kinship(japan, "female"))


def test_weights_by_age_group_and_sex(japan_kin):
    schedule = {"female": {65: 0.1, 85: 0.5}, "male": lambda age: 0.2 * (age >= 70)}
    parents = japan_kin.living.sel(kin="parents", focal_age=50).values
    expected = 0.1 * parents[0, 65:85].sum() + 0.5 * parents[0, 85:].sum()
    expected += 0.2 * parents[1, 70:].sum()
    found = kw.prevalence(japan_kin, schedule, "parents").sel(focal_age=50)
    assert found.item() == pytest.approx(expected)
    with pytest.raises(ValueError, match=r"age 65 is 12.*percentages"):
        kw.prevalence(japan_kin, {65: 12})


def test_dependency_groups_split_all_kin(japan_kin):
    groups = kw.dependency(japan_kin)
    np.testing.assert_allclose(groups.sum("dependency"), kw.counts(japan_kin))
    at_40 = japan_kin.living.sel(focal_age=40).sum(["kin", "sex"]).values
    ratio = kw.dependency_ratio(japan_kin).sel(focal_age=40)
    assert ratio.young == pytest.approx(at_40[:16].sum() / at_40[16:66].sum())


def test_csv_keeps_text_as_text_and_replaces_nothing(tmp_path, japan):
    rates = kw.stack({"=SUM(A1)": kw.abridge(japan), "b": kw.load("Japan", 2014, age_step=5)})
    path = kw.to_csv(kw.kinship(rates, kin="parents"), tmp_path / "kin.csv")
    table = pd.read_csv(path)
    assert set(table.scenario) == {"'=SUM(A1)", "b"}
    assert set(table.status) == {"observed", "stand-in"}
    assert table.query("focal_age == 0").living.tolist() == pytest.approx([1] * 4)
    with pytest.raises(FileExistsError, match="another name"):
        kw.to_csv(japan, path)
    assert pd.read_csv(path).equals(table)


def test_rates_in_place_of_a_result_are_named(japan):
    with pytest.raises(ValueError, match=r"kw.kinship\(rates\), but it is rates"):
        kw.summary(japan)
