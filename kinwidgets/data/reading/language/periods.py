"""Years and periods, in the ways that tables write them."""

import re
from functools import lru_cache

Period = tuple[int, int]
YEAR = r"(?:1[5-9]\d\d|2[01]\d\d)"
SPAN = rf"(?<!\d){YEAR}(?:\s*(?:[-–—/._]|tot?|bis|[aà])\s*(?:{YEAR}|\d\d))?(?!\d)"
_DATE = rf"\d{{1,2}}[-/.]\d{{1,2}}[-/.]{YEAR}|{YEAR}[-/.]\d\d?[-/.]\d\d?(?!\d)"


@lru_cache(maxsize=4096)
def period_of(label: str) -> Period | None:
    """The years that a label such as 2019, X2019, 2019*, 2018-2020 or 2018/20 covers."""
    text = re.sub(r"\.[05]0*$|-\d\d-\d\d( 00:00:00)?$", "", label.strip())
    text = re.sub(r"^([12])[,. \u00a0\u202f](?=\d{3}$)", r"\1", text)
    match = re.fullmatch(
        rf"(?:[xy]|yr)?({YEAR})(?:\s*(?:[-–—/._]|tot?|bis|[aà])\s*(\d\d|\d{{4}}))?"
        r"\s*(?:[-+*¹²³⁴年년]*|[(\[]?[a-z][)\]]?|\[yr\d+\]|jj00)",
        text,
        re.IGNORECASE,
    )
    if not match:
        return None
    first = int(match[1])
    last = int(match[2] or first)
    last += 0 if last > 99 else first - first % 100 + 100 * (last < first % 100)
    return (first, last) if first <= last <= first + 30 else None


@lru_cache(maxsize=4096)
def period_in(text: str) -> Period | None:
    """The one period within longer words, such as "qx 2019". A day's date is none."""
    if whole := period_of(text):
        return whole
    found = {period_of(each) for each in re.findall(SPAN, re.sub(_DATE, " ", text))}
    return found.pop() if len(found) == 1 else None
