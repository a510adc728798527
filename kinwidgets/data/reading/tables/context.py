"""What the title, the sheet's name and the headings between blocks say about each block."""

import itertools
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from kinwidgets.data.reading.language import vocabulary as names
from kinwidgets.data.reading.language.periods import SPAN, Period, period_in
from kinwidgets.data.reading.language.place_names import country_in
from kinwidgets.data.reading.request import Request
from kinwidgets.data.reading.tables.blocks import Block

_COHORT = re.compile(
    r"\(cohort \d|\bcohort (life tables?|fertility|mortality|death)", re.IGNORECASE
)


class Context(NamedTuple):
    """What holds for a whole block, unless a column or a row says otherwise."""

    measure: str | None = None
    sex: str | None = None
    period: Period | None = None
    is_dated: bool = False
    """Whether the period is a heading by itself. In a sentence, it may be the year of printing."""
    labels: tuple[str, ...] = ()
    """The headings that say something more, such as a place, from the outermost."""
    title: str = ""
    is_cohort: bool = False


def contexts(blocks: Iterable[Block], request: Request) -> Iterator[tuple[Block, Context]]:
    """Each block, with what it is told and what it takes over from the blocks above it."""
    for _, own in itertools.groupby(blocks, lambda block: id(block.sheet)):
        before, context, named = None, Context(), Context()
        for block in own:
            if before is None:
                named = context = _of_sheet(block, request)
                context = named._replace(labels=())
            if before is None or block.turn != before.turn:
                if before and _measures(block) != _measures(before):
                    context = context._replace(sex=named.sex, measure=named.measure)
                context = _after(context, block, request, before is None)
            before = block
            yield block, context._replace(labels=(*named.labels, *context.labels))


def _measures(block: Block) -> set[str | None]:
    return {column.measure for panel in block.layout.panels for column in panel.columns}


def _of_sheet(block: Block, request: Request) -> Context:
    """The name of a sheet or an R object, and of the file in an archive that holds it."""
    sheet = block.sheet
    lines = [
        request.meaning(each) for each in (sheet.name, sheet.member.rpartition("/")[2]) if each
    ]
    sexes = (
        names.sex_of(line, in_prose=not re.search(r"\b[mqplf]x [fm]\b", names.words(line)))
        for line in lines
    )
    return Context(
        next(filter(None, map(names.measure_in_title, lines)), None),
        next(filter(None, sexes), None),
        next(filter(None, map(period_in, lines)), None),
        bool(period_in(request.meaning(sheet.name))),
        tuple(line for line in reversed(lines) if names.remainder(line)),
    )


def _after(above: Context, block: Block, request: Request, is_first: bool) -> Context:
    lines = [names.without_dates(_meaning(line, request)) for line in block.headings]
    plain = [line for line in lines if line and not names.is_remark(line)]
    upwards = [*plain[::-1], *(line for line in lines[::-1] if line not in plain)]
    sexes = [sex for line in upwards if (sex := names.sex_of(line, in_prose=True))]
    if is_first:
        sexes = sorted(filter(None, [above.sex, *sexes]), key=lambda sex: sex == "both")
        sexes = (
            ["both"]
            if plain and _is_alone(plain[-1]) and names.sex_of(plain[-1]) == "both"
            else sexes
        )
    short = (names.measure_in_title(line) for line in upwards[:3] if not names.remainder(line))
    measure = next((each for each in short if each != "unclear"), None) or names.measure_in_title(
        "\n".join(lines)
    )
    dated = [line for line in plain[::-1] if period_in(line)]
    alone = [line for line in dated if _is_alone(line)]
    is_new = alone or (dated and not (is_first and above.is_dated))
    labels = [line for line in plain if names.remainder(line) and not _is_alone(line)]
    kept = above.labels[: max(len(above.labels) - len(labels), 0)]
    if any(map(country_in, labels)):
        kept = tuple(line for line in kept if not country_in(line))
    return Context(
        above.measure if above.measure and measure in (None, "unclear") else measure,
        next(iter(sexes), above.sex),
        period_in((alone or dated)[0]) if is_new else above.period,
        bool(alone) if is_new else above.is_dated,
        (*kept, *labels),
        "\n".join(filter(None, [*lines, above.title[:2000]])),
        not re.search(r"\bperiod\b", " ".join(lines), re.IGNORECASE)
        and (above.is_cohort or any(map(_COHORT.search, lines))),
    )


def _meaning(line: str, request: Request) -> str:
    """A heading may have been named in ``columns`` for the column that it stands in."""
    meaning = request.meaning(line)
    return line if names.key_of(meaning) else meaning


def _is_alone(line: str) -> bool:
    """Whether a heading has nothing beside a year and a sex, but perhaps a code: "2012 (+C)"."""
    rest = names.words(re.sub(SPAN, " ", line)).split()
    return all(
        names.key_of(word) in ("year", "sex")
        or names.sex_of(word)
        or (len(word) < 2 and word.isascii())
        or word == "sexes"
        for word in rest
    )
