"""One simulated family, as lifelines and as a tree."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from kinwidgets.measures.simulated import family_table
from kinwidgets.models.shared.network import FOCAL, everyday_name, lookup
from kinwidgets.plots.chart import Chart, Panel
from kinwidgets.plots.colours import BASELINE, INK, MAIN, MEANINGS
from kinwidgets.plots.figure import plot
from kinwidgets.plots.marks import Line, Mark, Segments, Spot, Stripe
from kinwidgets.plots.naming import caption

_GENERATIONS = {
    3: ["great_grandparents"],
    2: ["grandparents"],
    1: ["parents", "aunts_uncles"],
    0: ["siblings", "cousins"],
    -1: ["children", "nieces_nephews"],
    -2: ["grandchildren"],
    -3: ["great_grandchildren"],
}
_RING = "#F0E442"


def _people(families: xr.Dataset, family: int) -> pd.DataFrame:
    """A family's table, with each person's path from Focal and the name of her group."""
    people = family_table(families, family)
    paths = [FOCAL if kin == "focal" else lookup(kin).members[0] for kin in people["kin"]]
    lineage = families.attrs["lineage"]
    return people.assign(
        up=[path.up for path in paths],
        down=[path.down for path in paths],
        group=[
            "Focal" if path == FOCAL else everyday_name(lookup(path[:2]).label, lineage)
            for path in paths
        ],
    )


def _spots(people: pd.DataFrame, until: int, as_lines: bool) -> list[Mark]:
    """Who each person is, and Focal's age at her birth and, if it comes by ``until``, her death."""
    columns = (people[name].tolist() for name in ("x", "y", "group", "sex", "birth", "death"))
    return [
        Spot(
            x,
            y,
            2 * (x - birth) if as_lines else 0,
            0,
            [
                ("Born in year", f"{birth:g}"),
                ("Died in year", f"{death:g}" if death <= until else "not yet"),
            ],
            name=f"{group}: {sex}",
        )
        for x, y, group, sex, birth, death in zip(*columns, strict=True)
    ]


@plot
def lifelines(families: xr.Dataset, family: int = 0, focal_age: int | None = None) -> Chart:
    """Draw each life in one simulated family as a line, from birth to death.

    Parameters
    ----------
    families : xarray.Dataset
        From `simulate`.
    family : int
    focal_age : int, optional
        An age to rule.

    Returns
    -------
    matplotlib.figure.Figure
    """
    people, oldest = _people(families, family), int(families["focal_age"][-1])
    people = people.assign(level=people["down"] - people["up"]).sort_values(
        ["level", "up", "birth"]
    )
    groups = list(dict.fromkeys(people["group"]))
    within = people.groupby("group", sort=False)
    people["y"] = (
        -people["group"].map(groups.index)
        + 0.4
        - 0.8 * (within.cumcount() + 0.5) / within["birth"].transform("size")
    )
    focal = people[people["kin"] == "focal"].iloc[0]
    width = float(np.clip(14 / within.size().max(), 0.4, 2.6))
    marks: list[Mark] = [Stripe(0, min(focal["death"], oldest), colour=MAIN, alpha=0.08)]
    for sex, rows in people.groupby("sex"):
        ends = np.stack([rows[["birth", "y"]], rows[["death", "y"]]], axis=1).astype(float)
        marks.append(Segments(ends, width, colour=MEANINGS[str(sex)], label=str(sex).capitalize()))
    marks += _spots(
        people.assign(x=(people["birth"] + people["death"].clip(upper=oldest)) / 2), oldest, True
    )
    marks += [] if focal_age is None else [Stripe(focal_age, colour=INK)]
    panel = Panel(
        marks=marks,
        xlim=(float(min(people["birth"].min(), 0) - 3), oldest),
        ylim=(0.5 - len(groups), 0.5),
        yticks={-float(i): name for i, name in enumerate(groups)},
    )
    title = caption(families, "the lives in one simulated family; Focal's own is shaded")
    return Chart([panel], title, "Years since Focal's birth", description="A line for each life")


