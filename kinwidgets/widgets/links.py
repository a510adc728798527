"""A board's settings as the plain values that a link holds, and back again with each checked."""

from collections.abc import Mapping
from typing import Any

import ipywidgets as widgets

from kinwidgets.data.sources import SOURCES
from kinwidgets.widgets.recipes import OWN, Recipe

_MOST_STEPS = 200
_ARGUMENTS = {
    "adjust": {"e0", "tfr", "mean_age", "sex", "female_share", "alive_at", "fertility_at"},
    "model_male_fertility": {"tfr", "mean_age"},
}


def as_tuples(value: Any) -> Any:
    """A value from JSON, whose lists were tuples."""
    return tuple(map(as_tuples, value)) if isinstance(value, list | tuple) else value


def recipe_from(plain: Any) -> Recipe:
    """A recipe from a link, which anyone may have written."""
    try:
        source, place, year, steps = plain
        steps = [(name, {k: as_tuples(v) for k, v in given.items()}) for name, given in steps]
        is_known = all(set(given) <= _ARGUMENTS[name] for name, given in steps)
        is_plain = isinstance(place, str) and isinstance(year, int | None)
        if source in (OWN, *SOURCES) and is_known and is_plain and len(steps) <= _MOST_STEPS:
            return Recipe(source, place, year, steps)
    except (TypeError, ValueError, KeyError, AttributeError):
        pass
    raise ValueError("It names no population. Copy it again, whole.")


def set_controls(controls: Mapping[str, Any], values: Mapping[str, Any]) -> None:
    """Set some controls by name, refusing a value that its control could not have."""
    for name, given in values.items():
        if name not in controls:
            raise ValueError(f"There is no control {name!r}. There are {', '.join(controls)}.")
        control, value = controls[name], as_tuples(given)
        if isinstance(control, widgets.Dropdown):
            allowed = [each for _, each in control.options]
            if value not in allowed:
                raise ValueError(f"{name} cannot be {value!r}. Choose from {allowed[:12]}.")
            control.value = allowed[allowed.index(value)]
            continue
        ends = value if isinstance(value, tuple) else (value,)
        is_number = all(
            isinstance(each, int | float) and control.min <= each <= control.max for each in ends
        )
        if (
            not is_number
            or len(ends) != (2 if isinstance(control.value, tuple) else 1)
            or list(ends) != sorted(ends)
            or isinstance(value, tuple) != isinstance(control.value, tuple)
        ):
            raise ValueError(
                f"{name} cannot be {value!r}. It runs from {control.min:g} to {control.max:g}."
            )
        control.value = value
