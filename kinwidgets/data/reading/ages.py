"""Age labels, in the ways that tables write them."""

import itertools
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from kinwidgets.data.reading.vocabulary import unaccented

OLDEST = 130
_UNITS = re.compile(
    r"years? old|years?|yrs?|\bans?\b|jahre?n?|anos?|\bages?d?\b|^[yx]_?|歳|['\"=*]"
)
_UP_TO = r"(?:<|under|less than|below|lt|unter|moins de|moins d|menos de)"
_ONWARDS = (
    r"(?:\+|plus|(?:and|or|&) (?:over|older|above|more|up)|(?:et|ou) plus|und (?:mehr|alter)|"
    r"y mas|以上)"
)
_MONTH = r"jan|feb|mar|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz]|avr"
_DATE = re.compile(
    rf"\d+[-/.]\d+[-/.]\d+.*|\d+/\d+|.*(?:{_MONTH}).*\d.*|.*\d.*(?:{_MONTH}).*|\d{{5}}"
)
_NO_AGE = re.compile(r"(tot|total|all|all ages|sum|tfr|insgesamt|unk|unknown|not stated)\b.*")


class Age(NamedTuple):
    """An age label: where it starts, the last age that it names, and whether an end is open."""

    start: int
    end: int | None = None
    open: str = ""


@lru_cache(maxsize=4096)
def parse_age(label: str) -> Age | None:
    """The age group of a label, or None if it is not one."""
    text = " ".join(_UNITS.sub(" ", re.sub(r"[‐-―−]", "-", unaccented(label))).split())
    text = re.sub(r"(?<=\d)[.,]0+\b|(?<=\d)[.,]$", "", text)
    age = None
    if text.isascii() and text.isdigit():
        age = Age(int(text))
    elif match := re.fullmatch(r"(\d+) ?(?:-|to|_|a|bis|thru) ?(\d+)|\[(\d+), ?(\d+)[)\]]", text):
        age = Age(int(match[1] or match[3]), int(match[2] or match[4]))
    elif match := re.fullmatch(rf"(\d+) ?{_ONWARDS}(?: ?- ?na)?|(?:>=|≥|ge) ?(\d+)", text):
        age = Age(int(match[1] or match[2]), None, "above")
    elif match := re.fullmatch(rf"{_UP_TO} ?(\d+)(?: ?- ?na)?", text):
        age = Age(0, int(match[1]) - 1, "below")
    elif match := re.fullmatch(
        r"(\d+) ?(?:-|(?:and|or) (?:under|less|younger))|(?:<=|≤|-) ?(\d+)", text
    ):
        age = Age(0, int(match[1] or match[2]), "below")
    if age is None or age.start > OLDEST or (age.end is not None and age.end < age.start):
        return None
    return age


def is_total(label: str) -> bool:
    """Whether a row is for all ages, or for an unknown age."""
    return bool(_NO_AGE.fullmatch(label.casefold().strip()))


def age_advice(label: str) -> str:
    """Why a label is not an age, and what to do."""
    if _DATE.fullmatch(label.casefold().strip()):
        return (
            "A spreadsheet has turned an age group such as 1-4 into a date. Type the age at which "
            "the group starts, or format the column as text. If another column has the ages, name "
            "it: columns={'name': 'age'}."
        )
    return (
        "Write ages in whole years, such as 0, 1-4 or 85+. If another column has the ages, name "
        "it: columns={'name': 'age'}. If letters look garbled, pass encoding=."
    )


def first_gap(ages: Sequence[Age]) -> int | None:
    """The position of the first group, in sorted order, that does not follow the one before."""
    closed = list(itertools.pairwise(ages))
    ranges = [(age, after) for age, after in closed if age.end is not None and not age.open]
    if ranges:
        # Labels name either their last age (1-4, 5-9) or the next group's first (1-5, 5-10).
        exclusive = sum(a.end == b.start for a, b in ranges) > len(ranges) / 2
        follows = [
            age.start + 1 if age.end is None else age.end + (bool(age.open) or not exclusive)
            for age, _ in closed
        ]
    else:
        steps = [after.start - age.start for age, after in closed]
        usual = max(sorted(set(steps[-12:])), key=steps[-12:].count, default=1)
        # An abridged table splits its first group, as 0, 1, 5 or as 0, 1, 2, 3, 4, 5.
        early = {0: 1, 1: 2 if steps[:2] == [1, 1] else usual} if steps[:1] == [1] else {}
        early |= {age: age + 1 for age in range(1, usual)} if steps[:2] == [1, 1] else {}
        follows = [
            age.end + 1
            if age.end is not None
            else early.get(age.start, age.start + usual)
            if usual > 1
            else age.start + 1
            for age, _ in closed
        ]
    wrong = (
        i + 1
        for i, ((age, after), start) in enumerate(zip(closed, follows, strict=True))
        if after.start != start or age.open == "above"
    )
    return next(wrong, None)
