"""What a spare kernel does while it waits, so that a page need not wait for it.

It makes no widget, since a page that connects later would never hear of that one.
"""

import gc
from importlib import import_module

import kinwidgets as kw


def warm_up() -> None:
    """Import what the chapters use, and take the first, slow, run through a model."""
    for name in ("kinwidgets.widgets", "kinwidgets.app.book", "scipy.optimize"):
        import_module(name)
    kw.summary(kw.kinship(kw.adjust(kw.load("Japan", 2010), tfr=2, e0=80)))
    import_module("kinwidgets.widgets.history").everyone("bundled")
    # Otherwise the collector would now and then hold up a slider to look through every module.
    gc.collect()
    gc.freeze()
