"""The values that were kept from a file, each with where it came from."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from kinwidgets.data.reading.files import text_of
from kinwidgets.data.reading.language.numbers import Cell
from kinwidgets.data.reading.language.periods import Period
from kinwidgets.data.reading.request import Request
from kinwidgets.data.reading.tables.blocks import Block
from kinwidgets.data.reading.tables.columns import Column

MEASURES = {
    "mortality": ("qx", "px", "mx", "lx", "deaths", "exposure", "ex", "unclear", None),
    "fertility": ("fertility", "shares", "births", "exposure", None),
}
"""What may be of use for each kind of rate. None is a column whose name does not say."""


@dataclass(eq=False)
class Origin:
    """The column that some values came from, and what is known of its table."""

    table: str
    """The file, and the sheet if it has a name, for messages."""
    column: Column
    scale: int | None = None
    sheet: str = ""
    title: str = ""
    labels: tuple[str, ...] = ()
    """The headings of its block."""
    separator: str = ""
    names: list[str] = field(default_factory=list)
    age_position: int | None = None
    label_positions: list[int] = field(default_factory=list)
    sex_column: str = ""
    are_row_numbers: bool = False
    """Whether nothing but their order says that the ages are ages."""
    notes: list[str] = field(default_factory=list)
    problem: Exception | None = None
    replicate_positions: list[int] = field(default_factory=list)


class Entry(NamedTuple):
    """One value of a file, under the label of its age."""

    label: str
    line: int
    cells: list[Cell]
    origin: Origin
    year: str = ""

    @property
    def cell(self) -> Cell:
        """The value as it is written."""
        return self.cells[self.origin.column.position]

    @property
    def where(self) -> str:
        """The file, line and column, for a message."""
        return f"{self.origin.table}, line {self.line}, column {self.origin.column.name!r}"

    def text(self, position: int) -> str:
        """Another cell of its row."""
        return text_of(self.cells[position]) if position < len(self.cells) else ""


Columns = Mapping[str | None, list[Entry]]
"""The series of one sex and period, by measure."""


class Key(NamedTuple):
    """What a series of values by age is."""

    measure: str | None
    sex: str | None
    period: Period | None


@dataclass
class Contents:
    """What a file holds of one kind of rate, for the chosen place."""

    name: str
    request: Request
    series: dict[Key, list[Entry]] = field(default_factory=lambda: defaultdict(list))
    periods: set[Period] = field(default_factory=set)
    """Also those that were not kept."""
    mentioned: set[Period] = field(default_factory=set)
    """Those in its title or name, which need not be those of its rates."""
    is_cohort: bool = False
    is_made: bool = False
    """Whether it is a table made in Python, which may have been cut down to one year and place."""
    place: str | None = None
    has_place: bool = False
    """Whether it names the place that was asked for."""
    unread: list[str] = field(default_factory=list)
    """The columns of numbers that stand beside those in use, under names that mean nothing."""
    columns: list[str] = field(default_factory=list)
    spare: list[str] = field(default_factory=list)
    """The columns of numbers that were passed over, the likeliest for this kind first."""
    blocks: list[Block] = field(default_factory=list)
    """All but those that the request rules out, whether or not they are of use."""
