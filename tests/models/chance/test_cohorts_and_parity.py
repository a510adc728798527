import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from support.random_rates import lineages, random_rates, seeds, sexes
from support.real_families import changing_rates, enumerated, mean

import kinwidgets as kw
from kinwidgets.models.chance.assumptions import Lives
from kinwidgets.models.chance.generating_function import expected_sums
from kinwidgets.models.chance.marks import Marks
from kinwidgets.models.chance.setting import Setting
from kinwidgets.models.changing.years import When
from kinwidgets.models.shared.network import lookup

GROUPS = ["grandchildren", "great_grandparents", "nieces_nephews", "aunts_uncles", "cousins"]
CLOSE = ["parents", "siblings", "children"]
LAYERS = {"children": (0, 1), "parents": (2, None)}


def by_parity(rates, **options):
    return kw.model_parity(rates, **(options or {"family_sizes": "slovakia_1990"}), cohort=2003)


@pytest.mark.parametrize(
    "paths",
    [[(0, 1)], [(1, 1)], [(1, 2)], [(2, 1)], [(2, 2)], [(3, 2)], [(0, 1), (1, 0), (1, 1), (2, 2)]],
)
def test_a_toy_of_three_ages_equals_every_life_listed(paths):
    rates = by_parity(changing_rates(3, count=3))
    exact = kw.distribution(rates, paths, cohort=2008).values
    for age in range(3):
        listed = enumerated(rates, 2008, age, paths)
        size = max(len(listed), exact.shape[1])
        padded = (np.pad(each, (0, size - len(each))) for each in (exact[age], listed))
        np.testing.assert_allclose(*padded, atol=2e-12)


@settings(max_examples=4)
@given(seeds, lineages, sexes)
@pytest.mark.parametrize("options", [None, {"stopping": 0.2}, {"family_sizes": "sweden_1960"}])
def test_means_are_those_of_project_and_kinship(options, seed, lineage, focal_sex):
    rates = changing_rates(seed, closed=True if options else None)
    rates = by_parity(rates, **options) if options else rates
    census = np.random.default_rng(seed).uniform(1, 2, (14, 2, 5))
    people = changing_rates(0).survival.copy(data=census) if seed % 2 else None
    cohorts, last = [1998, 2007, 2012], rates.isel(year=-1)
    projected = kw.counts(kw.project(rates, None, cohorts, people, lineage, focal_sex, GROUPS))
    stable = kw.counts(kw.kinship(last, lineage, focal_sex, GROUPS))
    for kin in GROUPS:
        who = {"kin": kin, "lineage": lineage, "focal_sex": focal_sex}
        found = mean(kw.distribution(rates, **who, cohort=cohorts, population=people))
        np.testing.assert_allclose(found, projected.sel(kin=kin), atol=1e-9)
        np.testing.assert_allclose(
            mean(kw.distribution(last, **who)), stable.sel(kin=kin), atol=1e-9
        )


def test_interpolated_and_held_rates_of_a_batch_give_projects_means():
    places = [changing_rates(seed).isel(year=[0, 4, 9]) for seed in (1, 50)]
    rates, how = xr.concat(places, "place"), {"interpolate": True, "hold_last": True}
    found = kw.distribution(rates, "cousins", cohort=[2006, 2015], **how)
    assert found.dims == ("place", "cohort", "focal_age", "count")
    expected = kw.counts(kw.project(rates, cohorts=[2006, 2015], kin="cousins", **how))
    np.testing.assert_allclose(mean(found), expected.squeeze("kin"), atol=1e-9)


def test_kin_counts_takes_parity_and_cohorts():
    rates = by_parity(changing_rates(2))
    for each, when in ((rates, {"cohort": 2011}), (rates.isel(year=3), {})):
        found = kw.kin_counts(each, kin="cousins", **when)
        assert found.dims == ("kin", "focal_age")
        np.testing.assert_allclose(
            found[0], mean(kw.distribution(each, "cousins", **when)), atol=1e-9
        )


