"""The years that a series' rates are averages over, kept in ``attrs["periods"]``.

It lists the periods that are longer than a year, as in "1950–1954 1955–1959". Where the
populations of a batch differ, each has a line that starts with its labels: "Japan: 1950–1952".
"""

import re
from collections.abc import Collection, Iterable, Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from kinwidgets.rates.common import Floats, Ints

Span = tuple[int, int]
Spans = dict[tuple[str, ...], list[Span]]
"""The first and last years of periods, by the labels of the populations that have them."""

_SPAN = r"(\d+)[–-](\d+)"
_FIVE_YEAR_SETS = r"UN Population Division, World Population Prospects (2019|2024)\b"


def _read(text: str) -> Spans:
    found = {}
    for line in text.splitlines():
        *labels, listed = line.split(": ")
        spans = [(int(first), int(last)) for first, last in re.findall(_SPAN, listed)]
        if re.sub(_SPAN, "", listed).strip(" ,") or any(last < first for first, last in spans):
            raise ValueError(
                f"The rates' attribute periods has {line!r}. Write the first and last year of "
                "each period, as in periods='1950-1954 1955-1959'."
            )
        if len(spans) > 1 and all(a[1] == b[0] for a, b in pairwise(spans)):
            spans = [(first, last - 1) for first, last in spans]  # as in 1950-1955, 1955-1960
        found[tuple(labels)] = spans
    return found


def as_attrs(spans: Spans) -> dict[str, str]:
    """The attribute for some periods; none if each is a single year."""
    lines = []
    for labels, each in spans.items():
        if long := [f"{first}–{last}" for first, last in sorted(set(each)) if last > first]:
            lines.append(": ".join([*labels, " ".join(long)]))
    return {"periods": "\n".join(lines)} if lines else {}


def stacked(parts: Iterable[tuple[Any, Mapping[Any, Any], Collection[str]]]) -> dict[str, str]:
    """The attribute for a batch, from each part's new label, attributes and former labels.

    The label is None for the years of one series.
    """
    spans: Spans = {}
    for label, attrs, former in parts:
        named = re.fullmatch(_SPAN, str(attrs.get("period")))
        for labels, each in _read(attrs.get("periods", named[0] if named else "")).items():
            kept = [one for one in labels if one not in former]
            spans.setdefault((*[str(label)] * (label is not None), *kept), []).extend(each)
    return as_attrs(spans)


def _spans_of(years: Ints, labels: Collection[str], attrs: Mapping[Any, Any]) -> list[Span]:
    sources = str(attrs.get("source")).splitlines()
    if "periods" not in attrs and sources and all(re.match(_FIVE_YEAR_SETS, s) for s in sources):
        return [(first, first + 4) for first in np.unique(years - years % 5).tolist()]
    listed = _read(str(attrs.get("periods", "")))
    return [span for own, spans in listed.items() if set(own) <= set(labels) for span in spans]


def centres(years: Ints, step: int, labels: Collection[str], attrs: Mapping[Any, Any]) -> Floats:
    """The year whose step lies in the middle of each period, for the series with these labels.

    Rates keep their own year if it is in no period, or shares one with another year.
    """
    moved = years.astype(float)
    for first, last in _spans_of(years, labels, attrs):
        inside = (years >= first) & (years <= last)
        if inside.sum() == 1:
            moved[inside] = first + max(last + 1 - first - step, 0) / 2
    return moved if (np.diff(moved) > 0).all() else years.astype(float)
