"""The ``kinwidgets`` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from importlib.util import find_spec
from pathlib import Path

from kinwidgets import __version__
from kinwidgets.app import data_commands, table_command, teaching_commands
from kinwidgets.app.imports import skip_iri_grammar
from kinwidgets.data.sources import SOURCES, TABLES

_NEEDS = {
    "book": ("jupyter_book", "jupyterlab", "jupytext"),
    "build": ("jupyter_book", "jupytext"),
    "lab": ("jupyterlab", "jupytext"),
    "export": ("jupytext",),
    "class": ("jupyter_book", "jupytext", "segno"),
    "site": ("jupyter_book", "jupytext"),
    "slides": ("jupyter_book", "jupytext", "sphinx_revealjs"),
}
NOTEBOOKS = Path("kinwidgets-notebooks")


def _serve(options: argparse.Namespace) -> None:
    from kinwidgets.app.sharing import site_to_read

    os.environ["KINWIDGETS_WORK"] = str(options.folder.resolve() / "my-work")
    if options.no_solutions:
        os.environ["KINWIDGETS_NO_SOLUTIONS"] = "1"
    with site_to_read(options.rebuild) if options.command == "book" else nullcontext() as site:
        from kinwidgets.app import notebooks, server  # slow, so done while the book builds

        written = notebooks.copy_chapters(options.folder)
        if site and site.is_strict:
            site.wait()
        server.serve(options.folder, site, written, options.port, not options.no_browser)


def _build(options: argparse.Namespace) -> None:
    from kinwidgets.app.sharing import SHARED, share, shared_place

    place = (options.folder or shared_place()).absolute()
    print(f"The book is in {share(place, options.rebuild)}.")
    if options.folder:
        print(f"Set {SHARED}={place} for its readers.")


def _export(options: argparse.Namespace) -> None:
    from kinwidgets.app import notebooks

    for path in notebooks.copy_chapters(options.folder, not options.no_solutions).values():
        print(path)


def build_parser() -> argparse.ArgumentParser:
    """The commands and their options."""
    parser = argparse.ArgumentParser("kinwidgets", description="The formal demography of kinship.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    for name, does in (("book", "open the live book"), ("lab", "open the chapters in JupyterLab")):
        serve = commands.add_parser(name, help=does)
        serve.add_argument("--folder", type=Path, default=NOTEBOOKS, help="where your notebooks go")
        serve.add_argument("--port", type=int, default=8888, help="the first port to try")
        serve.add_argument("--no-browser", action="store_true", help="only print the address")
        serve.add_argument("--no-solutions", action="store_true", help="offer no solutions")
        serve.set_defaults(run=_serve)
    build = commands.add_parser("build", help="build the book once for all users, as on a hub")
    build.add_argument("folder", nargs="?", type=Path, help="by default, in Python's environment")
    build.set_defaults(run=_build)
    for each in (commands.choices["book"], build):
        each.add_argument("--rebuild", action="store_true", help="build it afresh")
    export = commands.add_parser("export", help="write the chapters as .ipynb files")
    export.add_argument("folder", nargs="?", type=Path, default=Path("kinwidgets-export"))
    export.add_argument("--no-solutions", action="store_true", help="offer no solutions")
    export.set_defaults(run=_export)
    teaching_commands.add_to(commands)
    table_command.add_to(commands)
    data = commands.add_parser("data", help="list or download populations")
    actions = data.add_subparsers(dest="action", required=True)
    listing = actions.add_parser("list", help="list the sources, or the places in one")
    listing.add_argument("source", nargs="?", choices=[*SOURCES, *TABLES])
    listing.set_defaults(run=data_commands.list_data)
    fetch = actions.add_parser("fetch", help="download sources; by default all")
    fetch.add_argument("sources", nargs="*", metavar="source")
    fetch.add_argument(
        "--to", type=Path, metavar="FOLDER", help="also copy them, for KINWIDGETS_DATA"
    )
    fetch.set_defaults(run=data_commands.fetch)
    return parser


def lacking(command: str) -> str:
    """A sentence on the packages that a command needs and has not; empty if it has them all."""
    missing = ", ".join(name for name in _NEEDS.get(command, ()) if not find_spec(name))
    return missing and (
        f"`kinwidgets {command}` needs {missing}, which the book extra has. "
        'Install kinwidgets again with it: in its folder, pip install ".[book]"'
    )


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command. A problem that the user can mend ends in a sentence, not a traceback."""
    options = build_parser().parse_args(arguments)
    if sentence := lacking(options.command):
        sys.exit(sentence)
    skip_iri_grammar()
    try:
        options.run(options)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ValueError, OSError) as error:
        sys.exit(f"kinwidgets: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
