"""Notes on a series that can be read, but may not be what a kinship model needs."""

import re

import numpy as np

from kinwidgets.data.reading.language import vocabulary
from kinwidgets.data.reading.schedules.series import Series
from kinwidgets.rates.common import Floats

_HIGH_TFR, _HIGH_E0 = 7.5, 95
# What a table's own words may say, and what that means for its rates.
_OF_FERTILITY = {
    r"daughters?|female births|girls": "they count daughters only, pass female_share=1",
    r"(first|second|third|1 ?st) births?|birth order|parity": (
        "they are for one birth order, add up all the orders first"
    ),
    r"marital|(un)?married|(il)?legitimate": "they are not for all women, the TFR is not theirs",
    r"age reached|ardy|age atteint": "ages are those reached, mothers are half a year too old",
}
_OF_MORTALITY = {
    r"(?<!all )causes?|cancers?|icd|(rates?|deaths) (from|due to)(?! all)": (
        "they are for one cause, life expectancy is too high"
    ),
}


def own_words(series: Series) -> str:
    """The title, headings and labels that a series stands under."""
    origin, entry = series.origin, series.entries[0]
    labels = (entry.text(i) for i in origin.label_positions)
    orders = (
        name
        for i, name in enumerate(origin.names)
        if re.fullmatch("birth order|parity", vocabulary.words(name)) and entry.text(i).isdigit()
    )
    title = "" if origin.column.is_named and "order" in origin.title else origin.title
    return vocabulary.words(" ".join([title, *origin.column.headings, *labels, *orders]))


def _said(series: Series, phrases: dict[str, str]) -> list[str]:
    found = (
        (vocabulary.pattern(each).search(own_words(series)), then) for each, then in phrases.items()
    )
    return [f"{series.name} speaks of {match[0]!r}. If {then}." for match, then in found if match]


def of_fertility(series: Series, single: Floats, is_grouped: bool) -> list[str]:
    """What is possible for women, but is more likely a misreading."""
    table, first, values = series.origin.table, series.ages[0].start, series.values
    total, late = single.sum(), single[60:].sum()
    doubts = {
        f"{table} has no fertility before age {first}, so it is zero there. Check that no row is "
        "missing.": first >= 18 and values[0] > 0.05 * values.max(),
        f"{table} has {late:.2f} births a woman after age 60. Check it.": late > 0.01 * total,
        f"{table} gives {total:.1f} children a woman. If its rates are for whole age groups and "
        "not for one year, divide them by the groups' width.": total > _HIGH_TFR and is_grouped,
        f"{table}: the values add up to 1. If they are shares of all births and not rates, pass "
        "tfr=.": series.scale != 1 and abs(values.sum() - 1) < 0.002,
    }
    return [note for note, applies in doubts.items() if applies] + _said(series, _OF_FERTILITY)


def of_mortality(series: Series, survival: Floats, e0: float) -> list[str]:
    """The same for a human life table."""
    is_single = all(age.end in (None, age.start) for age in series.ages) and len(series.ages) > 50
    doubts = {
        f"{series.name} gives a life expectancy of {e0:.1f}, which no population has had. Check "
        "that it holds deaths from all causes.": e0 > _HIGH_E0,
        f"{series.name} has no deaths at most ages under 40. If its values are rounded, life "
        "expectancy is too high.": np.mean(survival[:40] == 1) > 0.6,
        f"{series.name} is named for five years, but is read for single ones. Check it.": is_single
        and bool(re.search(r"\b5 ?[qp]x\b", own_words(series))),
    }
    return [note for note, applies in doubts.items() if applies] + _said(series, _OF_MORTALITY)
