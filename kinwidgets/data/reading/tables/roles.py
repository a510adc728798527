"""Tell the columns that label rows from those that hold values, by their names and their cells."""

from kinwidgets.data import places
from kinwidgets.data.reading.language import vocabulary as names
from kinwidgets.data.reading.language.numbers import is_missing
from kinwidgets.data.reading.language.periods import period_in, period_of

YES_NO = dict.fromkeys(("1", "1.0", "true", "yes"), True)
YES_NO |= dict.fromkeys(("0", "0.0", "false", "no"), False)


def role_of(
    headings: list[str], cells: list[str], ages: list[str] | None, is_numeric: bool
) -> str | None:
    """What a column says about its row, or None if it holds values.

    ``headings`` are its names, the fullest first. ``ages`` are the rows' ages, if they run down.
    """
    present = [cell for cell in cells if not is_missing(cell)]
    heading = headings[0]
    key = next(filter(None, map(names.key_of, headings[:2] if is_numeric else headings)), None)
    if heading == "ignore":
        return "ignored"
    if names.names_replicates(heading):
        return "replicate"
    if _is_sex(heading, key, present, is_numeric):
        return "sex"
    are_periods = (
        sum(bool(period_of(cell) or (len(cell) < 20 and period_in(cell))) for cell in present)
        > len(present) / 2
    )
    if key in ("year", "last_year", "cohort"):
        return key if are_periods or not present else None if is_numeric and ages else "other"
    if key in ("place", "code"):
        is_by_age = ages and len(set(zip(cells, ages, strict=True))) == len({*cells}) == len(
            {*ages}
        )
        return "other" if is_by_age and len({*cells}) > 2 else key
    is_repeated = ages is None or len(set(present)) < len(present) / 2
    if (
        are_periods
        and is_repeated
        and not names.measure_of(heading)
        and not names.is_generic(heading)
    ):
        return "year"
    if is_numeric:
        return "other" if ages is None or key == "indicator" else None
    return key if key == "indicator" else _by_cells(present, cells)


def sex_codes(cells: list[str]) -> str:
    """The meaning of initials among which M is a woman, as in Spanish and Portuguese."""
    return "H = male, M = female" * ({"h", "m"} <= {cell.casefold() for cell in cells})


def _is_sex(heading: str, key: str | None, present: list[str], is_numeric: bool) -> bool:
    """Whether a column is named for sex, has codes that are explained, or says "male: yes"."""
    if key == "sex":
        return not is_numeric or len(set(present)) < 6
    has_word = any(names.key_of(word) == "sex" for word in heading.split())
    if has_word and 1 < len(set(present)) < 4 and set(present) <= set("01239"):
        return True
    if "=" in heading and names.sex_of(heading.split(",")[0]):
        return True
    is_dummy = present and all(cell.casefold() in YES_NO for cell in present)
    is_named = names.sex_of(heading, in_prose=True) in ("female", "male")
    return bool(is_dummy and is_named and not names.measure_of(heading))


def _by_cells(present: list[str], cells: list[str]) -> str:
    kinds = set(present)
    measures = {names.measure_of(cell) for cell in kinds}
    if measures & {*names.RATES, "shares"} or len(measures - {None, "other"}) > 1:
        return "indicator"
    sexes = {names.sex_of(cell) for cell in kinds}
    # Letters here and there are flags, such as f for "forecast". Labels start at the top.
    are_labels = len(present[0]) > 1 or (len(present) == len(cells) and len(kinds) > 1)
    if None not in sexes and sexes != {"both"} and are_labels and cells[0] == present[0]:
        return "sex"
    countries = [cell for cell in kinds if len(cell) > 3 and places.country_code(cell)]
    return "place" if len(countries) > len(kinds) / 3 else "other"
