"""The widget "Your family": the likely kin of someone born in a real year, beside her own."""

from typing import Any

import numpy as np
import xarray as xr

from kinwidgets.plots.chart import Chart, Panel
from kinwidgets.plots.colours import BASELINE, MAIN, SECOND
from kinwidgets.plots.marks import Band, Bars, Line, Mark
from kinwidgets.rates import provenance
from kinwidgets.widgets import controls
from kinwidgets.widgets import own_family as model
from kinwidgets.widgets.board import Board
from kinwidgets.widgets.picker import Picker
from kinwidgets.widgets.scene import Scene, View, at_baseline

_MOST = {
    "grandparents": 4,
    "parents": 2,
    "siblings": 20,
    "cousins": 120,
    "children": 20,
    "grandchildren": 60,
}
"""The kin, and the most of each that can be entered."""
_VIEWS = {
    "Today": "today",
    "Today, with cousins": "with_cousins",
    **{f"{kin.capitalize()} for life": kin for kin in _MOST},
}
_NOT_GIVEN, _OLDEST, _BARS = -1, 90, 0.995
_YOUNGEST = {"children": 15, "grandchildren": 32}
"""The ages before which these kin are too rare to be worth a panel."""
_RANGE, _YOU = "Usual range (80% or more)", "You"


def _percent(share: float) -> str:
    return "under 1%" if share < 0.005 else "over 99%" if share > 0.995 else f"{share:.0%}"


def _both(scene: Scene, function: Any, kin: str) -> tuple[Any, Any]:
    """A result for the rates, and for the baseline if that is another."""
    sex = scene.focal_sex if kin in model.DESCENDANTS or scene.view == kin else "female"

    def of(series: xr.Dataset) -> Any:
        sized = scene.once(model.with_family_sizes, series)
        rates = sized if kin in model.BY_PARITY else series
        return scene.once(function, rates, kin, scene.born, model.this_year() - scene.born, sex)

    return of(scene.rates), None if scene.pinned is scene.rates else of(scene.pinned)


def _title(scene: Scene) -> str:
    who = {"female": "a woman", "male": "a man"}[scene.focal_sex]
    return f"{provenance.describe(scene.rates)}: {who} born in {scene.born}"


def _basis(scene: Scene) -> str:
    """What the figures rest on, in one sentence."""
    first, last = scene.rates["year"].values[[0, -1]]
    is_borrowed = "stage" in scene.once(model.with_family_sizes, scene.rates).dims
    sizes = "are borrowed" if is_borrowed else "come by chance"
    return f"Rates outside {first}–{last} are held constant; family sizes {sizes}."


def _baseline(scene: Scene, x: Any, y: Any) -> Line:
    label = f"Baseline: {provenance.describe(scene.pinned)}"
    return Line(x, y, "--", "o", 1.2, 3, colour=BASELINE, label=label, baseline=True)


def _panel(scene: Scene, kin: str, now: xr.DataArray, pinned: xr.DataArray | None) -> Panel:
    """The chances of each number of one type of kin, with the reader's own picked out."""
    own, chances = getattr(scene, kin), [each.values for each in (now, pinned) if each is not None]
    last = max(2, own, *(int(np.searchsorted(each.cumsum(), _BARS)) for each in chances))
    counts, (low, high) = np.arange(last + 1), model.likely_range(now.values)
    heights = [100 * np.pad(each, (0, last + 1))[: last + 1] for each in chances]
    is_likely = (low <= counts) & (counts <= high)
    marks: list[Mark] = [
        Bars(counts[which], heights[0][which], label=label, alpha=alpha, name="Chance (%)")
        for which, label, alpha in ((is_likely, _RANGE, 1.0), (~is_likely, "", 0.35))
        if which.any()
    ]
    marks += [_baseline(scene, counts, each) for each in heights[1:]]
    words = f"{low} to {high} is usual" if low < high else f"{low} is usual"
    if own != _NOT_GIVEN:
        marks.append(Line([own], [heights[0][own]], "none", "D", size=9, colour=SECOND, label=_YOU))
        more = now.values[own + 1 :].sum()
        words = f"{_percent(more)} have more".capitalize() if more else "Nobody has more"
    every = next(step for step in (1, 2, 5, 10, 20, 50, 100, last) if last <= 7 * step)
    return Panel(
        f"{kin.capitalize()}: {now.values @ now['count'].values:.1f}",
        marks,
        xlabel=words,
        xlim=(-0.6, last + 0.6),
        xticks={float(count): str(count) for count in counts[::every]},
    )


def _how_unusual(kin: str, own: int, chances: Any) -> tuple[float, str]:
    """The share who are at least as far out as the reader, and a sentence that says so."""
    fewer, more = chances[: own + 1].sum(), chances[own:].sum()
    number = f"{own} or {'fewer' if fewer < more else 'more'}" if own else "no"
    if kin in ("parents", "grandparents") and own == _MOST[kin] and more <= fewer:
        number = str(own)
    share = min(fewer, more)
    return share, f"{_percent(share)} of people like you have {number} living {kin}."


