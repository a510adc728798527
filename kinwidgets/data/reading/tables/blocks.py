"""Go down a sheet once, and cut it into blocks: rows of numbers under the same headings."""

import itertools
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field

from kinwidgets.data.reading.files import HEAD, Row, Sheet, text_of
from kinwidgets.data.reading.formats.sieve import Sieve
from kinwidgets.data.reading.language.ages import is_total
from kinwidgets.data.reading.language.numbers import Cell, is_number, is_word
from kinwidgets.data.reading.request import Request
from kinwidgets.data.reading.tables.axis import at
from kinwidgets.data.reading.tables.headings import Line
from kinwidgets.data.reading.tables.layout import Layout, Panel, filled, find_layout
from kinwidgets.data.reading.tables.row_kinds import RowKinds
from kinwidgets.data.reading.tables.row_labels import Census, Record, RowLabels

_AHEAD = 120
"""How many rows are looked at to lay out a further table."""


@dataclass
class Block:
    """The wanted rows of one panel, from one run of headings to the next."""

    sheet: Sheet
    layout: Layout
    panel: Panel
    headings: list[str]
    """The lines of text since the block before, from the top down."""
    turn: int
    """Its place down the sheet. Panels abreast have the same."""
    census: Census = field(default_factory=Census)
    records: list[Record] = field(default_factory=list)
    left_out: dict[int, str] = field(default_factory=dict)
    """The label of each line that has numbers, but neither an age nor a word for a total."""
    passed: dict[int, list[str]] = field(default_factory=dict)
    """Every line with numbers that is not among its records, unless the request rules it out."""
    problem: Exception | None = None
    """A fault in its rows, which counts only if the block is used."""


class _Lookahead:
    """Rows that can be put back."""

    def __init__(self, rows: Iterator[Row]) -> None:
        self.rows, self.waiting = rows, deque[Row]()

    def __iter__(self) -> "_Lookahead":
        return self

    def __next__(self) -> Row:
        return self.waiting.popleft() if self.waiting else next(self.rows)

    def put_back(self, rows: list[Row]) -> None:
        self.waiting.extendleft(reversed(rows))


def read_blocks(
    sheet: Sheet, layout: Layout, name: str, request: Request, guess: bool
) -> list[Block]:
    """Every block of a sheet, starting from its first table."""
    return _Reader(sheet, layout, name, request, guess).read()


