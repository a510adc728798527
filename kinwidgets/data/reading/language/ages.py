"""Age labels, alone or among other words, in any language."""

import re
from functools import lru_cache
from typing import NamedTuple

from kinwidgets.data.reading.language import vocabulary
from kinwidgets.data.reading.language.periods import SPAN
from kinwidgets.data.reading.language.vocabulary import pattern, unaccented

OLDEST = 130
# The digits decide. These words only tell an open end, where the neighbouring labels may not.
# fmt: off
_UNITS = (
    f"{vocabulary.AGE_WORDS}|aged|years?|yrs?|old|y|x|ans?|jahre?n?|anos?|ann[io]|jaar|ar|lat|"
    "лет|года?|歳|岁|세"
)
_UNDER = (
    "under|less than|younger than|below|lt|unter|moins de?|menos de|menor(es)?( de)?|meno di|"
    "jonger dan|alle|ponizej|до|моложе|\\w*(未満|미만)"
)
_OR_UNDER = (
    "(and|or) (under|less|younger|below)|up to|le|(et|ou) moins|[eoy] menos|ou menos|und junger|"
    "fino a|hasta|ate|\\w*(以下|이하)"
)
_OVER = (
    "plus|over|older|above|more|up|ge|mehr|und alter|mas|mais|piu|oltre|ouder|meer|aldre|eldre|"
    "derover|wiecej|старше|более|\\w*(以上|이상)"
)
_JOINS = "to|through|thru|a|al|bis|tot|till?|do"
_UNKNOWN = (
    f"(({vocabulary.AGE_WORDS}) )?(unk|unknown|not (stated|known|specified|reported)|unspecified|"
    "missing|inconnue?|unbekannt\\w*|desconocid[ao]|ignorad[ao]|no especificad[ao]|ignota|"
    "onbekend|okand|不詳)"
)
_SUMS = (
    f"tot|total\\w*|all ages|sum|tfr|insgesamt|zusammen|ensemble|{_UNKNOWN}|mean|"
    "median|average|crude|general|index|indicateur|indice"
)
_INFANCY = "days?|weeks?|months?|jours?|mois|tage?|wochen?|monate?|dias?|mes(es)?|週|月|日"
_MONTH = (
    "jan(uary|v)?|feb(ruary)?|fevr?|mar(ch|s)?|mrz|apr(il)?|a[vb]r|ma[iy]|june?|july?|aug|sept?|"
    "o[ck]t(ober)?|nov|de[cz]|ene|dic"
)
# fmt: on
_DATE = re.compile(
    r"\d+[-/.]\d+[-/.]\d+.*|\d+/\d+|\d{5}|"
    rf"\d+[-/. ]+({_MONTH})\.?([-/ ]\d+)?|({_MONTH})\.?[-/ ]+\d+"
)
_RUN_TOGETHER = "|".join(f"{start}{start + 4}" for start in range(10, 100, 5))
_GLUED = re.compile(rf"(?<=[a-z_.])(?=(?:{_RUN_TOGETHER})(?!\d))(\d\d)(\d\d)")


class Age(NamedTuple):
    """An age label: where it starts, the last age that it names, and whether an end is open."""

    start: int
    end: int | None = None
    open: str = ""


def _plain(label: str) -> str:
    text = re.sub(r"[‐-―−~〜]", "-", unaccented(label)).strip(" '\"=*")
    text = re.sub(r"\b(per|pour|por|je) 1[ ,.]?00+([ ,.]000)?\b|\bx ?\+ ?[1n]\b", " ", text)
    text = re.sub(r"(?<=\d)[.,](0+|50*)(?![\d)\]])|(?<=\d)[.,]+$|-na$", "", text)
    text = re.sub(r"(?<=\S)(\s\(?\d\)|\(\w\))$", "", text)  # a footnote
    if len(re.findall(r"\d+", text)) == 1:
        text = _GLUED.sub(r" \1-\2", text)
    return re.sub(SPAN, " ", text).strip()


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W\d_]+", text))


