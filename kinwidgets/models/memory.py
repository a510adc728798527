"""Refuse a request that cannot fit in memory, before any of it is allocated."""

from pathlib import Path

_ALWAYS_FITS = 200e6
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available_bytes() -> float:
    """The memory that is free, or the container's limit if that is lower."""
    import psutil

    limits = [float(psutil.virtual_memory().available)]
    for name in _CONTAINER_LIMITS:
        try:
            limits.append(float(Path(name).read_text()))
        except (OSError, ValueError):
            continue
    return min(limits)


def check_fits(size: float, what: str, way_out: str) -> None:
    """Raise ValueError if ``size`` bytes are more than four fifths of what is free."""
    if size > _ALWAYS_FITS and size > 0.8 * (free := available_bytes()):
        raise ValueError(
            f"{what} would need {size / 1e9:,.1f} GB of memory, and {free / 1e9:,.1f} GB is free. "
            f"{way_out}"
        )
