"""A preview of a user's file, with menus to say which of its cells hold what."""

import html
import itertools
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from kinwidgets.data.reading.choosing.cells import Grid, read_grid
from kinwidgets.data.reading.files import letters, text_of
from kinwidgets.data.reading.formats.text import SEPARATORS
from kinwidgets.data.reading.formats.unpacking import sheets
from kinwidgets.data.reading.language.age_groups import follows
from kinwidgets.data.reading.language.ages import parse_age
from kinwidgets.data.reading.language.numbers import is_number
from kinwidgets.data.reading.language.vocabulary import measure_of
from kinwidgets.widgets import controls

_LINES, _COLUMNS = 250, 130
_HOLDS = {
    "women's mortality": "mortality",
    "women's fertility": "fertility",
    "men's mortality": "male_mortality",
    "men's fertility": "male_fertility",
}
_MEASURES = {
    "mortality": {
        "chances of dying, qx": "qx",
        "death rates, mx": "mx",
        "chances of surviving, px": "px",
        "survivors, lx": "lx",
        "numbers of deaths": "deaths",
    },
    "fertility": {"yearly birth rates": "fertility", "numbers of births": "births"},
}
_BASES = {"person": 1, "100": 100, "1,000": 1000, "10,000": 10_000, "100,000": 100_000}
_TINTS = {"ages": "#56b4e966", "values": "#e69f0066", "people": "#009e7355"}
_STYLE = """
{0} {{max-height: 270px; overflow: auto; border: 1px solid #8886}}
{0} table {{border-collapse: collapse; font-size: 12px; line-height: 1.5}}
{0} th, {0} td {{padding: 0 6px; border: 1px solid #8884; white-space: nowrap; text-align: right}}
{0} th {{position: sticky; background: #666; color: white}}
{0} thead th {{top: 0; z-index: 1; text-align: center}}
{0} tbody th {{left: 0}}
"""
_numbers = itertools.count()


