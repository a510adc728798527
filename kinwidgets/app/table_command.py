"""The command ``kinwidgets table``: its flags, and the result that they ask for."""

import argparse
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import xarray as xr

from kinwidgets.app import bereavement_table
from kinwidgets.app.data_commands import (
    FILES,
    READ_OPTIONS,
    add_file_options,
    rates_from,
    whole_numbers_in,
)
from kinwidgets.data.fathers import model_male_fertility
from kinwidgets.data.sources import SOURCES
from kinwidgets.measures.tables import csv_bytes, tidy, write_new
from kinwidgets.models.chance.distributions import distribution
from kinwidgets.models.changing.projection import project
from kinwidgets.models.expected.stable_kin import kinship
from kinwidgets.models.stages.model_parity import model_parity
from kinwidgets.rates import provenance

Options = argparse.Namespace
Result = xr.Dataset | xr.DataArray

_AS_FLAGS = {
    "interpolate=True": "--interpolate",
    "hold_last=True": "--hold-last",
    "age_step= or .sel(year=...)": "--age-step or --year",
    **bereavement_table.AS_FLAGS,
}


def _is_in_time(options: Options) -> bool:
    """Whether the years are time. Bereavement needs no ``--years`` for that."""
    implied = options.interpolate or options.hold_last or options.sizes_cohort
    return bool(options.years or options.cohort or (options.what == "bereavement" and implied))


def _in_time(options: Options) -> dict[str, Any]:
    """The arguments of every function that reads ``year`` as time."""
    return {"interpolate": options.interpolate, "hold_last": options.hold_last}


def _at_ages(result: Result, ages: list[int] | None) -> Result:
    held = result["focal_age"].values.tolist()
    if wrong := [age for age in ages or [] if age not in held]:
        raise ValueError(
            f"--focal-age has {wrong[0]}, but the age classes start at {held[0]}, {held[1]}, ... "
            f"{held[-1]}. Choose among those."
        )
    return result.sel(focal_age=ages) if ages else result


def _kin(rates: xr.Dataset, options: Options) -> Result:
    whose = {"lineage": options.lineage, "focal_sex": options.focal_sex, "kin": options.kin}
    if _is_in_time(options):
        return project(rates, options.years, options.cohort, **whose, **_in_time(options))
    return kinship(rates, **whose)


def _joined(parts: list[xr.DataArray], dim: str, labels: list[Any]) -> xr.DataArray:
    """Distributions side by side. Counts that are too rare for one of them have probability 0."""
    most = max(each["count"].max().item() for each in parts)
    padded = [
        each.reindex(count=range(most + 1), fill_value=0).where(each.notnull().any("count"))
        for each in (part.drop_vars(["beyond", dim], errors="ignore") for part in parts)
    ]
    whole = xr.concat(padded, dim, coords="minimal", compat="override", join="exact")
    notes = dict.fromkeys(note for part in parts for note in provenance.notes(part))
    whole.attrs = provenance.with_notes({**parts[0].attrs, "notes": ""}, list(notes))
    whole.attrs["long_name"] = "probability of each number of living kin"
    return whole.assign_coords({dim: labels})


def _distribution_of(kin: list[str], rates: xr.Dataset, options: Options) -> xr.DataArray:
    whose = {"lineage": options.lineage, "focal_sex": options.focal_sex, **_in_time(options)}
    if not options.years:
        return distribution(rates, kin, options.focal_age, cohort=options.cohort, **whose)
    parts = []
    for age in options.focal_age:  # in a period, the people of each age are another cohort
        born = [year - age for year in options.years]
        found = distribution(rates, kin, age, cohort=born, **whose)
        parts.append(found.rename(cohort="year").assign_coords(year=options.years))
    return _joined(parts, "focal_age", options.focal_age).transpose("year", ...)


