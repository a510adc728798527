"""An invented population, and ways to write it as offices do.

Its figures come from a hazard by integration, with no code of the project's.
"""

import ast
import contextlib
import io
import re

import numpy as np
import openpyxl
import pytest

import kinwidgets as kw

STEP = 0.01
AGES = np.arange(0, 130, STEP)
SINGLE = list(range(101))
ABRIDGED = [0, 1, *range(5, 101, 5)]
FERTILE = list(range(15, 50, 5))


class Life:
    def __init__(self, level):
        hazard = level * (0.08 * np.exp(-12 * AGES) + 3e-4 + 2e-5 * np.exp(0.1 * AGES))
        self.alive = np.exp(-STEP * (np.cumsum(hazard) - hazard / 2 - hazard[0] / 2))
        self.left = STEP * (np.cumsum(self.alive[::-1])[::-1] - self.alive / 2)
        self.e0 = self.left[0]

    def columns(self, starts):
        at = np.round(np.array(starts) / STEP).astype(int)
        lx, years = self.alive[at], -np.diff(self.left[at], append=0)
        dx = -np.diff(lx, append=0)
        return {
            "qx": (dx / lx).round(7),
            "px": (1 - dx / lx).round(7),
            "mx": (dx / years).round(7),
            "lx": (1e5 * lx).round(1),
            "dx": (1e5 * dx).round(1),
            "Lx": (1e5 * years).round(1),
            "ex": (self.left[at] / lx).round(2),
        }


WOMEN, MEN, OTHERS = Life(1), Life(1.7), Life(3)
F, M, X = (each.columns(ABRIDGED) for each in (WOMEN, MEN, OTHERS))
F1, M1 = (each.columns(SINGLE) for each in (WOMEN, MEN))
ASFR = np.array([0.0212, 0.0781, 0.1243, 0.1034, 0.0477, 0.0116, 0.0009])
PER_1000 = (1000 * ASFR).round(1)
TFR = 5 * ASFR.sum()
GROUPS = ["0", "1-4", *(f"{a}-{a + 4}" for a in ABRIDGED[2:-1]), "100+"]
MOTHERS = [f"{a}-{a + 4}" for a in FERTILE]


def rows(*columns):
    """Columns as rows. A single value is repeated."""
    count = max(len(each) for each in columns if np.ndim(each))
    full = [list(each) if np.ndim(each) else [each] * count for each in columns]
    return [[c[i] if i < len(c) else "" for c in full] for i in range(count)]


def as_text(grid, separator=",", decimal="."):
    def cell(value):
        text = f"{value:.10g}".replace(".", decimal) if isinstance(value, float) else str(value)
        return f'"{text}"' if separator in text or "\n" in text else text

    width = max(map(len, grid))
    lines = (separator.join(map(cell, [*row, *[""] * (width - len(row))])) for row in grid)
    return ("\n".join(lines) + "\n").encode()


def as_workbook(**sheets):
    book, buffer = openpyxl.Workbook(write_only=True), io.BytesIO()
    for name, grid in sheets.items():
        sheet = book.create_sheet(name)
        for row in grid:
            sheet.append([None if isinstance(c, str) and not c else c for c in row])
    book.save(buffer)
    return buffer.getvalue()


WRITERS = {
    "csv": as_text,
    "semicolons": lambda grid: as_text(grid, ";", ","),
    "tabs": lambda grid: as_text(grid, "\t"),
    "xlsx": lambda grid: as_workbook(Sheet1=grid),
}
MORTALITY = as_text([["age", "qx"], *rows(GROUPS, F["qx"])])
FERTILITY = as_text([["age", "asfr"], *rows(MOTHERS, ASFR)])


def check(rates, women=WOMEN, men=None, tfr=TFR):
    figures = kw.indicators(rates)
    assert figures.e0.values == pytest.approx([women.e0, (men or women).e0], abs=0.05)
    assert figures.tfr[0] == pytest.approx(tfr, abs=0.002)
    assert figures.mean_age[0] == pytest.approx(
        ASFR @ (np.array(FERTILE) + 2.5) / ASFR.sum(), abs=0.1
    )


def advice(message):
    """The arguments that a message spells out, as a reader would copy them."""
    found = []
    names = "year|place|sheet|select|columns|measure|decimal|missing|cells|tfr"
    for match in re.finditer(rf"(?:with|in|pass|Pass|or|[:,]) ({names})=", message):
        rest = message[match.end() :]
        if rest.startswith("slice(None)"):
            found.append({match[1]: slice(None)})
        for end in re.finditer(r"(?=[,.]? )|(?=\.?$)", rest):
            with contextlib.suppress(SyntaxError, ValueError):
                found.append({match[1]: ast.literal_eval(rest[: end.start()])})
                break
    return found


def follow(*files, **options):
    """Read some files, each time with the first advice of the refusal before."""
    said = []
    while True:
        try:
            return kw.read_rates(*files, **options), said
        except ValueError as error:
            assert str(error) not in said, "the advice leads back to the same refusal"
            said.append(str(error))
            offered = [
                each
                for each in advice(str(error))
                if each != {k: options.get(k, ...) for k in each}
            ]
            if not offered:
                raise
            options |= offered[0]


def table(header, *parts, title=()):
    return as_text([*title, header, *(row for columns in parts for row in rows(*columns))])
