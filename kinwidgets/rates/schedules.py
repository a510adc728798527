"""The door between labelled rates and the plain arrays that the numerical code works on."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from kinwidgets.rates.checks import check_rates, check_share
from kinwidgets.rates.common import SEXES, Floats, Ints
from kinwidgets.rates.labelling import labelled

_RESERVED = frozenset(
    {"kin", "focal_age", "kin_age", "count", "family", "living", "deaths", "caswell", "demokin"}
    | {"cause", "line"}
)
LABELS = {
    "survival": {"long_name": "probability of reaching the next age class", "units": "1"},
    "fertility": {"long_name": "births of both sexes per person in the class", "units": "births"},
    "female_share": {"long_name": "share of girls among births", "units": "1"},
}
AGE_LABELS = {"long_name": "age", "units": "years"}


@dataclass(frozen=True)
class Schedules:
    """Checked rates as arrays, whose leading axes are a batch of populations.

    Attributes
    ----------
    survival, fertility : ndarray, shape (..., sex, age)
    female_share : ndarray, shape (...)
    ages : ndarray
        The start of each class, in years.
    dims : tuple
        The names of the leading axes.
    coords : dict
        The coordinates that lie along them.
    attrs : dict
    """

    survival: Floats
    fertility: Floats
    female_share: Floats
    ages: Ints
    dims: tuple[Hashable, ...]
    coords: Mapping[Hashable, xr.Variable]
    attrs: Mapping[Any, Any]

    @property
    def step(self) -> int:
        """The width of an age class, in years."""
        return int(self.ages[1])

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the batch."""
        return self.female_share.shape

    @property
    def shares(self) -> Floats:
        """The share of each sex among births, shape ``(..., sex)``."""
        return np.stack([self.female_share, 1 - self.female_share], axis=-1)

    def labels(self, at: Mapping[Hashable, int]) -> set[str]:
        """The labels that hold for all the populations at some positions in the batch."""
        found = {} if "place" in self.coords else {"place": self.attrs.get("place")}
        for name, each in self.coords.items():
            if all(dim in at for dim in each.dims):
                found[str(name)] = each.values[tuple(at[dim] for dim in each.dims)]
        return set(map(str, found.values()))

    def locate(self, index: tuple[int, ...]) -> str:
        """Name one population of the batch, for an error message."""
        labels = [
            f"{dim}={self.coords[dim].values[i] if dim in self.coords else i}"
            for dim, i in zip(self.dims, index, strict=False)
        ]
        return f" ({', '.join(labels)})" if labels else ""

    def check(self) -> "Schedules":
        """Refuse impossible or implausible values."""
        trust = self.attrs.get("trusted") == "yes"
        check_rates(self.survival, self.fertility, self.ages, self.locate, trust)
        check_share(self.female_share, self.locate)
        return self

    def to_dataset(self) -> xr.Dataset:
        """Label the arrays as a set of rates that shares no memory with them."""
        by_age = (*self.dims, "sex", "age")
        return labelled(
            {
                "survival": (by_age, np.array(self.survival), LABELS["survival"]),
                "fertility": (by_age, np.array(self.fertility), LABELS["fertility"]),
                "female_share": (self.dims, np.array(self.female_share), LABELS["female_share"]),
            },
            coords={**self.coords, "sex": list(SEXES), "age": ("age", self.ages, AGE_LABELS)},
            attrs={**self.attrs, "age_step": self.step},
        )


def unpack(rates: xr.Dataset) -> Schedules:
    """Check a Dataset of rates, and return its arrays broadcast over one batch."""
    sizes = batch_sizes(rates)
    variables = rates.variables
    ages = regular_ages("rates", variables["age"].values)
    order = _sex_order(labels_of(variables["sex"]))
    by_age = {**sizes, "sex": 2, "age": len(ages)}
    return Schedules(
        survival=spread(variables["survival"], by_age)[..., order, :],
        fertility=spread(variables["fertility"], by_age)[..., order, :],
        female_share=spread(variables["female_share"], sizes),
        ages=ages,
        dims=tuple(sizes),
        coords=batch_coords(rates, sizes),
        attrs=rates.attrs,
    ).check()