@lru_cache(maxsize=8192)
def parse_age(label: str) -> Age | None:
    """The age group that a label names, or None if it names none."""
    if (
        re.fullmatch(r"[-+]?\d*[.,](?![05]0*$)\d+|[\d.,]+[eE][-+]?\d+|\d{4,}|\D*", label)
        or len(label) > 200
    ):
        return None
    if _DATE.fullmatch(unaccented(label)) or vocabulary.is_remark(label) or is_infancy(label):
        return None
    text = _plain(label)
    numbers = list(re.finditer(r"\d+", text))
    if len(numbers) > 2:
        ranges = re.findall(r"\d+ ?(?:-|to) ?\d+", text)
        return parse_age(ranges[0]) if len(ranges) == 1 and len(_words(text)) > 8 else None
    age = (
        _range(text, *numbers)
        if len(numbers) == 2
        else _single(text, *numbers)
        if numbers
        else None
    )
    if age is None or max(age.start, age.end or 0) > (999 if age.end == 999 else OLDEST):
        return None
    if age.end is not None and age.end >= 120 and age.end > age.start + 10:
        return Age(age.start, None, "above")
    return age if age.end is None or age.end >= age.start else None


def _range(text: str, first: re.Match[str], last: re.Match[str]) -> Age | None:
    between = text[first.end() : last.start()].strip()
    is_interval = between == "," and text[0] in "[("
    if not is_interval and not re.fullmatch(r"[^,;:/|\t]{1,22}", between):
        return None
    if between == "." and not _words(text):
        return None
    return Age(
        int(first[0]), int(last[0]) - bool("<" in between or pattern(_UNDER).search(between))
    )


def _single(text: str, number: re.Match[str]) -> Age:
    value, before, after = int(number[0]), text[: number.start()].strip(), text[number.end() :]
    near = " ".join([*_words(before).split()[-3:], *_words(after).split()[:5]])
    if before.endswith(("<=", "≤")) or before == "-" or pattern(_OR_UNDER).search(near):
        return Age(0, value, "below")
    if before.endswith("<") or pattern(_UNDER).search(near):
        return Age(0, value - 1, "below")
    if (
        re.match(r"\D{0,8}\+", after)
        or before.endswith((">", ">=", "≥"))
        or pattern(_OVER).search(near)
    ):
        return Age(value, None, "above")
    if re.fullmatch(r"\w?-", after.strip()):  # "12-" in the fertility database, "85-" elsewhere
        return Age(0, value, "below") if value < 25 else Age(value, None, "above")
    return Age(value)


@lru_cache(maxsize=4096)
def wording(label: str) -> str:
    """The words of an age label that are not about age, such as "fertility rate females"."""
    rest = _words(unaccented(label))
    for phrases in (_OR_UNDER, _UNDER, _OVER, _UNITS, _JOINS, "and|or|et|ou|und|e|de|di|na"):
        rest = pattern(phrases).sub("", rest)
    return " ".join(rest.split())


def has_unit(label: str) -> bool:
    """Whether a label says that its number is in years of age."""
    return bool(pattern(_UNITS).search(_words(unaccented(label))))


def is_infancy(label: str) -> bool:
    """Whether a row is for some days, weeks or months of the first year."""
    if re.fullmatch(r"\d ?\([dwm]\)", label, re.IGNORECASE):
        return True
    return bool(pattern(_INFANCY).search(_words(unaccented(label)))) and not has_unit(label)


@lru_cache(maxsize=4096)
def is_total(label: str) -> bool:
    """Whether a row is for all ages or an unknown age, or sums the others up in some way."""
    plain = vocabulary.words(label)
    return plain == "all" or bool(pattern(_SUMS).match(plain))


def is_unknown(label: str) -> bool:
    """Whether a row is for those whose age is not known."""
    return bool(pattern(_UNKNOWN).match(vocabulary.words(label)))


def is_date(label: str) -> bool:
    """Whether a label is what a spreadsheet makes of an age group such as 1-4."""
    return bool(_DATE.fullmatch(unaccented(label)))
