"""Simulate many families, and label them. `random_people` draws the people."""

from typing import Any, Literal

import numpy as np
import xarray as xr

from kinwidgets.models.chance.random_people import People, World
from kinwidgets.models.chance.setting import Setting
from kinwidgets.models.changing.years import When
from kinwidgets.models.shared.batches import refuse_batch, with_progress
from kinwidgets.models.shared.labels import age_coord, kin_coords
from kinwidgets.models.shared.memory import check_fits
from kinwidgets.models.shared.network import (
    FOCAL,
    Kin,
    KinArgument,
    Relation,
    in_order,
    lookup,
    refuse_kin,
    resolve,
)
from kinwidgets.rates.common import Lineage, Sex, whole_number

_PEOPLE_AT_ONCE = 400_000
_PILOT = 50


def count_alive(family: Any, first: Any, last: Any, families: int, count: int) -> Any:
    """How many people each family has at each time, of those present from ``first`` to ``last``."""
    start, stop = np.clip(first, 0, count), np.clip(last + 1, 0, count)
    cells = family.astype(np.int64) * (count + 1)
    size = families * (count + 1)
    changes = np.bincount(cells + start, minlength=size) - np.bincount(
        cells + np.maximum(start, stop), minlength=size
    )
    return changes.reshape(families, -1)[:, :-1].cumsum(1)


def _lineage_of(kin: tuple[Kin, ...]) -> list[Relation]:
    """The asked types, and everyone on the way to them."""
    needed = set()
    for up, down, side in (member for each in kin for member in each.members):
        needed |= {Relation(level, 0) for level in range(1, up + 1)}
        needed |= {Relation(up, level, side) for level in range(1, down + 1)}
    return [relation for relation in in_order(needed) if relation in needed]


def _label_of(relation: Relation) -> str:
    if relation == FOCAL:
        return "focal"
    group = lookup((relation.up, relation.down))
    link = "_via_" if relation.down > 1 and not group.label.startswith("up") else "_"
    return f"{group.label}{link}{relation.side}" if relation.side else group.label


