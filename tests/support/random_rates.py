"""Small random populations, with unequal sexes and every awkward feature."""

import numpy as np
from hypothesis import strategies as st

import kinwidgets as kw

seeds = st.integers(0, 2**32 - 1)
lineages = st.sampled_from(["both", "female", "male"])
sexes = st.sampled_from(["female", "male"])


def random_rates(seed, count=None, closed=None, step=None, level=1.0):
    rng = np.random.default_rng(seed)
    count = count or int(rng.integers(4, 12))
    survival = rng.uniform(0.55, 1, (2, count))
    fertility = rng.uniform(0.1, 6 / count, (2, count)) * (rng.random((2, count)) < 0.8)
    fertility[:, 1] += 0.8
    survival[:, -1] *= 0.6 * (rng.random() < 0.5 if closed is None else not closed)
    if rng.random() < 0.2:
        survival[rng.integers(2), -2] = 0
    if rng.random() < 0.6:
        fertility[:, 0] = 0
    return kw.make_rates(
        survival[0],
        level * fertility[0],
        survival[1],
        level * fertility[1],
        female_share=rng.uniform(0.4, 0.65),
        age_step=step or int(rng.choice([1, 5])),
        trust=True,
    )


any_rates = seeds.map(random_rates)
