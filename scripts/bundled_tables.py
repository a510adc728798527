"""Which of pymort's life tables are bundled, and who produced them.

Each table is (first year, last year, female table number, male table number). Left out as wrong:
Ecuador 1980-85, a copy of 1985-90, and the Netherlands 1985-90, whose female e0 is 85.5.
"""

from typing import NamedTuple


class Nation(NamedTuple):
    """A country's life tables."""

    name: str
    code: int
    producer: str
    tables: list[tuple[int, int, int, int]]
    fertility_of: int | None = None
    note: str = ""


def _celade(name: str, code: int, *male_tables: int) -> Nation:
    """Abridged tables that end with 1985-90; each female table follows the male one."""
    starts = range(1990 - 5 * len(male_tables), 1990, 5)
    tables = [(y, y + 4, n + 1, n) for y, n in zip(starts, male_tables, strict=True)]
    return Nation(name, code, "CEPAL/CELADE, Demographic Observatory 4 (2007)", tables)


UNITED_STATES = Nation("United States", 840, "US Social Security Administration (2011)", [])

# fmt: off
NATIONS = [
    Nation("Japan", 392, "Japan's complete life tables 8 to 21, Ministry of Health", [
        (1947, 1947, 606, 605), (1950, 1952, 608, 607), (1955, 1955, 610, 609),
        (1960, 1960, 612, 611), (1965, 1965, 614, 613), (1970, 1970, 616, 615),
        (1975, 1975, 618, 617), (1980, 1980, 620, 619), (1985, 1985, 622, 621),
        (1990, 1990, 585, 584), (1995, 1995, 50018, 50017), (2000, 2000, 2688, 2687),
        (2005, 2005, 2690, 2689), (2010, 2010, 2692, 2691),
    ]),
    Nation("Canada", 124, "Statistics Canada", [
        (1950, 1952, 2045, 2044), (1955, 1957, 2047, 2046), (1965, 1967, 2049, 2048),
        (1970, 1972, 2051, 2050), (1975, 1977, 527, 526), (1980, 1982, 529, 528),
        (1985, 1987, 525, 524), (1990, 1992, 2053, 2052), (1995, 1997, 2055, 2054),
        (2000, 2002, 2057, 2056), (2007, 2009, 2061, 2060),
    ]),
    Nation("Australia", 36, "Australian Government Actuary", [
        (1953, 1955, 60024, 60009), (1960, 1962, 571, 570), (1965, 1967, 573, 572),
        (1970, 1972, 60021, 60006), (1975, 1977, 60020, 60005), (1980, 1982, 60019, 60004),
        (1985, 1987, 60018, 60003), (1990, 1992, 583, 582), (1995, 1997, 60061, 60062),
        (2000, 2002, 1472, 1471), (2005, 2007, 1438, 1439),
    ]),
    Nation("New Zealand", 554, "Statistics New Zealand", [
        (1975, 1977, 559, 558), (1980, 1982, 561, 560), (1985, 1987, 630, 629),
        (1990, 1992, 563, 562), (1995, 1997, 2598, 2597), (2000, 2002, 2604, 2603),
        (2005, 2007, 2610, 2609), (2010, 2012, 2616, 2615),
    ]),
    Nation("England and Wales", 0, "English Life Tables 11 to 16, Office for National Statistics", [
        (1950, 1952, 2862, 2777), (1960, 1962, 660, 659), (1970, 1972, 662, 661),
        (1980, 1982, 521, 520), (1990, 1992, 1704, 1705), (2000, 2002, 1605, 1606),
    ], 826, "Stand-in: the life table is real, and fertility is that of the whole United Kingdom."),
    Nation("Ireland", 372, "Central Statistics Office of Ireland", [
        (1960, 1962, 2574, 2573), (1978, 1980, 2784, 2783), (1985, 1987, 523, 522),
        (1995, 1997, 2576, 2575), (2001, 2003, 2578, 2577), (2005, 2007, 2580, 2579),
    ]),
    Nation("Austria", 40, "Statistik Austria", [
        (1959, 1961, 2896, 2895), (1970, 1972, 2898, 2897), (1980, 1982, 2900, 2899),
        (1990, 1992, 632, 631), (2000, 2002, 2118, 2117),
    ]),
    Nation("Switzerland", 756, "Swiss Federal Statistical Office", [
        (1958, 1963, 34025, 34026), (1968, 1973, 34029, 34030), (1978, 1983, 34031, 34032),
        (1988, 1993, 34033, 34034), (1998, 2003, 2716, 2717),
    ]),
    Nation("Italy", 380, "Istat", [
        (1971, 1971, 2525, 2524), (1981, 1981, 646, 645), (1991, 1991, 2527, 2526),
    ]),
    Nation("Poland", 616, "Statistics Poland", [
        (2006 + i, 2006 + i, 2868 + 2 * i, 2867 + 2 * i) for i in range(7)
    ]),
    Nation("Belgium", 56, "Statistics Belgium", [
        (1991, 1993, 30004, 30001), (1997, 1999, 30006, 30003), (2009, 2011, 2380, 2379),
    ]),
    Nation("Sweden", 752, "Statistics Sweden", [(1993, 1993, 656, 655)]),
    Nation("Israel", 376, "Israel Central Bureau of Statistics", [
        (1995, 1999, 3015, 3014), (2007, 2011, 2826, 2825),
    ]),
    Nation("Argentina", 32, "INDEC", [(1990, 1992, 20002, 20001)]),
    Nation("Chile", 152, "CEPAL/CELADE, Boletín Demográfico 74 (2004)", [
        (1950 + 5 * i, 1954 + 5 * i, 23005 + 2 * i, 23004 + 2 * i) for i in range(12)
    ]),
    _celade("Bolivia", 68, 2965, 3029),
    _celade("Costa Rica", 188, 2967, 3031),
    _celade("Cuba", 192, 2969, 3035),
    _celade("Ecuador", 218, 3033),
    _celade("El Salvador", 222, 2973, 3037),
    _celade("Guatemala", 320, 2975, 3039),
    _celade("Haiti", 332, 2979, 3043),
    _celade("Honduras", 340, 2977, 3041),
    _celade("Nicaragua", 558, 2981, 3045),
    _celade("Panama", 591, 2983, 3047),
    _celade("Peru", 604, 2985, 3049),
    _celade("Uruguay", 858, 2987, 3051),
    _celade("Venezuela", 862, 2989, 3053),
]
# fmt: on
