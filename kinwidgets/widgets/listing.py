"""The few lines of Python that reproduce what a board shows."""

from collections.abc import Mapping
from typing import Any

import kinwidgets
from kinwidgets.widgets.recipes import Recipe, as_code, call
from kinwidgets.widgets.scene import Scene, View


def listing(
    name: str,
    scene: Scene,
    view: View,
    recipes: tuple[Recipe, Recipe],
    own: Mapping[str, str],
    settings: Mapping[str, Any],
    is_named: bool,
) -> str:
    """Code that makes the rates and the baseline, runs the model, and ends in the ``figure``."""
    has_baseline = is_named or scene.pinned is not scene.rates
    lines = ["import kinwidgets as kw", "", *as_code(recipes[0], "rates", own)]
    lines += as_code(recipes[1], "baseline", own) if has_baseline else []
    is_drawn = bool(view.code) and not is_named
    for model, args, options in scene.calls[:1]:
        if getattr(kinwidgets, model.__name__, None) is model:
            given = {"result": "rates"} | (
                {"before": "baseline"} if "before" in view.code and is_drawn else {}
            )
            lines += [
                f"{variable} = {call(f'kw.{model.__name__}', rates, *map(repr, args), **options)}"
                for variable, rates in given.items()
            ]
    if is_drawn:
        return "\n".join([*lines, f"figure = {view.code}", "figure"])
    pinned = [f"{'compare' if is_named else 'baseline'}=baseline"] * has_baseline
    board = call(f"kw.widgets.{name}(rates).set", *pinned, **settings)
    return "\n".join([*lines, f"figure = {board}.figure", "figure"])
