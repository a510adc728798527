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
from kinwidgets.data.fathers import model_male_fertility
from kinwidgets.data.loading import load, load_population, populations
from kinwidgets.data.prevalences import JAPAN_DEMENTIA
from kinwidgets.data.reading.rates import read_rates
from kinwidgets.data.sources import is_downloaded, sources
from kinwidgets.measures.causes import deaths_by_cause
from kinwidgets.measures.counts import counts, cumulative_deaths, sex_ratio, summary
from kinwidgets.measures.decomposition import decompose
from kinwidgets.measures.selection import degrees, group_kin
from kinwidgets.measures.simulated import (
    family_table,
    frequencies,
    simulated_counts,
    simulated_overlap,
)
from kinwidgets.measures.spread import describe, prediction_interval
from kinwidgets.measures.tables import tidy, to_csv
from kinwidgets.measures.transition import eventual, peak, r0_law
from kinwidgets.measures.weights import dependency, dependency_ratio, prevalence, weighted
from kinwidgets.models.chance.butterick import pmf_matrices
from kinwidgets.models.chance.distributions import chance_of_none, distribution
from kinwidgets.models.chance.sibship import sibship
from kinwidgets.models.chance.simulation import simulate
from kinwidgets.models.changing.periods_and_cohorts import by_cohort
from kinwidgets.models.changing.projection import project
from kinwidgets.models.expected.approximations import approximate, approximations, gkp_factors
from kinwidgets.models.expected.by_line import kinship_by_line
from kinwidgets.models.expected.dense_matrices import dense_kinship, matrices
from kinwidgets.models.expected.ever_born import ever_born
from kinwidgets.models.expected.kin_counts import kin_counts
from kinwidgets.models.expected.sensitivity import sensitivity
from kinwidgets.models.expected.stable_kin import kinship
from kinwidgets.models.loss.bereavement import bereavement
from kinwidgets.models.overlap.markov_rewards import markov_rewards
from kinwidgets.models.overlap.sandwich import kinless_years, sandwich
from kinwidgets.models.overlap.shared_years import overlap
from kinwidgets.models.shared.labels import kin_types
from kinwidgets.models.shared.network import DISTANT_KIN, GROUPS, KIN
from kinwidgets.models.stages.model_parity import model_parity
from kinwidgets.rates.adjustment import adjust
from kinwidgets.rates.build import make_rates
from kinwidgets.rates.build_stages import add_stages
from kinwidgets.rates.causes import cause_rates, model_causes, remove_cause
from kinwidgets.rates.graduation import graduate
from kinwidgets.rates.life_tables import life_table
from kinwidgets.rates.model_schedules import model_rates
from kinwidgets.rates.model_stages import model_health
from kinwidgets.rates.provenance import notes
from kinwidgets.rates.reshape import abridge, stack
from kinwidgets.rates.stages import without_stages
from kinwidgets.rates.summaries import indicators, stable_population

if TYPE_CHECKING:
    from kinwidgets import plots, widgets
    from kinwidgets.app import book
    from kinwidgets.widgets import explore

__version__ = "0.2.0"

__all__ = [
    "DISTANT_KIN",
    "GROUPS",
    "JAPAN_DEMENTIA",
    "KIN",
    "DownloadError",
    "abridge",
    "add_stages",
    "adjust",
    "approximate",
    "approximations",
    "bereavement",
    "book",
    "by_cohort",
    "cause_rates",
    "chance_of_none",
    "counts",
    "cumulative_deaths",
    "deaths_by_cause",
    "decompose",
    "degrees",
    "dense_kinship",
    "dependency",
    "dependency_ratio",
    "describe",
    "distribution",
    "eventual",
    "ever_born",
    "explore",
    "family_table",
    "frequencies",
    "gkp_factors",
    "graduate",
    "group_kin",
    "indicators",
    "is_downloaded",
    "kin_counts",
    "kin_types",
    "kinless_years",
    "kinship",
    "kinship_by_line",
    "life_table",
    "load",
    "load_population",
    "make_rates",
    "markov_rewards",
    "matrices",
    "model_causes",
    "model_health",
    "model_male_fertility",
    "model_parity",
    "model_rates",
    "notes",
    "overlap",
    "peak",
    "plots",
    "pmf_matrices",
    "populations",
    "prediction_interval",
    "prevalence",
    "project",
    "r0_law",
    "read_rates",
    "remove_cause",
    "sandwich",
    "sensitivity",
    "sex_ratio",
    "sibship",
    "simulate",
    "simulated_counts",
    "simulated_overlap",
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
    if name == "book":
        return import_module("kinwidgets.app.book")
    if name == "explore":
        return import_module("kinwidgets.widgets").explore
    raise AttributeError(f"module 'kinwidgets' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
