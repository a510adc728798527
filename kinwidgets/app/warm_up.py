"""What a spare kernel does while it waits, so that a page need not wait for it.

It makes no widget, since a page that connects later would never hear of that one.
"""

import gc
from importlib import import_module

import kinwidgets as kw
from kinwidgets.widgets import countries, history, search


def warm_up() -> None:
    """Import what the chapters use, and take the first, slow, run through a model."""
    for name in ("kinwidgets.app.book", "scipy.optimize"):
        import_module(name)
    rates = kw.model_male_fertility(kw.adjust(kw.load("Japan", 2010), tfr=2, e0=80))
    kw.summary(kw.kinship(rates))
    search.countries()
    # With a download these take seconds, which is too much to spend on every page for two.
    if countries.source_at_hand() == "bundled":
        countries.all_series("bundled")
    if history.source_at_hand() == "bundled":
        history.everyone("bundled")
    # Otherwise the collector would now and then hold up a slider to look through every module.
    gc.collect()
    gc.freeze()
