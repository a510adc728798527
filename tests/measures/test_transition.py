import numpy as np
import pytest
from hypothesis import given
from support.paper_model import blocks, paper_kin
from support.random_rates import any_rates, random_rates, seeds

import kinwidgets as kw

TABLE_1 = {
    ("China", 1970): [63.18, 0.89, 0.81, 0.34, 2.42, 2.12],
    ("China", 1980): [69.30, 0.94, 0.87, 0.41, 1.26, 1.17],
    ("India", 1970): [48.88, 0.76, 0.66, 0.28, 2.71, 1.94],
    ("India", 1980): [55.07, 0.82, 0.73, 0.31, 2.34, 1.84],
    ("Japan", 1970): [75.90, 0.98, 0.91, 0.53, 1.07, 1.04],
    ("Japan", 1980): [79.70, 0.99, 0.94, 0.65, 0.88, 0.87],
}


def check_table_1(place, year, source):
    rates = kw.adjust(kw.load(place, year, source), female_share=0.5)
    found, lx = kw.indicators(rates).sel(sex="female"), kw.life_table(rates).lx[0].values
    e0, *others = TABLE_1[place, year]
    assert found.e0 == pytest.approx(e0, abs=0.2)
    ours = [lx[15], lx[60] / lx[15], lx[80] / lx[60], found.tfr / 2, found.r0]
    assert ours == pytest.approx(others, abs=0.03)


@pytest.mark.usefixtures("downloaded")
@pytest.mark.parametrize(("place", "year"), TABLE_1)
def test_table_1_from_the_uns_rates(place, year):
    check_table_1(place, year, "wpp2019")


@pytest.mark.parametrize(("place", "year"), list(TABLE_1)[:4])
def test_table_1_from_the_stand_ins(place, year):
    check_table_1(place, year, "bundled")


@pytest.mark.usefixtures("downloaded")
@pytest.mark.parametrize(
    ("step", "expected", "tolerance"),
    [
        (5, [[0.056, 0.34], [0.052, 0.26], [0.148, 0.51]], 0.01),
        (1, [[0.042, 0.273], [0.041, 0.210], [0.112, 0.425]], 0.01),
    ],
)
def test_mother_alive_at_60(step, expected, tolerance):
    rates = kw.load(["China", "India", "Japan"], [1950, 2010], "wpp2019", step)
    alive = kw.kin_counts(kw.adjust(rates, female_share=0.5), "female", kin="parents")
    np.testing.assert_allclose(alive.sel(focal_age=60).squeeze(), expected, atol=tolerance)


@pytest.mark.parametrize("step", [1, 5])
def test_equations_11_to_14(step):
    rates = kw.adjust(kw.load("Japan", 1947, age_step=step), female_share=0.5)
    figures = kw.indicators(rates).sel(sex="female")
    r0, daughters = figures.r0.item(), figures.tfr.item() / 2
    ever = kw.eventual(rates, "female").to_series()
    assert r0 < ever["siblings"] < daughters
    expected = {"aunts_uncles": ever["siblings"], "children": daughters, "parents": 1}
    expected |= dict.fromkeys(["cousins", "nieces_nephews"], ever["siblings"] * r0)
    expected |= {"grandchildren": daughters * r0, "great_grandparents": 1}
    assert ever[list(expected)].to_dict() == pytest.approx(expected, rel=1e-10)


@given(any_rates)
def test_older_sisters_follow_the_block_matrices_of_equations_3_to_7(rates):
    u, _, _, (share,), (fertility,) = blocks(rates, "female")
    n = len(u)
    step = np.block([[u, np.zeros((n, n))], [np.diag(1 - u.sum(0)), np.eye(n)]])
    daughters = [np.zeros(2 * n)]
    for x in range(n - 1):
        daughters.append(step @ daughters[-1] + share * fertility[x] * np.eye(2 * n)[0])
    at_birth = paper_kin(rates, "female")[3, 0, 0] @ np.array(daughters)
    found = kw.ever_born(rates, "female", kin="siblings_older", by_kin_age=True).squeeze()
    expected = np.linalg.matrix_power(step, 3) @ at_birth
    np.testing.assert_allclose(np.r_[found.living[3], found.dead[3]], expected, atol=1e-12)
    np.testing.assert_allclose(found.died_before[3], at_birth[n:], atol=1e-12)


@given(any_rates)
def test_every_ancestor_was_born(rates):
    born = kw.ever_born(rates, kin=["parents", "great_grandparents"]).ever_born.sum("sex")
    np.testing.assert_allclose(born.T, [[2, 8]] * rates.sizes["age"])


def test_the_peak_and_the_r0_laws(japan):
    kin = ["siblings", "aunts_uncles", "cousins"]
    living = kw.kin_counts(japan, "female", kin=kin)
    most = kw.peak(living)
    np.testing.assert_array_equal(most, living.values[:, 15:40].max(1))
    assert most.peak_age.sel(kin="aunts_uncles") == 15
    np.testing.assert_allclose(most, kw.r0_law(japan, "female", kin), rtol=0.05)
    np.testing.assert_allclose(
        kw.peak(kw.kinship(japan, kin=kin)), kw.r0_law(japan, kin=kin), rtol=0.07
    )
    with pytest.raises(ValueError, match="no ages of Focal from 200"):
        kw.peak(living, (200, None))


@given(seeds, seeds)
def test_contributions_add_up_to_the_difference(first, second):
    before, after = (random_rates(seed, 6, step=1) for seed in (first, second))
    parts = kw.decompose(kw.kin_counts, before, after)
    difference = (paper_kin(after) - paper_kin(before)).sum((1, 3))
    np.testing.assert_allclose(parts.mortality + parts.fertility, difference, atol=1e-10)
    np.testing.assert_allclose(parts.additive + parts.interaction, difference, atol=1e-10)


def test_decomposition_by_hand():
    before, after = kw.make_rates([0.5, 0], [0, 2]), kw.make_rates([0.8, 0], [0, 3])
    parts = kw.decompose(lambda r: float(r.survival[0, 0] * r.fertility[0, 1]), before, after)
    assert {name: each.item() for name, each in parts.items()} == pytest.approx(
        {
            "difference": 1.4,
            "mortality": 0.75,
            "fertility": 0.65,
            "mortality_only": 0.6,
            "fertility_only": 0.5,
            "additive": 1.1,
            "interaction": 0.3,
        }
    )
    with pytest.raises(ValueError, match="return one variable"):
        kw.decompose(kw.kinship, before, after)
