"""One board serves many readers, as a board of her own would serve each."""

import gzip
import json
import random

import pytest

from kinwidgets.app.locations import chapters
from kinwidgets.app.remote.boards import MOST_DRAGS, RemoteBoard, widget_cells
from kinwidgets.app.remote.films import film

CELLS = {code: (page, at) for page in chapters() for at, code in widget_cells(page).items()}
EXPLORER = "book/welcome", 0


def any_act(shown, chance):
    if chance.random() < 0.2:
        return ["press", chance.choice(shown["buttons"])]
    # An exact sandwich of four layers takes many seconds.
    movable = [c for c in shown["controls"] if not c["disabled"] and c["name"] != "method"]
    control = chance.choice(movable)
    if "index" in control:
        return ["move", control["name"], chance.randrange(len(control["_options_labels"]))]
    steps = int((control["max"] - control["min"]) / control["step"])
    ends = sorted(
        round(control["min"] + chance.randint(0, steps) * control["step"], 6) for _ in "ab"
    )
    return ["move", control["name"], ends if isinstance(control["value"], tuple) else ends[0]]


def shown_after(remote, state, act):
    state = remote.after(state, act)
    return state, remote.picture()


@pytest.mark.parametrize("cell", CELLS.values(), ids=str)
def test_one_readers_settings_never_reach_another(cell):
    shared, own, chance = RemoteBoard(*cell), RemoteBoard(*cell), random.Random(str(cell))
    hers = others = opening = shown_after(shared, {}, ["show"])
    for _ in range(4):
        others = shown_after(shared, others[0], any_act(others[1], chance))
        act = any_act(hers[1], chance)
        with own.board.changing(is_drawn=False):
            own._do(act)  # as in a notebook, where no state is ever restored
        hers = shown_after(shared, hers[0], act)
        assert hers[1] == own.picture(), act
        assert shown_after(shared, hers[0], ["show"]) == hers, act
    assert shown_after(shared, hers[0], ["press", "Reset"]) == opening
    assert shown_after(shared, {}, ["show"]) == opening


def remote_of(name):
    return next(RemoteBoard(*cell) for code, cell in CELLS.items() if f".{name}(" in code)


def test_a_state_does_not_grow_as_sliders_move():
    remote, state = remote_of("two_sexes"), {}
    for gap in range(1, 12):
        state = remote.after(state, ["move", "e0_gap", gap])
        state = remote.after(state, ["move", "age_gap", gap])
    assert state == {"levers": {"e0_gap": 11, "age_gap": 11}}


def test_a_widgets_own_switch_of_fathers_leaves_its_rates_alone():
    remote = remote_of("registers")
    state = remote.after({}, ["move", "fathers", 1])
    assert remote.after(state, ["show"]) == {"fathers": True}
    assert remote.board.controls["fathers"].value is True


@pytest.mark.parametrize(
    "act",
    [
        ["move", "tfr", 1e9],
        ["move", "tfr", float("nan")],
        ["move", "tfr", "2"],
        ["move", "tfr", [1, 2]],
        ["move", "place", -1],
        ["move", "place", ["bundled", "Chile"]],
        ["move", "__class__", 1],
        ["move", ["tfr"], 1],
        ["press", "More data"],
        ["drag", {"curve": "survival", "sex": "female", "age": float("inf"), "value": 1}],
        ["drag", None],
        "show",
        None,
    ],
)
def test_only_a_value_that_a_control_could_have_is_taken(act):
    with pytest.raises(ValueError, match=r"cannot be|no such|not a point"):
        RemoteBoard(*EXPLORER).after({}, act)


def test_a_curve_can_be_bent_only_so_often():
    remote, state = RemoteBoard(*EXPLORER), {}
    drag = ["drag", {"curve": "fertility", "sex": "female", "age": 20, "value": 0.2}]
    for _ in range(MOST_DRAGS):
        state = remote.after(state, drag)
    assert remote.board.picker.rates.fertility.sel(sex="female", age=20) == pytest.approx(0.2)
    with pytest.raises(ValueError, match="Press Reset"):
        remote.after(state, drag)


def test_a_film_keeps_to_its_room_and_each_frame_is_the_boards_own():
    content = film(*EXPLORER, 120_000)
    made = json.loads(gzip.decompress(content))
    slider = next(each for each in made["controls"] if not each["disabled"])
    assert len(content) <= 120_000
    assert len(made["frames"]) == (slider["max"] - slider["min"]) / slider["step"] + 1 > 4
    last = shown_after(RemoteBoard(*EXPLORER), {}, ["move", made["slider"], slider["max"]])[1]
    assert made["frames"][-1]["frame"]["numbers"] == last["frame"]["numbers"]