def every_result(rates, **when):
    return [
        kw.distribution(rates, "cousins", max_count=30, **when),
        kw.distribution(rates, "siblings", mother_age=1, max_count=9, **when),
        kw.chance_of_none(rates, CLOSE, **when),
        kw.kinship_by_line(rates, ["great_grandparents", "cousins"], links=2, **when).living,
        kw.ever_born(rates, kin=GROUPS, by_kin_age=True, **when).to_array(),
        kw.kinless_years(rates, **when).to_array(),
        *(
            each.to_array()
            for method in ("paper", "exact")
            for each in (
                kw.overlap(rates, GROUPS, method=method, **when),
                kw.overlap(rates, "cousins", "any", method=method, retrospective=True, **when),
                kw.sandwich(rates, LAYERS, method=method, until=4, **when),
            )
        ),
    ]


@settings(max_examples=4)
@given(seeds)
def test_constant_years_give_back_the_unchanging_model(seed):
    rates = random_rates(seed, 5, step=1)
    series = rates.expand_dims(year=range(2000, 2012))
    for found, expected in zip(every_result(series, cohort=2006), every_result(rates), strict=True):
        np.testing.assert_allclose(found, expected, atol=1e-7, rtol=1e-7)


def test_a_parity_that_makes_no_difference_is_one_birth_a_class():
    rates = changing_rates(5)
    plain = kw.distribution(rates, [*CLOSE, "cousins"], cohort=2007, births="bernoulli")
    staged = kw.distribution(by_parity(rates, stopping=1), [*CLOSE, "cousins"], cohort=2007)
    np.testing.assert_allclose(staged, plain, atol=1e-12)


def test_marks_on_deaths_can_depend_on_the_year():
    rates = by_parity(changing_rates(4))
    setting = Setting(rates, "both", None, When(2007))
    history, cousins = next(setting.histories()), lookup("cousins").members
    in_2009 = np.zeros((*history.survival.shape, 1))
    in_2009[history.born + 2] = 1
    lives = Lives(setting.lines, history, "poisson", cousins, 5)
    lost = expected_sums(lives, Marks({}, dead=dict.fromkeys(cousins, in_2009)))[:, 0]
    deaths = kw.kin_counts(rates, kin="cousins", of="deaths", cohort=2007)[0, 2].item()
    np.testing.assert_allclose(lost, [0, 0, 0, deaths, deaths], atol=1e-12)


def test_lines_by_parity_add_up_and_are_those_of_simulated_families():
    rates = by_parity(changing_rates(6))
    lines = kw.kinship_by_line(rates, "nieces_nephews", cohort=2008).living.sum(["sex", "kin_age"])
    whole = kw.kin_counts(rates, kin="nieces_nephews", cohort=2008)
    np.testing.assert_allclose(lines.sum("line"), whole, atol=1e-12)
    drawn = kw.simulate(rates, 20_000, seed=2, kin="nieces_nephews", cohort=2008, progress=False)
    are = np.char.startswith(drawn.type.values[drawn.person_type], "nieces")
    are &= ((drawn.birth <= 3) & (drawn.death > 3)).values & drawn.is_male.values[drawn.link]
    seen = np.bincount(drawn.person_family[are], minlength=20_000)
    expected = lines.sel(line="male", focal_age=3).item()
    assert abs(seen.mean() - expected) < 4 * seen.std() / len(seen) ** 0.5


def own_rates(rates, daughters_only):
    """Rates by parity as a user would build them, which may count daughters as Slovakia's do."""
    rising = rates.fertility * xr.DataArray([0.6, 1, 0.3], dims="stage")
    step_up = xr.DataArray([[-1, 1, 0], [0, -1, 1], [0, 0, 0]], dims=("stage", "to_stage"))
    moves = step_up.copy(data=np.eye(3)) + rising * step_up
    rates = rates.assign(female_share=rates.female_share ** (not daughters_only))
    return kw.add_stages(rates, [0, 1, 2], moves, fertility=rising / (1 + daughters_only))


