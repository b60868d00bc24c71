"""The variables that groupings, cases, covariates and strata can name, as labelled categories."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.survey import india
from parityflow.survey.conditions import Case, Condition, meets
from parityflow.survey.coverage.regions import find_region, region_labels
from parityflow.survey.layouts.variables import CODED, NAMED_VARIABLES
from parityflow.survey.records.labels import (
    coded_names,
    label_or_code,
    labelled,
    plain,
    value_names,
)
from parityflow.survey.records.recode import Recode
from parityflow.survey.records.respondents import Respondents
from parityflow.survey.settings import SurveySettings

_ALIASES = {"wealth": "v190", "religion": "v130", "region": "v024"}
_FROM_WOMEN = ("age", "parity", "open_interval")
DISTRICT_VARIABLES = ("sdist", "sdistri", "sdistrict", "shdist", "shdistri")
_STRATUM_VARIABLES = ("v022", "v023")  # NFHS-1 and NFHS-2 number them afresh in each state
_NON_NUMERIC = 90  # this and higher codes of a two-digit answer are not numbers


@dataclass(frozen=True)
class Dimensions:
    """Looks up a variable by name. Each lookup gives None where the file lacks what it needs.

    The fields after `people` are the settings `zones`, `districts`, `categories` and `columns`.
    """

    recode: Recode
    people: Respondents
    zones: Mapping[str, list[str]] | None
    districts: bool | str = False
    own_categories: Mapping[str, Mapping[str, Case]] = field(default_factory=dict)
    columns: Mapping[str, object] = field(default_factory=dict)

    @classmethod
    def from_settings(cls, recode: Recode, people: Respondents, settings: SurveySettings) -> Self:
        own = settings.categories, settings.columns
        return cls(recode, people, settings.zones, settings.districts, *own)

    def source(self, name: str) -> str:
        """What a name needs, for the note that says it is missing."""
        if name in self.own_categories:
            before = self._before(name)
            return " and ".join(map(before.source, self._variables_of_category(name)))
        if name == "district" and isinstance(self.districts, str):
            return self.districts if self.districts == name else self.source(self.districts)
        return NAMED_VARIABLES.get(name, name)

    def sources(self, name: str) -> set[str]:
        """The variables that define a name: a category's, "district" for a district, or itself."""
        if name not in self.own_categories:
            return {"district" if self._is_district(name) else name}
        before = self._before(name)
        return set().union(*map(before.sources, self._variables_of_category(name)))

    def derived_from(self, name: str) -> str | None:
        """The variable behind another name of the district, or behind a user's category.

        It is "" for a category that rests on several variables, and None for any other name.
        """
        first, *others = self.sources(name)
        if others:
            return ""
        return first if first != name or name in self.own_categories else None

    def numbers(self, name: str) -> Array | None:
        """Each woman's code, for a variable that has codes."""
        if name in self.own_categories:
            return None
        if name in _FROM_WOMEN:
            return self.people.women[name].to_numpy(float)
        column = self._column(self._variable(name))
        if column is None or not pd.api.types.is_numeric_dtype(column):
            return None
        return column.to_numpy(float, na_value=np.nan)

    def categories(self, name: str) -> pd.Categorical | None:
        """Each woman's label."""
        women = self.people.women
        derived: dict[str, Callable[[], pd.Categorical | None]] = {
            "total": lambda: pd.Categorical.from_codes(np.zeros(len(women), int), ["total"]),
            "region": lambda: self._regions,
            "zone": self._zone,
            "merged_region": self._merged_region,
            "son_preference": self._son_preference,
            "age_group": lambda: labelled(women["age"] // 5 * 5, lambda a: f"{a}-{a + 4}"),
        }
        if name in self.own_categories:
            return self._own_category(name)
        if name in derived:
            return derived[name]()
        if name in _FROM_WOMEN:
            return labelled(women[name], plain)
        if self._is_coded(name):
            return self._coded(name)
        is_stratum = self.people.description.india and name in _STRATUM_VARIABLES
        if is_stratum or self._is_district(name):
            return self._within_regions(self._variable(name))
        return self._raw(self._variable(name))

    def labels(self, name: str) -> list[str]:
        """The valid labels of a variable, including those that no woman has."""
        if name in self.own_categories:
            return list(self.own_categories[name])
        if self._is_coded(name):
            standard, used = CODED[name][1].values(), coded_names(self.recode, name).values()
            return list(used if set(standard).isdisjoint(used) else standard)
        return list(self.recode.labels.get(self._variable(name), {}).values())

    def passes(self, name: str, condition: Condition, key: str) -> Array | None:
        """Whether each woman meets a condition on a variable. `key` is its place in the config."""
        numbers = self.numbers(name)
        values = [*(condition.among or []), *(condition.excluding or [])]
        needs_labels = numbers is None or any(isinstance(value, str) for value in values)
        labels = self.categories(name) if needs_labels else None
        if numbers is None and labels is None:
            return None
        return meets(condition, numbers, labels, self.labels(name), key)

    def no_answer_codes(self, name: str, condition: Condition) -> list[str]:
        """The codes for "don't know" and the like that a `min` with no `max` lets through."""
        is_open = condition.min is not None and condition.max is None and not condition.among
        if not is_open or name in _FROM_WOMEN or (numbers := self.numbers(name)) is None:
            return []
        values = np.unique(numbers[numbers >= condition.min])
        # They stand apart at the top of a two-digit field, far above every true answer.
        is_code = values >= _NON_NUMERIC
        if is_code.all() or values.max() > 99 or values[~is_code].max() > _NON_NUMERIC - 20:
            return []
        return [plain(code) for code in values[is_code] if code not in (condition.excluding or [])]

    def absent_from_zones(self) -> list[str]:
        """The regions that the setting `zones` lists and that this survey lacks."""
        regions = [] if self._regions is None else list(self._regions.categories)
        members = [member for members in (self.zones or {}).values() for member in members]
        return [member for member in members if find_region(member, regions) is None]

    def _is_coded(self, name: str) -> bool:
        """False where a survey has its own categories of residence or education under that name."""
        return name in CODED and name not in self.recode.data

    def _is_district(self, name: str) -> bool:
        renamed = [str(self.columns.get(each, "")).lower() for each in DISTRICT_VARIABLES]
        return name in ("district", self.districts, *DISTRICT_VARIABLES, *renamed)

    def _variable(self, name: str) -> str:
        """The column of the recode that holds a named variable."""
        nfhs = self.people.description.nfhs
        if name == "district" and isinstance(self.districts, str):
            name = self.districts
        if name in self.recode.data or name in self.own_categories:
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
        return None if column is None else labelled(column, value_names(column, labels).get)

    def _coded(self, name: str) -> pd.Categorical | None:
        column = self._column(CODED[name][0])
        return None if column is None else labelled(column, coded_names(self.recode, name).get)

    def _variables_of_category(self, name: str) -> list[str]:
        return list(dict.fromkeys(v for case in self.own_categories[name].values() for v in case))

    def _before(self, name: str) -> Self:
        """What a category's conditions can name: the file's variables, and earlier categories."""
        earlier = list(self.own_categories)[: list(self.own_categories).index(name)]
        return replace(self, own_categories={each: self.own_categories[each] for each in earlier})

    def _own_category(self, name: str) -> pd.Categorical | None:
        before, labels = self._before(name), list(self.own_categories[name])
        codes = np.full(len(self.people.women), -1)
        for code, (label, case) in enumerate(self.own_categories[name].items()):
            chosen = np.ones(len(codes), bool)
            for variable, condition in case.items():
                key = f"categories.{name}.{label}.{variable}"
                if (passes := before.passes(variable, condition, key)) is None:
                    return None
                chosen &= passes
            if (twice := codes[chosen & (codes >= 0)]).size:
                raise ParityflowError(
                    f"The labels '{labels[twice[0]]}' and '{label}' of `categories.{name}` "
                    f"overlap: {(twice == twice[0]).sum():,} women meet the conditions of both. "
                    "Change the conditions so that each woman has one label. `min` and `max` "
                    "both include their own value."
                )
            codes[chosen] = code
        return pd.Categorical.from_codes(codes, labels).remove_unused_categories()

    @cached_property
    def _regions(self) -> pd.Categorical | None:
        description, rows = self.people.description, self.people.women["row"].to_numpy() - 1
        regions = region_labels(self.recode, description.india, description.nfhs)
        if len(rows) < len(regions):
            regions = regions[rows].remove_unused_categories()
        return regions if len(regions.categories) else None

    def _zone(self) -> pd.Categorical | None:
        regions = self._regions
        zones = self.zones or (india.ZONES if self.people.description.india else None)
        if regions is None or zones is None:
            return None
        zone_of: dict[str, str] = {}
        for zone, members in zones.items():
            for member in members:
                region = find_region(member, list(regions.categories))
                if region and zone_of.setdefault(region, zone) != zone:
                    raise ParityflowError(f"`zones` puts {region} in two zones. Keep it in one.")
        _refuse_misspelt(
            self.absent_from_zones(), [r for r in regions.categories if r not in zone_of]
        )
        found = labelled(pd.Series(regions), zone_of.get)
        return found.reorder_categories([zone for zone in zones if zone in found.categories])

    def _merged_region(self) -> pd.Categorical | None:
        regions = self._regions if self.people.description.india else None
        areas = {state: area.label for area in india.AREAS for state in area.states}
        return None if regions is None else labelled(pd.Series(regions), areas.get)

    def _within_regions(self, variable: str) -> pd.Categorical | None:
        """A variable whose codes or names can recur in another region, or even in the same one."""
        is_own, regions = variable in self.own_categories, self._regions
        column = self._own_category(variable) if is_own else self._column(variable)
        if column is None or regions is None:
            return self._own_category(variable) if is_own else self._raw(variable)
        position, codes = pd.factorize(column, sort=True)
        width, labels = len(regions.categories), self.recode.labels.get(variable, {})
        key = pd.Series(position * width + regions.codes, dtype="Int64")
        key = key.where((position >= 0) & (regions.codes >= 0))
        places = {}
        for pair in key.dropna().unique():
            code = codes[pair // width]
            places[pair] = (
                label_or_code(code, labels),
                regions.categories[pair % width],
                plain(code),
            )
        in_one_region = Counter((name, region) for name, region, _ in places.values())
        regions_with = Counter(name for name, _ in in_one_region)

        def label(pair: int) -> str:
            name, region, code = places[pair]
            numbered = f"{name} ({code})" if in_one_region[name, region] > 1 else name
            return f"{numbered} ({region})" if regions_with[name] > 1 else numbered

        return labelled(key, label)

    def _son_preference(self) -> pd.Categorical | None:
        boys, girls = self.numbers("v627"), self.numbers("v628")
        if boys is None or girls is None:
            return None
        answered = (boys < _NON_NUMERIC) & (girls < _NON_NUMERIC)
        codes = np.where(answered, np.where(boys > girls, 0, 1), 2)
        return pd.Categorical.from_codes(codes, ["yes", "no", "unknown"])


def _refuse_misspelt(absent: list[str], in_no_zone: list[str]) -> None:
    """A name may be another survey's region, unless it closely resembles one left in no zone."""
    by_lower_case = {region.casefold(): region for region in in_no_zone}
    for name in absent:
        nearest = get_close_matches(name.casefold(), by_lower_case, cutoff=0.8)
        if nearest and india.state_name(name) is None:
            raise ParityflowError(
                f"`zones` names '{name}', which is not a region of this survey, and leaves "
                f"'{by_lower_case[nearest[0]]}' in no zone. Correct the spelling, or list both."
            )
