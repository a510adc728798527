"""Say what each column of a table holds: ages, labels of rows, or numbers of some measure."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from kinwidgets.data.reading.files import Row, Sheet, letters, text_of
from kinwidgets.data.reading.formats.text import SEPARATORS
from kinwidgets.data.reading.language import vocabulary as names
from kinwidgets.data.reading.language.ages import parse_age, wording
from kinwidgets.data.reading.language.numbers import is_missing, is_number
from kinwidgets.data.reading.request import Request
from kinwidgets.data.reading.tables.axis import (
    HALF_NAMED,
    LABELS,
    NAMED_X,
    Axis,
    Down,
    Texts,
    ages_across,
    are_years,
    at,
    find_axis,
    may_be_ages,
)
from kinwidgets.data.reading.tables.columns import Column, describe, joined, useful, with_twins
from kinwidgets.data.reading.tables.headings import Headings, Line, read_headings
from kinwidgets.data.reading.tables.roles import role_of, sex_codes


class Panel(NamedTuple):
    """Columns of numbers that share their ages and labels. A table has one, or several abreast.

    ``keys`` gives the positions of the columns that label rows, by what they hold: "age", "year",
    "last_year", "cohort", "place", "sex", "indicator", "replicate", or "other".
    """

    keys: dict[str, list[int]]
    columns: list[Column]
    spare: list[Column]
    """Columns of numbers whose names mean nothing."""


class Layout(NamedTuple):
    """One table. ``names`` are what messages call its columns, and are all different."""

    separator: str
    first_line: int
    headings: Headings
    names: list[str]
    meanings: list[str]
    panels: list[Panel]
    age_reason: int
    wordings: set[str]
    """The other words that its age labels have."""


def filled(rows: Iterable[Row]) -> list[Line]:
    """The rows that are not empty, as text."""
    return [(line, texts) for line, cells in rows if any(texts := [text_of(c) for c in cells])]


def first_layout(sheet: Sheet, request: Request) -> Layout | None:
    """The first table of a sheet, under the separator that makes most sense of it."""
    candidates = {key: filled(rows) for key, rows in sheet.heads.items()}

    def sense(layout: Layout) -> tuple[bool, bool, int, int]:
        body = [texts for line, texts in candidates[layout.separator] if line >= layout.first_line]
        columns = [column for panel in layout.panels for column in panel.columns]
        width = max((len(texts) for _, texts in layout.headings.layers), default=len(body[0]))
        agreeing = sum(len(texts) == width for texts in body)
        return (
            any(each.is_known for each in columns),
            layout.age_reason <= LABELS,
            agreeing,
            -layout.age_reason,
        )

    found = (find_layout(rows, key, request) for key, rows in candidates.items())
    return max(filter(None, found), key=sense, default=None)


def find_layout(rows: list[Line], separator: str, request: Request) -> Layout | None:
    """The first table among some rows."""
    rows = _with_row_names(rows) if separator else rows
    if (axis := find_axis([texts for _, texts in rows], request)) is None:
        return None
    above = [texts for _, texts in rows[: axis.start][-8:]]
    body = _body([texts for _, texts in rows[axis.start :]], axis, request)
    width = max(map(len, [*body, *above[-3:]]))
    cells = [[at(texts, i) for texts in body] for i in range(width)]
    ages = [each.position for each in axis.down if _may_be_chosen(each, axis.down[0])]
    numeric = [i for i in range(width) if i not in ages and _is_numeric(cells[i], i in axis.across)]
    first = min(axis.across or [i for i in numeric if i > min(ages)] or numeric or [0])
    is_spaced = separator in (SEPARATORS["space"], SEPARATORS["spaces"])
    headings = read_headings(rows[: axis.start], numeric, ages, first, is_spaced)
    labels = _names(headings, numeric, width)
    meanings, roles = [], {}
    for i in range(width):
        own = headings.own(i)
        spellings = [labels[i], *joined(own), *(at(texts, i) for texts in above)]
        given = [request.meaning(each) for each in spellings if request.name_in_columns(each)]
        named = given[:1] or [" ".join(own), *own[::-1]]
        named = named if given or not sex_codes(cells[i]) else [sex_codes(cells[i])]
        meanings.append(named[0])
        if i not in ages and not _age_over(i, headings, axis, request):
            roles[i] = role_of(named, cells[i], cells[ages[0]] if ages else None, i in numeric)
    values = [i for i in numeric if not roles.get(i)]
    # Beside columns that have headings, one without is a spacer, or holds flags or stray numbers.
    headed = [i for i in values if headings.own(i) or request.name_in_columns(labels[i])]
    columns = [
        describe(i, labels[i], headings.over[i], _age_over(i, headings, axis, request), request)
        for i in headed or [i for i in values if sum(map(is_number, cells[i])) > len(body) / 4]
    ]
    columns = with_twins(columns)
    keys = {position: role for position, role in roles.items() if role}
    panels = _panels(_age_columns(axis, columns, cells), keys, columns, headings)
    reason = axis.down[0].reason if axis.down else LABELS
    counted = Counter(wording(cell) for i in ages for cell in cells[i])
    wordings = {each for each, count in counted.items() if count > 2}
    layout = Layout(
        separator, rows[axis.start][0], headings, labels, meanings, panels, reason, wordings
    )
    return layout if panels else None


def _may_be_chosen(column: Down, best: Down) -> bool:
    """Whether a column holds ages too: the same again, or those of a table further right."""
    is_twin = column.name == best.name and (column.name or column.position > best.position)
    return bool(column is best or column.reason <= HALF_NAMED or is_twin)


def _with_row_names(rows: list[Line]) -> list[Line]:
    """R writes no heading over its row names, so its header is one field short."""
    if len(rows) < 3:
        return rows
    width = Counter(len(texts) for _, texts in rows).most_common(1)[0][0]
    first = next(i for i, (_, texts) in enumerate(rows) if len(texts) == width)
    (line, header), body = rows[first - 1], [texts for _, texts in rows[first : first + 3]]
    is_short = first and len(header) == width - 1 and header[-1]
    if not is_short or not all(texts[-1] and any(map(is_number, texts)) for texts in body):
        return rows
    if names.key_of(header[0]) == "age" and not all(parse_age(at(texts, 1)) for texts in body):
        return rows
    return [*rows[: first - 1], (line, ["", *header]), *rows[first:]]


def _body(rows: list[Texts], axis: Axis, request: Request) -> list[Texts]:
    """The rows of numbers, up to the header of another table."""
    body = rows[:1]
    for texts in rows[1:]:
        if axis.across:
            if may_be_ages(*(at(texts, i) for i in list(axis.across)[:2])) and ages_across(
                texts, request
            ):
                break
            is_data = any(is_number(at(texts, i)) for i in axis.across)
        else:
            is_data = bool(parse_age(request.meaning(at(texts, axis.down[0].position))))
        if is_data:
            body.append(texts)
        elif sum(not is_missing(text) for text in texts) > 1 and are_years(texts) and len(body) > 2:
            is_header = any(names.key_of(text) == "age" for text in texts) or axis.across
            if is_header and any(not is_missing(at(texts, i)) for i in axis.across or [-1]):
                break
    return body


def _is_numeric(cells: list[str], has_age: bool) -> bool:
    """Whether a column may hold numbers. It may be empty this far, as fertility is in childhood."""
    present = [cell for cell in cells if not is_missing(cell)]
    count = sum(map(is_number, present))
    return 3 * count >= len(present) or count > 4 or (has_age and len(set(present)) < 3)


def _names(headings: Headings, numeric: Sequence[int], width: int) -> list[str]:
    texts = [
        " ".join((headings.over[i] if i in numeric else headings.own(i))[-3:])
        if headings.own(i)
        else ""
        for i in range(width)
    ]
    return [
        text if text and texts.count(text) == 1 else f"column {letters(i)}"
        for i, text in enumerate(texts)
    ]


def _age_over(position: int, headings: Headings, axis: Axis, request: Request) -> str:
    """The age that stands over a column, where ages run across."""
    if position in axis.across or not axis.across:
        return axis.across.get(position, "")
    labels = set(axis.across.values())
    return next(
        (text for text in map(request.meaning, headings.over.get(position, [])) if text in labels),
        "",
    )


def _age_columns(axis: Axis, columns: list[Column], cells: list[list[str]]) -> list[int]:
    """One column of ages for each panel."""
    values = [each.position for each in [c for c in columns if c.is_known] or columns]

    def starts(column: Down) -> list[int | None]:
        return [age.start if (age := parse_age(cell)) else None for cell in cells[column.position]]

    def is_apart(one: int, other: int) -> bool:
        return any(min(one, other) < i < max(one, other) for i in values)

    chosen = axis.down[:1]
    for each in axis.down[1:]:
        if not _may_be_chosen(each, chosen[0]) or each.position >= len(cells):
            continue
        is_new = (
            each.name == chosen[0].name
            or each.reason < NAMED_X
            or starts(each) != starts(chosen[0])
        )
        if is_new and all(is_apart(each.position, other.position) for other in chosen):
            chosen.append(each)
    return sorted(each.position for each in chosen)


def _panels(
    ages: list[int], kinds: dict[int, str], columns: list[Column], headings: Headings
) -> list[Panel]:
    """Give each column of numbers to the ages on its left, with the labels beside those."""
    if ages and not any(each.position > ages[-1] for each in columns):
        owners = [min(age for age in ages if age > each.position) for each in columns]
    else:
        owners = [
            max((age for age in ages if age < each.position), default=min(ages, default=-1))
            for each in columns
        ]
    title = names.measure_in_title(" ".join(headings.titles))
    kept = useful(columns, title)
    panels, end = list[Panel](), -1
    for age in ages or [-1]:
        own = [each for each, owner in zip(columns, owners, strict=True) if owner == age]
        if not own:
            continue
        last = own[-1].position if age != max(ages, default=-1) else max([*kinds, 0])
        keys: dict[str, list[int]] = {}
        for position, kind in kinds.items():
            if end < position <= max(last, age):
                keys.setdefault(kind, []).append(position)
        if "code" in keys:
            keys["place"] = [*keys.get("place", []), *keys["code"]]
        keys = {**(panels[-1].keys if panels else {}), **keys, "age": [age] * (age >= 0)}
        spare = [each for each in own if each not in kept and each.measure is None]
        panels.append(Panel(keys, [each for each in own if each in kept], spare))
        end = last
    return panels
