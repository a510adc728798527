"""Files that have been gone through once, and can now give the rates of any of their years."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from kinwidgets.data.collection import period_name
from kinwidgets.data.reading.choosing.cells import read_cells
from kinwidgets.data.reading.choosing.contents import Scan, scan, sort_out
from kinwidgets.data.reading.choosing.entries import Contents
from kinwidgets.data.reading.choosing.sexes import gather
from kinwidgets.data.reading.choosing.years import (
    chosen_spans,
    period_for,
    shared_years,
    year_notes,
)
from kinwidgets.data.reading.files import is_made, name_of, rereadable
from kinwidgets.data.reading.language.periods import Period
from kinwidgets.data.reading.language.place_names import distinct
from kinwidgets.data.reading.refusals import Refusal, listed
from kinwidgets.data.reading.request import ARGUMENTS, HEADING, Request, as_texts
from kinwidgets.data.reading.schedules.fertility import read_fertility
from kinwidgets.data.reading.schedules.mortality import read_survival
from kinwidgets.rates import provenance
from kinwidgets.rates.build import USUAL_SHARE, make_rates
from kinwidgets.rates.common import FEMALE_SHARE, SEXES, check_choice, nearest_names
from kinwidgets.rates.summaries import life_expectancy


class Reading:
    """The files of one call, given by the names in `ARGUMENTS`, and that call's options.

    With ``only``, just its mortality is read, and ``only`` is what messages call a nameless file.
    """

    def __init__(self, given: Mapping[str, Any], only: str | None = None, **options: Any) -> None:
        sources = _sources(given, options.get("cells") or {})
        if only:
            both = zip(sources["mortality"], given["mortality"], strict=True)
            sources = {"mortality": [(each, name_of(raw, only)) for (each, _), raw in both]}
        self.request = Request(**options, arguments=tuple(sources), wants_part=bool(only))
        self.groups: dict[str, list[Contents]] = {}
        scans: dict[tuple[int, str], Scan] = {}
        for argument, pair in sources.items():
            others = [each for key in sources if key != argument for each, _ in sources[key]]
            is_shared = any(source is other for source, _ in pair for other in others)
            request, kind = (
                self.request.narrowed(argument, is_shared),
                argument.removeprefix("male_"),
            )
            if argument in request.cells:
                self.groups[argument] = [read_cells(pair, kind, request)]
                continue
            self.groups[argument] = []
            for source, name in pair:
                key = id(source), repr((request.year, request.place, request.sheet))
                scans[key] = scans.get(key) or scan(source, name, request)
                self.groups[argument].append(sort_out(scans[key], kind, request))
                self.groups[argument][-1].is_made = is_made(source)
        self.files = [file for group in self.groups.values() for file in group]
        self._check_used()

    def _check_used(self) -> None:
        """Refuse an option that chose nothing."""
        request = self.request
        columns = [name for file in self.files for name in file.columns]
        for option in ("columns", "select"):
            for name in getattr(request, option):
                if (option, name) not in request.used and name != HEADING:
                    raise ValueError(
                        f"No file has a column {name!r}, as {option} says. The columns are "
                        f"{listed(map(repr, columns), most=12)}."
                    )
        for heading in as_texts(request.select.get(HEADING)):
            if (HEADING, heading) not in request.used and HEADING not in map(str.casefold, columns):
                raise ValueError(f"No table stands under the heading {heading!r}. Leave it out.")
        sheets = [name for kind, name in sorted(request.used, key=str) if kind == "has sheet"]
        # A file that has nothing of use is the first thing to tell of.
        is_excused = all(each.is_made and not each.place for each in self.files) or any(
            not each.series and not each.periods for each in self.files
        )
        for file in self.files:
            own = file.request
            for sheet in as_texts(own.sheet):
                if ("sheet", sheet) not in request.used:
                    options = [
                        own.option("sheet", each) for each in nearest_names(sheet, sheets, 4)
                    ]
                    raise Refusal(
                        f"No file has a sheet {sheet!r}. Pass ",
                        options or own.without("sheet"),
                        ".",
                    )
            if (
                own.place is not None
                and ("place", str(own.place)) not in request.used
                and not is_excused
            ):
                whose = (
                    f"is for {file.place}" if file.place else "has no column or heading of places"
                )
                raise Refusal(
                    f"place={own.place!r} cannot be chosen: {file.name} {whose}. Leave it "
                    "out, with ",
                    own.without("place"),
                    ". To label the rates, use .assign_attrs(place=...).",
                )

    def spans(self) -> list[Period | None]:
        """The years that were asked for."""
        return chosen_spans(self.files, self.request)

    def years(self) -> dict[int, str]:
        """The years on offer and their names, if none was asked for and the files share several."""
        dated = [file for file in self.files if file.periods]
        if self.request.year is not None or len({file.is_cohort for file in dated}) != 1:
            return {}
        # Rolling periods hold several years each, and are offered once.
        by_periods = {
            tuple(period_for((year, year), file, dated) for file in dated): year
            for year in shared_years(dated)
        }
        found = {
            year: period_name(
                *(periods[0] if periods[0] and len(set(periods)) == 1 else (year, year))
            )
            for periods, year in by_periods.items()
        }
        return found if len(found) > 1 else {}

    def _gather(self, kind: str, sex: str, span: Period | None) -> tuple[Any, list[str], Request]:
        argument = f"male_{kind}" if sex == "male" and f"male_{kind}" in self.groups else kind
        group = self.groups[argument]
        periods = [period_for(span, file, self.files) for file in group]
        is_own = sex == "female" or argument != kind
        return *gather(group, periods, kind, sex, is_own), group[0].request

    def rates(
        self, span: Period | None, share: float | None = None, last_age: int | None = None
    ) -> xr.Dataset:
        """The rates of one period."""
        schedules: dict[str, Any] = {}
        notes = []
        tables = {sex: self._gather("mortality", sex, span) for sex in SEXES}
        read = {
            sex: read_survival(found, request, last_age)
            for sex, (found, _, request) in tables.items()
            if found
        }
        count = max(len(survival) for survival, _ in read.values())
        for sex, (survival, said) in read.items():
            if len(survival) < count:
                survival, said = read_survival(tables[sex][0], tables[sex][2], count - 1)
            schedules["male_" * (sex == "male") + "survival"] = survival
            notes += said
        notes += [note for _, gathered, _ in tables.values() for note in gathered]
        for sex in SEXES:
            found, gathered, request = self._gather("fertility", sex, span)
            if found:
                schedule, said = read_fertility(found, request, sex, count)
                schedules["male_" * (sex == "male") + "fertility"] = schedule
                notes += [*gathered, *said]
        if self.request.tfr is not None and ("tfr", self.request.tfr) not in self.request.used:
            raise Refusal(
                "tfr is for fertility that is given as shares, and these are rates. Pass ",
                self.request.option("tfr", None),
                ", and change the level with kw.adjust(rates, tfr=...).",
            )
        rates = make_rates(**schedules, female_share=FEMALE_SHARE if share is None else share)
        women, men = life_expectancy(rates["survival"].values, 1)
        if count > 60 and men > women + 3:
            notes.append(
                f"Men outlive women by {men - women:.1f} years. Check which table is which."
            )
        notes += [USUAL_SHARE] * (share is None)
        notes += [*year_notes(span, self.files), *self._place_notes()]
        return rates.assign_attrs(provenance.with_notes(rates.attrs, notes, **self._labels(span)))

    def _place_notes(self) -> list[str]:
        named = distinct(file.place for file in self.files if file.place)
        notes = [f"The files name different places: {', '.join(named)}."] * (len(named) > 1)
        return notes + [
            f"{file.name} names no place, and is used as it stands."
            for file in self.files
            if file.request.place is not None and not file.has_place and not file.place
        ]

    def _labels(self, span: Period | None) -> dict[str, Any]:
        files = self.files
        labels: dict[str, Any] = {
            "source": f"Read from {', '.join(dict.fromkeys(each.name for each in files))}"
        }
        periods = [(file, period) for file in files if (period := period_for(span, file, files))]
        asked = (file.request.spans[0] for file in files if file.request.year is not None)
        if year := span or next((period for _, period in periods), next(asked, None)):
            labels["year"] = year[0]
            shown = periods[0][1] if len({period for _, period in periods}) == 1 else year
            if periods and periods[0][0].is_cohort:
                labels["period"] = f"born {period_name(*shown)}"
            elif shown[0] != shown[1]:
                labels["period"] = period_name(*shown)
        named = (
            file.place or (str(file.request.place) if file.has_place else None)
            for file in sorted(files, key=lambda file: not file.has_place)
        )
        if place := next(filter(None, named), files[0].request.place):
            labels["place"] = str(place)
        return labels


def _sources(given: Mapping[str, Any], cells: Any) -> dict[str, list[tuple[Any, str]]]:
    """The files of each argument, with their names. One that is left out may share another's."""
    opened: dict[int, tuple[Any, str]] = {}
    sources: dict[str, list[tuple[Any, str]]] = {}
    for argument in cells if isinstance(cells, Mapping) else ():
        check_choice("A key of cells", argument, ARGUMENTS)
    for argument in ARGUMENTS:
        files = given.get(argument)
        if files is None and argument != "mortality":
            if argument == "fertility" or argument in cells:
                sources[argument] = sources[
                    "mortality" if argument == "fertility" else argument.removeprefix("male_")
                ]
            continue
        pair = files if isinstance(files, tuple | list) and len(files) in (1, 2) else [files]
        for source in pair:
            if id(source) not in opened:
                opened[id(source)] = rereadable(source), name_of(source, argument)
        sources[argument] = [opened[id(source)] for source in pair]
    return sources
