"""Find the lettering of a figure that is cut off, or that runs into other lettering."""

import itertools

from matplotlib.text import Text


def clashes(figure):
    figure.canvas.draw()
    hidden = set()
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            shown = axis.get_ticklabels() if axes.axison else []
            hidden |= set(axis.findobj(Text)) - {*shown, *[axis.label] * axes.axison}
    texts = [
        t for t in figure.findobj(Text) if t.get_visible() and t.get_text() and t not in hidden
    ]
    boxes = [(text.get_text(), text.get_window_extent().padded(-0.5)) for text in texts]
    page = figure.bbox.padded(1)
    found = [
        f"{text!r} is cut off"
        for text, box in boxes
        if not (page.contains(*box.min) and page.contains(*box.max))
    ]
    pairs = itertools.combinations(boxes, 2)
    return found + [
        f"{a!r} overlaps {b!r}" for (a, one), (b, other) in pairs if one.overlaps(other)
    ]
