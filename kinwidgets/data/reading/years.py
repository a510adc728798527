"""Choose the period of each file, for each year that was asked for."""

from collections.abc import Sequence

from kinwidgets.data.collection import period_name
from kinwidgets.data.reading.request import Request
from kinwidgets.data.reading.scan import Contents
from kinwidgets.data.reading.vocabulary import Period


def _matches(span: Period, periods: set[Period]) -> list[Period]:
    """The period itself, or those that hold the year: of rolling periods, the one centred on it."""
    if span in periods or span[0] != span[1]:
        return [span] if span in periods else []
    holding = sorted(each for each in periods if each[0] <= span[0] <= each[1])
    centred = [each for each in holding if sum(each) == 2 * span[0]]
    abutting = len(holding) == 2 and holding[0][1] == holding[1][0]
    return centred or (holding[1:] if abutting else holding)


def _offer(file: Contents) -> str:
    periods = sorted(file.periods)
    names = [period_name(*each) for each in periods]
    return ", ".join(names) if len(names) < 5 else f"{names[0]}, {names[1]}, ... {names[-1]}"


def period_for(span: Period | None, file: Contents) -> Period | None:
    """The period of a file that stands for ``span``; None for a file without years."""
    if not file.periods or span is None:
        return min(file.periods, default=None)
    found = _matches(span, file.periods)
    if len(found) > 1:
        raise ValueError(
            f"{file.name} has several periods that hold {span[0]}. Choose one, as in "
            f"year='{found[0][0]}-{found[0][1]}'."
        )
    if (
        not found
        and span[0] != span[1]
        and (middle := _matches((sum(span) // 2,) * 2, file.periods))
    ):
        return middle[0] if middle[0][0] == middle[0][1] else _absent(span, file)
    return found[0] if found else _absent(span, file)


def _absent(span: Period, file: Contents) -> Period:
    raise ValueError(
        f"{file.name} has nothing for {period_name(*span)}. It holds {_offer(file)}; choose one "
        "with year=."
    )


def chosen_spans(files: Sequence[Contents], request: Request) -> list[Period | None]:
    """The years to read. None stands for each file's only period."""
    dated = [file for file in files if file.periods]
    if request.year is None:
        several = [file for file in dated if len(file.periods) > 1]
        single = {min(file.periods) for file in dated if len(file.periods) == 1}
        if several and len(single) != 1:
            raise ValueError(
                f"{several[0].name} holds several years: {_offer(several[0])}. Choose one with "
                f"year={max(several[0].periods)[0]}, or all with year=slice(None)."
            )
        return [single.pop() if several else None]
    if not isinstance(request.year, slice):
        return list(request.spans)
    (low, high), step = request.spans[0], request.year.step or 1
    offered = sorted({period[0] for file in dated for period in file.periods})
    years = [
        year
        for year in offered
        if low <= year <= high
        and all(len(_matches((year, year), file.periods)) == 1 for file in dated)
    ]
    if not years:
        held = "; ".join(f"{file.name} holds {_offer(file)}" for file in dated) or "none has years"
        raise ValueError(f"year={request.year} matches no year that all the files have ({held}).")
    return [(year, year) for year in years if (year - years[0]) % step == 0]
