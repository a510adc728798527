"""A chapter's widget, driven by plain values for a page that has no kernel.

It keeps nothing of any reader. Each request brings a state and one act, and gets the next state
with its picture, so one board can serve a whole class.
"""

import ast
import base64
import contextlib
import json
import math
from functools import cache
from typing import Any

import ipywidgets as widgets
import numpy as np
import xarray as xr

import kinwidgets as kw
from kinwidgets.app.notebooks import code_cells
from kinwidgets.widgets import controls as make
from kinwidgets.widgets import links
from kinwidgets.widgets.board import Board
from kinwidgets.widgets.fathers_switch import MODELLED

MOST_DRAGS = 12
_TRAITS = ("description", "value", "index", "min", "max", "step", "readout_format", "tooltip")
_RIVAL, _RIVAL_YEAR = "compare with", "compare in"
State = dict[str, Any]


@cache
def widget_cells(page: str) -> dict[int, str]:
    """The code of each of a page's boards, by its number among the page's code cells."""
    return {
        number: cell.source
        for number, cell in enumerate(code_cells(page).values())
        if "widget" in cell.metadata.get("tags", []) and "kw.book.offer(" not in cell.source
    }


def _run(code: str) -> Board:
    """The board that one of the book's own cells shows."""
    tree, names = ast.parse(code), {"kw": kw, "np": np}
    last: Any = tree.body.pop()
    exec(compile(tree, "<widget>", "exec"), names)
    board: Board = eval(compile(ast.Expression(last.value), "<widget>", "eval"), names)
    return board


def _described(name: str, control: Any) -> dict[str, Any]:
    """A control as the live page's views take it."""
    traits = {each: getattr(control, each) for each in _TRAITS if control.has_trait(each)}
    if isinstance(control, widgets.Dropdown):
        traits |= {"value": None, "_options_labels": [label for label, _ in control.options]}
    return traits | {"name": name, "disabled": control.disabled}


def plain_frame(frame: dict[str, Any]) -> dict[str, Any]:
    """A frame that JSON can hold."""
    return frame and frame | {"numbers": base64.b64encode(frame["numbers"]).decode()}


def _point(value: Any) -> dict[str, Any]:
    with contextlib.suppress(TypeError, KeyError, OverflowError):
        numbers = {name: value[name] for name in ("age", "value")}
        is_known = value["curve"] in ("survival", "fertility") and value["sex"] in (
            "female",
            "male",
        )
        if is_known and all(map(math.isfinite, numbers.values())):
            return {"curve": value["curve"], "sex": value["sex"], "is_new": True, **numbers}
    raise ValueError("That is not a point on a curve.")


class RemoteBoard:
    """The board of one cell."""

    def __init__(self, page: str, cell: int) -> None:
        self.board = board = _run(widget_cells(page)[cell])
        board.begin_here()
        board.picker.remember(8)
        self._axes = board.axes
        self._has_rates = "place" in board.controls
        shown = [*board.settings.children, *board.buttons.children]
        private = getattr(getattr(board, "data", None), "toggle", None)
        self._buttons = {
            each.description: each
            for each in shown
            if isinstance(each, widgets.Button) and each is not private
        }
        self._rival = make.choice("Compare with", [""])
        for each in (board.screen, board.tools, self._rival, *board.controls.values()):
            each.close()  # it still works, but no longer prepares messages that nobody would get

    def add(self, rates: xr.Dataset) -> None:
        """Put the teacher's rates into the menu, if this widget can show them."""
        with self.board.changing(is_drawn=False), contextlib.suppress(ValueError):
            if self._has_rates:
                self.board.picker.add(rates)

    def _controls(self) -> dict[str, Any]:
        """Every control that a reader may move. A menu stands in for the search of a rival."""
        board, rival = self.board, self.board.rival.recipe
        if not self._has_rates:
            return board.controls
        options = (("Nothing", ()), *board.picker.place.options)
        if len(options) != len(self._rival.options):
            self._rival.options = options
        self._rival.value = rival[:2] if rival else ()
        year = {_RIVAL_YEAR: board.rival.year} if rival and rival.year else {}
        menus = {name: each for name, each in board.controls.items() if name in ("place", "year")}
        return menus | {_RIVAL: self._rival} | year | board.controls

    def _move(self, name: Any, value: Any) -> None:
        board, controls = self.board, self._controls()
        if not isinstance(name, str) or name not in controls:
            raise ValueError("This widget has no such control.")
        if isinstance(control := controls[name], widgets.Dropdown):
            if type(value) is not int or not 0 <= value < len(control.options):
                raise ValueError(f"“{control.description}” has no such option.")
            value = control.options[value][1]
        if name == _RIVAL:
            board.rival.find(value or None)
        else:
            links.set_controls(controls, {name: value})
            board.sync(control)

    def _do(self, act: Any) -> None:
        match act:
            case ["move", name, value]:
                self._move(name, value)
            case ["press", str(label)] if label in self._buttons:
                self._buttons[label].click()
            case ["drag", point] if "Draw the rates" in self._views():
                if sum(step != MODELLED for step in self.board.picker.recipe.steps) >= MOST_DRAGS:
                    raise ValueError(f"Rates can be bent {MOST_DRAGS} times. Press Reset.")
                self.board.picker.bend(**_point(point))
            case ["show"]:
                pass
            case _:
                raise ValueError("This widget has no such control.")

    def _views(self) -> list[str]:
        return [label for label, _ in getattr(self.board.controls.get("view"), "options", ())]

    def after(self, state: State, act: Any) -> State:
        """The state that an act leads to. The board is left in it, but nothing is computed yet."""
        board = self.board
        with board.changing(is_drawn=False):
            board.restore(state)
            self._do(act)
        return json.loads(json.dumps(board.changes()))  # type: ignore[no-any-return]

    def rehearse(self) -> None:
        """Move one slider, so that no reader waits for what a first move imports and prepares."""
        name, slider = next(
            each for each in self.board.controls.items() if each[1].has_trait("max")
        )
        ends = slider.min, slider.max
        self.after({}, ["move", name, ends if isinstance(slider.value, tuple) else slider.min])
        self.picture()

    def picture(self) -> dict[str, Any]:
        """All that the page shows of the present state."""
        board = self.board
        board.axes = self._axes  # and not the last reader's
        board.refresh()
        frame = plain_frame(board.screen.frame)
        return {
            "name": board.name,
            "frame": frame,
            "caption": board.caption.value,
            "notes": board.notes.value,
            "code": board.code if frame else "",
            "controls": [_described(*each) for each in self._controls().items()],
            "player": board.player,
            "buttons": list(self._buttons),
        }
