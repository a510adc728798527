"""Spare the book's own processes an import that they never use."""

import sys


def skip_iri_grammar() -> None:
    """Keep jsonschema, which Jupyter imports, from building a grammar of IRIs as it loads.

    That takes longer than the rest of a server's start. jsonschema treats the package as optional,
    and none of Jupyter's schemas has a field in that format.
    """
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