class CellPicker(widgets.VBox):
    """Menus under a preview.

    ``files`` gives the uploads of an argument, ``use`` takes an argument and its cells, and
    ``say`` shows why a file cannot be previewed.
    """

    def __init__(
        self,
        files: Callable[[str], list[Any]],
        use: Callable[[str, dict[str, Any]], None],
        say: Callable[[str], None],
    ) -> None:
        super().__init__(layout={"display": "none", "max_width": "100%"})
        self._files, self._say, self._quiet = files, say, False
        self._name, self._grid = f"kw-preview-{next(_numbers)}", Grid("", "", {})
        labels = {
            "sheet": "Sheet",
            "ages": "Ages are in",
            "values": "Values are in",
            "first": "From",
            "last": "To",
            "measure": "Values are",
            "people": "People are in",
        }
        self.menus = {name: controls.choice(label, [""]) for name, label in labels.items()} | {
            "holds": controls.choice("Pick cells for", _HOLDS),
            "separator": controls.choice(
                "Fields end at", {"a guess": ""} | {k: k for k in SEPARATORS}
            ),
            "line": widgets.BoundedIntText(
                1, 1, 10**9, description="Preview from line", **controls.look()
            ),
            "across": controls.choice("Ages run", {"down a column": False, "along a row": True}),
            "base": controls.choice("Per", _BASES),
        }
        for name, menu in self.menus.items():
            menu.observe(lambda _, name=name: self.update(name), "value")
        self.preview, self.marks = widgets.HTML(layout={"max_width": "100%"}), widgets.HTML()
        self.use = controls.button(
            "Use these cells", "Read the marked cells", lambda: use(self["holds"], self.cells())
        )
        lower = ("across", "ages", "values", "first", "last", "measure", "base", "people")
        self.children = [
            controls.row(self.menus[name] for name in ("holds", "sheet", "separator", "line")),
            self.preview,
            self.marks,
            controls.row([*(self.menus[name] for name in lower), self.use]),
        ]

    def __getitem__(self, name: str) -> Any:
        return self.menus[name].value

    def update(self, changed: str = "holds") -> None:
        """Redo each step that depends on the menu that changed."""
        if self._quiet:
            return
        steps = (
            (("holds",), self._list_sheets),
            (("sheet", "separator", "line"), self._show),
            (("across",), self._list_lines),
            (("ages",), self._list_ends),
        )
        self._quiet = True
        try:
            for _, step in itertools.dropwhile(lambda each: changed not in each[0], steps):
                step()
            self._mark()
            self.use.disabled = False
        except (ValueError, OSError) as error:
            self.preview.value, self.marks.value, self.use.disabled = "", "", True
            self._say(str(error))
        finally:
            self._quiet = False

    def _offer(self, name: str, options: dict[str, Any], value: Any = None) -> None:
        menu = self.menus[name]
        menu.options = list(options.items())
        menu.value = value if value in options.values() else next(iter(options.values()))

    def _file(self) -> Any:
        if not (files := self._files(self["holds"])):
            raise ValueError("Choose a file first. Its cells will be shown here.")
        return files[0]

    def _list_sheets(self) -> None:
        file = self._file()
        labels = [sheet.label for sheet in sheets(file, file.name, None)]
        self._offer("sheet", {each: each for each in labels}, self["sheet"])
        self._offer("measure", _MEASURES[self["holds"].removeprefix("male_")], self["measure"])
        self.menus["sheet"].layout.display = None if len(labels) > 1 else "none"

    def _settings(self) -> dict[str, str]:
        several = len(self.menus["sheet"].options) > 1
        given = {"sheet": self["sheet"] * several, "separator": self["separator"]}
        return {name: value for name, value in given.items() if value}

    def _show(self) -> None:
        file, lines = self._file(), range(self["line"], self["line"] + _LINES)
        self._grid = read_grid(file, file.name, self._settings(), None, lines)
        if not any(self._grid.rows.values()):
            raise ValueError(f"{self._grid.table} has nothing from line {lines[0]} on.")
        self.menus["separator"].layout.display = None if self._grid.separator else "none"
        columns = self._positions(True)
        head = "".join(f"<th>{letters(i)}</th>" for i in columns)
        body = (
            f"<tr><th>{line}</th>"
            + "".join(f"<td>{html.escape(_short(self._cell(line, i), 24))}</td>" for i in columns)
            + "</tr>"
            for line in self._positions(False)
        )
        label = html.escape(f"Preview of {self._grid.table}")
        self.preview.value = (
            f'<div class="{self._name}" tabindex="0" role="region" aria-label="{label}"><table>'
            f"<thead><tr><th>Line</th>{head}</tr></thead><tbody>{''.join(body)}</tbody></table></div>"
        )

    def _cell(self, line: int, column: int) -> str:
        cells = self._grid.rows.get(line, [])
        return text_of(cells[column]) if column < len(cells) else ""

    def _positions(self, of_columns: bool) -> range:
        rows = self._grid.rows
        if of_columns:
            return range(min(max(map(len, rows.values())), _COLUMNS))
        return range(min(rows), max(rows) + 1)

    def _along(self, line: int) -> dict[int, str]:
        """The cells of one column, or of one row where ages run across."""
        across = self["across"]
        return {
            i: self._cell(line, i) if across else self._cell(i, line)
            for i in self._positions(across)
        }

    def _called(self, position: int, is_column: bool, hint: str) -> str:
        name = f"column {letters(position)}" if is_column else f"line {position}"
        return f"{name}: {_short(hint, 20)}" if hint else name

    def _list_lines(self) -> None:
        """Offer the columns or rows, starting on the likeliest ages and the numbers after them."""
        lines = {i: self._along(i) for i in self._positions(not self["across"])}
        runs = {i: _first_run(cells) for i, cells in lines.items()}
        ages = max(
            runs, key=lambda i: len(runs[i]) * (runs[i][:1] != [] and lines[i][runs[i][0]] != "1")
        )
        start = runs[ages][0] if runs[ages] else max(lines[ages])
        hints = {
            i: ["", *(text for at, text in cells.items() if at < start and text)][-1]
            for i, cells in lines.items()
        }
        options = {self._called(i, not self["across"], hint): i for i, hint in hints.items()}
        numbers = [i for i, cells in lines.items() if i > ages and is_number(cells[start])]
        values = iter(sorted(numbers, key=lambda i: measure_of(hints[i]) != self["measure"]))
        self._offer("ages", options, ages)
        self._offer("values", options, next(values, None))
        self._offer("people", options, next(values, None))

    def _list_ends(self) -> None:
        cells = self._along(self["ages"])
        run = _first_run(cells) or list(cells)
        options = {self._called(i, self["across"], text): i for i, text in cells.items()}
        self._offer("first", options, run[0])
        self._offer("last", options, run[-1])

    def _ranges(self) -> dict[str, tuple[int, int, int, int]]:
        """The top, bottom, left and right of what each menu marks."""
        ends = sorted((self["first"], self["last"]))
        names = ["ages", "values", *["people"] * (self["measure"] in ("deaths", "births"))]
        return {
            name: (self[name], self[name], ends[0], ends[1])
            if self["across"]
            else (ends[0], ends[1], self[name], self[name])
            for name in names
        }

    def _mark(self) -> None:
        """Tint the chosen cells from a style sheet, so that the preview keeps its scrolling."""
        ranges, before = self._ranges(), min(self._grid.rows) - 1
        is_rate = "people" not in ranges and self["measure"] != "lx"
        self.menus["people"].layout.display = None if "people" in ranges else "none"
        self.menus["base"].layout.display = None if is_rate else "none"
        rules = (
            f".{self._name} tbody tr:nth-child(n+{top - before}):nth-child(-n+{bottom - before}) "
            f"td:nth-child(n+{left + 2}):nth-child(-n+{right + 2}) {{background: {_TINTS[name]}}}"
            for name, (top, bottom, left, right) in ranges.items()
        )
        key = ", ".join(
            f'<span style="background: {_TINTS[name]}">&nbsp;{name} {_address(*each)}&nbsp;</span>'
            for name, each in ranges.items()
        )
        if "people" in ranges and len(self._files(self["holds"])) > 1:
            key += ". The people are read from these cells of the second file"
        self.marks.value = (
            f"<style>{_STYLE.format('.' + self._name)}{''.join(rules)}</style>Marked: {key}."
        )

    def cells(self) -> dict[str, Any]:
        """What the menus say, as one entry of the argument ``cells`` of `read_rates`."""
        ranges, measure = self._ranges(), self["measure"]
        if self["base"] > 1 and "people" not in ranges and measure != "lx":
            measure = f"{measure} per {self['base']}"
        keys = {"ages": "age", "values": measure, "people": "exposure"}
        return self._settings() | {keys[name]: _address(*each) for name, each in ranges.items()}


def _address(top: int, bottom: int, left: int, right: int) -> str:
    return f"{letters(left)}{top}:{letters(right)}{bottom}"


def _short(text: str, most: int) -> str:
    text = f"{float(text):.6g}" if len(text) > 12 and text.replace(".", "", 1).isdecimal() else text
    return text if len(text) <= most else text[: most - 1] + "…"


def _first_run(cells: dict[int, str]) -> list[int]:
    """The positions of the first three or more ages that follow each other."""
    run: list[int] = []
    for (before, one), (at, other) in itertools.pairwise(cells.items()):
        age, after = parse_age(one), parse_age(other)
        if age and after and follows(age, after):
            run = [*(run or [before]), at]
        elif len(run) > 2:
            break
        else:
            run = []
    return run if len(run) > 2 else []
