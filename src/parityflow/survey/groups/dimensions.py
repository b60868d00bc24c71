"""The variables that groupings, cases and covariates can name, as labelled categories."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.survey import india
from parityflow.survey.coverage.regions import match_region, plain, region_names, value_names
from parityflow.survey.layouts.variables import CODED, NAMED_VARIABLES
from parityflow.survey.records.recode import Recode
from parityflow.survey.records.respondents import Respondents

_ALIASES = {"wealth": "v190", "religion": "v130", "region": "v024"}
_NON_NUMERIC = 90


@dataclass(frozen=True)
class Dimensions:
    """Looks up a variable by name. Each lookup gives None where the file lacks what it needs."""

    recode: Recode
    people: Respondents
    zones: Mapping[str, list[str]] | None
    districts: bool | str = False  # the setting; a name replaces the NFHS round's own variable

    def source(self, name: str) -> str:
        """What a name needs, for the note that says it is missing."""
        if name == "district" and isinstance(self.districts, str):
            return self.districts
        return NAMED_VARIABLES.get(name, name)

    def numbers(self, name: str) -> Array | None:
        """Each woman's code, for a variable that has codes."""
        if name in ("age", "parity", "open_interval"):
            return self.people.women[name].to_numpy(float)
        column = self._column(self._variable(name))
        if column is None or not pd.api.types.is_numeric_dtype(column):
            return None
        return column.to_numpy(float, na_value=np.nan)

    def categories(self, name: str) -> pd.Categorical | None:
        """Each woman's label."""
        derived: dict[str, Callable[[], pd.Categorical | None]] = {
            "total": lambda: pd.Categorical.from_codes(np.zeros(len(women), int), ["total"]),
            "region": lambda: self._regions,
            "zone": self._zone,
            "merged_region": self._merged_region,
            "district": self._district,
            "son_preference": self._son_preference,
            "age_group": lambda: _labelled(women["age"] // 5 * 5, lambda a: f"{a}-{a + 4}"),
        }
        women = self.people.women
        if name in derived:
            return derived[name]()
        if name in ("age", "parity", "open_interval"):
            return _labelled(women[name], plain)
        if name in CODED:
            return self._coded(*CODED[name])
        return self._raw(self._variable(name))

    def labels(self, name: str) -> list[str]:
        """The file's labels for a variable, including those that no woman has."""
        if name in CODED:
            return list(CODED[name][1].values())
        return list(self.recode.labels.get(self._variable(name), {}).values())

    def _variable(self, name: str) -> str:
        nfhs = self.people.description.nfhs
        if name == "district" and isinstance(self.districts, str):
            name = self.districts
        if name in self.recode.data:
            return name
        if name == "caste" and nfhs:
            return nfhs.caste
        if name == "district":
            return "sdist" if "sdist" in self.recode else "sdistri"
        return CODED[name][0] if name in CODED else _ALIASES.get(name, name)

    def _column(self, variable: str) -> pd.Series | None:
        if variable not in self.recode.data or self.recode.data[variable].isna().all():
            return None
        column, rows = self.recode.data[variable], self.people.women["row"]
        return column if len(rows) == len(column) else column.take(rows - 1)

    def _raw(self, variable: str) -> pd.Categorical | None:
        column, labels = self._column(variable), self.recode.labels.get(variable, {})
        if column is None:
            return None
        return _labelled(column, value_names(column, labels).get)

    def _coded(self, variable: str, names: Mapping[int, str]) -> pd.Categorical | None:
        column = self._column(variable)
        if column is None:
            return None
        if foreign := [v for v in column.dropna().unique() if v not in names and v < 8]:
            row = column.index[column.isin(foreign[:1])][0] + 1
            raise ParityflowError(
                f"{variable} has the code {plain(foreign[0])} in row {row}, but DHS's are "
                f"{', '.join(f'{code} {name}' for code, name in names.items())}. Recode it."
            )
        return _labelled(column, names.get)

    @cached_property
    def _regions(self) -> pd.Categorical | None:
        description, column = self.people.description, self._column("v024")
        if column is None or not description.india:
            return self._raw(self._variable("region"))
        states = _labelled(column, region_names(self.recode, description).get)
        return states.reorder_categories(sorted(states.categories))

    def _zone(self) -> pd.Categorical | None:
        regions = self._regions
        zones = self.zones or (india.ZONES if self.people.description.india else None)
        if regions is None or zones is None:
            return None
        zone_of: dict[str | None, str] = {}
        for zone, members in zones.items():
            for member in members:
                region = match_region(member, list(regions.categories), f"zones.{zone}")
                if region and zone_of.setdefault(region, zone) != zone:
                    raise ParityflowError(f"`zones` puts {region} in two zones. Keep it in one.")
        found = _labelled(pd.Series(regions), zone_of.get)
        return found.reorder_categories([zone for zone in zones if zone in found.categories])

    def _merged_region(self) -> pd.Categorical | None:
        regions = self._regions if self.people.description.india else None
        areas = {state: area.label for area in india.AREAS for state in area.states}
        return None if regions is None else _labelled(pd.Series(regions), areas.get)

    def _district(self) -> pd.Categorical | None:
        variable = self._variable("district")
        column, regions = self._column(variable), self._regions
        if column is None or regions is None:
            return self._raw(variable)
        # A name or a code can come again in another state, and a name even in the same one.
        position, codes = pd.factorize(column, sort=True)
        width, labels = len(regions.categories), self.recode.labels.get(variable, {})
        key = pd.Series(position * width + regions.codes, dtype="Int64")
        key = key.where((position >= 0) & (regions.codes >= 0))
        places = {}
        for pair in key.dropna().unique():
            code = codes[pair // width]
            name = labels.get(code, "").strip() or plain(code)
            places[pair] = name, regions.categories[pair % width], plain(code)
        in_one_region = Counter((name, region) for name, region, _ in places.values())
        regions_with = Counter(name for name, _ in in_one_region)

        def label(pair: int) -> str:
            name, region, code = places[pair]
            numbered = f"{name} ({code})" if in_one_region[name, region] > 1 else name
            return f"{numbered} ({region})" if regions_with[name] > 1 else numbered

        return _labelled(key, label)

    def _son_preference(self) -> pd.Categorical | None:
        boys, girls = self.numbers("v627"), self.numbers("v628")
        if boys is None or girls is None:
            return None
        answered = (boys < _NON_NUMERIC) & (girls < _NON_NUMERIC)
        codes = np.where(answered, np.where(boys > girls, 0, 1), 2)
        return pd.Categorical.from_codes(codes, ["yes", "no", "unknown"])


def _labelled(column: pd.Series, label: Callable[[Any], str | None]) -> pd.Categorical:
    """Label each distinct value once. Categories follow the values' order; None is missing."""
    codes, values = pd.factorize(column, sort=True)
    label_codes, labels = pd.factorize(np.array([label(value) for value in values], object))
    return pd.Categorical.from_codes(np.append(label_codes, -1)[codes], labels)
