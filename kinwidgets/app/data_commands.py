"""The command ``kinwidgets data``, and the flags by which other commands name rates."""

import argparse
import ast
import re
from pathlib import Path
from typing import Any

import xarray as xr

from kinwidgets.data import downloads, father_table, store
from kinwidgets.data.loading import load, populations
from kinwidgets.data.reading.rates import read_rates
from kinwidgets.data.sources import SOURCES, TABLES, is_downloaded, open_source
from kinwidgets.measures.tables import write_new
from kinwidgets.rates import provenance
from kinwidgets.rates.common import check_choice

FILES = ("mortality", "fertility", "male_mortality", "male_fertility")
READ_OPTIONS = ("measure", "sheet", "decimal", "encoding", "missing", "tfr", "cells")


def written(name: str, text: Any) -> Any:
    """An option's value. A dict, a list or None is written as a message spells it for Python."""
    if not isinstance(text, str) or not (text.startswith(("{", "[")) or text == "None"):
        return text
    try:
        return ast.literal_eval(text)
    except (SyntaxError, ValueError):
        raise ValueError(f"--{name} {text} is not whole. Put it within double quotes.") from None


def _pairs(name: str, texts: list[str] | None) -> Any:
    if texts and texts[0].startswith("{"):
        return written(name, " ".join(texts))
    if wrong := [text for text in texts or [] if "=" not in text]:
        raise ValueError(f"--{name} takes pairs such as NAME=VALUE, not {wrong[0]!r}.")
    return dict(text.rsplit("=", 1) for text in texts or [])


def whole_numbers_in(name: str, texts: list[str]) -> list[int]:
    """Numbers, and ranges written first:last or first:last:step, which include both ends."""
    found: list[int] = []
    for text in " ".join(texts).replace(",", " ").split() or [""]:
        parts = re.fullmatch(r"(\d{1,4})(?::(\d{1,4})(?::(0*[1-9]\d*))?)?", text)
        if not parts or int(parts[2] or parts[1]) < int(parts[1]):
            raise ValueError(
                f"{name} takes whole numbers, or rising ranges written first:last or "
                f"first:last:step, not {text!r}."
            )
        found += range(int(parts[1]), int(parts[2] or parts[1]) + 1, int(parts[3] or 1))
    return list(dict.fromkeys(found))


def _year(text: str | None) -> Any:
    """The ``year`` of the rates. A range keeps the years that they have between its ends."""
    if text and re.fullmatch(r"\d*:\d*(:\d+)?", text):
        return slice(*(int(each) if each else None for each in text.split(":")))
    return written("year", text)


def add_file_options(parser: argparse.ArgumentParser) -> None:
    """The flags that `rates_from` reads."""
    add = parser.add_argument_group("your own files, with kw.read_rates' options").add_argument
    for name in FILES:
        add(f"--{name.replace('_', '-')}", nargs="+", type=Path, metavar="FILE")
    add("--year", dest="year_option", metavar="YEAR")
    add("--place", dest="place_option", metavar="PLACE")
    for name in READ_OPTIONS:
        add(f"--{name}", type=float if name == "tfr" else str)
    add("--columns", nargs="+", metavar="NAME=MEANING")
    add("--select", nargs="+", metavar="NAME=VALUE")


def rates_from(options: argparse.Namespace, default_year: slice | None = None) -> xr.Dataset:
    """The rates that a command line names."""
    place = options.place or options.place_option
    year = _year(options.year or options.year_option) or default_year
    given: dict[str, Any] = {
        name: written(name, getattr(options, name)) for name in (*FILES, *READ_OPTIONS)
    }
    given |= {name: _pairs(name, getattr(options, name)) for name in ("columns", "select")}
    if options.mortality:
        try:
            given |= {"year": year, "place": written("place", place)}
            return read_rates(**given, age_step=options.age_step or 1)
        except ValueError as error:
            hint = ' On the command line, name=value is written --name "value".' * (
                "=" in str(error)
            )
            raise ValueError(f"{error}{hint}") from None
    if any(given.values()) or not place:
        raise ValueError(
            "Name a place, as in `kinwidgets table Japan 2010`, or give --mortality FILE."
        )
    if ends := re.fullmatch(r"(\d{4})[-–](\d{4})", str(year)):
        raise ValueError(
            f"Write a range of years as {ends[1]}:{ends[2]}, or one period by its first year."
        )
    year = int(year) if isinstance(year, str) and year.isdigit() else year
    return load(place, year, options.source, options.age_step)


def list_data(options: argparse.Namespace) -> None:
    """Print the sources, or the places of one."""
    if options.source is None:
        for name, source in (SOURCES | TABLES).items():
            state = "here" if is_downloaded(name) else f"{source.megabytes:g} MB to fetch"
            print(f"{name:8}  {state:16}  {source.holds}")
        return
    if options.source == father_table.NAME:
        for iso, row in father_table.fetch().iterrows():
            print(f"{iso}  {row['place']}: {row['year']}, fathers {row['gap']:.1f} years older")
        return
    for place, rows in populations(options.source).groupby("place"):
        marked = rows["year"][rows["status"] == provenance.STAND_IN].astype(str)
        stand_ins = f"; stand-ins: {', '.join(marked)}" if len(marked) else ""
        span = f"{rows['year'].min()}-{rows['last_year'].max()}"
        print(f"{rows['iso'].iloc[0]:3}  {place}: {span}, {len(rows)} in all{stand_ins}")


def fetch(options: argparse.Namespace) -> None:
    """Download and parse sources, and perhaps copy their files to a folder."""
    remote = [name for name, source in SOURCES.items() if source.parse] + list(TABLES)
    for name in options.sources:
        check_choice("source", name, remote)
    for name in options.sources or [
        each for each in remote if (SOURCES | TABLES)[each].is_readable
    ]:
        if name == father_table.NAME:
            held = f"{len(father_table.fetch())} countries"
        else:
            held = f"{len(open_source(name).catalogue):,} populations"
        print(f"{name}: {held} are ready.", flush=True)
        if options.to:
            files = store.obtain_all(name, progress=True).values()
            for published, path in zip(downloads.published(name), files, strict=True):
                target, content = options.to / published.name, path.read_bytes()
                target.parent.mkdir(parents=True, exist_ok=True)
                if not target.exists() or target.read_bytes() != content:
                    write_new(target, content)
