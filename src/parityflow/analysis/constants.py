"""Each group's constants: set for its region, set for all, or derived from the whole survey."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from parityflow.core.totals import Totals
from parityflow.methods import constants
from parityflow.survey.regions import match_region

if TYPE_CHECKING:
    from parityflow.config.settings import Settings

REGIONAL_SETTINGS = ("p0", "growth_rate", "grr", "infant_survival", "ever_married_share")


@dataclass(frozen=True)
class Constant:
    value: float | None  # NaN: neither set nor derivable. None: left to the estimator
    derived: bool = False


class Constants:
    def __init__(self, settings: Settings, regions: Iterable[str], whole: Totals | None) -> None:
        names = sorted(regions)
        self._set = {
            key: _by_region(key, getattr(settings, key), names)
            for key in REGIONAL_SETTINGS
            if hasattr(settings, key)
        }
        self._grr = constants.gross_reproduction_rate(whole) if whole else np.nan
        self._infant_survival = constants.infant_survival(whole) if whole else np.nan
        self.mean_age = constants.mean_age_of_childbearing(whole) if whole else np.nan

    def of(self, region: str | None) -> dict[str, Constant]:
        found = {
            key: Constant(values.get(region, values.get(None))) for key, values in self._set.items()
        }
        if "grr" not in found:
            return found

        def fill(key: str, value: float) -> float:
            if (given := found[key].value) is not None:
                return given
            found[key] = Constant(value if value > 0 or key == "growth_rate" else np.nan, True)
            return value

        grr, survival = fill("grr", self._grr), fill("infant_survival", self._infant_survival)
        fill("growth_rate", constants.growth_rate(grr, survival, self.mean_age))
        return found

    def table(self, by_group: Mapping[tuple[str, str], Mapping[str, Constant]]) -> pd.DataFrame:
        """For the audit: each constant that has a value, and where it came from."""
        rows = [
            (*group, name, constant.value, "derived" if constant.derived else "set")
            for group, values in by_group.items()
            for name, constant in {**values, "mean_age": Constant(self.mean_age, True)}.items()
            if constant.value is not None and not is_missing(constant)
        ]
        return pd.DataFrame(rows, columns=["by", "group", "constant", "value", "source"])


def _by_region(
    key: str, setting: float | Mapping[str, float] | None, regions: list[str]
) -> dict[str | None, float | None]:
    """Values by region, with the default under None."""
    if not isinstance(setting, Mapping):
        return {None: setting}
    matched: dict[str | None, float | None] = {
        match_region(name, regions, key): value
        for name, value in setting.items()
        if name != "default" and regions
    }
    return matched | {None: setting.get("default")}


def constant_flags(needed: Iterable[str], values: Mapping[str, Constant]) -> tuple[str, ...]:
    if any(is_missing(values[name]) for name in needed):
        return ("no_constant",)
    return tuple(f"derived_{name}" for name in needed if values[name].derived)


def is_missing(constant: Constant) -> bool:
    return constant.value is not None and bool(np.isnan(constant.value))
