"""The exact chance of having someone in each of several layers of kin, at one age or at two."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from kinwidgets.models.chance.assumptions import Lives
from kinwidgets.models.chance.generating_function import expected_excess
from kinwidgets.models.chance.marks import Marks
from kinwidgets.models.overlap.count_moments import Moments
from kinwidgets.models.shared.network import Relation
from kinwidgets.rates.common import Floats

Layer = Mapping[Relation, Floats]
"""The kin of a layer, each with 1 for the sexes and ages that count."""


def presence_moments(lives: Lives, layers: Sequence[Layer], absent: bool = False) -> Moments:
    """The moments of the indicator that every layer has someone, or with ``absent`` that none has.

    By inclusion and exclusion, it is a signed sum of the chances that some layers are all empty,
    and each of those is a generating function at zero.
    """
    subsets = (
        [(True,) * len(layers)]
        if absent
        else list(itertools.product((False, True), repeat=len(layers)))
    )
    signs = np.array([1 if absent else (-1) ** sum(subset) for subset in subsets])
    relations = list(dict.fromkeys(relation for layer in layers for relation in layer))
    blank = np.zeros(lives.lines.survival.shape)
    empty = {
        relation: np.stack(
            [
                np.prod(
                    [
                        1 - chosen * layer.get(relation, blank)
                        for chosen, layer in zip(subset, layers, strict=True)
                    ],
                    axis=0,
                )
                for subset in subsets
            ],
            axis=-1,
        )
        - 1
        for relation in relations
    }
    span, single = lives.span, 1 + expected_excess(lives, Marks(empty))[0]
    mean = (single @ signs).clip(0, 1)
    lags, product = np.arange(span), np.zeros((span, span))
    earlier = np.arange(span)[:, None] - lags
    for (i, now), (j, then) in itertools.product(enumerate(subsets), repeat=2):
        if any(now) and any(then):
            marks = (
                {kin: np.repeat(each[..., [k]], span, -1) for kin, each in empty.items()}
                for k in (i, j)
            )
            both = 1 + expected_excess(lives, Marks(*marks, lag=lags))[0]  # type: ignore[misc, arg-type]
        else:
            both = single[:, [i]] * single[np.maximum(earlier, 0), j]
        product += signs[i] * signs[j] * np.take_along_axis(both, np.maximum(earlier, 0), axis=1)
    return Moments(mean, np.tril(product) + np.tril(product, -1).T)