def _places(people: pd.DataFrame) -> dict[Any, float]:
    """A position across the page for each person, such that no two lines of descent cross."""
    linked: dict[Any, list[Any]] = {person: [] for person in people.index}
    for person, link in people.sort_values(["sex", "birth"])["link"].items():
        if link in linked:
            linked[link].append(person)
    places: dict[Any, float] = {}
    free, is_ancestor = iter(range(len(people) * 2)), (people["down"] == 0).to_dict()
    birth, up = people["birth"].to_dict(), people["up"].to_dict()

    def descend(person: Any) -> None:
        children = sorted(
            (each for each in linked[person] if not is_ancestor[each]),
            key=birth.__getitem__,
        )
        for child in children:
            descend(child)
        own_line = not children or (is_ancestor[person] and up[person] > 0)
        places[person] = (
            next(free) if own_line else float(np.mean([places[each] for each in children]))
        )

    def ascend(person: Any) -> None:
        parents = [each for each in linked[person] if is_ancestor[each]]
        for parent in parents[:1]:
            ascend(parent)
        descend(person)
        for parent in parents[1:]:
            ascend(parent)

    ascend(people.index[people["kin"] == "focal"][0])
    return places


def _generation(people: pd.DataFrame, level: int, lineage: str) -> str:
    """The kin in one row of a tree, or its distance from Focal's row if they are distant."""
    usual = [everyday_name(kin, lineage) for kin in _GENERATIONS.get(level, [])]
    present = set(people["group"].to_numpy()[people["y"].to_numpy() == level])
    present -= {"Focal"} if len(present) > 1 else set()
    names = [name for name in ["Focal", *usual] if name in present]
    return "\n".join(names) if len(names) == len(present) > 0 else f"{level:+d}".replace("-", "−")


@plot
def family_tree(
    families: xr.Dataset, family: int = 0, focal_age: int = 50, *, ringed: str | None = None
) -> Chart:
    """Draw one simulated family as a tree, as it stands at one age of Focal.

    ``ringed`` names a group of kin, such as ``"cousins"``, whose living members get a ring. The
    other parameters are those of `lifelines`.
    """
    people = _people(families, family)
    people = people[people["birth"] <= focal_age]
    people = people.assign(x=pd.Series(_places(people)), y=people["up"] - people["down"])
    links = []
    at = dict(zip(people.index, zip(people["x"], people["y"], strict=True), strict=True))
    for person, link, down in zip(people.index, people["link"], people["down"], strict=True):
        if link < 0:
            continue
        (x, y), (to_x, to_y) = sorted([at[person], at[link]], key=lambda point: point[1])
        # Ancestors join at one height and brothers and sisters at another, so that neither hides.
        bend = y + (0.7 if down == 0 else 0.4)
        links += [[(x, y), (x, bend)], [(x, bend), (to_x, bend)], [(to_x, bend), (to_x, to_y)]]
    size = float(np.clip(420 / (people["x"].max() + 1), 2, 11))
    marks: list[Mark] = [Segments(links, 0.7, colour=BASELINE)]
    xs, ys, sexes, groups = (people[name].to_numpy() for name in ("x", "y", "sex", "group"))
    focal = groups == "Focal"
    marks.append(Line(xs[focal], ys[focal], "none", "D", size=size + 7, colour=MAIN, label="Focal"))
    alive = (people["death"].to_numpy() > focal_age) | focal
    lineage = families.attrs["lineage"]
    if ringed is not None:
        name = everyday_name(lookup(lookup(ringed).members[0][:2]).label, lineage)
        if (rings := alive & (groups == name)).any():
            label = f"{name}, alive"
            marks.append(
                Line(xs[rings], ys[rings], "none", "o", size=1.7 * size, colour=_RING, label=label)
            )
    for sex, marker in (("female", "o"), ("male", "s")):
        for rows, colour, label in (
            (~alive, "#bbbbbb", f"{sex}, dead"),
            (alive, MEANINGS[sex], f"{sex}, alive"),
        ):
            if (chosen := rows & (sexes == sex)).any():
                look: dict[str, Any] = {"size": size, "colour": colour, "label": label.capitalize()}
                marks.append(Line(xs[chosen], ys[chosen], "none", marker, **look))
    marks += _spots(people, focal_age, False)
    low, high = int(people["y"].min()), int(people["y"].max())
    ticks = {float(y): _generation(people, y, lineage) for y in range(low, high + 1)}
    panel = Panel(
        marks=marks,
        xlim=(-1, people["x"].max() + 1),
        ylim=(low - 0.5, high + 0.5),
        xticks={},
        yticks=ticks,
    )
    title = caption(families, f"one simulated family when Focal is {focal_age}")
    return Chart([panel], title, "", "", description=f"A family tree of {len(people)} people")
