"""What the user has asked to read, and how it narrows a table."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kinwidgets.data import places
from kinwidgets.data.reading.vocabulary import MORTALITY, Period, measure_of, period_of
from kinwidgets.rates.common import check_choice, whole_number


@dataclass
class Request:
    """The arguments of `read_rates` that settle what a file leaves open."""

    year: Any = None
    place: str | int | None = None
    measure: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    select: Mapping[str, Any] = field(default_factory=dict)
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    used: set[str] = field(default_factory=set)
    """The names in ``columns`` and ``select`` that some table turned out to have."""

    def __post_init__(self) -> None:
        check_choice("decimal", self.decimal, (None, ".", ","))
        if self.measure is not None and measure_of(str(self.measure)) not in MORTALITY:
            raise ValueError(
                f"measure={self.measure!r} is not known. Choose 'mx', 'qx', 'px' or 'lx', with a "
                "base if there is one: 'mx per 1000'."
            )
        self.spans = self._spans()

    @property
    def is_batch(self) -> bool:
        """Whether several years were asked for."""
        return isinstance(self.year, slice) or bool(np.ndim(self.year))

    def _spans(self) -> list[Period]:
        if self.year is None or isinstance(self.year, slice):
            ends = (self.year.start, self.year.stop) if self.year else (None, None)
            return [(whole_number("year", ends[0] or 0), whole_number("year", ends[1] or 9999))]
        labels = np.asarray(self.year, dtype=object).ravel()
        spans = [period_of(str(label)) for label in labels]
        if not spans or None in spans or len(set(spans)) < len(spans):
            raise ValueError(
                f"year={self.year!r} must be a year, a period such as '2018-2020', a list of "
                "different years, or a slice."
            )
        return [span for span in spans if span]

    def wants(self, period: Period | None) -> bool:
        """Whether rows of this period may be needed."""
        return period is None or any(period[0] <= b and a <= period[1] for a, b in self.spans)

    def is_place(self, labels: Collection[str]) -> bool:
        """Whether any of a row's names and codes is the chosen place."""
        asked = str(self.place)
        code = places.country_code(asked)
        return any(
            places.fold(label) == places.fold(asked)
            or (code and places.country_code(label) == code)
            for label in labels
        )
