"""What the user has asked to read, and how it narrows a table."""

import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from kinwidgets.data import places
from kinwidgets.data.reading.language.periods import Period, period_of
from kinwidgets.data.reading.language.vocabulary import MORTALITY, measure_of, words
from kinwidgets.data.reading.refusals import Option
from kinwidgets.rates.common import check_choice, whole_number

ARGUMENTS = ("mortality", "fertility", "male_mortality", "male_fertility")
BY_FILE = ("year", "place", "sheet")
"""The options that may be a dict, with a value for each of `ARGUMENTS`."""
HEADING = "heading"
"""The name under which ``select`` chooses among the headings of blocks and columns."""


def as_texts(values: Any) -> list[str]:
    """One value or several, as labels."""
    every = [] if values is None else list(values) if isinstance(values, set) else values
    return [
        f"{each:.15g}" if isinstance(each, float) else " ".join(str(each).split())
        for each in np.asarray(every, dtype=object).ravel()
    ]


@dataclass
class Request:
    """The arguments of `read_rates` that settle what a file leaves open."""

    year: Any = None
    place: Any = None
    measure: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    select: Mapping[str, Any] = field(default_factory=dict)
    sheet: Any = None
    decimal: str | None = None
    encoding: str | None = None
    missing: Any = None
    tfr: float | None = None
    cells: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    used: set[tuple[str, Any]] = field(default_factory=set)
    """Each option, or name within one, that some file turned out to answer to."""
    arguments: tuple[str, ...] = ARGUMENTS[:2]
    """The files that were given."""
    argument: str = ""
    """The one file that `narrowed` has made this request for."""
    shares_file: bool = False
    """Whether another argument is read from the same file."""
    wants_part: bool = False
    """Whether a part of the deaths, such as one cause, is what is being read."""
    whole: "Request | None" = None

    def __post_init__(self) -> None:
        check_choice("decimal", self.decimal, (None, ".", ","))
        if self.measure is not None and measure_of(str(self.measure)) not in MORTALITY:
            raise ValueError(
                f"measure={self.measure!r} is not known. Choose 'mx', 'qx', 'px' or 'lx', with a "
                "base if there is one: 'mx per 1000'."
            )
        if self.tfr is not None and not (isinstance(self.tfr, numbers.Real) and 0 < self.tfr < 25):
            raise ValueError(f"tfr={self.tfr!r} must be a number of children, such as 2.1.")
        for name in ("columns", "select", "cells"):
            if not isinstance(getattr(self, name), Mapping):
                raise ValueError(f"{name} must be a dict, not {getattr(self, name)!r}.")
        for name in BY_FILE:
            value = getattr(self, name)
            for argument in value if isinstance(value, Mapping) else ():
                check_choice(f"A key of {name}", argument, self.arguments)
        if isinstance(self.year, Mapping) and any(map(_is_several, self.year.values())):
            raise ValueError(f"year={self.year!r} must give each file one year or period.")
        if np.ndim(self.place) or any(map(np.ndim, _values(self.place))):
            raise ValueError(
                f"place={self.place!r} must be one place. Read each, and join them with kw.stack."
            )
        self.spans = [] if isinstance(self.year, Mapping) else self._spans()

    def narrowed(self, argument: str, shares_file: bool) -> "Request":
        """The request for one file."""
        own: dict[str, Any] = {
            name: value.get(argument)
            for name in BY_FILE
            if isinstance(value := getattr(self, name), Mapping)
        }
        return replace(self, **own, argument=argument, shares_file=shares_file, whole=self)

    def is_own(self, name: str) -> bool:
        """Whether each file has its own value of an option."""
        return isinstance(getattr(self.whole or self, name), Mapping)

    def option(self, name: str, value: Any, alone: bool = False) -> Option:
        """Advice to set an option for this file: for it ``alone``, or if each has its own."""
        before = getattr(self.whole or self, name)
        if name in ("columns", "select", "cells"):
            return Option(name, {**before, **value})
        if name not in BY_FILE or not (alone or self.is_own(name)):
            return Option(name, value)
        if not self.is_own(name):
            before = {} if _is_several(before) else dict.fromkeys(self.arguments, before)
        given = {**before, self.argument: value}
        return Option(name, {key: each for key, each in given.items() if each is not None})

    def without(self, name: str) -> Option:
        """Advice to leave out the value that this file has for one of `BY_FILE`."""
        before = getattr(self.whole, name) if self.is_own(name) else {}
        kept = {key: each for key, each in before.items() if each != getattr(self, name)}
        return Option(name, kept or None)

    @property
    def is_batch(self) -> bool:
        """Whether several years were asked for."""
        return _is_several(self.year)

    def _spans(self) -> list[Period]:
        if self.year is None or isinstance(self.year, slice):
            ends = (self.year.start, self.year.stop) if self.year else (None, None)
            return [(whole_number("year", ends[0] or 0), whole_number("year", ends[1] or 9999))]
        spans = [period_of(label) for label in as_texts(self.year)]
        if not spans or None in spans or len(set(spans)) < len(spans):
            raise ValueError(
                f"year={self.year!r} must be a year, a period such as '2018-2020', a list of "
                "different years, or a slice."
            )
        return [span for span in spans if span]

    def wants(self, period: Period | None) -> bool:
        """Whether rows of this period may be needed."""
        return period is None or any(period[0] <= b and a <= period[1] for a, b in self.spans)

    def is_place(self, labels: Iterable[str]) -> bool:
        """Whether any of some names and codes is the chosen place."""
        asked = str(self.place)
        code = places.country_code(asked)
        return any(
            places.fold(label) == places.fold(asked)
            or (code and places.country_code(label) == code)
            for label in labels
            if label
        )

    @cached_property
    def _glossary(self) -> dict[str, str]:
        return {words(str(name)): name for name in self.columns}

    def name_in_columns(self, label: str) -> str | None:
        """The key of ``columns`` that a heading or a label answers to."""
        if label in self.columns:
            return label
        return self._glossary.get(words(label)) if self.columns and words(label) else None

    def meaning(self, label: str) -> str:
        """What ``columns`` says that a label means, or else the label."""
        if (name := self.name_in_columns(label)) is None:
            return label
        self.used.add(("columns", name))
        return str(self.columns[name])


def _is_several(year: Any) -> bool:
    return isinstance(year, slice) or bool(np.ndim(year))


def _values(option: Any) -> Iterable[Any]:
    return option.values() if isinstance(option, Mapping) else ()
