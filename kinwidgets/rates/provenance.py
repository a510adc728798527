"""Where rates came from and what was done to them, kept in ``attrs``.

``status`` is one word, ``source`` credits the producers, and ``notes`` holds one sentence a line.
All are plain strings, so that they survive ``to_netcdf``.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

OBSERVED = "observed"
SUPPLIED = "supplied"
PROJECTED = "projected"
ADJUSTED = "adjusted"
MODEL = "model"
STAND_IN = "stand-in"
MIXED = "mixed"
ONLY_FATHERS = "modelled fathers"
"""The attribute ``adjusted`` of rates in which nothing else has been changed."""

_CARRIED = ("place", "year", "period", "source", "status", "adjusted", "notes")


def notes(data: xr.Dataset | xr.DataArray) -> list[str]:
    """List everything that was modelled, graduated or filled in on the way to these figures.

    Parameters
    ----------
    data : xarray.Dataset or xarray.DataArray
        Rates, or a result computed from them.

    Returns
    -------
    list of str
        One sentence for each step.
    """
    return str(data.attrs.get("notes", "")).splitlines()


def with_notes(attrs: Mapping[Any, Any], added: Iterable[str], **changes: Any) -> dict[str, Any]:
    """A copy of ``attrs`` with further notes, each kept once."""
    lines = dict.fromkeys([*str(attrs.get("notes", "")).splitlines(), *added])
    return {**attrs, **changes, "notes": "\n".join(lines)}


def with_status(rates: xr.Dataset, status: str | None, added: Iterable[str]) -> xr.Dataset:
    """Rates with further notes and a new status. A stand-in or a model keeps its own."""
    kept = (STAND_IN, MODEL)
    rates = rates.assign_attrs(with_notes(rates.attrs, added))
    if status is None:
        return rates
    if "status" in rates.coords:
        old = rates["status"].variable
        rates = rates.assign_coords(status=old.copy(data=np.where(np.isin(old, kept), old, status)))
    attrs, before = rates.attrs, rates.attrs.get("status")
    is_hidden = before == ADJUSTED != status or (before in kept and status == ADJUSTED)
    if is_hidden or attrs.get("adjusted") == ONLY_FATHERS:
        attrs["adjusted"] = "yes"
    if before not in kept:
        attrs["status"] = status
    return rates


def carried(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    """The attributes that a result inherits from its rates."""
    return {name: attrs[name] for name in _CARRIED if name in attrs}


def merged(attrs: Mapping[Any, Mapping[Any, Any]]) -> dict[str, Any]:
    """The attributes of a batch: what all share, every source, and whom each note concerns."""
    first, *others = attrs.values()
    shared = {
        name: value
        for name, value in first.items()
        if all(str(other.get(name)) == str(value) for other in others)
    }
    shared.setdefault("status", MIXED)
    sources = (str(each.get("source", "")).splitlines() for each in attrs.values())
    shared["source"] = "\n".join(dict.fromkeys(line for lines in sources for line in lines))
    concerned: dict[str, list[str]] = {}
    for label, each in attrs.items():
        for note in str(each.get("notes", "")).splitlines():
            concerned.setdefault(note, []).append(str(label))
    lines = []
    for note, labels in concerned.items():
        more = f" and {len(labels) - 8} more" if len(labels) > 8 else ""
        lines.append(
            note if len(labels) == len(attrs) else f"{', '.join(labels[:8])}{more}: {note}"
        )
    return {**shared, "notes": "\n".join(lines)}


def status_of(data: xr.Dataset | xr.DataArray) -> str | None:
    """The status of one population, or of a batch as a whole, such as "partly projected"."""
    labels = np.ravel(data["status"].values).tolist() if "status" in data.coords else []
    statuses = set(labels or [data.attrs.get("status")])
    if len(statuses) == 1:
        return statuses.pop()
    return f"partly {' and '.join(sorted(statuses - {OBSERVED, SUPPLIED}) or [SUPPLIED])}"


def name_of(data: xr.Dataset | xr.DataArray) -> str:
    """The place and year that all of the data share, if they say."""

    def lookup(name: str) -> Any:
        if name in data.coords:
            return np.asarray(data[name]).item() if data[name].size == 1 else None
        return data.attrs.get(name)

    # Selecting a cohort leaves its label on the periods of the same result.
    born = None if data.attrs.get("view") == "period" else lookup("cohort")
    year = f"born {born}" if born else data.attrs.get("period") or lookup("year")
    return " ".join(
        str(part) for part in (lookup("scenario"), lookup("place"), year) if part is not None
    )


def describe(data: xr.Dataset | xr.DataArray) -> str:
    """A short name for the data's population, which marks anything that was not observed."""
    if "comparison" in data.attrs:
        return str(data.attrs["comparison"])
    status = status_of(data)
    if data.attrs.get("adjusted") == ONLY_FATHERS:
        status = ONLY_FATHERS if status == ADJUSTED else f"{status}, {ONLY_FATHERS}"
    elif data.attrs.get("adjusted") and status != ADJUSTED:
        status = f"{status}, {ADJUSTED}"
    return marked(name_of(data) or ("Model rates" if status == MODEL else "Your rates"), status)


def marked(name: str, status: object) -> str:
    """``name``, followed by the status where the rates were not observed."""
    if status in (OBSERVED, SUPPLIED, None) or str(status) in name.casefold():
        return name
    return f"{name} ({status})"
