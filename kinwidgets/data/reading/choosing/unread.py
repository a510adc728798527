"""Account for every row of numbers that a file has, and that a result does not use."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from kinwidgets.data.reading.choosing.contents import NO_TABLE, table_name
from kinwidgets.data.reading.choosing.entries import Contents, Entry
from kinwidgets.data.reading.files import text_of
from kinwidgets.data.reading.language.ages import is_total, is_unknown, parse_age
from kinwidgets.data.reading.language.numbers import is_number
from kinwidgets.data.reading.language.vocabulary import sex_of
from kinwidgets.data.reading.refusals import listed
from kinwidgets.data.reading.tables.axis import are_years, at
from kinwidgets.data.reading.tables.blocks import Block


def unread_notes(file: Contents, entries: Iterable[Entry]) -> list[str]:
    """Notes on the rows, sheets and columns of ages that are not among ``entries``.

    What the request rules out needs none.
    """
    used: dict[str, set[int]] = defaultdict(set)
    for entry in entries:
        used[entry.origin.table].add(entry.line)
    rows: dict[tuple[str, str], dict[int, str]] = defaultdict(dict)
    notes = []
    for block in file.blocks:
        table, keys = table_name(file.name, block.sheet), block.panel.keys
        is_read = any(record.line in used[table] for record in block.records)
        sexes = {
            each.line: each.sex or "" for each in block.records if each.line not in used[table]
        }
        codes = {line: sex[1:] for line, sex in sexes.items() if sex.startswith("?")}
        if codes:
            notes.append(f"{table}: rows of sex {listed(map(repr, codes.values()))} are left out.")
        for line, texts in _others(block, used[table]):
            is_noted = line in codes or (is_read and line in block.left_out)  # by its series
            if not is_noted:
                rows[table, _fate(texts, keys)][line] = ", ".join(filter(None, texts))
        if is_read:
            notes += [f"{table}: the column {name!r} is left out." for name in _columns(block)]
    for (table, fate), found in rows.items():
        lines = (f"{n} ({text[:40]}{'…' * (len(text) > 40)})" for n, text in sorted(found.items()))
        notes.append(f"{table}, line {listed(lines, most=4)}, {fate}.")
    bare = sorted(name for kind, name in file.request.used if kind == NO_TABLE)
    return notes + [f"{name} has numbers but no table by age, and is left out." for name in bare]


def _others(block: Block, used: set[int]) -> Iterator[tuple[int, list[str]]]:
    """The rows of a block that have numbers, and are not used."""
    values = [column.position for column in (*block.panel.columns, *block.panel.spare)]
    for record in block.records:
        if record.line not in used and any(is_number(record.cells[i]) for i in values):
            yield record.line, list(map(text_of, record.cells))
    yield from ((line, texts) for line, texts in block.passed.items() if line not in used)


def _columns(block: Block) -> list[str]:
    """The columns of numbers for an unknown age or sex, or after ages that run across."""
    panel, names = block.panel, block.layout.names
    first = min((column.position for column in panel.columns if column.age), default=len(names))
    return [
        names[i]
        for i in (*(column.position for column in panel.spare), *panel.keys.get("other", []))
        if is_unknown(names[i]) or (i > first and not is_total(names[i]))
        if any(is_number(record.cells[i]) for record in block.records)
    ]


def _fate(texts: list[str], keys: dict[str, list[int]]) -> str:
    """What was made of a row."""
    labels = [at(texts, i) for i in keys["age"]] + texts[:1]
    is_both = any(sex_of(at(texts, i)) == "both" for i in keys.get("sex", []))
    if not any(map(is_unknown, labels)) and (is_both or any(map(is_total, labels))):
        return "is taken for a total, and is left out"
    if are_years(texts) and not any(parse_age(each) for each in labels):
        return "is taken for a heading with years, and not for values"
    return "has numbers that are not used"
