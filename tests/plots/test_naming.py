"""A figure says which kin it shows."""

import numpy as np
import pytest
import xarray as xr
from support.figures import clashes

import kinwidgets as kw
from kinwidgets.plots.marks import Band, Label

PLOTS = [kw.plots.counts, kw.plots.ages, kw.plots.deaths, kw.plots.pyramid, kw.plots.heatmap]


def boxes(chart):
    return [mark.text for mark in chart.panels[0].marks if isinstance(mark, Label)]


@pytest.fixture(scope="module")
def wide(japan):
    return kw.abridge(japan)


@pytest.mark.parametrize("sex", ["male", ["male"]])
def test_fathers_are_not_called_parents(japan_kin, sex):
    men = japan_kin.sel(sex=sex)
    texts = boxes(kw.plots.diagram.chart(men))
    father = japan_kin.living.sel(kin="parents", sex="male", focal_age=30).sum().item()
    assert texts[texts.index("Father") + 1] == f"{father:.2f}"
    for plot in PLOTS:
        assert plot.chart(men, kin="parents").panels[0].title == "Father"
    assert kw.plots.heatmap.chart(men).title == "Japan 2010, male kin: living kin"
    assert kw.plots.curves.chart(kw.counts(men).sel(kin="parents")).title == "Japan 2010, father"


@pytest.mark.parametrize("plot", [*PLOTS, kw.plots.diagram])
def test_one_stage_or_some_ages_are_not_called_all_kin(wide, plot):
    result = kw.kinship(kw.model_health(wide))
    for selection, words in (
        ({"stage": "ill"}, "in stage ill"),
        ({"stage": ["ill"]}, "in stage ill"),
        ({"kin_age": slice(65, None)}, "kin aged 65 or more"),
        ({"kin_age": slice(0, 15)}, "kin aged 0 to 19"),
    ):
        title = plot.chart(result.sel(selection)).title
        has_age_axis = plot in (kw.plots.ages, kw.plots.pyramid, kw.plots.heatmap)
        assert words in title or ("kin_age" in selection and has_age_axis)
        assert "all living" not in title
    assert "stage" not in plot.chart(result).title


def test_causes_are_named_for_the_dead_and_not_for_the_living(wide):
    split = kw.deaths_by_cause(kw.kinship(wide), kw.model_causes(wide))
    one, two = split.sel(cause="cancers"), split.sel(cause=["cancers", "other"])
    assert "deaths from cancers" in kw.plots.deaths.chart(one).title
    assert "deaths from cancers, other" in kw.plots.deaths.chart(two, cumulative=True).title
    for chart in (
        kw.plots.deaths.chart(split),
        kw.plots.counts.chart(one),
        kw.plots.curves.chart(kw.summary(one).mean_age),
    ):
        assert chart.title == "Japan 2010 (model)"


def test_lines_windows_and_single_types_are_named(wide):
    window = {"kin_sex": "male", "kin_age": (20, 35)}
    families = kw.simulate(wide, 30, seed=1)
    charts = {
        "through the male line": kw.plots.counts.chart(kw.kinship_by_line(wide).sel(line="male")),
        "parents: living kin": kw.plots.heatmap.chart(kw.kinship(wide, kin="parents")),
        "Focal aged 30": kw.plots.bars.chart(kw.kin_counts(wide).sel(focal_age=30)),
        "2014 (stand-in)": kw.plots.counts.chart(kw.kinship(kw.load("Japan", [2014]))),
    }
    assert not [words for words, chart in charts.items() if words not in chart.title]
    for chart in (
        kw.plots.distribution.chart(kw.distribution(wide, "siblings", 30, **window)),
        kw.plots.curves.chart(kw.chance_of_none(wide, "siblings", **window)),
        kw.plots.overlap.chart(kw.overlap(wide, "siblings", **window)),
        kw.plots.distribution.chart(kw.frequencies(families, "siblings", 30, **window)),
        kw.plots.histogram.chart(kw.simulated_overlap(families, "siblings", **window)),
    ):
        assert "brothers, kin aged 20 to 39" in chart.title


def test_women_and_men_that_are_compared_share_a_panel_named_for_both(wide):
    each = {sex: kw.overlap(wide, ["parents"], kin_sex=sex)["mean"] for sex in ("female", "male")}
    for data in (each, xr.concat(list(each.values()), "who")):
        assert [panel.title for panel in kw.plots.curves.chart(data).panels] == ["Parents"]
    chart = kw.plots.curves.chart(each["female"], baseline=each["male"])
    assert chart.panels[0].title == "Mother"
    assert list(chart.legend()) == ["Baseline: Japan 2010, male kin"]
    apart = [kw.plots.curves.chart(one.sel(kin="parents")) for one in each.values()]
    assert [chart.title for chart in apart] == ["Japan 2010, mother", "Japan 2010, father"]
    assert kw.plots.together.chart(*apart).title == "Japan 2010"


def test_the_diagram_by_sex_and_of_weighted_kin(japan_kin):
    old = kw.kinship(kw.load("Japan", 1950))
    figure = kw.plots.diagram(japan_kin, 50, by_sex=True, weights={65: 1}, baseline=old)
    texts = boxes(figure.chart)
    now, then = (
        each.living.sel(kin="parents", focal_age=50, kin_age=slice(65, None)).sum("kin_age").values
        for each in (japan_kin, old)
    )
    expected = [f"{a:.2f} ({b:.2f})" for a, b in zip(now, then, strict=True)]
    assert texts[texts.index("Parents") + 1 :][:2] == expected
    assert {"Women, on the left", "Men, on the right"} < set(texts)
    assert "weighted living kin" in figure.chart.title
    assert not clashes(figure)


def test_the_diagram_takes_any_measure(japan_kin):
    ill = kw.prevalence(japan_kin, kw.JAPAN_DEMENTIA, by_sex=True)
    chart = kw.plots.diagram.chart(ill, 60)
    assert boxes(chart) == boxes(kw.plots.diagram.chart(japan_kin, 60, weights=kw.JAPAN_DEMENTIA))
    assert "kin with the condition" in chart.title
    with pytest.raises(ValueError, match="by_sex=True"):
        kw.plots.diagram(kw.counts(japan_kin), by_sex=True)


def test_an_unfinished_cohort_is_not_drawn_as_having_no_kin():
    result = kw.project(kw.load("United States", slice(1990, None)), cohorts=1990)
    chart = kw.plots.areas.chart(kw.dependency(result, "parents"), "dependency")
    assert {np.max(mark.x) for mark in chart.panels[0].marks if isinstance(mark, Band)} == {17}
    assert boxes(kw.plots.diagram.chart(result, 40)).count("–") == 14