class _Reader:
    def __init__(
        self, sheet: Sheet, layout: Layout, name: str, request: Request, guess: bool
    ) -> None:
        self.sheet, self.name, self.request, self.guess = sheet, name, request, guess
        self.sieve, self.blocks = Sieve(), list[Block]()
        self.rows = _Lookahead(iter(sheet.rows(layout.separator, self.sieve)))
        self.rows.put_back([next(row for row in self.rows if row[0] >= layout.first_line)])
        self._lay_out(layout, sheet.heads[layout.separator])

    def _lay_out(self, layout: Layout, before: list[Row]) -> None:
        """Begin a table. ``before`` has the rows that lead up to its first row of data."""
        self.layout, self.kinds = layout, RowKinds(layout, self.request)
        self.labels = [RowLabels(layout, each, self.request, self.guess) for each in layout.panels]
        self._begin(layout.headings.titles)
        header = [line for line, _ in layout.headings.layers]
        above = [row for row in filled(before) if row[0] < layout.first_line]
        if self.kinds.ages:  # years stand over the name of the ages, with no label beside them
            named = max((line for line, texts in above if self.kinds.names_ages(texts)), default=0)
            over = [line for line, texts in above if not at(texts, self.kinds.ages[0])]
            plain = [line for line in header if line in over and not 0 < named < line]
        else:
            plain = header
        above = [row for row in above if row[0] not in plain]
        own = [row for row in above if self.kinds.is_ageless(row[1]) or row[0] > max([0, *header])]
        self._pass_over(above, self.kinds.between(own, True).left_out)
        self._carry(above)

    def _pass_over(self, rows: list[Line], left_out: dict[int, str]) -> None:
        """Keep account of the rows with numbers that are not data."""
        for line, texts in rows:
            if line in left_out or self.kinds.has_numbers(texts):
                for labels, block in zip(self.labels, self.open, strict=True):
                    if labels.may_want(texts):
                        block.passed[line] = texts
                        block.left_out |= {line: left_out[line]} if line in left_out else {}

    def _carry(self, rows: list[Line]) -> None:
        """Merged labels are saved in their first row, which may be a total or of unknown age."""
        for _, texts in rows[-3:]:
            if self.kinds.ages and is_total(at(texts, self.kinds.ages[0])):
                for labels in self.labels:
                    labels.fill([*texts, *[""] * len(self.layout.names)])

    def _begin(self, headings: list[str]) -> None:
        turn = self.blocks[-1].turn + 1 if self.blocks else 0
        self.open = [
            Block(self.sheet, self.layout, each, headings, turn) for each in self.layout.panels
        ]
        self.blocks += self.open
        for labels, block in zip(self.labels, self.open, strict=True):
            labels.census = block.census
        self.last_age, self.in_infancy = -1, False
        self._start_sieve()

    def _start_sieve(self) -> None:
        anchors = self.kinds.ages or self.kinds.values[:2]
        is_plain = len(self.labels) == 1 and anchors
        self.sieve.tests = self.labels[0].sieve_tests(anchors) if is_plain else []

    def read(self) -> list[Block]:
        for line, cells in self.rows:
            texts = list(map(text_of, cells))
            if self.kinds.is_data(texts, self.last_age):
                self._keep(line, cells, texts)
            elif any(texts):
                self._between([(line, cells)])
            if len(self.open[0].census.found) > 5:  # enough to say that a place must be chosen
                break
        return self.blocks

    def _keep(self, line: int, cells: list[Cell], texts: list[str]) -> None:
        if age := self.kinds.age(texts):
            if self.in_infancy and age.start and is_number(texts[self.kinds.ages[0]]):
                self._pass_over([(line, texts)], {})  # "0 weeks" goes on as 1, 2, 3
                return
            self.last_age, self.in_infancy = age.start, False
            self.kinds.seen.add(age.start)
        count = len(cells)
        cells = [*cells, *[""] * (len(self.layout.names) - count)]
        for labels, block in zip(self.labels, self.open, strict=True):
            labels.fill(cells)
            record = labels.record(line, cells)
            if record and not (self.kinds.ages and is_word(record.age)):
                block.records.append(record)
                block.problem = block.problem or self._wrong_width(line, cells, count)
            elif record and any(is_number(cells[each.position]) for each in block.panel.columns):
                block.passed[line], block.left_out[line] = texts, record.age

    def _wrong_width(self, line: int, cells: list[Cell], count: int) -> Exception | None:
        """A comma or a space inside a value shifts the fields after it."""
        separator, layers = self.layout.separator, self.layout.headings.layers
        if not layers or not (separator == "," or len(separator) > 1):
            return None
        width = max(len(texts) for _, texts in layers[-2 if separator == "," else -1 :])
        may_be_short = (
            separator == ","
            or len(self.kinds.ages) > 1
            or count <= min(self.kinds.values, default=0)
        )
        if (count < width and not may_be_short) or (count > width and is_number(cells[width])):
            return ValueError(
                f"{self.name}, line {line}, has {count} fields, but the header has {width}. Look "
                "for a comma or space inside a value, or write . for a missing one."
            )
        return None

    def _between(self, run: list[Row]) -> None:
        """Read the rows up to the next one of data: totals, notes, headings or a new header."""
        self.sieve.tests = []
        following: list[Row] = []
        for row in self.rows:
            texts = list(map(text_of, row[1]))
            if self.kinds.is_data(texts, self.last_age) or len(run) >= HEAD:
                following = [row]
                break
            run += [row] * any(texts)
        age = self.kinds.age(texts) if following else None
        restarts = age is None or age.start <= self.last_age or self.last_age < 0
        are_strays = not restarts and all(self.kinds.is_stray(each) for _, each in filled(run))
        if not are_strays and self._new_table(run, following):
            return
        self.rows.put_back(following)
        between = self.kinds.between(filled(run), restarts and bool(following))
        self._pass_over(filled(run), between.left_out)
        self._carry(filled(run))
        if between.headings and following:
            self._begin(between.headings)
        self.in_infancy = between.has_infancy and restarts
        self._start_sieve()

    def _new_table(self, run: list[Row], following: list[Row]) -> bool:
        """Lay out the table that a header among these rows begins, if one does."""
        above, layers = filled(run), self.layout.headings.layers
        headers = [texts for _, texts in above if self.kinds.is_header(texts)]
        if not headers:
            return False
        if (
            following
            and self.kinds.ages
            and layers
            and not any(map(self.kinds.is_whole_header, headers))
        ):
            above.append((above[-1][0], layers[-1][1]))  # the lowest headings still stand
        ahead = list(itertools.islice(self.rows, _AHEAD))
        below = filled([*following, *ahead])
        layout = find_layout([*above, *below], self.layout.separator, self.request)
        latest = below[:3][-1][0] if following else run[-1][0]
        if layout is None or not run[0][0] < layout.first_line <= latest:
            self.rows.put_back(ahead)
            return False
        self.rows.put_back([r for r in [*run, *following, *ahead] if r[0] >= layout.first_line])
        header = min((line for line, _ in layout.headings.layers), default=layout.first_line)
        last = filled(row for row in run if row[0] < header)
        self._pass_over(last, self.kinds.between(last, True).left_out)
        self._lay_out(layout, [row for row in [*run, *following, *ahead] if row[0] >= header])
        return True
