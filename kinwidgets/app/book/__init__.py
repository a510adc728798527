"""What the book's chapters use to write computed sentences and tables, and the papers' rates."""

from kinwidgets.app.book.checks import PAPERS, beside_paper
from kinwidgets.app.book.paper_rates import (
    japan,
    offer,
    one_class_earlier,
    table_1_rates,
    template,
    transition,
    united_kingdom,
    with_equal_shares,
)
from kinwidgets.app.book.prose import say, table

__all__ = [
    "PAPERS",
    "beside_paper",
    "japan",
    "offer",
    "one_class_earlier",
    "say",
    "table",
    "table_1_rates",
    "template",
    "transition",
    "united_kingdom",
    "with_equal_shares",
]
