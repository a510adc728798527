"""Every published figure that the book checks, with ours beside it."""

from collections.abc import Callable, Iterator

import pandas as pd

from kinwidgets.app.book import published_chance, published_means
from kinwidgets.app.book.published_means import Check
from kinwidgets.rates.common import check_choice

PAPERS: dict[str, Callable[[], Iterator[Check]]] = {
    "Caswell (2019)": published_means.caswell_2019,
    "Caswell (2022)": published_means.caswell_2022,
    "Jiang et al. (2023)": published_means.jiang_2023,
    "Butterick et al. (2025)": published_chance.butterick_2025,
    "Caswell and de Vries (2025)": published_chance.caswell_de_vries_2025,
}
"""The five papers, by the name that `beside_paper` takes."""


def beside_paper(paper: str) -> pd.DataFrame:
    """Recompute the figures that a paper prints.

    Parameters
    ----------
    paper : str
        One of `PAPERS`.

    Returns
    -------
    pandas.DataFrame
        For each figure, the paper's value, ours, and a comment with the reason for any difference.
    """
    check_choice("paper", paper, list(PAPERS))
    rows = {check.name: (check.paper, check.here, check.comment) for check in PAPERS[paper]()}
    columns = ["Paper", "Here", "Comment"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("Figure")
