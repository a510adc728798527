"""Drop the rows of other places and years from a large table, many rows at a time.

It only saves time: `row_labels` makes the same choice for each row that is let through.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Test = tuple[list[int], Callable[..., bool | None]]
"""Some columns, and whether a row with such cells is wanted: None if the cells do not tell."""


@dataclass
class Sieve:
    """Tests on the cells of a row. The first tells rows of data from headings."""

    tests: list[Test] = field(default_factory=list)

    @property
    def positions(self) -> list[int]:
        """The columns that the tests look at."""
        return sorted({position for columns, _ in self.tests for position in columns})

    def passing(self, columns: Mapping[int, Any]) -> NDArray[np.bool_]:
        """Which rows to let through, given the columns at `positions`.

        A heading may begin another layout, so every row after one is let through. A row with an
        empty label takes it from the row above, so that one is let through too.
        """
        coded = {i: pd.factorize(cells, use_na_sentinel=False) for i, cells in columns.items()}
        count = len(next(iter(coded.values()))[0])
        headings = np.flatnonzero(_answers(self.tests[0], coded, np.arange(count)) != 1)
        plain = int(headings[0]) if headings.size else count
        rows, passed = np.arange(plain), np.arange(count) >= min(plain, count - 1)
        unsure = np.zeros(count + 1, bool)
        unsure[plain] = True
        for test in self.tests[1:]:
            answers = _answers(test, coded, rows)
            unsure[rows[answers < 0]] = True
            rows = rows[answers == 1]
        passed[rows] = True
        return np.asarray(passed | unsure[:-1] | unsure[1:])


def _answers(test: Test, coded: Mapping[int, Any], rows: NDArray[Any]) -> NDArray[np.int8]:
    """1, 0 or -1 for each row, asking once for each different set of cells."""
    positions, ask = test
    kinds = np.zeros(len(rows), np.int64)
    for position in positions:
        codes, cells = coded[position]
        kinds, _ = pd.factorize(kinds * len(cells) + codes[rows])
    example = np.zeros(kinds.max(initial=-1) + 1, np.int64)
    example[kinds] = rows
    cells = [np.asarray(coded[i][1], object)[coded[i][0][example]] for i in positions]
    found = (ask(*each) for each in zip(*cells, strict=True))
    return np.array([-1 if each is None else each for each in found], np.int8)[kinds]