def _distribution(rates: xr.Dataset, options: Options) -> Result:
    if not options.kin:
        raise ValueError("A distribution needs --kin, as in --kin siblings cousins.")
    if options.years and options.cohort:
        raise ValueError("A distribution is for --years or for --cohort. Leave one out.")
    if options.years:
        if not options.focal_age:
            raise ValueError("A distribution for --years needs --focal-age, as in --focal-age 65.")
        # This refuses years and ages that the rates do not have, in the words of periods.
        periods = project(rates, options.years, kin="parents", **_in_time(options))
        _at_ages(periods, options.focal_age)
    sets = [options.kin] if options.total else [[each] for each in dict.fromkeys(options.kin)]
    parts = [_distribution_of(kin, rates, options) for kin in sets]
    return _joined(parts, "kin", [" + ".join(kin) for kin in sets])


WHAT: dict[str, Callable[[xr.Dataset, Options], Result]] = {
    "kin": _kin,
    "distribution": _distribution,
    "bereavement": bereavement_table.table,
}
_ONLY_FOR = {"by_kin_age": "kin", "total": "distribution"}
_ONLY_FOR |= dict.fromkeys(bereavement_table.FLAGS, "bereavement")


def _with_family_sizes(rates: xr.Dataset, options: Options) -> xr.Dataset:
    sizes, cohort = options.family_sizes, options.sizes_cohort
    text = " ".join(sizes)
    if "." not in text and len(sizes) > 1:
        text = re.sub(r"\b0,(?=\d)", "0.", text)  # decimal commas
    try:
        sizes = [
            float(each.removesuffix("%")) / (100 if each.endswith("%") else 1)
            for each in text.replace(",", " ").split()
        ]
    except ValueError:
        sizes = text
    if not (_is_in_time(options) or (options.what == "bereavement" and "year" in rates.dims)):
        return model_parity(rates, family_sizes=sizes)
    if cohort is None and not isinstance(sizes, str):
        raise ValueError(
            "Under changing rates, say when the women with these --family-sizes were born, as in "
            "--sizes-cohort 1960."
        )
    cohort = rates["year"].values[0] if cohort is None else cohort
    return model_parity(rates, family_sizes=sizes, cohort=cohort, **_in_time(options))


def _rates(options: Options) -> xr.Dataset:
    rates = rates_from(options, slice(None) if _is_in_time(options) else None)
    if _is_in_time(options) and "year" not in rates.dims:
        raise ValueError(
            "The flags for changing rates need a series of years. Leave the single year out, or "
            "give a range, as in --year 1950:2010."
        )
    if options.model_fathers:
        rates = model_male_fertility(rates)
    return _with_family_sizes(rates, options) if options.family_sizes else rates


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _check_flags(options: Options) -> None:
    """Refuse a flag that would have no effect, and an output that cannot be written."""
    for name, what in _ONLY_FOR.items():
        value = getattr(options, name)
        if value is not None and value is not False and options.what != what:
            raise ValueError(f"{_flag(name)} is for --what {what}. Leave it out.")
    for name in ("place", "year"):
        first, second = getattr(options, name), getattr(options, f"{name}_option")
        if first and second and first != second:
            raise ValueError(f"The {name} is given twice, as {first} and as {second}. Keep one.")
    for name in (*READ_OPTIONS, "columns", "select"):
        if getattr(options, name) and not options.mortality:
            other = ' For deaths or people, put it within --read "{...}".'
            raise ValueError(
                f"{_flag(name)} is for a file of rates, and there is no --mortality. Leave it "
                f"out.{other * (options.what == 'bereavement')}"
            )
    if options.what == "bereavement" and options.cohort:
        raise ValueError("Bereavement is for --years. A cohort's rows have year = birth + age.")
    for name in ("interpolate", "hold_last", "sizes_cohort"):
        if getattr(options, name) and not _is_in_time(options):
            raise ValueError(f"{_flag(name)} is for changing rates. Give --years or --cohort too.")
    if options.sizes_cohort and not options.family_sizes:
        raise ValueError("--sizes-cohort says whose the --family-sizes are. Give them too.")
    output = options.output
    if output and output.suffix.lower() not in (".csv", ".nc"):
        raise ValueError(f"--output must end in .csv or .nc, not {output.name!r}.")
    inputs = [path.resolve() for name in FILES for path in getattr(options, name) or []]
    inputs += [path.resolve() for name in bereavement_table.FILES if (path := vars(options)[name])]
    if output and output.resolve() in inputs:
        raise ValueError(f"{output} is one of the input files. Choose another name.")


