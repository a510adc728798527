"""``kinwidgets table --what bereavement``: its own flags, and its columns."""

import argparse
from pathlib import Path
from typing import Any

import xarray as xr

from kinwidgets.app.data_commands import written
from kinwidgets.data.loading import COUNTED, load_population
from kinwidgets.measures.tables import bounds_side_by_side, sexes_side_by_side
from kinwidgets.models.loss.bereavement import ORPHANHOOD, bereavement

FILES = ("deaths", "death_rates", "risk", "population")
_PASSED = ("method", "trust", "inclusive", "under", "kin_sex", "level")
FLAGS = (*FILES, *_PASSED, "parent_population", "read", "all_ages", "by_replicate")
AS_FLAGS = (
    {"trust=True": "--trust", "read={...}": '--read "{...}"'}
    | {f"{name}=": f"--{name.replace('_', '-')}" for name in FILES}
    | {"lineage= and kin_sex=": "--lineage and --kin-sex"}
)


def add_flags(parser: argparse.ArgumentParser) -> None:
    """The flags that `table` reads."""
    add = parser.add_argument_group("--what bereavement, as in kw.bereavement").add_argument
    file: dict[str, Any] = {"type": Path, "metavar": "FILE"}
    add("--deaths", **file, help="counts of one cause, or 'homicides' from --source colombia")
    add("--death-rates", **file, help="its yearly death rates")
    add("--risk", **file, help="its probabilities of dying")
    add("--population", **file, help="people, or 'population' or 'at_risk' from --source")
    add("--parent-population", choices=COUNTED, help="those of --source who give parents' ages")
    add("--read", metavar="DICT", help="how to read these files, such as \"{'place': 'Peru'}\"")
    add("--method", choices=["exact", "independent"], help="by default exact")
    add("--kin-sex", choices=["female", "male"], help="count only the deaths of this sex")
    add("--under", type=int, metavar="AGE", help="count only people below this age")
    add("--inclusive", action="store_true", help="let 'ever' run to the end of each year")
    add("--trust", action="store_true", help="use a risk that is above that of all causes")
    add("--level", type=float, help="the coverage of intervals over replicates; by default 0.95")
    add("--by-replicate", action="store_true", help="a row for each replicate (netCDF keeps them)")
    add("--all-ages", action="store_true", help="totals of people, and the bereaved for each death")


def _table_of(name: Any, rates: xr.Dataset, options: argparse.Namespace) -> Any:
    """A file, or what the source holds under a name."""
    if str(name) not in COUNTED or Path(name).is_file():
        return name
    year = slice(None) if "year" in rates.dims else rates.attrs.get("year")
    place, step = options.place or options.place_option, int(rates["age"][1])
    if not place:
        raise ValueError(f"{str(name)!r} is taken from --source, so name a place.")
    if options.source == "bundled":
        raise ValueError(
            f"{str(name)!r} is taken from --source, and the bundled data have no people. Add "
            "--source wpp2019, or give a file."
        )
    found = load_population(place, year, options.source, step, of=str(name))
    return found if "year" in rates.dims else found.drop_vars("year", errors="ignore")


def _with_intervals(result: xr.Dataset, options: argparse.Namespace) -> xr.Dataset:
    """A CSV has the replicates or their intervals, and a netCDF file has both."""
    if "replicate" not in result.dims:
        if options.level is not None or options.by_replicate:
            raise ValueError(
                "--level and --by-replicate are for deaths with replicates. Give their file a "
                "column named replicate, or leave the flag out."
            )
        return result
    if options.output and options.output.suffix.lower() == ".nc":
        return result
    if not options.by_replicate:
        return bounds_side_by_side(result.drop_dims("replicate"))
    if options.level is not None:
        raise ValueError("--by-replicate gives no intervals, so leave --level out.")
    return result.drop_dims("bound")


def table(rates: xr.Dataset, options: argparse.Namespace) -> xr.Dataset:
    """Chances and people by age, or with ``--all-ages`` the totals."""
    if not options.kin:
        raise ValueError(
            "Bereavement needs --kin, as in --kin parents siblings or --kin orphanhood."
        )
    if options.all_ages and (options.focal_age or not options.population):
        raise ValueError("--all-ages needs --population, and takes --under but not --focal-age.")
    given = {
        name: _table_of(getattr(options, name), rates, options)
        for name in (*FILES, "parent_population")
    }
    given |= {name: value for name in _PASSED if (value := getattr(options, name)) is not None}
    given |= {
        name: getattr(options, name)
        for name in ("lineage", "focal_sex", "interpolate", "hold_last")
    }
    kin = options.kin[0] if len(options.kin) == 1 else options.kin
    if kin != ORPHANHOOD and ORPHANHOOD in options.kin:
        raise ValueError("--kin orphanhood makes a table of its own. Leave the other kin out.")
    result = bereavement(rates, kin, options.years, read=written("read", options.read), **given)
    result = _with_intervals(result, options)
    if options.all_ages:
        return result.drop_dims(["focal_age", "focal_sex"])
    by_age = [name for name, each in result.items() if "focal_age" in each.dims]
    return sexes_side_by_side(result[by_age])
