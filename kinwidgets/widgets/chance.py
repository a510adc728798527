"""Widgets for distributions of kin and for simulated families."""

from dataclasses import replace

import numpy as np
import xarray as xr

from kinwidgets import plots
from kinwidgets.measures.simulated import frequencies, simulated_counts
from kinwidgets.models.chance import distributions
from kinwidgets.models.chance.sibship import sibship
from kinwidgets.models.chance.simulation import simulate
from kinwidgets.models.expected.kin_counts import kin_counts
from kinwidgets.models.shared.network import everyday_name
from kinwidgets.widgets import controls
from kinwidgets.widgets.board import Board
from kinwidgets.widgets.picker import Picker
from kinwidgets.widgets.scene import Scene, View, at_baseline

_CIRCLES = {
    "Children and grandchildren": ("children", "grandchildren"),
    "Siblings, nieces and nephews": ("siblings", "nieces_nephews"),
    "Parents, siblings, children": ("parents", "siblings", "children"),
    "Siblings and children": ("siblings", "children"),
    "Siblings and cousins": ("siblings", "cousins"),
    "Close kin, nieces and nephews": (
        "parents",
        "siblings",
        "children",
        "grandchildren",
        "nieces_nephews",
    ),
}
_FAMILIES = 2000


def distribution(rates: xr.Dataset | None = None) -> Board:
    """Put the paper's, the exact and a simulated distribution of kin side by side."""

    def describe(scene: Scene) -> View:
        kin, age, lineage = scene.kin, scene.focal_age, scene.lineage
        exact, pinned = scene.both(distributions.distribution, kin, age, lineage)
        drawn = scene.once(simulate, scene.rates, _FAMILIES, lineage, 1, kin=kin, progress=False)
        shown, aside = {"Exact": exact, "Simulated": frequencies(drawn, kin, age)}, ""
        if lineage == "both":
            aside = " The paper's method is for one sex."
        elif scene.paper:
            shown = {
                "Paper": scene.once(
                    distributions.distribution, scene.rates, kin, age, lineage, "paper"
                ),
                **shown,
            }
        title = f"{everyday_name(kin, lineage).lower()} when Focal is {age}"
        chart = plots.distribution.chart(shown, baseline=pinned, title=title)
        none = ", ".join(f"{name.lower()} {each.values[0]:.1%}" for name, each in shown.items())
        mean = exact.values @ exact["count"].values
        sd = np.sqrt(max(exact.values @ (exact["count"].values - mean) ** 2, 0))
        sentence = (
            f"Chance of none: {none} (of {_FAMILIES:,} families). Exact mean "
            f"{mean:.2f}, SD {sd:.2f}.{aside}"
        )
        return View(chart, exact, sentence)

    settings = {
        "kin": controls.kin_choice("cousins", halves=True),
        "lineage": controls.lineage_choice("female"),
        "focal_age": controls.focal_age_slider(20),
        "paper": controls.choice("The paper's method", {"shown": True, "hidden": False}),
    }
    return Board(
        describe,
        Picker(rates, ("United States", 1974), fathers=False),
        settings,
        name="distribution",
    )


def birth_rank(rates: xr.Dataset | None = None) -> Board:
    """Show the size of Focal's sibship and her place in it, by her mother's age at her birth."""
    mother = controls.slider("Mother's age", 30, 0, 110)

    def adapt(base: xr.Dataset) -> None:
        fertile = base["age"].values[base["fertility"].values[0] > 0]
        controls.set_range(mother, int(fertile[0]), int(fertile[-1]), int(base["age"][1]))
        mother.value -= mother.value % mother.step

    def describe(scene: Scene) -> View:
        given = (scene.focal_age, scene.lineage)
        now, pinned = scene.both(sibship, *given, mother_age=scene.mother_age)
        everyone = scene.once(sibship, scene.rates, *given)
        most = max(5, int(np.searchsorted(everyone.values.sum(1).cumsum(), 0.98)))
        parts = [plots.birth_rank.chart(each, most) for each in (now, everyone)]
        chart = replace(parts[0], panels=[part.panels[0] for part in parts])

        def eldest(one: xr.DataArray) -> str:
            return f"{one.values[:, 0].sum():.0%}"

        def alone(one: xr.DataArray) -> str:
            return f"{one.values[0].sum():.0%}"

        before, siblings = at_baseline(pinned, eldest), everyday_name("siblings", scene.lineage)
        return View(
            chart,
            now,
            f"The chance that Focal is the eldest alive is {eldest(now)}{before}, against "
            f"{eldest(everyone)} for all mothers. The chance of no living {siblings.lower()} is "
            f"{alone(now)}{at_baseline(pinned, alone)}.",
        )

    settings = {
        "mother_age": mother,
        "lineage": controls.choice("Count", {"Sisters": "female", "Sisters and brothers": "both"}),
        "focal_age": controls.focal_age_slider(20),
    }
    return Board(
        describe,
        Picker(rates, ("United States", 1974), ("e0", "tfr")),
        settings,
        adapt=adapt,
        name="birth_rank",
    )


