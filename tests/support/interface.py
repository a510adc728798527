"""The public interface as plain data. Run on a release, it prints what later ones must keep."""

import argparse
import inspect
import json

import kinwidgets as kw
from kinwidgets.app.cli import build_parser

MODULES = {"kw": kw, "kw.plots": kw.plots, "kw.widgets": kw.widgets, "kw.book": kw.book}
MARKS = {"VAR_POSITIONAL": "*", "VAR_KEYWORD": "**", "KEYWORD_ONLY": "keyword "}


def callables():
    for prefix, module in MODULES.items():
        for name in module.__all__:
            thing = getattr(module, name)
            yield f"{prefix}.{name}", thing
            for method, member in vars(thing).items() if inspect.isclass(thing) else ():
                if not method.startswith("_"):
                    yield f"{prefix}.{name}.{method}", member


def parameters(thing):
    """Each parameter, as in "rates" or "keyword trust=False"; None for what cannot be called."""
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return None
    return [
        f"{MARKS.get(each.kind.name, '')}{each.name}"
        + f"={each.default!r}" * (each.default is not each.empty)
        for each in inspect.signature(thing).parameters.values()
    ]


def options(parser, command="kinwidgets"):
    """Each flag or positional argument of each command, with what it takes."""
    position = 0
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                yield from options(inner, f"{command} {name}")
            continue
        position += not action.option_strings
        takes = {"nargs": action.nargs, "choices": list(action.choices or [])}
        for flag in action.option_strings or [f"<{position}>"]:
            yield f"{command} {flag}", takes | {"required": action.required}


def interface():
    return {
        "names": {name: parameters(thing) for name, thing in callables()},
        "options": dict(options(build_parser())),
        "labels": {
            "KIN": list(kw.KIN),
            "GROUPS": list(kw.GROUPS),
            "DISTANT_KIN": list(kw.DISTANT_KIN),
        },
    }


if __name__ == "__main__":
    parts = (
        f'"{kind}": {{\n'
        + ",\n".join(f"{json.dumps(name)}: {json.dumps(each)}" for name, each in entries.items())
        + "\n}"
        for kind, entries in interface().items()
    )
    print("{\n" + ",\n".join(parts) + "\n}")
