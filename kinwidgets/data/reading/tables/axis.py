"""Find a table by its ages: the columns that they run down, or the row that they run across."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from kinwidgets.data.reading.language import vocabulary
from kinwidgets.data.reading.language.age_groups import follows
from kinwidgets.data.reading.language.ages import (
    Age,
    has_unit,
    is_infancy,
    is_total,
    is_unknown,
    parse_age,
    wording,
)
from kinwidgets.data.reading.language.numbers import is_missing, is_number
from kinwidgets.data.reading.language.periods import period_of
from kinwidgets.data.reading.request import Request

Texts = list[str]
# The reasons to take some cells for ages, from the strongest.
CHOSEN, NAMED, NAMED_X, LABELS, HALF_NAMED, ACROSS, COUNTING, UNNAMED, UNSORTED, ROWS = range(10)
_WIDEST = 500


class Down(NamedTuple):
    """A column that holds ages from the row ``start`` on, and the reason to think so."""

    reason: int
    position: int
    start: int
    name: str


class Axis(NamedTuple):
    """Where the numbers start among some rows, and where their ages are."""

    start: int
    down: list[Down]
    """The best first. Others may say the same again, or belong to a table further right."""
    across: dict[int, str]


def at(texts: Sequence[str], position: int) -> str:
    """A cell, which may lie past the end of its row."""
    return texts[position] if position < len(texts) else ""


def find_axis(rows: list[Texts], request: Request) -> Axis | None:
    """The ages of the first table among some rows, none of which is empty."""
    numbers = [[i for i, text in enumerate(texts) if is_number(text)] for texts in rows]
    width = min(max(map(len, rows), default=0), _WIDEST)
    down = sorted(filter(None, (_down(i, rows, numbers, request) for i in range(width))))
    across = next(_across(rows, request), None)
    if across and (not down or down[0].reason > ACROSS):
        return across
    if across and any(
        not numbers[i] and len(rows[i]) > 1
        for i in range(across.start, down[0].start)
        if at(rows[i], down[0].position) == down[0].name
    ):
        return across  # the table with ages down has its header further on
    if not down:
        return None
    beside = [each for each in down if each.reason <= LABELS and each.start < down[0].start]
    # Of two tables, one above the other, the lower may have the better heading.
    down = sorted(down, key=lambda each: each not in beside or each.start > down[0].start - 4)
    return Axis(down[0].start, down, {})


def is_numbering(texts: Texts) -> bool:
    """Whether a row only numbers the columns: 1, 2, 3 or A, (1), (2)."""
    cells = [text.strip("()[]") for text in texts if text]
    digits = list(itertools.dropwhile(lambda cell: len(cell) == 1 and cell.isalpha(), cells))
    first = 1 if len(digits) < 4 or digits[0] != "0" else 0
    return len(digits) > 1 and digits == [str(n) for n in range(first, first + len(digits))]


def are_years(texts: Sequence[str]) -> bool:
    """Whether the numbers among some cells are all years, as in a row of headings."""
    return all(period_of(text) for text in texts if is_number(text))


def is_ageless(texts: Texts, age: int, values: Sequence[str]) -> bool:
    """Whether a row has values for no known age. It is no heading, even if they look like years."""
    label, present = at(texts, age), [each for each in values if not is_missing(each)]
    if age < 0 or not present or not all(map(is_number, present)):
        return False
    if is_unknown(label) or (label and is_missing(label)):
        return True
    has_sex = any(vocabulary.sex_of(each) for i, each in enumerate(texts) if i != age)
    has_word = vocabulary.pattern(vocabulary.AGE_WORDS).search(vocabulary.words(label))
    if not are_years(present) or vocabulary.key_of(label) or (has_word and not is_total(label)):
        return False
    return (has_sex and bool(label)) or (len(present) == 1 and (has_sex or is_total(label)))


def _down(
    position: int, rows: list[Texts], numbers: list[list[int]], request: Request
) -> Down | None:
    cells = [at(texts, position) for texts in rows]
    if any(vocabulary.names_replicates(request.meaning(cell)) for cell in cells):
        return None
    hits = [
        i
        for i, cell in enumerate(cells)
        if len(numbers[i]) > is_number(cell) and parse_age(request.meaning(cell))
    ]

    def is_header(i: int) -> bool:
        others = [text for j, text in enumerate(rows[i]) if j != position]
        is_prose = i + 1 not in hits or wording(cells[i]) not in ("", wording(cells[i + 1]))
        return is_numbering(rows[i]) or (is_prose and are_years(others) and len(hits) > 1)

    def is_slip(i: int) -> bool:
        """Whether a row has a bare age, and perhaps a word where the next has its number."""
        is_like = list(map(bool, rows[i])) == list(map(bool, rows[i + 1])) and not is_numbering(
            rows[i]
        )
        return is_like and cells[i].isdecimal() and bool(parse_age(cells[i]))

    def top(start: int) -> int:
        """The first ages may have no values yet, or one of them may have a word for its value."""
        while start and (start - 1 not in hits or start not in hits):
            above, below = (parse_age(request.meaning(cells[i])) for i in (start - 1, start))
            is_next = above and below and (follows(above, below) or above == below)
            is_falling = above and below and above.start > 9 and follows(below, above)
            if not (is_next or is_falling):
                break
            start -= 1
        return start - (start > 0 and is_infancy(cells[start - 1]) and bool(numbers[start - 1]))

    above = enumerate(cells[: hits[-1] if hits else 0])
    namings = [(naming, i) for i, cell in above if (naming := _naming(cell, request)) is not None]
    naming, named = min(namings, default=(ROWS, len(rows)))
    headers = (i for i in reversed(range(hits[0] if hits else 0)) if sum(map(bool, rows[i])) > 2)
    lowest = next((cells[i] for i in headers), "")
    if naming == CHOSEN or (
        naming <= NAMED_X and vocabulary.measure_of(lowest) not in vocabulary.RATES
    ):
        below = [i for i in hits if i > named]
        start = top(next((i for i in below if not is_header(i)), below[0]))
        while start - 1 > named and is_slip(start - 1):
            start -= 1
        if start - named < 12 and (len(below) > 1 or len(rows) - named < 4):
            return Down(naming, position, start, cells[named])
    paired = set(hits)
    hits = list(itertools.dropwhile(lambda i: is_header(i) or i + 1 not in paired, hits))
    if not hits:
        return None
    name = next(filter(None, reversed(cells[: top(hits[0])])), "")
    labels = [request.meaning(cells[i]) for i in hits]
    reason = _structure(labels, position, name, _naming(name, request) is not None)
    if reason is None or (reason > LABELS and vocabulary.measure_of(name)):
        return None
    return Down(reason, position, top(hits[0]), name)


def _naming(cell: str, request: Request) -> int | None:
    if not cell or (is_number(cell) and request.name_in_columns(cell) is None):
        return None
    meaning = request.meaning(cell)
    if vocabulary.key_of(meaning) == "age":
        is_chosen = request.name_in_columns(cell) is not None
        return CHOSEN if is_chosen else NAMED_X if meaning.casefold() == "x" else NAMED
    has_word = vocabulary.pattern(vocabulary.AGE_WORDS).search(vocabulary.words(meaning))
    return HALF_NAMED if has_word else None


def _structure(labels: list[str], position: int, name: str, has_word: bool) -> int | None:
    """How strongly some labels look like ages, by themselves."""
    ages = [age for label in labels if (age := parse_age(label))]
    kinds = sorted(set(ages), key=lambda age: age.start)
    linked = sum(any(follows(age, after) for after in kinds) for age in kinds)
    if linked < 2 or linked < 0.6 * len(kinds):
        return None
    if _are_labelled(labels):
        return LABELS
    if has_word:
        return HALF_NAMED
    if linked < 6 and position > 1:
        return None
    if kinds[0].start == 1:
        return ROWS if _in_order(ages) else None
    return (
        (COUNTING if name else UNNAMED)
        if _in_order(ages)
        else UNSORTED
        if kinds[0].start == 0 and linked > 15
        else None
    )


def _are_labelled(labels: Sequence[str]) -> bool:
    """Whether most labels are ranges, or say that they are years of age."""
    marked = sum(
        has_unit(label) or (parse_age(label) or Age(0)).end is not None for label in labels
    )
    return marked > len(labels) / 2


def _in_order(ages: list[Age], may_fall: bool = False) -> bool:
    steps = [pair for pair in itertools.pairwise(ages) if pair[0] != pair[1]]
    rising, falling = (sum(follows(*pair[::way]) for pair in steps) for way in (1, -1))
    return max(rising, falling * may_fall) >= 0.75 * len(steps) > 0


def may_be_ages(*labels: str) -> bool:
    """A quick test of whether a row's first values are the next ages of a table across."""
    ages = [age for label in labels if (age := parse_age(label))]
    return len(ages) == len(labels) == 2 and (follows(*ages) or ages[0] == ages[1] != Age(0))


