"""What a column of numbers holds, from the headings over it and from ``columns=``."""

from collections.abc import Sequence
from typing import NamedTuple

from kinwidgets.data.reading.language import vocabulary as names
from kinwidgets.data.reading.language.ages import wording
from kinwidgets.data.reading.language.periods import Period, period_in
from kinwidgets.data.reading.request import Request


class Column(NamedTuple):
    """A column of numbers. ``age`` is its own age label, where ages run across."""

    position: int
    name: str
    headings: tuple[str, ...] = ()
    """From the top down, with any that ``columns=`` explains in that meaning."""
    age: str = ""
    measure: str | None = None
    sex: str | None = None
    period: Period | None = None
    scale: int | None = None
    is_chosen: bool = False

    @property
    def is_known(self) -> bool:
        """Whether its name says what it holds, or leaves that to the title or the row."""
        is_generic = bool(self.headings) and names.is_generic(self.headings[-1])
        return bool(self.measure or self.age or is_generic) and self.measure != "other"

    @property
    def is_named(self) -> bool:
        """Whether its own heading names its measure, and not one that it shares."""
        return bool(self.headings and names.measure_of(self.headings[-1]))


def joined(headings: Sequence[str]) -> list[str]:
    """Each run of neighbouring headings as one name, the longest first."""
    return [name for name, _, _ in _runs(headings)]


def _runs(headings: Sequence[str]) -> list[tuple[str, int, int]]:
    count = len(headings)
    spans = [
        (end - size, end) for size in range(count, 0, -1) for end in range(count, size - 1, -1)
    ]
    return [(" ".join(headings[start:end]), start, end) for start, end in spans]


def describe(position: int, name: str, over: list[str], age: str, request: Request) -> Column:
    """The meaning of a column. The lowest heading that tells a thing is the one that counts."""
    meanings, is_chosen = list(over), False
    for label, start, end in [*_runs(over), (name, len(over), len(over))]:
        if (
            request.name_in_columns(label)
            and meanings[start:end] == over[start:end]
            and (start < end or not is_chosen)
        ):
            meaning = request.meaning(label)
            meanings[start:end] = [meaning, *[""] * (end - start - 1)]
            is_chosen = is_chosen or bool(names.measure_of(meaning))
    headings = [wording(each) if each == age else each for each in meanings]
    headings = [each for each in headings if each]
    upwards = headings[::-1]
    measures = [names.measure_of(each) for each in upwards]
    measure = next(filter(None, measures), None)
    if measure in ("deaths", "births", "exposure") and names.is_percentage(upwards[0]):
        measure = "other"
    if measure in (None, "unclear", "deaths", "births"):  # words that are split over two rows
        whole = names.measure_of(" ".join(headings[-3:]))
        measure = whole if whole in names.RATES and sum(map(bool, measures)) < 2 else measure
    sexes = [names.sex_of(each, in_prose=len(each.split()) > 4) for each in upwards]
    dated = [*upwards, *(each for each in over[::-1] if request.meaning(each) != age)]
    return Column(
        position,
        name,
        tuple(headings),
        age,
        "other" if "ignore" in headings else measure,
        next((sex for sex in sexes if sex not in (None, "both")), None)
        or next(filter(None, sexes), None),
        next(filter(None, map(period_in, dated)), None),
        next(filter(None, map(names.scale_of, upwards)), None),
        is_chosen,
    )


def with_twins(columns: list[Column]) -> list[Column]:
    """Give a sex to the columns that have it from a neighbour: qx beside qy, and M beside H."""
    lowest = [names.words(each.headings[-1]) if each.headings else "" for each in columns]

    def sex(column: Column, name: str) -> str | None:
        if name.endswith("x") and f"{name[:-1]}y" in lowest:
            return "male"
        return "female" if name.split()[-1:] == ["m"] and f"{name[:-1]}h" in lowest else column.sex

    return [each._replace(sex=sex(each, name)) for each, name in zip(columns, lowest, strict=True)]


def useful(columns: list[Column], in_title: str | None) -> list[Column]:
    """The columns that may hold rates. One that the user has named ousts its rivals."""

    def family(column: Column) -> str | None:
        return "qx" if column.measure in (*names.MORTALITY, "unclear") else column.measure

    chosen = [each for each in columns if each.is_chosen]
    columns = [
        each
        for each in columns
        if each.is_chosen
        or not any(
            family(each) == family(other)
            and (each.sex == other.sex or None in (each.sex, other.sex))
            for other in chosen
        )
    ]
    counts = [
        each
        for each in columns
        if each.headings and names.is_count(each.headings[-1]) and not each.measure
    ]
    known = [each for each in columns if each.is_known and (each not in counts or each.age)]
    if in_title in ("deaths", "births", "exposure") and counts:
        return [each for each in columns if each in counts or (each.measure and each in known)]
    return known or [each for each in columns if each.measure is None]
