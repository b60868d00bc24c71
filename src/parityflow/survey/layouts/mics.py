"""UNICEF's Multiple Indicator Cluster Surveys, rounds 4 to 7: women in wm.sav, births in bh.sav.

Labels come in many languages, so the variables whose codes are standard are read by their codes.
"""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.read.tables import Table
from parityflow.survey.layouts.layout import (
    DHS_WEIGHT_SCALE,
    OTHER_METHOD,
    Columns,
    Counterpart,
    Layout,
)
from parityflow.survey.layouts.variables import present

WOMEN, BIRTHS = "wm", "bh"  # the files' names, without their suffix
_COMPLETED = 1
_RESULT_OF_INTERVIEW = ("wm17", "wm7")  # in MICS6 and 7; in MICS4 and 5
_FIRST_MISSING_DATE = 9997
_BUDDHIST_ERA = 12 * 543  # months by which Thailand's calendar is ahead of the Gregorian
_START_OF_2005 = 1261  # as a century month code
_OWN_CALENDAR = (
    "The interviews are dated before 2005, which is too early for these rounds of MICS, so the "
    "dates may be in the country's own calendar. Ages and intervals do not depend on it, but "
    "calendar years do."
)


def _date(month_code: Array) -> Array:
    month_code = np.where(month_code < _FIRST_MISSING_DATE, month_code, np.nan)
    return np.where(month_code > _BUDDHIST_ERA, month_code - _BUDDHIST_ERA, month_code)


_VARIABLES = {
    "simulated": Counterpart(("simulated",)),
    "v001": Counterpart(("HH1", "WM1")),
    "v002": Counterpart(("HH2", "WM2")),
    "v005": Counterpart(("wmweight",), lambda weight: weight * DHS_WEIGHT_SCALE),
    "v008": Counterpart(("WDOI", "CMCDOIW"), _date),
    "v011": Counterpart(("WDOB",), _date),
    "v021": Counterpart(("PSU", "HH1", "WM1")),
    "v022": Counterpart(("stratum",)),
    "v024": Counterpart(("HH7",)),
    "v025": Counterpart(("HH6",), {1: 1, 2: 2}),
    "education": Counterpart(("welevel",)),  # each country has its own levels
    "v130": Counterpart(("religion",)),
    "v190": Counterpart(("windex5",)),
    "v201": Counterpart(("CEB",)),
    "v312": Counterpart(("CP2",), {1: OTHER_METHOD, 2: 0}),  # CP2 does not say which method
    "v502": Counterpart(("MSTATUS",), {1: 1, 2: 2, 3: 0}),
    "v503": Counterpart(("MA7",), {1: 1, 2: 2}),
    "v509": Counterpart(("WDOM",), _date),
    "v511": Counterpart(("WAGEM",)),
    "b3": Counterpart(("BH4C", "CCDOB"), _date),
    "bord": Counterpart(("BHLN",)),
    "b4": Counterpart(("BH3",), {1: 1, 2: 2}),
    "b5": Counterpart(("BH5",), {1: 1, 2: 0}),
    "b7": Counterpart(("BH9C",)),
}
# MICS6 gave these names to other questions, so the round decides which is read.
_SINCE_MICS6 = {"v003": Counterpart(("LN", "WM3")), "v012": Counterpart(("WB4",))}
_BEFORE_MICS6 = {"v003": Counterpart(("LN", "WM4")), "v012": Counterpart(("WB2",))}


class Mics(Layout):
    producer = "MICS"

    @staticmethod
    def matches(columns: Collection[str]) -> bool:
        return "wmweight" in columns or "wdob" in columns or {"hh1", "hh2"} <= {*columns}

    def variables(
        self, columns: Collection[str], values: Columns | None = None
    ) -> Mapping[str, Counterpart]:
        is_recent = "wm17" in columns or ("wm3" in columns and "wm7" not in columns)
        return _VARIABLES | (_SINCE_MICS6 if is_recent else _BEFORE_MICS6)

    def also_reads(self, columns: Collection[str]) -> set[str]:
        return {*_RESULT_OF_INTERVIEW, "cp1", "wmweight"}

    def join(self, women: Collection[str], births: Collection[str]) -> dict[str, str]:
        """Cluster, household and line number."""

        def key(variable: str, columns: Collection[str]) -> str:
            names = [name.lower() for name in self.variables(women)[variable].names]
            return next((name for name in names if name in columns), names[0])

        return {key(each, women): key(each, births) for each in ("v001", "v002", "v003")}

    def wrong_kind(self, table: Table, found: Collection[str], has_births: bool) -> str | None:
        columns = set(table.info.columns)
        if columns & {"bh4c", "ccdob", "bhln"}:
            return (
                f"{table.name} is MICS's table of births: it has one row for each child, and no "
                "childless women. Give the zip as UNICEF sent it, or wm.sav with bh.sav beside it."
            )
        if "v011" in found and "b3" not in present(found) and not has_births:
            return (
                f"{table.name} is from a MICS survey, and no birth history (bh.sav) came with it. "
                "If the survey has one, keep it beside wm.sav or name it in `births`. Many MICS "
                "surveys collected none: then tabulate women by age group and children ever born "
                "(CEB), and give that table of women by parity instead."
            )
        return None

    def lacks(self, table: Table, variables: Mapping[str, str]) -> str:
        listed = ", ".join(
            f"{' or '.join(_VARIABLES[name].names)} ({meaning})"
            for name, meaning in variables.items()
        )
        return (
            f"{table.name} seems to be from a MICS survey, but lacks {listed}. Give the zip as "
            "UNICEF sent it, or name your own variables under `columns` in the config."
        )

    def interviewed(self, values: Columns) -> Array | None:
        """Those whose interview was completed. The others have no weight, and no date of birth."""
        evidence = next(filter(values.is_filled, ("wmweight", "wdob")), None)
        if evidence is None:
            return None
        has_answers = values.numbers(evidence) > 0
        for name in filter(values.is_filled, _RESULT_OF_INTERVIEW):
            completed = values.numbers(name) == _COMPLETED
            # In another round the same name may hold something else.
            if completed.any() and completed[has_answers].sum() >= 0.9 * has_answers.sum():
                return completed
        return has_answers

    def finish(self, women: Columns, values: Columns, table: Table) -> list[str]:
        if "v312" in women.data and "cp1" in values.data:  # pregnant women are not asked CP2
            is_pregnant = (values.numbers("cp1") == 1) & women.data["v312"].isna().to_numpy()
            women.data["v312"] = women.data["v312"].mask(is_pregnant, 0)
        if "v190" in women.data and pd.api.types.is_numeric_dtype(women.data["v190"]):
            women.data["v190"] = women.data["v190"].mask(women.numbers("v190") == 0)
        is_early = (women.numbers("v008") < _START_OF_2005).mean() > 0.5
        return [_OWN_CALENDAR] if is_early else []