def ages_across(texts: Texts, request: Request) -> dict[int, str]:
    """The cells of a row that make a run of ages, by position."""
    meanings = {i: request.meaning(text) for i, text in enumerate(texts) if text}
    ages = {
        i: age
        for i, text in meanings.items()
        if (age := parse_age(text))
        and not (vocabulary.key_of(text) or vocabulary.replicate_in(text))
    }
    kinds = set(ages.values())
    starts = {
        age.start for pair in itertools.permutations(kinds, 2) if follows(*pair) for age in pair
    }
    run = {i: meanings[i] for i, age in ages.items() if age.start in starts or age.open}
    if _are_labelled(list(run.values())):
        return run if len(starts) >= 3 else {}
    is_run = (
        len(starts) >= 5
        and min(starts) != 1
        and _in_order([ages[i] for i in run], may_fall=not any(map(is_number, run.values())))
    )
    return run if is_run and len(run) > sum(map(is_number, texts)) / 2 else {}


def _across(rows: list[Texts], request: Request) -> Iterator[Axis]:
    for index, texts in enumerate(rows[:-1]):
        if len(texts) < 3 or not (ages := ages_across(texts, request)):
            continue
        for start in range(index + 1, min(index + 12, len(rows))):
            cells = [at(rows[start], i) for i in ages]
            has_values = sum(map(is_number, cells)) > 1 and not are_years(cells)
            is_empty = all(cell and is_missing(cell) for cell in cells)
            if (has_values or is_empty) and not is_numbering(rows[start]):
                yield Axis(start, [], ages)
                return
