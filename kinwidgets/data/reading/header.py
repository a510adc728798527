"""Find a table's header among its first rows, and say what each column holds."""

from collections.abc import Iterator
from typing import NamedTuple

from kinwidgets.data.reading import vocabulary as names
from kinwidgets.data.reading.ages import is_total, parse_age
from kinwidgets.data.reading.files import Row, Sheet
from kinwidgets.data.reading.numbers import Cell, is_missing, is_number
from kinwidgets.data.reading.request import Request
from kinwidgets.data.reading.vocabulary import Period


class Column(NamedTuple):
    """A column of numbers. ``age`` is the position of its ages, or its own age label."""

    position: int
    name: str
    age: int | str
    measure: str | None
    sex: str | None
    period: Period | None
    scale: int | None


class Header(NamedTuple):
    """The layout of one table. ``keys`` gives the positions of the columns that label rows."""

    separator: str
    last_line: int
    title: str
    names: list[str]
    keys: dict[str, list[int]]
    columns: list[Column]


def text_of(cell: Cell) -> str:
    """A cell as a label. Whole numbers lose their decimal point."""
    return (
        " ".join(cell.split())
        if isinstance(cell, str)
        else ""
        if is_missing(cell)
        else f"{cell:.15g}"
    )


def find_header(sheet: Sheet, request: Request) -> Header | None:
    """The layout of a sheet, under the separator that makes most sense of it."""
    found = [
        (header, rows)
        for separator, rows in sheet.heads.items()
        for header in _headers(separator, rows, request)
    ]

    def agreement(candidate: tuple[Header, list[Row]]) -> tuple[bool, int]:
        header, rows = candidate
        body = [cells for line, cells in rows if line > header.last_line]
        return bool(header.columns), sum(len(cells) == len(header.names) for cells in body)

    return max(found, key=agreement)[0] if found else None


def _headers(separator: str, rows: list[Row], request: Request) -> Iterator[Header]:
    """The first run of rows that names columns and has data beneath it, if there is one."""
    filled = [(line, texts) for line, cells in rows if any(texts := [text_of(c) for c in cells])]
    for at, (_, texts) in enumerate(filled):
        if sum(map(bool, texts)) < 2 and len(texts) < 2:
            continue
        for depth in (1, 2, 3):
            body = [cells for _, cells in filled[at + depth : at + depth + 12]]
            labels = _join([cells for _, cells in filled[at : at + depth]], body)
            above = filled[at - 1][1] if at else []
            header = _interpret(labels, above if len(separator) < 2 else [], body, request)
            if header:
                title = "\n".join(" ".join(filter(None, cells)) for _, cells in filled[:at])
                yield header._replace(
                    separator=separator, last_line=filled[at + depth - 1][0], title=title
                )
                return


def _spread(texts: list[str], width: int) -> list[str]:
    """Repeat each heading over the empty cells to its right, as merged cells are saved."""
    spread = [*texts, *[""] * (width - len(texts))]
    for i in range(1, len(spread)):
        spread[i] = spread[i] or spread[i - 1]
    return spread


def _join(rows: list[list[str]], body: list[list[str]]) -> list[str]:
    width = max(map(len, rows))
    layers = [*(_spread(row, width) for row in rows[:-1]), [*rows[-1], *[""] * width][:width]]
    joined = [" ".join(filter(None, parts)) for parts in zip(*layers, strict=False)]
    # R writes no heading over its row names.
    shifted = body[:2] and all(len(row) == width + 1 and row[-1] for row in body[:2])
    return [""] * bool(shifted and joined[-1]) + joined


def _holds_ages(position: int, body: list[list[str]]) -> bool:
    cells = [row[position] if position < len(row) else "" for row in body]
    starts = (
        bool(cells)
        and any(map(is_number, body[0]))
        and (any(c.isdigit() for c in cells[0]) or is_total(cells[0]))
    )
    return starts and any(parse_age(cell) for cell in cells)


def _interpret(
    labels: list[str], above: list[str], body: list[list[str]], request: Request
) -> Header | None:
    given = {names.words(str(name)): (name, meaning) for name, meaning in request.columns.items()}
    chosen = {
        i: given[names.words(label)]
        for i, label in enumerate(labels)
        if names.words(label) in given
    }
    meanings = [chosen[i][1] if i in chosen else label for i, label in enumerate(labels)]
    keys: dict[str, list[int]] = {}
    for position in sorted(range(len(labels)), key=lambda i: i not in chosen):
        if kind := names.key_of(meanings[position]):
            keys.setdefault(kind, []).append(position)
    ages = _age_columns(keys.pop("age", []), meanings, body, set(chosen))
    across = [i for i, label in enumerate(labels) if not ages and parse_age(label)]
    if not ages and not (len(across) >= 5 and keys and body and any(map(is_number, body[0]))):
        return None
    taken = {*ages, *(i for each in keys.values() for i in each)}
    groups = _spread(above, len(labels)) if sum(map(bool, above)) > 1 else [""] * len(labels)
    columns = [
        Column(
            position=i,
            name=labels[i],
            age=labels[i] if across else max((a for a in ages if a < i), default=ages[0]),
            measure=names.measure_of(name)
            or (names.measure_of(groups[i]) if names.is_generic(name) else None),
            sex=names.sex_of(name) or names.sex_of(groups[i], in_prose=len(groups[i]) > 2),
            period=names.period_in(name) or names.period_of(groups[i]),
            scale=names.scale_of(name),
        )
        for i, name in enumerate(meanings)
        if (i in across if across else name and i not in taken and name != "ignore")
    ]
    request.used.update(name for name, _ in chosen.values())
    return Header(
        "", 0, "", labels, {**keys, "age": ages}, _useful(columns, meanings, body, set(chosen))
    )


def _age_columns(
    named: list[int], labels: list[str], body: list[list[str]], chosen: set[int]
) -> list[int]:
    """The columns of ages: several only where tables stand side by side under the same name."""
    usable = [i for i in named if _holds_ages(i, body)]
    if usable:
        best = min(usable, key=lambda i: (i not in chosen, labels[i].casefold() == "x", i))
        return sorted(i for i in usable if names.words(labels[i]) == names.words(labels[best]))
    unnamed = [i for i in (1, 0) if i < len(labels) - 1 and not any(labels[: i + 1])]
    rest = [label for label in labels if label]
    if (
        named
        or not rest
        or not all(names.measure_of(each) or names.is_generic(each) for each in rest)
    ):
        return []
    return [i for i in unnamed if _holds_ages(i, body)][:1]


def _useful(
    columns: list[Column], labels: list[str], body: list[list[str]], chosen: set[int]
) -> list[Column]:
    """The columns that may hold rates. One that the user has named ousts its rivals."""
    named = {column.measure for column in columns if column.position in chosen}
    if named & set(names.MORTALITY):
        named |= set(names.MORTALITY)
    columns = [each for each in columns if each.position in chosen or each.measure not in named]
    known = [
        column
        for column in columns
        if column.measure != "other"
        and (
            column.measure
            or isinstance(column.age, str)
            or names.is_generic(labels[column.position])
        )
    ]
    if known:
        return known
    numeric = [
        column
        for column in columns
        if column.measure is None
        and any(is_number(row[column.position]) for row in body if column.position < len(row))
    ]
    return numeric if len(numeric) == 1 else []