def kinlessness(rates: xr.Dataset | None = None, *, fathers: bool = True) -> Board:
    """Show the chance of having no living kin in some circle, at each age."""

    def describe(scene: Scene) -> View:
        now, pinned = scene.both(distributions.chance_of_none, scene.circle, scene.lineage)
        each = {
            everyday_name(kin, scene.lineage): scene.once(
                distributions.chance_of_none, scene.rates, kin, scene.lineage
            )
            for kin in scene.circle
        }
        apart = plots.curves.chart(each, ylim=(0, 1), ylabel="Chance of none of one kind")
        whole = plots.curves.chart(
            {"Total": now}, baseline=pinned, mark=scene.focal_age, ylabel="Chance of none at all"
        )
        at = {"focal_age": scene.focal_age}
        product = np.prod([one.sel(at) for one in each.values()])

        def chance(one: xr.DataArray) -> str:
            return f"{one.sel(at, method='nearest'):.1%}"

        sentence = (
            f"At {scene.focal_age}, the chance of none of them is {chance(now)}"
            f"{at_baseline(pinned, chance)}. Multiplying the separate chances gives {product:.1%}."
        )
        return View(plots.together.chart(apart, whole), now, sentence)

    settings = {
        "circle": controls.choice("Kin", _CIRCLES),
        "lineage": controls.lineage_choice(),
        "focal_age": controls.focal_age_slider(80),
    }
    return Board(describe, Picker(rates, fathers=fathers), settings, name="kinlessness")


def family(rates: xr.Dataset | None = None, *, fathers: bool = True) -> Board:
    """Draw one random family after another, as a tree or as lifelines."""
    seed = controls.slider("Family no.", 1, 1, 999)

    def describe(scene: Scene) -> View:
        drawn, age = (
            scene.once(simulate, scene.rates, 1, scene.lineage, scene.seed),
            scene.focal_age,
        )
        expected, pinned = scene.both(kin_counts, scene.lineage)
        none = scene.once(distributions.chance_of_none, scene.rates, scene.kin, scene.lineage)
        if scene.view == "tree":
            chart = plots.family_tree.chart(drawn, 0, age, ringed=scene.kin)
        else:
            chart = plots.lifelines.chart(drawn, 0, age)

        def average(one: xr.DataArray) -> str:
            return f"{one.sel(focal_age=age, method='nearest').sum():.1f}"

        living, chosen = (
            simulated_counts(drawn, kin).sel(focal_age=age).item() for kin in (None, scene.kin)
        )
        sentence = (
            f"At {age} this Focal has {living} living kin. The average is "
            f"{average(expected)}{at_baseline(pinned, average)}. "
            f"{everyday_name(scene.kin, scene.lineage)}: this Focal has "
            f"{chosen or 'none'} alive, and "
            f"{none.sel(focal_age=age):.0%} of all Focals have none."
        )
        return View(chart, drawn["living"], sentence)

    def another() -> None:
        seed.value = seed.value % seed.max + 1

    settings = {
        "view": controls.choice("Show", {"Tree": "tree", "Lifelines": "lifelines"}),
        "kin": controls.kin_choice("siblings", "Count"),
        "lineage": controls.lineage_choice(),
        "seed": seed,
        "focal_age": controls.focal_age_slider(50),
    }
    board = Board(
        describe, Picker(rates, fathers=fathers), settings, player="focal_age", name="family"
    )
    board.settings.children += (
        controls.button("Draw another family", "Same rates, other luck", another),
    )
    return board
