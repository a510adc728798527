"""Numbers as text, with either decimal mark and any thousands separator."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache

Cell = str | float
MISSING = frozenset(
    {"", ".", "..", "...", "…", "-", "–", "—", ":", "na", "n/a", "#n/a", "nan", "null", "none"}
)
_SPACES = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
_SHAPE = re.compile(r"[-+]?(?=[.,]?\d)[\d.,]+([eE][-+]?\d+)?")
_GROUPED = r"[-+]?[1-9]\d{{0,2}}(\{0}\d{{3}})+"
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，", "0123456789.,")
_SUFFIXES = {"%": 100, "‰": 1000}
_FLAG = re.compile(r"(?<=\d)(?: +[A-Za-z]{1,3}|[bepru]| *[*†‡]+| *[(\[][A-Za-z]{1,2}[)\]])$")


def _bare(text: str) -> str:
    text = text if text.isascii() else text.translate(_FULL_WIDTH)
    text = text.strip().lstrip("'").replace("−", "-").rstrip("%‰").strip()
    text = text[1:-1] if text[:1] + text[-1:] in ("[]", "()") else text  # based on few cases
    return _SPACES.sub("", _FLAG.sub("", text))


def is_missing(cell: Cell) -> bool:
    """Whether a cell is empty, or holds a usual sign for "no value"."""
    return cell.strip().casefold() in MISSING if isinstance(cell, str) else math.isnan(cell)


def is_word(cell: Cell) -> bool:
    """Whether a cell has no digit. Among numbers, any such word stands for a missing one."""
    return isinstance(cell, str) and not any(map(str.isdigit, cell))


@lru_cache(maxsize=4096)
def is_number(cell: Cell) -> bool:
    """Whether a cell holds a number, under either decimal mark, perhaps with a flag after it."""
    return bool(_SHAPE.fullmatch(_bare(cell))) if isinstance(cell, str) else not math.isnan(cell)


def decimal_marks(cells: Iterable[Cell]) -> tuple[dict[str, str], str]:
    """Each decimal mark that some cell proves, with that cell, and a cell that could be either."""
    proved: dict[str, str] = {}
    doubtful = ""
    for cell in cells:
        if not isinstance(cell, str) or not _SHAPE.fullmatch(text := _bare(cell)):
            continue
        marks = re.findall(r"[.,]", text)
        if not marks:
            continue
        last, other = marks[-1], "," if marks[-1] == "." else "."
        if not re.fullmatch(_GROUPED.format(last), text):
            proved.setdefault(last, cell)
        elif len(marks) > 1:
            proved.setdefault(other, cell)
        else:
            doubtful = doubtful or cell.strip()
    return proved, doubtful


def to_number(cell: Cell, decimal: str) -> float | None:
    """The value of a cell: NaN if it is missing, and None if it is not a number."""
    if not isinstance(cell, str):
        return math.nan if math.isinf(cell) else cell
    if is_word(cell) or cell == "#DIV/0!":
        return math.nan
    text, thousands = _bare(cell), "," if decimal == "." else "."
    whole, mark, fraction = text.partition(decimal)
    if re.fullmatch(_GROUPED.format(thousands), whole):
        whole = whole.replace(thousands, "")
    if thousands in whole + fraction or not _SHAPE.fullmatch(text):
        return None
    try:
        return float(whole + "." * bool(mark) + fraction) / _SUFFIXES.get(cell.strip()[-1], 1)
    except ValueError:
        return None