def simulate(
    rates: xr.Dataset,
    families: int = 10_000,
    lineage: Lineage = "both",
    seed: Any = None,
    *,
    focal_sex: Sex | None = None,
    kin: KinArgument = None,
    births: Any = "poisson",
    progress: bool | None = None,
    cohort: int | None = None,
    interpolate: bool | Literal["linear", "step"] = False,
    hold_last: bool = False,
    population: xr.DataArray | None = None,
) -> xr.Dataset:
    """Draw families at random, with the birth and death of every person.

    Parameters
    ----------
    rates : xarray.Dataset
        One population, by age or by parity.
    families : int
    lineage, focal_sex, kin
        As in `kinship`.
    seed : int, optional
        The same seed and arguments give the same families.
    births
        As in `distribution`.
    progress : bool, optional
        Show a progress bar; by default only if the work takes a while.
    cohort, interpolate, hold_last, population
        As in `distribution`, for one cohort. ``focal_age`` ends with the last year of the rates.

    Returns
    -------
    xarray.Dataset
        ``living(family, kin, focal_age)``, the kin that Focal has at each age if she lives to it.
        Along ``person`` are everyone's ``person_family``, ``person_type`` (a position in the
        coordinate ``type``), ``is_male``, ``birth``, ``death`` and ``link``. Times are Focal's
        age in years: someone is alive from ``birth`` until just before ``death``. ``link`` is the
        position of an ancestor's child, or of anyone else's parent. `family_table` lays one out.

    Examples
    --------
    >>> import kinwidgets as kw
    >>> drawn = simulate(kw.load("Japan", 2010), families=100, seed=1)
    >>> int(drawn.living.sel(kin="parents", focal_age=0).min())
    2
    """
    refuse_kin("families", families)
    asked, number = resolve(kin), whole_number("families", families, 1)
    if isinstance(cohort, slice) or np.asarray(cohort).ndim:
        raise ValueError(f"simulate takes one cohort, not {cohort!r}. Pass a single year of birth.")
    setting = Setting(rates, lineage, focal_sex, When(cohort, interpolate, hold_last, population))
    if "year" in (given := setting.given).dims:
        raise ValueError(
            "simulate takes one population, but the rates have several years. Pass cohort= to "
            "follow them through time, or choose one with rates.sel(year=...)."
        )
    refuse_batch(given, "simulate")
    if seed is not None and not isinstance(seed, np.random.Generator):
        seed = whole_number("seed", seed)
    history, relations, count = next(setting.histories()), _lineage_of(asked), setting.known.sum()
    world = World(given, history, setting.followed, setting.focal, births, seed)
    # A bound on the size of a family comes first, and then a few families show the real one.
    children = max((history.fertility * history.parities).sum((2, 3)).max(), 2.0)
    way_out = "Ask for fewer families, or for fewer types with kin=[...]."
    check_fits(
        80 * _PILOT * max(2**up * children**down for up, down, _ in relations), "A trial", way_out
    )
    size = sum(len(each.born) for each in world.families(_PILOT, relations).values()) / _PILOT
    check_fits(
        number * (2.0 * len(asked) * count + 40 * size), f"Drawing {number:,} families", way_out
    )
    living = np.empty((number, len(asked), count), np.int16 if size < 1000 else np.int32)
    chunk, parts, total = int(np.clip(_PEOPLE_AT_ONCE / size, 1, 20_000)), [], 0
    for start in with_progress(range(0, number, chunk), f"families, by {chunk:,}", progress):
        drawn = min(chunk, number - start)
        people = world.families(drawn, relations)
        for position, each in enumerate(asked):
            group = _together([people[member] for member in each.members])
            living[start : start + drawn, position] = count_alive(
                group.family, group.born, group.last, drawn, count
            )
        parts.append(_columns(people, start, total, given.step))
        total += len(parts[-1]["birth"])
    attrs = setting.lines.attrs | ({} if setting.known.all() else {"rates_end": "yes"})
    variables: dict[str, Any] = {
        name: ("person", np.concatenate([part[name] for part in parts]), each)
        for name, each in _PERSON.items()
    }
    variables["living"] = (
        ("family", "kin", "focal_age"),
        living,
        attrs | {"long_name": "living kin", "units": "persons"},
    )
    coords = {**kin_coords(asked), "focal_age": age_coord("focal_age", given.ages[:count])}
    coords |= {
        "family": np.arange(number),
        "type": [_label_of(each) for each in (FOCAL, *relations)],
    }
    return xr.Dataset(variables, coords, attrs).assign_coords(given.coords)


_PERSON = {
    "person_family": {"long_name": "the person's family", "units": "1"},
    "person_type": {"long_name": "position of the person's type of kin in 'type'", "units": "1"},
    "is_male": {"long_name": "whether the person is male", "units": "1"},
    "birth": {"long_name": "Focal's age when the person is 0", "units": "years"},
    "death": {"long_name": "Focal's age when the person is no longer alive", "units": "years"},
    "link": {"long_name": "position of the relative who links the person to Focal", "units": "1"},
}


def _together(groups: list[People]) -> People:
    """Several types as one, without what only the drawing needs."""
    family, sex, born, last, link = map(np.concatenate, zip(*(g[:5] for g in groups), strict=True))
    return People(family, sex, born, last, link, None)


def _columns(
    people: dict[Relation, People], first_family: int, first_id: int, step: int
) -> dict[str, Any]:
    everyone = _together(list(people.values()))
    types = np.repeat(np.arange(len(people)), [len(each.born) for each in people.values()])
    return {
        "person_family": (everyone.family + first_family).astype(np.int32),
        "person_type": types.astype(np.int16),
        "is_male": everyone.sex.astype(bool),
        "birth": (everyone.born * step).astype(np.int32),
        "death": ((everyone.last + 1) * step).astype(np.int32),
        "link": np.where(everyone.link < 0, -1, everyone.link + first_id).astype(np.int32),
    }
