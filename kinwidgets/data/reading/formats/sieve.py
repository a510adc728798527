"""Drop the rows of other places and years from a large table, many rows at a time.

It only saves time: `row_labels` makes the same choice for each row that is let through.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Test = tuple[list[int], Callable[..., bool | None]]
"""Some columns, and whether a row with such cells is wanted: None if the cells do not tell."""
Column = Callable[[int, NDArray[Any]], tuple[NDArray[Any], Callable[[NDArray[Any]], list[Any]]]]
"""For a column and some rows: a number for each row that is the same where the cells are, and a
function that gives the cells at some positions among those rows."""


@dataclass
class Sieve:
    """Tests on the cells of a row. The first tells rows of data from headings."""

    tests: list[Test] = field(default_factory=list)

    def passing(self, count: int, column: Column) -> NDArray[np.bool_]:
        """Which of so many rows to let through.

        A heading may begin another layout, so every row after one is let through. A row with an
        empty label takes it from the row above, so that one is let through too.
        """
        rows = np.arange(count)
        is_data = _answers(self.tests[0], column, rows) == 1
        plain = count if is_data.all() else int(is_data.argmin())
        rows, passed = rows[:plain], np.zeros(count, bool)
        passed[max(plain - 1, 0) :] = True
        for test in self.tests[1:]:
            if rows.size:
                answers = _answers(test, column, rows)
                unsure = rows[answers < 0]
                passed[unsure] = passed[np.maximum(unsure - 1, 0)] = True
                rows = rows[answers == 1]
        passed[rows] = True
        return passed


def _answers(test: Test, column: Column, rows: NDArray[Any]) -> NDArray[np.int8]:
    """1, 0 or -1 for each row, asking once for each different set of cells."""
    positions, ask = test
    columns = [column(position, rows) for position in positions]
    kinds, different = pd.factorize(columns[0][0], size_hint=512)
    for numbers, _ in columns[1:]:
        codes, more = pd.factorize(numbers, size_hint=512)
        kinds, different = pd.factorize(kinds * len(more) + codes, size_hint=512)
    examples = np.zeros(len(different), np.int64)
    examples[kinds] = np.arange(len(rows))
    found = map(ask, *(cells(examples) for _, cells in columns))
    return np.array([-1 if each is None else each for each in found], np.int8)[kinds]
