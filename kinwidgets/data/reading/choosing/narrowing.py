"""Choose among blocks and columns by ``place`` and by their headings, or say why none fits."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from kinwidgets.data import places
from kinwidgets.data.reading.choosing.entries import Contents
from kinwidgets.data.reading.language import vocabulary as names
from kinwidgets.data.reading.language.numbers import is_missing
from kinwidgets.data.reading.language.periods import period_in
from kinwidgets.data.reading.language.place_names import (
    country_in,
    database_title,
    distinct,
    in_heading,
    plain_name,
    spellings,
)
from kinwidgets.data.reading.refusals import Refusal, listed
from kinwidgets.data.reading.request import HEADING, Request, as_texts
from kinwidgets.data.reading.tables.blocks import Block
from kinwidgets.data.reading.tables.columns import Column
from kinwidgets.data.reading.tables.context import Context
from kinwidgets.rates.common import nearest_names


class Part(NamedTuple):
    """One column of one block."""

    block: Block
    context: Context
    column: Column

    @property
    def measure(self) -> str | None:
        """What it holds, unless its rows say."""
        has_rows = "indicator" in self.block.panel.keys
        return self.column.measure or (None if has_rows else self.context.measure)

    @property
    def labels(self) -> list[str]:
        """Every heading over it that may be a place, from the outermost."""
        return [*self.context.labels, *filter(names.remainder, self.column.headings)]


def _matching(parts: list[Part], test: Callable[[Part], object]) -> list[Part]:
    """The parts that pass, with those that have no such label or hold something else."""
    passed = [bool(test(part)) for part in parts]
    held = {part.measure for part, passes in zip(parts, passed, strict=True) if passes}
    blocks = {id(part.block) for part, passes in zip(parts, passed, strict=True) if passes}

    def is_neutral(part: Part) -> bool:
        if "place" in part.block.panel.keys:
            return False
        if id(part.block) in blocks:
            return part.measure not in held and not any(map(country_in, part.column.headings))
        return not part.labels

    return [
        part
        for part, passes in zip(parts, passed, strict=True)
        if held and (passes or is_neutral(part))
    ]


def by_heading(parts: list[Part], request: Request) -> list[Part]:
    """The parts under the headings in ``select``, in a file that has them."""
    for wanted in as_texts(request.select.get(HEADING)):
        asked = names.words(wanted)

        def has_it(part: Part, asked: str = asked) -> bool:
            labels = [*part.context.labels, *part.column.headings]
            return any(asked in (names.words(each), names.remainder(each)) for each in labels)

        if found := _matching(parts, has_it):
            request.used.update({("select", HEADING), (HEADING, wanted)})
            parts = found
    return parts


def by_place(parts: list[Part], contents: Contents) -> list[Part]:
    """The parts for the chosen place, or for the only one. ``contents`` is told which it is."""
    request = contents.request

    def name_of(part: Part) -> str | None:
        if "place" in part.block.panel.keys or part.block.census.matched:
            return part.block.census.matched
        spelled = (name for label in part.labels[::-1] for name in in_heading(label))
        return next((name for name in spelled if request.is_place([name])), None)

    if request.place is not None and (found := _matching(parts, name_of)):
        inner = _matching(
            found,
            lambda part: any(request.is_place(in_heading(each)) for each in part.column.headings),
        )
        parts = inner or found  # a title may name the place of one column among several
        name = next(filter(None, map(name_of, parts)))
        name = next(
            (
                each
                for each in spellings(name)[::-1]
                if request.is_place([each]) and not each.isdigit()
            ),
            name,
        )
        name = str(request.place) if name.isdigit() else name
        contents.has_place, contents.place = True, name.title() if name.islower() else name
        _check_one_row_place(parts, contents)
        return parts
    offered = _places(parts)
    if request.place is not None:
        _check_other_place(parts, offered, contents)
    else:
        _check_one_row_place(parts, contents)
        if len(offered) > 1 and not any(part.block.census.places for part in parts):
            raise _several(contents, offered)
    named = (part.block.census.matched or database_title(part.context.title) for part in parts)
    contents.place = next(filter(None, named), offered[0] if len(offered) == 1 else None)
    return parts


def _places(parts: list[Part]) -> list[str]:
    """The places that a file offers: in a column, as countries, or as bare headings that differ."""
    if in_rows := [name for part in parts for name in part.block.census.places]:
        return list(dict.fromkeys(in_rows))
    stacked = {id(part.block.sheet) for part in parts if part.block.turn}
    bare: dict[tuple[object, ...], dict[str, None]] = {}
    for part in parts:
        label = part.context.labels[-1] if part.context.labels else ""
        is_bare = label and not (
            names.sex_of(label, True) or period_in(label) or names.measure_of(label)
        )
        if is_bare and id(part.block.sheet) in stacked:
            bare.setdefault((part.measure, part.context.sex), {})[plain_name(label)] = None
    countries = (next(filter(None, map(country_in, part.labels[::-1])), None) for part in parts)
    differing = [name for found in bare.values() if len(found) > 1 for name in found]
    return distinct(differing or filter(None, countries))


def _several(contents: Contents, offered: list[str]) -> Refusal:
    request = contents.request
    return Refusal(
        f"{contents.name} holds several places, such as {listed(offered[:4])}. Choose one, as in ",
        request.option("place", offered[1], alone=request.is_own("year")),
        ".",
    )


def _check_one_row_place(parts: list[Part], contents: Contents) -> None:
    """Refuse rows whose places differ, although each may answer to the same name."""
    request = contents.request
    found = {labels: part.block for part in parts for labels in part.block.census.found}
    if len(found) < 2:
        return
    block = next(iter(found.values()))
    alike = [labels for labels in found if len(labels) == len(block.panel.keys["place"])]
    for position, *labels in zip(block.panel.keys["place"], *alike, strict=True):
        if len(differing := distinct(labels)) < 2:
            continue
        if request.place is None and not any(map(is_missing, differing)):
            raise _several(contents, differing)
        name = block.layout.names[position]
        raise Refusal(
            f"{contents.name} holds several places that differ in {name!r}. Choose one, as in ",
            [request.option("select", {name: each}) for each in differing[:3]],
            ".",
        )


def _check_other_place(parts: list[Part], offered: list[str], contents: Contents) -> None:
    """Refuse a file that is for other places. One that names none is left to the other files."""
    request, asked = contents.request, str(contents.request.place)
    has_column = any(part.block.census.places for part in parts)
    if not has_column and len(offered) == 1:
        if places.country_code(asked):
            raise Refusal(
                f"{contents.name} is for {offered[0]}, but place={request.place!r}. Use that "
                "place's file, or mix the two on purpose: ",
                request.option("place", offered[0], alone=True),
                ".",
            )
        return
    if offered := offered or _differing(parts):
        nearest = nearest_names(asked, offered, 5)
        raise Refusal(
            f"{contents.name} has no place={request.place!r}"
            f"{' in the selected rows' * bool(request.select)}. The nearest are "
            f"{', '.join(nearest)}. Choose one, as in ",
            request.option("place", nearest[0], alone=("place", asked) in request.used),
            ".",
        )


def _differing(parts: Iterable[Part]) -> list[str]:
    """The headings that alone tell some parts apart."""
    groups: dict[tuple[object, ...], dict[str, str]] = {}
    for part in parts:
        key = part.measure, part.column.sex or part.context.sex, part.column.age
        if part.labels and part.measure != "other":
            rest = tuple(map(names.remainder, part.labels))
            groups.setdefault(key, {}).setdefault(" ".join(rest), part.labels[-1])
    return [label for found in groups.values() if len(found) > 1 for label in found.values()]
