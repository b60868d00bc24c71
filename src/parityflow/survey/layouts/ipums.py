"""Extracts of women from IPUMS-DHS. Each `SAMPLE` in an extract is a survey of its own."""

import re
from collections.abc import Callable, Collection, Mapping
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.read.codebook import read_value_labels
from parityflow.read.source import without_gz
from parityflow.read.tables import FileTable, Table
from parityflow.survey import india
from parityflow.survey.conditions import Case, Condition
from parityflow.survey.layouts.keep import rows_meeting
from parityflow.survey.layouts.layout import (
    DHS_WEIGHT_SCALE,
    OTHER_METHOD,
    Columns,
    Counterpart,
    Labels,
    Layout,
)
from parityflow.survey.layouts.variables import FACTORS, REQUIRED

_IDENTITY = ("sample", "country", "year")
_NOT_IN_UNIVERSE = 9999  # in a date: no such birth, or no marriage
_MISSING_DATE = 9998
# Afghanistan, Nepal and Ethiopia have further dates, in their own calendars.
_CALENDARS = ("_AF", "_NP", "_ET", "")
_REGION = re.compile(r"geo_([a-z]{2})\d{4}(_\d{4})?")
_DISTRICT = re.compile(r"geoalt_ia\d{4}(_\d{4})?")
# DHS's letters for a country, by its ISO 3166 number. Others are known by their GEO_ variables.
_COUNTRIES: dict[float, str] = {
    **{4: "AF", 24: "AO", 50: "BD", 104: "MM", 108: "BU", 116: "KH", 120: "CM", 144: "LK"},
    **{148: "TD", 178: "CG", 180: "CD", 204: "BJ", 231: "ET", 288: "GH", 324: "GN", 356: "IA"},
    **{384: "CI", 400: "JO", 404: "KE", 426: "LS", 430: "LB", 450: "MD", 454: "MW", 466: "ML"},
    **{504: "MA", 508: "MZ", 516: "NM", 524: "NP", 562: "NI", 566: "NG", 586: "PK", 646: "RW"},
    **{686: "SN", 710: "ZA", 716: "ZW", 748: "SZ", 768: "TG", 788: "TN", 800: "UG", 818: "EG"},
    **{834: "TZ", 854: "BF", 887: "YE", 894: "ZM"},
}
# These calendars are only 8 and 21 years behind the Gregorian, so it takes the phase of the DHS
# Program to tell which one a sample's dates are in.
_NEED_A_PHASE = ("ET", "AF")
_LAST_YEAR_OF_PHASE = {"4": 2005, "5": 2008, "6": 2012, "7": 2019}
_CURRENT_PHASE = "8"
_NO_LABELS = (
    "The regions have only IPUMS's codes. To name them, keep the extract's XML codebook beside "
    "it under the same name, or download the extract in Stata format."
)


def _below(first_missing_code: int) -> Callable[[Array], Array]:
    return lambda codes: np.where(codes < first_missing_code, codes, np.nan)


def _factor(factors: Array) -> Array:
    """IPUMS may give DHS's 106 as 1.06."""
    known = factors[factors > 0]
    return np.round(100 * factors) if len(known) and np.median(known) < 100 else factors


def _contraception(method: Array) -> Array:
    no_answer = np.isin(method, (98, 99)) | (method > 995)
    return np.select([no_answer, method == 0, method > 0], [np.nan, 0, OTHER_METHOD], np.nan)


_VARIABLES = {
    "simulated": Counterpart(("simulated",)),
    "caseid": Counterpart(("IDHSPID",)),
    "v001": Counterpart(("CLUSTERNO",)),
    "v005": Counterpart(("PERWEIGHT",), lambda weight: weight * DHS_WEIGHT_SCALE),
    "v012": Counterpart(("AGE",)),
    "v021": Counterpart(("IDHSPSU", "PSU")),
    "v022": Counterpart(("IDHSSTRATA", "STRATA")),
    "v025": Counterpart(("URBAN",), {1: 1, 2: 2}),
    "v106": Counterpart(("EDUCLVL",), {0: 0, 1: 1, 2: 2, 3: 3}),
    "v130": Counterpart(("RELIGION",)),
    "v190": Counterpart(("WEALTHQ",)),
    "v201": Counterpart(("CHEB",), _below(90)),
    "v312": Counterpart(("FPMETHNOW",), _contraception),
    # 11 is a marriage that was not consummated, which DHS counts as never married.
    "v501": Counterpart(
        ("MARSTAT",), {10: 0, 11: 0, 20: 1, 21: 1, 22: 2, 31: 3, 32: 4} | {30: 5, 33: 5, 34: 5}
    ),
    "v511": Counterpart(("AGEFRSTMAR",), _below(90)),
    "v613": Counterpart(("IDEALKID",), _below(99)),
    "v627": Counterpart(("IDEALBOYS",), _below(99)),
    "v628": Counterpart(("IDEALGIRLS",), _below(99)),
    **{name: Counterpart((name.upper(),), _factor) for name in FACTORS.values()},
    "bord": Counterpart(("KIDBORD",), _below(90)),
    "b4": Counterpart(("KIDSEX",), {1: 1, 2: 2}),
    "b5": Counterpart(("KIDALIVE",), {0: 0, 1: 1}),
    "b7": Counterpart(("KIDAGEDIEDIMP",), _below(997)),
}