def _today(scene: Scene) -> View:
    age = model.this_year() - scene.born
    given = [kin for kin in _MOST if getattr(scene, kin) != _NOT_GIVEN]
    left_out = {kin for kin, youngest in _YOUNGEST.items() if age < youngest}
    left_out |= {"cousins"} if scene.view == "today" else set()
    found = {
        kin: _both(scene, model.chances, kin)
        for kin in _MOST
        if kin in given or kin not in left_out
    }
    panels = [_panel(scene, kin, *each) for kin, each in found.items()]
    if given:
        _, words = min(
            _how_unusual(kin, getattr(scene, kin), found[kin][0].values) for kin in given
        )
        words = f"Your least usual number: {words}" if given[1:] else words[0].upper() + words[1:]
    else:
        words = "Choose your own numbers of living kin below, to see how unusual they are."
    size = max(now.size for now, _ in found.values())
    table = [np.pad(now.values, (0, size - now.size)) for now, _ in found.values()]
    notes = [note for now, _ in found.values() for note in provenance.notes(now)]
    attrs = provenance.with_notes(found["siblings"][0].attrs, notes)
    coords = {"kin": list(found), "count": np.arange(size), "focal_age": age, "cohort": scene.born}
    result = xr.DataArray(np.array(table), coords, ("kin", "count"), "probability", attrs)
    chart = Chart(
        panels, f"{_title(scene)}, now {age}", "Living kin (mean in the heading)", "Chance (%)"
    )
    return View(chart, result, f"{words} {_basis(scene)}")


def _for_life(scene: Scene) -> View:
    kin, own = scene.view, getattr(scene, scene.view)
    now, pinned = _both(scene, model.rest_of_life, kin)
    ages = now["focal_age"].values

    def panel(title: str, name: str, scale: int = 1) -> Panel:
        marks: list[Mark] = [Line(ages, scale * now[name].values, marker="o", size=3, name=title)]
        if pinned is not None:
            marks.append(_baseline(scene, pinned["focal_age"].values, scale * pinned[name].values))
        return Panel(title, marks, xlim=(ages[0] - 3, ages[-1]))

    number = panel(f"Living {kin}", "mean")
    band = Band(ages, now["low"].values, now["high"].values, colour=MAIN, alpha=0.2, label=_RANGE)
    number.marks.insert(0, band)
    number.ylim = 0, max(own, *(np.max(mark.extent()[1]) for mark in number.marks)) + 0.5
    if own != _NOT_GIVEN:
        number.marks.append(Line(ages[:1], [own], "none", "D", size=9, colour=SECOND, label=_YOU))
    panels = [
        number,
        panel("Chance of none (%)", "none", 100),
        panel("Years left to share", "years"),
    ]

    def years(one: xr.Dataset) -> str:
        return f"{one['years'].values[0]:.0f}"

    sentence = (
        f"At {ages[0]}, {_percent(now['none'].values[0])} have no living {kin}. People like you "
        f"can expect {years(now)}{at_baseline(pinned, years)} more years with at least one, on "
        f"average. {_basis(scene)}"
    )
    return View(Chart(panels, _title(scene), "Your age (years)"), now, sentence)


class _OwnBoard(Board):
    """A board whose baseline follows its country, since the reader has only one."""

    def sync(self, control: Any) -> None:
        """Bring the rates, and the baseline unless it is a rival, into line with one control."""
        super().sync(control)
        if control is self.picker.place and not self._is_named:
            self._pin(self.picker.rates, self.picker.recipe)


def your_family(rates: xr.Dataset | None = None, *, fathers: bool = True) -> Board:
    """Show the likely kin of someone born in a real year, and how unusual the reader's own are.

    Parameters
    ----------
    rates : xarray.Dataset, optional
        Rates over years, in single years of age; by default those of the United States.
    fathers : bool
        Start with modelled fathers. Given ``rates`` always start as they are.

    Returns
    -------
    Board
        Its ``result`` has the chance of each number today, or in a view for life the ``mean``,
        the range from ``low`` to ``high``, the chance of ``none`` and the ``years`` left to share.
    """
    today = model.this_year()
    counts = {
        kin: controls.choice(
            kin.capitalize(), {"?": _NOT_GIVEN} | {str(n): n for n in range(most + 1)}
        )
        for kin, most in _MOST.items()
    }
    for menu in counts.values():
        menu.layout.width, menu.tooltip = "auto", "How many of yours are alive"
    settings = {
        "born": controls.slider("Born in", 2000, today - _OLDEST, today),
        "focal_sex": controls.choice("You are", {"a woman": "female", "a man": "male"}),
        "view": controls.choice("Show", _VIEWS),
        **counts,
    }
    board = _OwnBoard(
        lambda scene: _for_life(scene) if scene.view in _MOST else _today(scene),
        Picker(rates, ("United States", None), (), series=True, fathers=fathers),
        settings,
        name="your_family",
    )
    shown = board.settings.children
    board.settings.children = [*shown[: -len(counts)], controls.row(counts.values())]
    board.buttons.children = board.buttons.children[1:]  # there is nothing to pin
    return board
