"""Two-sex kinship when some rates are missing (Caswell 2022, section 5)."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from kinwidgets.models.expected.kin_counts import kin_counts
from kinwidgets.models.shared.labels import kin_coords
from kinwidgets.models.shared.network import GROUPS, KinArgument, resolve
from kinwidgets.rates import provenance
from kinwidgets.rates.common import SEXES, Sex, check_choice, ratio
from kinwidgets.rates.labelling import labelled, labelled_array
from kinwidgets.rates.schedules import unpack

_COPIED = {1: (), 2: ("fertility",), 3: ("survival",), 4: ("survival", "fertility")}


def approximate(rates: xr.Dataset, model: int, using: Sex = "female") -> xr.Dataset:
    """Replace one sex's rates by the other's, as Caswell's (2022) Models 1 to 4 do.

    Parameters
    ----------
    rates : xarray.Dataset
    model : {1, 2, 3, 4}
        1 is the full model. 2 has one fertility schedule (eq. 71), 3 one survival schedule
        (eq. 72), and 4, the androgynous model, one of each (eq. 73).
    using : {"female", "male"}
        Whose schedules serve both sexes.

    Returns
    -------
    xarray.Dataset
    """
    check_choice("model", model, list(_COPIED))
    check_choice("using", using, SEXES)
    given, both = unpack(rates), [SEXES.index(using)] * 2
    copies = {name: getattr(given, name)[..., both, :] for name in _COPIED[model]}
    notes = [f"Both sexes take {using} {name} (Model {model})." for name in copies]
    changed = any(not np.array_equal(copies[name], getattr(given, name)) for name in copies)
    status = provenance.ADJUSTED if changed else None
    return provenance.with_status(replace(given, **copies).check().to_dataset(), status, notes)


def gkp_factors(
    kin: KinArgument = None, female_share: Any = 0.5, lineage: Sex = "female"
) -> xr.DataArray:
    """The factors of Goodman, Keyfitz and Pullum (1974), from one-sex to two-sex numbers of kin.

    Each generation down divides by the sex's share of births. Each generation up doubles, except
    the last on the way to a collateral relative, where the two ancestors share their children.
    The factors are exact for the androgynous model, at any share of girls. From the male line they
    are exact only at equal shares, for otherwise it grows at another rate than the population.

    Parameters
    ----------
    kin : str or list, optional
    female_share : float or DataArray
    lineage : {"female", "male"}
        The one-sex model that the factors are for.

    Returns
    -------
    xarray.DataArray

    Examples
    --------
    >>> gkp_factors(["siblings", "aunts_uncles", "cousins"]).values.tolist()
    [2.0, 4.0, 8.0]
    """
    check_choice("lineage", lineage, SEXES)
    asked, share = resolve(kin), female_share if lineage == "female" else 1 - female_share
    if not np.all((np.asarray(share) > 0) & (np.asarray(share) <= 1)):
        raise ValueError(f"female_share must lie between 0 and 1, with some {lineage} births.")
    paths = np.array([each.members[0][:2] for each in asked])
    up, down = paths.T
    doubled = labelled_array(2.0 ** (up - paths.all(1)), kin_coords(asked), ["kin"])
    factors = doubled / share ** doubled.copy(data=down)
    factors.name, factors.attrs = "factor", {"long_name": "GKP factor", "units": "1"}
    return factors  # type: ignore[no-any-return]


def approximations(
    rates: xr.Dataset, kin: KinArgument = None, focal_sex: Sex | None = None, using: Sex = "female"
) -> xr.Dataset:
    """Count kin under each approximation, and give its error against the full two-sex model.

    Parameters
    ----------
    rates : xarray.Dataset
        With rates of both sexes.
    kin : str or list, optional
        By default the ten everyday groups.
    focal_sex : {"female", "male"}, optional
    using : {"female", "male"}
        As in `approximate`.

    Returns
    -------
    xarray.Dataset
        ``living``, ``error`` and ``relative_error`` over ``model``: "Model 1" to "Model 4", and
        "GKP", which is the one-sex model times the usual factors, those for equal shares.
    """
    kin = GROUPS if kin is None else kin
    each = [
        kin_counts(approximate(rates, model, using), "both", focal_sex, kin) for model in _COPIED
    ]
    one_sex = kin_counts(rates, using, using, kin) * gkp_factors(kin, lineage=using)
    full = each[0]
    labels = [*(f"Model {model}" for model in _COPIED), "GKP"]
    values = np.stack([one.transpose(*full.dims).values for one in (*each, one_sex)])
    dims, error = ("model", *full.dims), values - values[0]
    relative = {**full.attrs, "long_name": "relative error", "units": "1"}
    variables = {
        "living": (dims, values, full.attrs),
        "error": (dims, error, {**full.attrs, "long_name": "kin too many"}),
        "relative_error": (dims, ratio(error, values[0]), relative),
    }
    coords = {"model": labels, **full.coords.variables}
    return labelled(variables, coords, provenance.carried(full.attrs))