def batch_sizes(rates: xr.Dataset) -> dict[Hashable, int]:
    """Check the layout of a Dataset of rates, and return the sizes of its further dimensions."""
    if not isinstance(rates, xr.Dataset):
        raise ValueError(
            f"rates must be a set of rates, not a {type(rates).__name__}. Get one from "
            "kw.load('Japan', 2010), kw.make_rates(survival, fertility) or kw.model_rates()."
        )
    variables = rates.variables
    for name in (*LABELS, "age", "sex"):
        if name not in variables:
            raise ValueError(
                f"rates has no {name!r}. Rates hold survival(sex, age), fertility(sex, age) and "
                "female_share; build them with kw.make_rates or kw.load."
            )
    if "transitions" in variables:
        raise ValueError(
            "These rates have stages, which this function does not take. "
            "Call it before the stages are added, or on kw.without_stages(rates), which gives the "
            "rates by age alone."
        )
    if "stage" in rates.dims:
        raise ValueError(
            "rates has a dimension 'stage' but no transitions. Pass the schedules by stage to "
            "kw.add_stages, or rename the dimension if its labels are separate populations."
        )
    if {"sex", "age"} & set(variables["female_share"].dims):
        raise ValueError("female_share cannot vary by age or sex. Give one value a population.")
    sizes = {
        dim: size
        for name in LABELS
        for dim, size in variables[name].sizes.items()
        if dim not in ("sex", "age")
    }
    for dim, size in sizes.items():
        if dim in _RESERVED:
            raise ValueError(
                f"rates has a dimension {dim!r}, a name that results use. "
                f"Rename it: rates.rename({dim}='scenario')."
            )
        if size == 0:
            raise ValueError(f"rates holds no population: {dim!r} is empty. Widen the selection.")
    return sizes


def batch_coords(
    data: xr.Dataset | xr.DataArray, dims: Mapping[Hashable, int]
) -> dict[Hashable, xr.Variable]:
    """The coordinates that are scalar or lie along the batch."""
    return {
        name: variable
        for name, variable in data.coords.variables.items()
        if name not in ("age", "sex") and all(dim in dims for dim in variable.dims)
    }


def labels_of(coordinate: xr.Variable) -> Any:
    """A coordinate's labels as a list, or its one label. For text, this is quicker than values."""
    return (coordinate.to_index() if coordinate.ndim == 1 else coordinate.values).tolist()


def spread(variable: xr.Variable, sizes: Mapping[Hashable, int]) -> Floats:
    """The values of ``variable``, broadcast to the dimensions of ``sizes`` in their order."""
    if variable.dims != tuple(sizes):
        variable = variable.set_dims(dict(sizes))
    return np.asarray(variable.values, dtype=float)


def regular_ages(name: str, labels: Any) -> Ints:
    """Check that ages start at 0 and rise in equal steps of whole years."""
    ages = np.asarray(labels)
    if ages.ndim != 1 or len(ages) < 2:
        raise ValueError(f"{name} must cover two age classes at least, starting from age 0.")
    if ages.dtype.kind not in "iuf":
        raise ValueError(
            f"{name} has ages such as {ages.tolist()[0]!r}. Label each class with the number at "
            "which it starts, or let kw.read_rates interpret the table."
        )
    if ages[0] != 0:
        raise ValueError(
            f"{name} starts at age {ages[0]:g}, but must start at age 0. If its index is not the "
            "age, pass the bare values (.to_numpy()) or use .set_index('age')."
        )
    step = max(int(ages[1]), 1) if np.isfinite(ages[1]) else 1
    expected = np.arange(0, len(ages) * step, step, dtype=np.int64)
    if (ages != expected).any():
        at = int(np.argmax(ages != expected))
        raise ValueError(
            f"{name} has age {ages[at]:g} where age {expected[at]} should follow. Classes must be "
            "equally wide, in whole years. kw.life_table turns an abridged table into single years."
        )
    return expected


def _sex_order(labels: Any) -> slice:
    if labels == list(SEXES):
        return slice(None)
    if labels == list(SEXES[::-1]):
        return slice(None, None, -1)
    raise ValueError(
        f"rates must keep both sexes, labelled 'female' and 'male', but has sex={labels!r}. "
        "For one sex, pass the whole rates with lineage='female' or lineage='male'."
    )
