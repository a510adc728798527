"""Choose the period of each file, for each year that was asked for."""

from collections.abc import Sequence

from kinwidgets.data.collection import period_name
from kinwidgets.data.reading.choosing.entries import Contents
from kinwidgets.data.reading.language.periods import Period
from kinwidgets.data.reading.refusals import Option, Refusal, offering
from kinwidgets.data.reading.request import Request


def _matches(span: Period, periods: set[Period]) -> list[Period]:
    """The period itself, or those that hold the year: of rolling periods, the one centred on it.

    In a file of single years, a period stands for its middle year.
    """
    if span in periods:
        return [span]
    if span[0] != span[1]:
        return [each for each in periods if each[0] == each[1] == sum(span) // 2]
    holding = sorted(each for each in periods if each[0] <= span[0] <= each[1])
    centred = [each for each in holding if sum(each) == 2 * span[0]]
    abutting = len(holding) == 2 and holding[0][1] == holding[1][0]
    return centred or (holding[1:] if abutting else holding)


def _offer(file: Contents) -> str:
    names = [period_name(*each) for each in sorted(file.periods)]
    return ", ".join(names) if len(names) < 5 else f"{names[0]}, {names[1]}, ... {names[-1]}"


def spelled(span: Period) -> int | str:
    """A period as ``year`` takes it."""
    return span[0] if span[0] == span[1] else f"{span[0]}-{span[1]}"


def _choosers(period: Period, file: Contents) -> list[Period]:
    """What ``year`` can be for a file to give this period and no other."""
    years = [(year, year) for year in (sum(period) // 2, *range(period[0], period[1] + 1))]
    return [*(each for each in years if _matches(each, file.periods) == [period]), period]


def _advice(file: Contents, files: Sequence[Contents], near: int = 9999) -> Option:
    """A year of this file that the others have too, or else one for this file alone."""
    request = file.request
    others = [each for each in files if each.periods and not request.is_own("year")]
    periods = sorted(file.periods, key=lambda period: abs(sum(period) - 2 * near))
    for period in periods:
        for span in _choosers(period, file):
            if all(
                len(_matches(span, each.periods)) == 1 and each.is_cohort == file.is_cohort
                for each in others
            ):
                return request.option("year", spelled(span))
    return request.option("year", spelled(periods[0]), alone=True)


def period_for(span: Period | None, file: Contents, files: Sequence[Contents]) -> Period | None:
    """The period of a file that stands for ``span``; None for a file without years."""
    request = file.request
    if request.is_own("year"):
        span = None if request.year is None else request.spans[0]
    if span is None and len(file.periods) > 1:
        can_batch = not request.is_own("year") and shared_years(files)
        raise Refusal(
            f"{file.name} holds several years: {_offer(file)}. Choose one with ",
            _advice(file, files),
            *offering(", or all with ", [Option("year", slice(None))] * bool(can_batch)) or ".",
        )
    if not file.periods or span is None:
        return min(file.periods, default=None)
    found = _matches(span, file.periods)
    if len(found) > 1:
        raise Refusal(
            f"{file.name} has several periods that hold {span[0]}. Choose one: ",
            [request.option("year", spelled(each)) for each in found[:4]],
            ".",
        )
    if not found:
        whose = f" for {file.place}" if file.place and request.place is not None else ""
        raise Refusal(
            f"{file.name} has nothing for {period_name(*span)}. "
            f"It holds {_offer(file)}{whose}; choose one with ",
            _advice(file, files, span[0]),
            ".",
        )
    return found[0]


def shared_years(files: Sequence[Contents]) -> list[int]:
    """The years for which every file with years has one period."""
    dated = [file for file in files if file.periods]
    offered = {period[0] for file in dated for period in file.periods}
    for file in dated:  # the last of rolling periods is not reached by any first year
        reached = {each for year in offered for each in _matches((year, year), file.periods)}
        offered |= {_choosers(each, file)[0][0] for each in file.periods - reached}
    return [
        year
        for year in sorted(offered)
        if all(len(_matches((year, year), file.periods)) == 1 for file in dated)
    ]


def chosen_spans(files: Sequence[Contents], request: Request) -> list[Period | None]:
    """The years to read. None stands for each file's own."""
    dated = [file for file in files if file.periods]
    _check_used(files, request)
    spans: list[Period | None] = [None]
    if request.year is None:
        single = {min(file.periods) for file in dated if len(file.periods) == 1}
        if len(single) == 1 and any(len(file.periods) > 1 for file in dated):
            spans = [single.pop()]
    elif isinstance(request.year, slice):
        (low, high), step = request.spans[0], request.year.step or 1
        years = [year for year in shared_years(files) if low <= year <= high]
        if not years:
            held = "; ".join(dict.fromkeys(f"{file.name} holds {_offer(file)}" for file in dated))
            raise Refusal(
                f"year={request.year} matches no year that all the files have ({held}). "
                "Choose one with ",
                _advice(dated[0], files),
                ".",
            )
        spans = [(year, year) for year in years if (year - years[0]) % step == 0]
    elif not request.is_own("year"):
        spans = list(request.spans)
    cohorts = [file for file in dated if file.is_cohort]
    if cohorts and spans != [None] and (others := [file for file in dated if not file.is_cohort]):
        born = spans[0] or (0, 0)
        later = _advice(others[0], [], born[0] + 28).value
        raise Refusal(
            f"{cohorts[0].name} is a cohort table: its years are years of birth, and those of "
            f"{others[0].name} are calendar years. Use tables of one kind, "
            "or give each its own year: ",
            Option(
                "year",
                {cohorts[0].request.argument: spelled(born), others[0].request.argument: later},
            ),
            ".",
        )
    return spans


def _check_used(files: Sequence[Contents], request: Request) -> None:
    """Refuse a year that chooses nothing, since it would pass for the year of the rates."""
    for file in files:
        asked = file.request.year
        sharing = [
            each for each in files if not request.is_own("year") or each.request.year == asked
        ]
        if asked is None or any(each.periods or not each.series for each in sharing):
            continue
        mentioned = {period for each in sharing for period in each.mentioned}
        is_label = all(each.is_made for each in sharing) and not mentioned
        if not request.is_batch and (is_label or _matches(file.request.spans[0], mentioned)):
            continue
        file = next((each for each in sharing if each.mentioned), file)
        titled = f" Its title or name has {period_name(*min(file.mentioned))}." if mentioned else ""
        raise Refusal(
            f"year={asked!r} cannot be chosen: {file.name} has no column or heading of years."
            f"{titled} Leave it out, with ",
            file.request.without("year"),
            ". To label the rates, use .assign_attrs(year=...).",
        )


def year_notes(span: Period | None, files: Sequence[Contents]) -> list[str]:
    """Name each file's period, unless all are plainly the year that was asked for."""
    periods = [period_for(span, file, files) for file in files]
    request = files[0].request
    known = set(filter(None, periods))
    is_plain = len(known) < 2 and (
        span is None or (request.year is not None and known <= {span} and span[0] == span[1])
    )
    notes = []
    for file, period in zip(files, periods, strict=True):
        if period and file.is_cohort:
            notes.append(
                f"{file.name} is a cohort table: {period_name(*period)} is the year of birth, and "
                "not a calendar year. Its rates are applied to every generation."
            )
        elif period and (not is_plain or (request.year is not None and period[0] != period[1])):
            notes.append(f"{file.name} is read for {period_name(*period)}.")
        elif (
            not period
            and file.request.year is not None
            and not (span and _matches(span, file.mentioned))
        ):
            titled = (
                f" Its title or name has {period_name(*min(file.mentioned))}."
                if file.mentioned
                else ""
            )
            notes.append(
                f"{file.name} has no years to choose from, and is used as it stands.{titled}"
            )
    return notes
