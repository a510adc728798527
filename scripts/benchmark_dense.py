"""The one-sex models of Caswell (2022, Tables A-2 and A-3) as the tables write them.

Each matrix is full, and multiplies one vector for each type of kin and age of Focal. The benchmark
checks that they give the package's results before it times them.
"""

import numpy as np
import xarray as xr
from scipy.linalg import block_diag

import kinwidgets as kw
from kinwidgets.models.network import FOCAL, KIN, KNOWN, PARENTS, Relation
from kinwidgets.rates.common import Floats

TYPES = [KNOWN[label].members[0] for label in KIN]


def dense_periods(rates: xr.Dataset) -> Floats:
    """The kin in the last year, over ``(kin, focal_age, kin_age)``."""
    first = rates.isel(year=0)
    kin = dict(zip(TYPES, kw.dense_kinship(first, "female")["living"].values[:, 0], strict=True))
    population = kw.stable_population(first)["population"].values[0]
    count = len(population)
    schedules = rates["survival"].values[:-1, 0], rates["fertility"].values[:-1, 0]
    for p, f, share in zip(*schedules, rates["female_share"].values, strict=False):
        survival, fertility = np.diag(p[:-1], -1), np.outer(np.eye(count)[0], share * f)
        mothers, before = f * population / (f @ population), {**kin, FOCAL: np.eye(count)}
        for each in TYPES:
            kin[each] = later = np.zeros((count, count))
            if each.to_parent is not None:
                later[0] = mothers @ before[each.to_parent]
            source = None if each.born_to is None else before[each.born_to]
            for x in range(count - 1):
                later[x + 1] = survival @ before[each][x]
                if source is not None:
                    later[x + 1] += fertility @ source[x]
        population = (survival + fertility) @ population
    return np.array(list(kin.values()))


def dense_stages(rates: xr.Dataset) -> Floats:
    """The kin over ``(kin, stage, focal_age, kin_age)``."""
    p, f = (rates[name].values[0].T for name in ("survival", "fertility"))
    count, stages = p.shape
    ageing = np.kron(np.eye(count, k=-1), np.eye(stages))
    moves = ageing @ block_diag(*rates["transitions"].values[0].swapaxes(1, 2))
    survival, fertility = moves * p.ravel(), np.outer(np.eye(count * stages)[0], f.ravel())
    values, vectors = np.linalg.eig(survival + fertility)
    births = f * np.abs(vectors[:, values.real.argmax()]).reshape(count, stages)
    by_age, allowed = births.sum(1) / births.sum(), births * (1 - rates["childless"].values)
    mothers = by_age[:, None] * allowed / np.maximum(allowed.sum(1, keepdims=True), 1e-300)
    kin: dict[Relation, Floats] = {}
    for each in (FOCAL, *TYPES):
        kin[each] = vectors = np.zeros((count, count * stages))
        if each in (FOCAL, PARENTS):
            vectors[0] = np.eye(count * stages)[0] if each == FOCAL else mothers.ravel()
        elif each.to_parent is not None:
            vectors[0] = by_age @ kin[each.to_parent]
        for x in range(count - 1):
            vectors[x + 1] = (moves if each == FOCAL else survival) @ vectors[x]
            if each.born_to is not None:
                vectors[x + 1] += fertility @ kin[each.born_to][x]
    return np.moveaxis(np.reshape([kin[each] for each in TYPES], (-1, count, count, stages)), 3, 1)
