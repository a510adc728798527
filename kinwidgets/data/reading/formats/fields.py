"""Find the fields of many lines of text at once, for the sieve."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

_MASKS = np.array([2 ** (8 * count) - 1 for count in range(9)], "<u8")
_MIXER = np.uint64(0x9E3779B97F4A7C15)
"""A large odd number, which spreads the bits of a field's first words before the next is added."""
_LINE_END, _QUOTE = b'\n"'


class Fields:
    """Whole lines, split at any of some ``marks``, or without marks at runs of spaces.

    ``count`` is the number of lines. It is zero if quotes leave the fields in doubt.
    """

    def __init__(self, piece: str, marks: bytes) -> None:
        self.content = f"\n{piece}\n{'':8}".encode(errors="replace")
        size = len(self.content) - 8
        codes = np.frombuffer(self.content, np.uint8, size)
        self.words = np.ndarray(size + 1, "<u8", self.content, strides=(1,))
        is_end = codes == _LINE_END
        self.breaks = np.flatnonzero(is_end)
        has_quotes = '"' in piece
        if marks:
            for mark in marks:
                is_end |= codes == mark
            if has_quotes:
                is_end &= ~np.logical_xor.accumulate(codes == _QUOTE)
            edges = np.flatnonzero(is_end)
            self.before, self.ends = edges[:-1], edges[1:]
            is_clear = not has_quotes or is_end[self.breaks].all()
        else:
            edges = np.flatnonzero(np.diff(codes > ord(" ")))
            self.before, self.ends = edges[::2], edges[1::2] + 1
            is_clear = not has_quotes and edges.size > 0
        self.count = (len(self.breaks) - 1) * bool(is_clear)
        width, spare = divmod(len(self.before), max(self.count, 1))
        is_even = marks and width and not spare and np.array_equal(edges[::width], self.breaks)
        self.firsts = (
            np.arange(len(self.breaks)) * width
            if is_even
            else np.searchsorted(self.before, self.breaks)
        )

    def line(self, index: int) -> str:
        """One of the lines."""
        return self.content[self.breaks[index] + 1 : self.breaks[index + 1]].decode()

    def column(
        self, position: int, rows: NDArray[Any]
    ) -> tuple[NDArray[Any], Callable[[NDArray[Any]], list[str]]]:
        """A hash of one field in each of some lines, and a way to get that field's text."""
        index = self.firsts[rows] + position
        starts = self.before.take(index, mode="clip") + 1
        lengths = (self.ends.take(index, mode="clip") - starts) * (index < self.firsts[rows + 1])
        hashes = np.zeros(len(rows), np.uint64)
        for offset in range(0, lengths.max(), 8):
            word = self.words[np.minimum(starts + offset, len(self.words) - 1)]
            hashes = (hashes ^ (hashes >> 29)) * _MIXER if offset else hashes
            hashes += word & _MASKS.take(lengths - offset, mode="clip")

        def texts(chosen: NDArray[Any]) -> list[str]:
            spans = zip(starts[chosen].tolist(), lengths[chosen].tolist(), strict=True)
            found = (self.content[start : start + length].decode() for start, length in spans)
            return [each.strip().strip('"').replace('""', '"') for each in found]

        return hashes, texts
