"""Errors that end in arguments to try, so that a program or a button can follow their advice."""

from collections.abc import Iterable
from typing import Any, NamedTuple


class Option(NamedTuple):
    """An argument of `read_rates`, with the whole value that it should have."""

    name: str
    value: Any

    def __str__(self) -> str:
        return f"{self.name}={self.value!r}".replace("slice(None, None, None)", "slice(None)")


class Refusal(ValueError):
    """A message made of words and options. A list of options reads as "a, b or c"."""

    def __init__(self, *parts: str | Option | list[Option]) -> None:
        groups = [[part] if isinstance(part, str | Option) else part for part in parts]
        self.options = [each for group in groups for each in group if isinstance(each, Option)]
        super().__init__("".join(listed(map(str, group), "or") for group in groups))


def offering(lead: str, options: list[Option]) -> list[str | list[Option]]:
    """The parts of a sentence that leads up to some options, if there are any."""
    return [lead, options, "."] if options else []


def listed(items: Iterable[str], last: str = "and", most: int = 6) -> str:
    """Some words as a list in a sentence, which stops after the first few."""
    words = list(dict.fromkeys(items))
    if len(words) > most:
        return f"{', '.join(words[: most - 1])} {last} {len(words) - most + 1} more"
    return f" {last} ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))
