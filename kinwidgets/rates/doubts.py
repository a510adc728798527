"""Warnings about rates that are valid as they stand, but are probably not what was meant.

They concern human rates only, so toys and animals pass, and ``trust=True`` turns them off.
"""

import inspect
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from kinwidgets.rates.common import Floats, Ints
from kinwidgets.rates.schedules import Schedules

_OLDEST = 130
_TRUST = "If the rates are as you intend, pass trust=True to make_rates."


def warn(message: str) -> None:
    """Warn, and point at the user's line, however deep in the package this is called."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("kinwidgets."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def is_human(ages: Ints) -> bool:
    """Whether there are enough classes, up to a likely enough age, for a human life table."""
    return len(ages) >= 7 and 60 <= int(ages[-1]) <= _OLDEST


def _has_bare_index(values: Any) -> bool:
    """Whether a Series is labelled by whole numbers that do not say what they are."""
    return (
        isinstance(values, pd.Series)
        and values.index.name is None
        and values.index.dtype.kind in "iu"
        and not values.index.equals(pd.RangeIndex(len(values)))
    )


def _row_numbers(name: str, values: pd.Series) -> str:
    return (
        f"{name} is taken to be for ages {values.index.min()} to {values.index.max()}, from its "
        "index, but those look like the row numbers of a filtered table. Index the table by age "
        "first, as in table.set_index('age')[column]. If they are ages, say so with "
        ".rename_axis('age')."
    )


def _looks_like_rows(values: Any) -> bool:
    """Whether a Series' labels are no usual run of ages, and it is a column of some table."""
    if not _has_bare_index(values):
        return False
    labels = np.sort(values.index.to_numpy())
    if labels[-1] > _OLDEST:
        return True
    are_groups = ((labels % 5 == 0) | (labels == 1)).all()
    are_years = (np.diff(labels) == 1).all() and (labels[0] == 0 or 10 <= labels[0] <= 15)
    return values.name is not None and not (are_groups or are_years)


def doubt_labels(name: str, values: Any) -> None:
    """Warn if a schedule by human age seems to be labelled with row numbers."""
    if _looks_like_rows(values):
        warn(_row_numbers(name, values))


def _has_odd_parents(fertility: Floats, ages: Ints, sex: int) -> bool:
    """Whether more than 2% of births are to parents too young or too old for humans."""
    outside = (ages < 10) | (ages >= (52, 85)[sex])
    return bool((fertility[..., outside].sum(-1) > 0.02 * fertility.sum(-1)).any())


def _are_five_year_classes(rates: Schedules) -> bool:
    """Whether women give birth in the 4th to 10th of some 20 classes, and then live long."""
    fertility, survival = rates.fertility[..., 0, :], rates.survival[..., 0, :]
    return bool(
        14 <= len(rates.ages) <= 28
        and not fertility[..., :2].any()
        and (fertility[..., 5:8] > 0).all()
        and not fertility[..., 13:].any()
        and (fertility[..., 11:].sum(-1) < 0.01 * fertility.sum(-1)).all()
        and (fertility.sum(-1) < 10).all()
        and (survival[..., :12].prod(-1) > 0.05).all()
    )


def _seem_yearly(rates: Schedules, sex: int) -> Any:
    """Where the births of a wide class are as few as those of a single year of age.

    No yearly rate is much above 0.4. A five-year class has as few births only where total
    fertility is near 1, and there the births are concentrated and hardly any children die.
    """
    fertility = rates.fertility[..., sex, :]
    most, total = fertility.max(-1), fertility.sum(-1)
    is_spread = (most < 0.3) & (most < 0.065 * rates.step * total)
    is_deadly = rates.survival[..., sex, : max(5 // rates.step, 1)].prod(-1) < 0.975
    return (total < 0.65) | ((most < 0.085 * rates.step) & (is_spread | is_deadly))


def doubt_rates(rates: Schedules, given: Mapping[str, Any], is_step_known: bool) -> None:
    """Warn of the usual slips in the arguments of `make_rates`, which are ``given`` by name."""
    ages, step, survival = rates.ages, rates.step, given["survival"]
    if step > 1 and len(ages) >= 14 and _looks_like_rows(survival):
        warn(_row_numbers("survival", survival))
    elif not is_step_known and _are_five_year_classes(rates):
        warn(
            f"The {len(ages)} values are taken for single years, so nobody is older than "
            f"{ages[-1]}, but they look like five-year classes. Pass age_step=5, with fertility "
            "as five times the yearly rates. For single years, pass age_step=1."
        )
    elif is_human(ages):
        for sex, name in enumerate(("fertility", "male_fertility")):
            values, fertility = given[name], rates.fertility[..., sex, :]
            if _looks_like_rows(values) or (
                _has_bare_index(values) and _has_odd_parents(fertility, ages, sex)
            ):
                warn(_row_numbers(name, values))
            elif values is not None and step > 1 and np.mean(_seem_yearly(rates, sex)) > 0.5:
                total = float(np.ravel(fertility.sum(-1))[0])
                warn(
                    f"{name} adds up to {total:.2f} children a person, and looks like yearly "
                    f"rates. It must be the births in a whole class of {step} years: pass "
                    f"{name}={step} * {name}, which gives {step * total:.2f}. {_TRUST}"
                )