def table(options: Options) -> None:
    """Write what ``--what`` names, for a population."""
    for name in ("years", "cohort", "focal_age"):
        if texts := getattr(options, name):
            setattr(options, name, whole_numbers_in(_flag(name), texts))
    options.kin = options.kin and " ".join(options.kin).replace(",", " ").split()
    _check_flags(options)
    try:
        whole = WHAT[options.what](_rates(options), options)
        result = _at_ages(whole, options.focal_age) if options.focal_age else whole
    except ValueError as error:
        in_python = "|".join(map(re.escape, _AS_FLAGS))
        raise ValueError(re.sub(in_python, lambda at: _AS_FLAGS[at[0]], str(error))) from None
    print(provenance.describe(result), *provenance.notes(result), sep="\n  ", file=sys.stderr)
    if options.output and options.output.suffix.lower() == ".nc":
        content = bytes(result.to_netcdf(engine="scipy"))
    elif options.what == "kin" and options.focal_age and not options.by_kin_age:
        rows = tidy(whole)  # cumulative deaths need the ages that are left out
        content = csv_bytes(rows[rows["focal_age"].isin(options.focal_age)])
    else:
        content = csv_bytes(tidy(result, by_kin_age=options.by_kin_age))
    if options.output:
        write_new(options.output, content, options.overwrite)
    else:
        sys.stdout.buffer.write(content)
        sys.stdout.flush()


def add_to(commands: Any) -> None:
    """Add the command to the ``kinwidgets`` parser."""
    parser = commands.add_parser("table", help="write the kin of a population as CSV or netCDF")
    add = parser.add_argument
    add("place", nargs="?", help="a name or an ISO code")
    add("year", nargs="?", help="a year or a range such as 1950:2010; by default the latest")
    add("--source", choices=SOURCES, default="bundled")
    add("--what", choices=WHAT, default="kin", help="by default, expected numbers of kin")
    add("--lineage", choices=["both", "female", "male"], default="both")
    add("--focal-sex", choices=["female", "male"])
    add("--focal-age", nargs="+", metavar="AGE", help="ages or ranges; by default all")
    add("--kin", nargs="+", metavar="LABEL", help="types or groups; by default the 14 types")
    add("--total", action="store_true", help="one distribution, of all the --kin together")
    add("--age-step", type=int, metavar="YEARS", help="the width of the age classes")
    add("--by-kin-age", action="store_true", help="keep the kin's ages (netCDF always does)")
    add("-o", "--output", type=Path, metavar="FILE", help="a .csv or .nc file; by default, print")
    add("--overwrite", action="store_true", help="replace the output file if it exists")
    add = parser.add_argument_group("changing rates, as in kw.project").add_argument
    add("--years", nargs="+", metavar="YEAR", help="periods, such as 2020 or 1950:2100:10")
    add("--cohort", nargs="+", metavar="YEAR", help="Focal's years of birth")
    ways = {"nargs": "?", "const": "linear", "default": False, "choices": ["linear", "step"]}
    add("--interpolate", **ways, help="fill in between the years of the rates")
    add("--hold-last", action="store_true", help="go on after the last year with its rates")
    add = parser.add_argument_group("more realistic families").add_argument
    add("--model-fathers", action="store_true", help="as in kw.model_male_fertility")
    add("--family-sizes", nargs="+", metavar="SHARE", help="as in kw.model_parity, or a name")
    add("--sizes-cohort", type=int, metavar="YEAR", help="when the women with them were born")
    bereavement_table.add_flags(parser)
    add_file_options(parser)
    parser.set_defaults(run=table)
