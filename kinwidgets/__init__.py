"""The formal demography of kinship: who is in a person's family, at each age of her life.

>>> import kinwidgets as kw
>>> result = kw.kinship(kw.load("Japan", 2010))
>>> round(kw.counts(result, "grandparents").sel(focal_age=20).item(), 1)
2.5

Plots and widgets are imported when they are first used, so that matplotlib and ipywidgets cost
nothing until then.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from kinwidgets.data.downloads import DownloadError
from kinwidgets.data.loading import load, load_population, populations
from kinwidgets.data.reading.rates import read_rates
from kinwidgets.data.sources import is_downloaded, sources
from kinwidgets.measures.counts import counts, cumulative_deaths, sex_ratio, summary
from kinwidgets.measures.selection import degrees, group_kin
from kinwidgets.measures.tables import tidy, to_csv
from kinwidgets.measures.weights import dependency, dependency_ratio, prevalence, weighted
from kinwidgets.models.dense import dense_kinship, matrices
from kinwidgets.models.labels import kin_types
from kinwidgets.models.network import DISTANT_KIN, GROUPS, KIN
from kinwidgets.models.stable_kin import kinship
from kinwidgets.rates.adjustment import adjust
from kinwidgets.rates.build import make_rates
from kinwidgets.rates.graduation import graduate
from kinwidgets.rates.life_tables import life_table
from kinwidgets.rates.model_schedules import model_rates
from kinwidgets.rates.model_stages import model_health, model_parity
from kinwidgets.rates.provenance import notes
from kinwidgets.rates.reshape import abridge, stack
from kinwidgets.rates.stages import add_stages, without_stages
from kinwidgets.rates.summaries import indicators, stable_population

if TYPE_CHECKING:
    from kinwidgets import plots, widgets
    from kinwidgets.widgets import explore

__version__ = "0.1.0"

__all__ = [
    "DISTANT_KIN",
    "GROUPS",
    "KIN",
    "DownloadError",
    "abridge",
    "add_stages",
    "adjust",
    "counts",
    "cumulative_deaths",
    "degrees",
    "dense_kinship",
    "dependency",
    "dependency_ratio",
    "explore",
    "graduate",
    "group_kin",
    "indicators",
    "is_downloaded",
    "kin_types",
    "kinship",
    "life_table",
    "load",
    "load_population",
    "make_rates",
    "matrices",
    "model_health",
    "model_parity",
    "model_rates",
    "notes",
    "plots",
    "populations",
    "prevalence",
    "read_rates",
    "sex_ratio",
    "sources",
    "stable_population",
    "stack",
    "summary",
    "tidy",
    "to_csv",
    "weighted",
    "widgets",
    "without_stages",
]


def __getattr__(name: str) -> Any:
    if name in ("plots", "widgets"):
        return import_module(f"kinwidgets.{name}")
    if name == "explore":
        return import_module("kinwidgets.widgets").explore
    raise AttributeError(f"module 'kinwidgets' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
