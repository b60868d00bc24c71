"""Each group's constants: set for its region, set for all, or derived from the whole survey."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from parityflow.methods.base.method import Constants, TotalsMethod
from parityflow.setting_types import SettingsGroup
from parityflow.survey.coverage.regions import match_region
from parityflow.survey.description import SurveyDescription
from parityflow.totals.group_totals import Totals


@dataclass(frozen=True)
class GroupConstants:
    given: dict[str, float]
    derived: dict[str, float]

    @property
    def known(self) -> dict[str, float]:
        return {name: v for name, v in (self.derived | self.given).items() if not np.isnan(v)}

    def lacks(self, constants: Constants) -> bool:
        return not set(constants.needed) <= set(self.known)

    def values(self, constants: Constants) -> dict[str, float | None]:
        """The value of each of a method's constants.

        An unknown constant is None if it is optional. If it is required it is NaN, so that the
        estimates that use it are NaN too.
        """
        return dict.fromkeys(constants.names) | dict.fromkeys(constants.needed, np.nan) | self.known

    def flags(self, constants: Constants) -> tuple[str, ...]:
        if self.lacks(constants):
            return ("no_constant",)
        return tuple(f"derived_{name}" for name in constants.needed if name not in self.given)


def constants_by_region(
    methods: Sequence[TotalsMethod],
    settings: SettingsGroup,
    regions: Iterable[str],
    whole: tuple[Totals, SurveyDescription] | None,
) -> dict[str | None, GroupConstants]:
    """The constants of each region. The key None holds those for groups that have no region.

    `whole` is the whole survey's totals and description, from which unset ones are derived.
    """
    regions = sorted(regions)
    names = dict.fromkeys(name for method in methods for name in method.constants.names)
    derivations = {method.constants.derive for method in methods if method.constants.derive}
    by_name = {name: _by_region(name, getattr(settings, name), regions) for name in names}
    found = {}
    for region in (None, *regions):
        chosen = {name: values.get(region, values[None]) for name, values in by_name.items()}
        given = {name: value for name, value in chosen.items() if value is not None}
        derived: dict[str, float] = {}
        for derive in derivations:
            derived |= derive(*whole, given) if whole else {}
        # The audit lists them in the order of their names.
        found[region] = GroupConstants(given, dict.fromkeys(names, np.nan) | derived)
    return found


def _by_region(
    key: str, setting: float | Mapping[str, float] | None, regions: list[str]
) -> dict[str | None, float | None]:
    if not isinstance(setting, Mapping):
        return {None: setting}
    matched: dict[str | None, float | None] = {
        match_region(name, regions, key): value
        for name, value in setting.items()
        if name != "default" and regions
    }
    return matched | {None: setting.get("default")}


def constants_table(by_group: Mapping[tuple[str, str], GroupConstants]) -> pd.DataFrame:
    """For the audit: each constant that has a value, and where it came from."""
    rows = [
        (*group, name, value, "set" if name in constants.given else "derived")
        for group, constants in by_group.items()
        for name, value in constants.known.items()
    ]
    return pd.DataFrame(rows, columns=["by", "group", "constant", "value", "source"])
