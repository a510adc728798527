"""What a click on a relative in the diagram shows: where they come from, and their ages."""

from dataclasses import replace

import xarray as xr

from kinwidgets.models.shared.network import FOCAL, KIN, KNOWN, Relation, everyday_name
from kinwidgets.plots.chart import Chart, Panel
from kinwidgets.plots.colours import BASELINE, MEANINGS
from kinwidgets.plots.marks import Line, Mark, Spot, Story
from kinwidgets.plots.naming import baseline_label

_LABELS = {KNOWN[label].members[0]: label for label in KIN} | {FOCAL: "focal"}
BORN_TO, START_FROM = MEANINGS["fertility"], "#E69F00"


def equations(relation: Relation) -> tuple[str, str]:
    """Caswell's (2019, Table 1) step and starting point for one type of kin, in his letters."""

    def letter(each: Relation) -> str:
        return KNOWN[_LABELS[each]].caswell

    own, source, start = letter(relation), relation.born_to, relation.to_parent
    births = "" if source is None else " + F eₓ" if source == FOCAL else f" + F {letter(source)}(x)"
    first = "0" if start is None else "π" if start == FOCAL else f"Σᵢ πᵢ {letter(start)}(i)"
    return f"{own}(x+1) = U {own}(x){births}", f"{own}(0) = {first}"


def _story(relation: Relation, lineage: str) -> list[Story]:
    def name(each: Relation) -> str:
        return everyday_name(_LABELS[each], lineage).lower()

    step, first = equations(relation)
    source, start = relation.born_to, relation.to_parent
    parent = {"female": "mother's", "male": "father's"}.get(lineage, "parents'")
    parent = "mother's" if lineage == "both" and relation.through_one_parent else parent
    if source is None:
        births = Story(step, "They survive, by U. No more are born.")
    else:
        whom = "Focal" if source == FOCAL else f"Focal's {name(source)}"
        births = Story(
            step,
            f"They survive, by U, and are born to {whom}, by F.",
            _LABELS[source],
            BORN_TO,
            "born to",
        )
    if start is None:
        return [births, Story(first, "There are none at Focal's birth.")]
    if start == FOCAL:
        return [births, Story(first, f"At Focal's birth, π gives her {parent} age.")]
    words = (
        f"At Focal's birth they are her {parent} {name(start)}, averaged over the parent's age i."
    )
    return [births, Story(first, words, _LABELS[start], START_FROM, "start as a parent's")]


def with_stories(
    diagram: Chart, result: xr.Dataset, baseline: xr.Dataset | None, focal_age: int
) -> Chart:
    """The diagram of a `kinship` result, in which each relative can be clicked."""
    tables = [
        (
            each["kin_age"].values,
            each["living"].values[:, :, focal_age // each.attrs["age_step"]].sum(1),
        )
        for each in (result, baseline)
        if each is not None
    ]
    pinned = "" if baseline is None else baseline_label(baseline)

    def told(mark: Mark) -> Mark:
        if not isinstance(mark, Spot) or mark.kin not in KIN:
            return mark
        (ages, living), *before = ((ages, table[KIN.index(mark.kin)]) for ages, table in tables)
        lines: list[Mark] = [Line(ages, living)]
        lines += [
            Line(*each, dash="--", width=1.2, colour=BASELINE, name=pinned, baseline=True)
            for each in before
        ]
        panel = Panel(f"Their ages when Focal is {focal_age}", lines, "Age (years)")
        story = _story(KNOWN[mark.kin].members[0], result.attrs["lineage"])
        return replace(mark, story=story, detail=panel)

    return replace(
        diagram,
        panels=[replace(each, marks=list(map(told, each.marks))) for each in diagram.panels],
    )
