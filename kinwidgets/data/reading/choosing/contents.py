"""Read a file's blocks, and sort their cells into series by measure, sex and period."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from kinwidgets.data.reading.choosing.entries import MEASURES, Contents, Entry, Key, Origin
from kinwidgets.data.reading.choosing.narrowing import Part, by_heading, by_place
from kinwidgets.data.reading.files import HEAD, Sheet, text_of
from kinwidgets.data.reading.formats.unpacking import sheets
from kinwidgets.data.reading.language import vocabulary as names
from kinwidgets.data.reading.language.numbers import is_number, to_number
from kinwidgets.data.reading.language.periods import Period, period_in
from kinwidgets.data.reading.language.place_names import in_heading
from kinwidgets.data.reading.refusals import Refusal, listed
from kinwidgets.data.reading.request import HEADING, Request, as_texts
from kinwidgets.data.reading.tables.axis import HALF_NAMED, UNNAMED
from kinwidgets.data.reading.tables.blocks import Block, read_blocks
from kinwidgets.data.reading.tables.columns import Column
from kinwidgets.data.reading.tables.context import Context, contexts
from kinwidgets.data.reading.tables.layout import first_layout
from kinwidgets.rates.common import nearest_names

NO_TABLE = "no table"
"""Marks, among what a request has used, a sheet that has numbers but no ages."""


class Scan(NamedTuple):
    """The wanted rows of every table in a file."""

    name: str
    blocks: list[tuple[Block, Context]]


def scan(source: Any, name: str, request: Request) -> Scan:
    """Go through a source. A place that no column is named for is looked for in the others."""
    blocks = _blocks(source, name, request, guess=True)
    guessed = [
        each for each in blocks if "other" in each.panel.keys and "place" not in each.panel.keys
    ]
    if request.place is not None and guessed and not any(each.census.matched for each in guessed):
        blocks = _blocks(source, name, request, guess=False)
    for column, asked in request.select.items():
        seen = [label for each in blocks for label in each.census.values.get(column, ())]
        if seen and not any(column in each.census.selected for each in blocks):
            nearest = nearest_names(" ".join(as_texts(asked)), seen, 5)
            raise Refusal(
                f"{name} has no row where {column!r} is {asked!r}"
                f"{', among those selected' * (len(request.select) > 1)}. It has "
                f"{listed(map(repr, nearest))}. Choose one, as in ",
                request.option("select", {column: nearest[0]}),
                ".",
            )
    return Scan(name, list(contexts(blocks, request)))


def is_sheet(sheet: Sheet, asked: str) -> bool:
    """Whether a sheet answers to a name: its own, or that of the archive's file that holds it."""
    member = sheet.member.rpartition("/")[2]
    own = (sheet.label, sheet.name, sheet.member, member, member.rpartition(".")[0])
    return names.words(asked) in map(names.words, filter(None, own))


def table_name(name: str, sheet: Sheet) -> str:
    """What messages call a sheet."""
    inner = f"{sheet.member} in {name}" if sheet.member else name
    return f"{inner}, sheet {sheet.name!r}" if sheet.name else inner


def _blocks(
    source: Any, name: str, request: Request, guess: bool, asked: Any = None
) -> list[Block]:
    asked = as_texts(request.sheet) if asked is None else asked
    blocks, labels, is_answered = list[Block](), [], False
    for sheet in sheets(source, name, request.encoding):
        labels.append(sheet.label)
        answered = [each for each in asked if is_sheet(sheet, each)]
        request.used.update(("sheet", each) for each in answered)
        is_answered = is_answered or bool(answered)
        if asked and sheet.label and not answered:
            continue
        if layout := first_layout(sheet, request):
            blocks += read_blocks(sheet, layout, table_name(name, sheet), request, guess)
        elif any(is_number(c) for rows in sheet.heads.values() for _, row in rows for c in row):
            request.used.add((NO_TABLE, table_name(name, sheet)))
    request.used.update(("has sheet", each) for each in labels if each)
    if blocks:
        return blocks
    if asked and any(labels) and not is_answered and not request.is_own("sheet"):
        return _blocks(source, name, request, guess, [])  # the sheet may be another file's
    if asked and any(labels):
        raise Refusal(
            f"{name} has no table by age in the sheet {listed(map(repr, asked))}. Choose another: ",
            [
                request.option("sheet", each)
                for each in nearest_names(asked[0], labels, 5)
                if each not in asked
            ],
            ".",
        )
    raise no_table(name, request)


def no_table(name: str, request: Request) -> Refusal:
    """The error for a file in which no ages are found."""
    measure = "fertility" if request.argument.endswith("fertility") else "qx"
    return Refusal(
        f"{name} has no table by age in its first {HEAD} lines. It needs ages in whole years, "
        "such as 0, 1-4 or 85+, with numbers beside or beneath them. If its letters are garbled, "
        "pass encoding=. Or give the cells yourself, with your own ranges in "
        f"cells={{{request.argument!r}: {{'age': 'A2:A20', {measure!r}: 'B2:B20'}}}}."
    )


def _rank(part: Part, kind: str) -> int | None:
    """How directly a column gives this kind of rate: 0 for rates, then counts, then unnamed."""
    held = (
        {part.measure}
        if part.measure
        else {each.measure or part.measure for each in part.block.records}
    )
    if not held:
        return 0 if "indicator" in part.block.panel.keys else 2
    direct = names.MORTALITY if kind == "mortality" else ("fertility", "shares")
    tiers = (
        direct,
        ("deaths" if kind == "mortality" else "births",),
        ("unclear", None),
        ("exposure", "ex"),
    )
    return next((i for i, tier in enumerate(tiers) if held & set(tier) & set(MEASURES[kind])), None)