@pytest.mark.parametrize("case", ["fitted", "own", "daughters", "poisson"])
def test_every_exact_result_agrees_with_simulated_families(case):
    rates, number = changing_rates(7, 6, closed=case != "poisson"), 30_000
    if case != "poisson":
        rates = by_parity(rates) if case == "fitted" else own_rates(rates, case == "daughters")
    when = {
        "cohort": 2009,
        "hold_last": True,
        "lineage": "female" if case == "daughters" else "both",
    }
    drawn = kw.simulate(rates, number, seed=1, kin=[*GROUPS, *CLOSE], progress=False, **when)
    for kin in [*GROUPS, CLOSE]:
        exact = kw.distribution(rates, kin, max_count=12, **when).values
        living = kw.simulated_counts(drawn, kin).values
        seen = (living[..., None] == np.arange(13)).mean(0)
        assert (
            abs(seen - exact) <= 4.5 * np.sqrt(exact * abs(1 - exact) / number) + 3 / number
        ).all()
    if case in ("fitted", "poisson"):
        types, born = drawn.type.values[drawn.person_type], kw.ever_born(rates, kin=GROUPS, **when)
        for kin in GROUPS:
            are = np.char.startswith(types, kin) & (drawn.birth <= 3)
            seen = np.bincount(drawn.person_family[are], minlength=number)
            expected = born.ever_born.sel(kin=kin, focal_age=3).sum()
            assert abs(seen.mean() - expected) <= 4 * seen.std() / number**0.5 + 1e-9
    young, old = (kw.simulated_counts(drawn, kin, kin_age=ages) for kin, ages in LAYERS.items())
    totals = [
        (kw.overlap(rates, "cousins", method="exact", **when), "cousins", "count"),
        (kw.overlap(rates, "siblings", "any", method="exact", **when), "siblings", "any"),
        (kw.sandwich(rates, LAYERS, method="exact", **when), (young > 0) & (old > 0), "count"),
        (kw.kinless_years(rates, **when), kw.simulated_counts(drawn, CLOSE) == 0, "count"),
    ]
    for exact, reward, measure in totals:
        years = kw.simulated_overlap(drawn, reward, measure, focal_age=1).values
        centre, spread = (exact[name].sel(focal_age=1).item() for name in ("mean", "sd"))
        for seen, expected in ((years, centre), ((years - centre) ** 2, spread**2)):
            assert abs(seen.mean() - expected) < 4 * seen.std() / len(seen) ** 0.5


def test_ages_after_the_last_year_are_not_made_up():
    rates = changing_rates(1)
    pmf = kw.distribution(rates, "siblings", cohort=2011)
    assert pmf.isnull().all("count").values.tolist() == [False] * 3 + [True] * 2
    assert "After 2013 there are no rates" in pmf.attrs["notes"]
    assert np.isnan(pmf.beyond[-1])
    so_far = kw.overlap(rates, "siblings", cohort=2011, retrospective=True)["mean"]
    np.testing.assert_allclose(so_far, [0, *mean(pmf)[:2].cumsum(), np.nan, np.nan])
    with pytest.raises(ValueError, match=r"end in 2013.*hold_last"):
        kw.kinless_years(rates, cohort=2011)
    drawn = kw.simulate(rates, 20, seed=1, cohort=2011)
    assert drawn.focal_age.values.tolist() == [0, 1, 2]
    with pytest.raises(ValueError, match="rates end when this cohort is 2"):
        kw.simulated_overlap(drawn, "siblings")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: kw.distribution(r, "siblings", cohort=2030), "hold_last=True"),
        (lambda r: kw.distribution(r.isel(year=0), "siblings", cohort=2000), "dimension 'year'"),
        (lambda r: kw.chance_of_none(r, "siblings", hold_last=True), "Pass cohort="),
        (lambda r: kw.overlap(r.isel(year=[0, 5]), cohort=2000), "interpolate=True"),
        (lambda r: kw.simulate(r, cohort=[2001, 2002]), "a single year"),
        (lambda r: kw.distribution(r, "children", cohort=2001, parent_ages=[0, 1]), "population="),
        (lambda r: kw.distribution(r, "children", 2, "female", "paper", cohort=2001), "'exact'"),
        (lambda r: kw.distribution(by_parity(r), "children", births=[1, 0]), "Leave out births"),
        (lambda r: kw.simulate(kw.model_health(r.isel(year=0))), "without_stages"),
        (
            lambda r: kw.overlap(kw.add_stages(r, ["a", "b"], [[0.9, 0.1], [0, 1]])),
            "fertility is not the chance of moving up",
        ),
    ],
)
def test_what_cannot_be_answered_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call(changing_rates(1))