def _dates(calendar: str) -> dict[str, Counterpart]:
    return {
        "v008": Counterpart((f"INTDATECMC{calendar}",), _below(_MISSING_DATE)),
        "v011": Counterpart((f"DOBCMC{calendar}",), _below(_MISSING_DATE)),
        "v509": Counterpart((f"MAR1STCMC{calendar}",), _below(_MISSING_DATE)),
        # A birth whose date is missing keeps its code, so that its mother is set aside.
        "b3": Counterpart(
            (f"KIDDOBCMC{calendar}", f"KIDDOBCMC_*{calendar}"), _below(_NOT_IN_UNIVERSE)
        ),
    }


class Ipums(Layout):
    producer = "IPUMS-DHS"

    @staticmethod
    def matches(columns: Collection[str]) -> bool:
        marks = ("idhspid", "idhshid", "intdatecmc", "kiddobcmc")
        has_mark = any(name.startswith(marks) for name in columns)
        return has_mark or {"sample", "country", "perweight"} <= {*columns}

    def variables(
        self, columns: Collection[str], values: Columns | None = None
    ) -> Mapping[str, Counterpart]:
        places = {
            "v024": Counterpart(("a GEO_ variable", *_places(_REGION, columns, values))),
            "sdist": Counterpart(("a GEOALT_ variable", *_places(_DISTRICT, columns, values))),
        }
        return _VARIABLES | _dates(_calendar(columns, values)) | places

    def also_reads(self, columns: Collection[str]) -> set[str]:
        dates = ("intdatecmc", "dobcmc", "mar1stcmc", "kiddobcmc")
        return {*_IDENTITY, *(name for name in columns if name.startswith(dates))}

    def join(self, women: Collection[str], births: Collection[str]) -> dict[str, str]:
        return {"idhspid": "idhspid"}

    def wrong_kind(self, table: Table, found: Collection[str], has_births: bool) -> str | None:
        if {"bidx", "kiddobcmc"}.isdisjoint(table.info.columns):
            return None
        return (
            f"{table.name} is an IPUMS-DHS extract of births or children: it has one row for each "
            "child, and no childless women. Make an extract whose unit of analysis is women, with "
            "INTDATECMC, DOBCMC and KIDDOBCMC_ALL."
        )

    def lacks(self, table: Table, variables: Mapping[str, str]) -> str:
        names = {"v005": "PERWEIGHT", "v008": "INTDATECMC", "v011": "DOBCMC", "b3": "KIDDOBCMC_ALL"}
        listed = ", ".join(f"{names[name]} ({meaning})" for name, meaning in variables.items())
        return (
            f"{table.name} is an IPUMS-DHS extract that lacks {listed}. Add to the extract what "
            "is lacking, with women as the unit of analysis, and download it again. For "
            "Afghanistan, Nepal and Ethiopia, take all the dates that end in _AF, _NP or _ET."
        )

    def further_labels(self, table: Table, columns: Collection[str]) -> Labels:
        codebook = codebook_beside(table.path) if isinstance(table, FileTable) else None
        return read_value_labels(codebook, columns) if codebook else {}

    def finish(self, women: Columns, values: Columns, table: Table) -> list[str]:
        if any(values.data[name].nunique() > 1 for name in _IDENTITY if name in values.data):
            raise ParityflowError(
                f"{table.name} holds several samples, whose weights and regions do not mix. Pick "
                "one, as with `keep: {sample: CODE}`."
            )
        # A column may be in the extract for the other samples only.
        empty = {
            name: meaning
            for name, meaning in REQUIRED.items()
            if (column := "b3_01" if name == "b3" else name) in women.data
            and not women.is_filled(column)
        }
        if empty:
            raise ParityflowError(self.lacks(table, empty))
        if "v000" not in women.data and (code := _survey_code(values)):
            women.data["v000"] = pd.Series(code, women.data["v008"].index, dtype="string")
        if "v190" in women.data and pd.api.types.is_numeric_dtype(women.data["v190"]):
            women.data["v190"] = women.data["v190"].mask(women.numbers("v190") > 5)
        if not women.is_filled("v024") or not pd.api.types.is_numeric_dtype(women.data["v024"]):
            return []
        labels = women.labels.pop("v024", {})
        women.data["v024"] = _region_names(women.numbers("v024"), labels)
        return [] if labels else [_NO_LABELS]

    def surveys(self, table: Table, keep: Case) -> dict[str, Case]:
        picked = keep.get("sample")
        if picked and len(picked.among or ()) == 1:
            return {}
        samples = _samples(table)
        if not samples.data:
            return {}
        conditions = {name: each for name, each in keep.items() if name in samples.data}
        samples = samples.rows(rows_meeting(conditions, samples))
        keys = ["sample"] if "sample" in samples.data else list(samples.data)
        found = {}
        for row in pd.DataFrame(samples.data).dropna(subset=keys).to_dict("records"):
            values = {key: row[key] if isinstance(row[key], str) else int(row[key]) for key in keys}
            picks = {key: Condition.model_validate(value) for key, value in values.items()}
            name = "_".join(map(str, values.values()))
            found[name] = keep | picks
        return found if len(found) > 1 else {}