def sort_out(file: Scan, kind: str, request: Request) -> Contents:
    """The series of a file that are of use for mortality, or for fertility."""
    contents = Contents(file.name, request)
    contents.columns = [
        name
        for block, _ in file.blocks
        for name in block.layout.names
        if not name.startswith("column ")
    ]
    contents.spare = _spare(file, kind)
    headings = set(map(names.words, as_texts(request.select.get(HEADING))))

    def is_asked(column: Column) -> bool:
        """Whether a column that means nothing by its name is the heading or the place to read."""
        is_place = request.place is not None and request.is_place(column.headings)
        return is_place or any(names.words(each) in headings for each in column.headings)

    parts = [
        Part(block, context, each)
        for block, context in file.blocks
        for each in (*block.panel.columns, *filter(is_asked, block.panel.spare))
    ]
    parts = [part for part in parts if _rank(part, kind) is not None]
    if any(not _is_cohort(part) and _rank(part, kind) == 0 for part in parts):
        parts = [part for part in parts if not _is_cohort(part)]
    if not parts:
        return contents
    best = min(_rank(part, kind) or 0 for part in parts)
    # A sheet of notes can pass for a table of something unnamed.
    parts = [
        part
        for part in parts
        if best >= 2
        or _rank(part, kind) != 2
        or part.context.sex
        or part.column.sex
        or not part.block.records
    ]
    ruled_out = {id(part.block) for part in parts}
    parts = by_place(by_heading(parts, request), contents)
    ruled_out -= {id(part.block) for part in parts}
    contents.blocks = [block for block, _ in file.blocks if id(block) not in ruled_out]
    if request.place is not None and not contents.has_place:
        contents.has_place = request.is_place(
            [*in_heading(file.name), *names.words(file.name).split(), file.name[:3]]
        )
    if contents.has_place:
        request.used.add(("place", str(request.place)))
    main = [part for part in parts if _rank(part, kind) == best] or parts
    unread = (
        each.name for part in main for each in part.block.panel.spare if each.name in contents.spare
    )
    contents.unread = [name for name in unread if all(part.column.name != name for part in parts)]
    is_dated = len({part.context.period for part in main} - {None}) > 1
    for part in parts:
        period = part.context.period if is_dated or part.context.is_dated else None
        for key, entry in _entries(part, period, file.name, request):
            contents.series[key].append(entry)
        if any(part is each for each in main):
            census = part.block.census.periods
            held = [part.column.period] if part.column.period else census or [period]
            contents.periods.update(filter(None, held))
            contents.mentioned.update(filter(None, [part.context.period, period_in(file.name)]))
            contents.is_cohort = contents.is_cohort or _is_cohort(part)
    return contents


def _is_cohort(part: Part) -> bool:
    keys = part.block.panel.keys
    return part.context.is_cohort or ("cohort" in keys and "year" not in keys)


def _spare(file: Scan, kind: str) -> list[str]:
    """Columns that might be named as this kind of rate. Fertility starts low, and falls again."""
    likeness: dict[str, bool] = {}
    for block, _ in file.blocks:
        for column in (
            *block.panel.spare,
            *(each for each in block.panel.columns if not each.measure and not each.age),
        ):
            values = [
                to_number(text_of(each.cells[column.position]).replace(",", "."), ".")
                for each in block.records[:200]
            ]
            known = [value for value in values if value is not None and value == value]
            if len(set(known)) > 2:
                is_hump = max(known) > 2 * max(known[0], known[-1])
                likeness.setdefault(column.name, is_hump == (kind == "fertility"))
    return [name for name, is_like in likeness.items() if is_like]


def _entries(
    part: Part, period: Period | None, name: str, request: Request
) -> Iterator[tuple[Key, Entry]]:
    block, context, column = part
    if not request.wants(column.period):
        return
    layout, keys, table = block.layout, block.panel.keys, table_name(name, block.sheet)
    age = next(iter(keys["age"]), None)
    notes = []
    if lines := [f"{n} ({label})" if label else str(n) for n, label in block.left_out.items()]:
        notes.append(f"{table}, line {listed(lines)}, has values but no age, and is left out.")
    if (
        age is not None
        and layout.age_reason > HALF_NAMED
        and not layout.names[age].startswith("column ")
    ):
        notes.append(f"{table}: the column {layout.names[age]!r} is read as ages.")

    @cache
    def origin(scale: int | None) -> Origin:
        return Origin(
            table,
            column,
            column.scale or scale,
            block.sheet.label,
            context.title,
            context.labels,
            layout.separator,
            layout.names,
            age,
            [i for positions in keys.values() for i in positions],
            layout.names[keys["sex"][0]] if "sex" in keys else "",
            layout.age_reason >= UNNAMED,
            notes,
            block.problem,
            keys.get("replicate", []),
        )

    has_measures = any(record.measure for record in block.records)
    for record in block.records:
        measure = column.measure or record.measure or (None if has_measures else context.measure)
        sex = column.sex if column.sex != "both" or not record.sex else None
        key = Key(
            measure,
            sex or record.sex or context.sex,
            column.period or period_in(record.year) or period,
        )
        if request.wants(key.period):
            yield (
                key,
                Entry(
                    column.age or record.age,
                    record.line,
                    record.cells,
                    origin(record.scale),
                    record.year,
                ),
            )
