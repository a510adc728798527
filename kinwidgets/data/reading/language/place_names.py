"""The places that labels, headings and titles may name."""

import re
from collections.abc import Iterable
from functools import lru_cache

from kinwidgets.data import places
from kinwidgets.data.reading.language import vocabulary


@lru_cache(maxsize=4096)
def spellings(label: str) -> tuple[str, ...]:
    """A label, and the names in it: "Egypt - Égypte2" has two, and so has "03 Oslo"."""
    plain = re.sub(r"(?<=[^\W\d_]{3}|..\))(\d+(,\d+)*|[*†¹²³]+)$|\s*\[[^\]]*\]$", "", label)
    plain = re.sub(r", [a-z][a-z ]+$", "", plain)  # "Canada, place of residence of mother"
    halves = re.split(r" [-–/] ", plain)
    coded = re.fullmatch(r"([A-Z]{2,3}\d*(?=:)|\d+)[ :]+(\D+)", plain)
    return tuple(
        dict.fromkeys(
            [
                label,
                plain,
                *(halves if len(halves) == 2 else ()),
                *(coded.groups() if coded else ()),
            ]
        )
    )


def plain_name(label: str) -> str:
    """A label without its footnote or its second language."""
    return re.split(r" [-–/] ", spellings(label)[:2][-1])[0] if " - " in label else label


@lru_cache(maxsize=4096)
def in_heading(heading: str) -> tuple[str, ...]:
    """What a heading or a title may call a place, beside its measure, sex and year."""
    parts = [part.strip() for part in re.split(r"[,:;]|\. ", heading)]
    if re.search(r"\b(SAR|Province|Republic)\b", heading):  # "China, Hong Kong SAR" is not China
        parts = [part for part in parts if re.search(r"\b(SAR|Province|Republic)\b", part)]
    rest = (vocabulary.remainder(each) for each in (heading, *parts))
    named = (part.removeprefix("The ") for part in parts if vocabulary.remainder(part))
    return tuple(filter(None, dict.fromkeys([*spellings(heading), *named, *rest])))


def country_in(heading: str) -> str | None:
    """The one country that a heading spells out, if there is one."""
    found: dict[int, str] = {}
    for name in in_heading(heading):
        if (len(name) > 3 or name in ("UK", "USA")) and not name.isdigit():
            found.setdefault(places.country_code(name), name)
    found.pop(0, None)
    if len(found) != 1:
        return None
    (name,) = found.values()
    return name.title() if name.islower() else name


def database_title(title: str) -> str | None:
    """The population of a file from the mortality or fertility database, whose titles begin so."""
    match = re.match(r"(?:The )?([^,]+),.*(\((period|cohort)\b|(Period|Cohort) fertility)", title)
    return match[1] if match else None


def distinct(names: Iterable[str]) -> list[str]:
    """One spelling of each place."""
    found: dict[int | str, str] = {}
    for name in names:
        codes = filter(None, map(places.country_code, spellings(name)))
        found.setdefault(next(codes, places.fold(name)), name)
    return list(found.values())