def codebook_beside(path: Path) -> Path | None:
    """IPUMS sends idhs_00001.xml with idhs_00001.csv.gz."""
    codebook = path.with_name(f"{Path(without_gz(path.name)).stem}.xml")
    return codebook if codebook != path and codebook.is_file() else None


def _region_names(region: Array, labels: Mapping[float, str]) -> pd.Series:
    """IPUMS's codes for regions need not be DHS's. As text, they cannot be taken for them."""
    position, codes = pd.factorize(region, sort=True)
    names = [labels.get(code) or f"{code:.0f}" for code in codes]
    distinct = [
        f"{name} ({code:.0f})" if names.count(name) > 1 else name
        for name, code in zip(names, codes, strict=True)
    ]
    return pd.Series(pd.Categorical.from_codes(position, distinct))


def _places(form: re.Pattern[str], columns: Collection[str], values: Columns | None) -> list[str]:
    """The sample's variables of one kind, with those made for a single survey first.

    The others, which have two years in their names, merge places whose boundaries changed.
    """
    names = [name for name in columns if form.fullmatch(name)]
    filled = [name for name in names if values is None or values.is_filled(name)]
    return [name.upper() for name in sorted(filled, key=len)]


def _calendar(columns: Collection[str], values: Columns | None) -> str:
    """The suffix of the first calendar that has all of the required dates."""

    def has(name: str) -> bool:
        if values is None or name not in values.data:
            return name in columns
        return bool((values.numbers(name) < _MISSING_DATE).any())

    complete = [
        calendar
        for calendar in _CALENDARS
        if has(f"intdatecmc{calendar.lower()}") and has(f"dobcmc{calendar.lower()}")
    ]
    for calendar in complete:
        suffix = calendar.lower()
        if has(f"kiddobcmc{suffix}_01") or has(f"kiddobcmc_01{suffix}"):
            return calendar
    return complete[0] if complete else ""


def _survey_code(values: Columns) -> str | None:
    """What DHS's v000 would be: the country's letters, and its phase where that matters."""
    country, year = (
        values.numbers(name)[0] if name in values.data else np.nan for name in ("country", "year")
    )
    regions = (_REGION.fullmatch(name) for name in values.data if values.is_filled(name))
    letters = _COUNTRIES.get(country) or next((hit[1].upper() for hit in regions if hit), None)
    if letters == "IA":
        rounds = (each for each in india.ROUNDS.values() if year in each.calendar_years)
        return next((each.v000 for each in rounds), letters)
    if letters in _NEED_A_PHASE and np.isfinite(year):
        phases = (phase for phase, last in _LAST_YEAR_OF_PHASE.items() if year <= last)
        return f"{letters}{next(phases, _CURRENT_PHASE)}"
    return letters


def _samples(table: Table) -> Columns:
    """SAMPLE, COUNTRY and YEAR, with a row for each sample."""
    if not isinstance(table, FileTable):
        return _read_samples(table)
    stat = table.path.stat()
    return _read_samples_once(
        table.path, table.member, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns
    )


@lru_cache(maxsize=8)
def _read_samples_once(path: Path, member: str | None, *_version: int) -> Columns:
    """A run lists its surveys several times, and an extract can be large."""
    return _read_samples(FileTable(path, member))


def _read_samples(table: Table) -> Columns:
    extract = table.read(_IDENTITY)
    distinct = extract.data.drop_duplicates().reset_index(drop=True)
    return Columns(dict(distinct.items()), extract.value_labels)
