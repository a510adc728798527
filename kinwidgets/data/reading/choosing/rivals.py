"""When a series has an age twice, find what tells its versions apart, and how to choose one."""

import itertools
import re
from collections.abc import Iterable, Sequence

from kinwidgets.data.reading.choosing.entries import Entry
from kinwidgets.data.reading.files import letters
from kinwidgets.data.reading.language import vocabulary as names
from kinwidgets.data.reading.language.ages import parse_age, wording
from kinwidgets.data.reading.language.numbers import is_number
from kinwidgets.data.reading.refusals import Option, Refusal
from kinwidgets.data.reading.request import HEADING, Request

_USUAL = re.compile(r"\b(total|all|todos|median|medium|estimates?|national|any)\b|^\W*$")
_PARTS = re.compile(r"\b(cause|icd|parity|birth order)")


def meaning_for(entry: Entry, measure: str | None) -> str:
    """What ``columns`` should call an entry's column, for it to hold a measure and keep its sex."""
    sex = entry.origin.column.sex
    return f"{sex} {measure}" if sex in ("female", "male") else str(measure)


def repeated(
    first: Entry, second: Entry, entries: Sequence[Entry], measure: str | None, request: Request
) -> Refusal:
    """The error for two values at one age."""
    age = parse_age(second.label)
    versions = [each for each in entries if parse_age(each.label) == age] + [first]
    way, options = _ways_out(first, second, versions, entries, measure, request)
    at_age = f"age {age.start if age else second.label}"
    return Refusal(
        f"{second.where}: {at_age} is also at {first.where}. {way}{' ' * bool(options)}",
        options[:4],
        ".",
    )


def _best_first(labels: Iterable[str], measure: str | None) -> list[str]:
    """The labels that name the wanted measure, then those that sound like the whole or the norm."""
    return sorted(
        dict.fromkeys(labels),
        key=lambda label: (
            names.measure_of(label) != measure or not measure,
            not _USUAL.search(label.casefold()),
            "marital" in label.casefold(),
        ),
    )


def _ways_out(
    first: Entry,
    second: Entry,
    versions: list[Entry],
    entries: Sequence[Entry],
    measure: str | None,
    request: Request,
) -> tuple[str, list[Option]]:
    one, other = first.origin, second.origin
    if one.sheet != other.sheet:
        sheets = sorted(
            _best_first((each.origin.sheet for each in versions), None),
            key=lambda name: "1x1" not in name,
        )
        is_shared = request.sheet is not None or request.shares_file
        return "Choose a sheet:", [
            request.option("sheet", each, alone=is_shared) for each in sheets
        ]
    telling = _telling_column(first, second, entries)
    is_beside = one.column.position != other.column.position
    upper = [
        [*each.origin.labels, *each.origin.column.headings[:-1]][::-1]
        for each in (first, second, *versions)
    ]
    for labels in itertools.zip_longest(*upper, fillvalue=""):
        if names.remainder(labels[0]) != names.remainder(labels[1]):
            short = (
                each if names.words(each) == names.remainder(each) else names.remainder(each)
                for each in labels
            )
            before = request.select.get(HEADING)
            return "They stand under different headings. Choose with", [
                request.option(
                    "select",
                    {
                        HEADING: [before, each]
                        if isinstance(before, str)
                        else [*before, each]
                        if before
                        else each
                    },
                )
                for each in _best_first(filter(None, short), None)
            ]
    by = (
        " ".join(other.column.headings)
        if is_beside
        else ""
        if telling is None
        else other.names[telling]
    )
    parts = [each.origin.column.name if is_beside else each.text(telling or 0) for each in versions]
    split = None if request.wants_part else _PARTS.search(names.words(by))
    if split and not any(_USUAL.search(each.casefold()) for each in parts):
        return f"The table is by {split[0]}, and has no total. Add its parts up by age first", []
    if is_beside:
        columns = {each.origin.column.name: each for each in versions}
        kind = "mortality" if request.argument.endswith("mortality") else "fertility"
        meaning = measure if one.column.measure or names.measure_in_title(one.title) else kind
        return "Name the column to use:", [
            request.option("columns", {name: meaning_for(columns[name], meaning)})
            for name in _best_first(columns, measure)
        ]
    if (position := telling) is not None:
        name, is_age = other.names[position], position == other.age_position
        values = (
            wording(each.text(position)) if is_age else each.text(position) for each in versions
        )
        return f"The rows differ in {name!r}. Choose with", [
            request.option("select", {name: each}) for each in _best_first(values, measure)
        ]
    run = [each for each in entries if each.origin is one and each.line < second.line]
    if one.age_position is None or len(run) < 3 or first is not run[0]:
        return (
            "Delete one of the rows, or add a column of year, place or sex to tell them apart",
            [],
        )
    ranges = {
        name: f"{letters(position)}{run[0].line}:{letters(position)}{run[-1].line}"
        for name, position in (("age", one.age_position), (str(measure), one.column.position))
    }
    return "The ages start again with no heading to say why. Add one, or read the first run with", [
        request.option(
            "cells", {request.argument: {"sheet": one.sheet} | ranges if one.sheet else ranges}
        )
    ]


def _telling_column(first: Entry, second: Entry, entries: Sequence[Entry]) -> int | None:
    """The column that differs between two rows, and that takes the fewest values in all."""
    origin = second.origin
    ages = len({parse_age(each.label) for each in entries})
    found = []
    for position in range(len(origin.names)):
        tell = wording if position == origin.age_position else str
        if position != origin.column.position and tell(first.text(position)) != tell(
            second.text(position)
        ):
            kinds = {tell(each.text(position)) for each in entries}
            if len(kinds) <= 2 * len(entries) / ages:
                found.append((all(map(is_number, kinds)), len(kinds), position))
    return min(found)[2] if found else None
