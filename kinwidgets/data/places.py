"""Find a place by its name, an everyday name or an ISO code."""

import re
import unicodedata
from collections.abc import Mapping
from functools import cache

import iso3166

from kinwidgets.rates.common import nearest_names

_EVERYDAY = {
    "Bolivia": 68,
    "British Virgin Islands": 92,
    "Burma": 104,
    "Cape Verde": 132,
    "Czech Republic": 203,
    "DR Congo": 180,
    "East Timor": 626,
    "EL": 300,
    "Great Britain": 826,
    "Hong Kong": 344,
    "Iran": 364,
    "Ivory Coast": 384,
    "Laos": 418,
    "Macau": 446,
    "Micronesia": 583,
    "Moldova": 498,
    "Nauru": 520,
    "North Korea": 408,
    "Palestine": 275,
    "Republic of Korea": 410,
    "Russia": 643,
    "Saint Helena": 654,
    "South Korea": 410,
    "Swaziland": 748,
    "Syria": 760,
    "Taiwan": 158,
    "Tanzania": 834,
    "Turkey": 792,
    "UK": 826,
    "United Kingdom": 826,
    "United States": 840,
    "United States Virgin Islands": 850,
    "Venezuela": 862,
    "Vietnam": 704,
}
# The UN's names, where they are neither ISO's nor everyday ones.
_AT_THE_UN = {
    "China, Hong Kong SAR": 344,
    "China, Macao SAR": 446,
    "China, Taiwan Province of China": 158,
    "Dem. People's Republic of Korea": 408,
    "Democratic Republic of the Congo": 180,
    "Kosovo (under UNSC res. 1244)": 983,
    "Micronesia (Fed. States of)": 583,
    "Republic of Moldova": 498,
    "State of Palestine": 275,
    "United Republic of Tanzania": 834,
    "Wallis and Futuna Islands": 876,
}


def fold(name: str) -> str:
    """A name without case, accents or punctuation."""
    plain = unicodedata.normalize("NFKD", name.replace("&", " and ").casefold())
    return "".join(letter for letter in plain if letter.isalnum())


def iso_code(code: int) -> str:
    """The three-letter ISO code of a numeric one, or nothing."""
    country = iso3166.countries_by_numeric.get(f"{code:03d}")
    return country.alpha3 if country else ""


@cache
def _countries() -> dict[str, int]:
    codes = {country.name: int(country.numeric) for country in iso3166.countries}
    return {spelling: codes[place] for spelling, place in spellings(codes).items()}


def country_code(name: str) -> int:
    """The numeric ISO code of a country's name or code, or 0."""
    return _countries().get(fold(name), 0)


def country_name(code: int) -> str:
    """What a country is usually called."""
    official = iso3166.countries_by_numeric[f"{code:03d}"].name
    usual = [name for name, each in _EVERYDAY.items() if each == code]
    return usual[-1] if usual and len(official) > 14 else official


def spellings(codes: Mapping[str, int]) -> dict[str, str]:
    """Every accepted spelling, folded, and the place that it means.

    ``codes`` maps each place to its numeric code. A place's own name wins over any alias.
    """
    by_code = {code: place for place, code in codes.items() if code}
    others = _EVERYDAY | _AT_THE_UN
    found = {fold(name): by_code[code] for name, code in others.items() if code in by_code}
    for code, place in by_code.items():
        aliases = [str(code), f"{code:03d}"]
        if country := iso3166.countries_by_numeric.get(f"{code:03d}"):
            aliases += [country.alpha2, country.alpha3, country.name, re.sub(r"\(.*\)", "", place)]
        found.update((fold(alias), place) for alias in aliases)
    found.update((fold(place), place) for place in codes)
    return found


def suggestions(name: str, known: Mapping[str, str]) -> str:
    """The places spelled most like ``name``, as words for an error message."""
    names = [spelling for spelling in known if len(spelling) > 3 or len(name) <= 3]
    places = dict.fromkeys(known[spelling] for spelling in nearest_names(fold(name), names, 12))
    return ", ".join(list(places)[:3])
