"""The SIMULATED populations of the study, and the true value of each figure in them."""

from functools import cache
from typing import Any, Literal

import pandas as pd

from parityflow.methods.base.decomposition import DEPTH, parts
from parityflow.simulation.adjusted_truth import SIMPLE_POPULATION, true_adjusted_ratios
from parityflow.simulation.settings import Simulation
from parityflow.simulation.truth import true_figures

_HIGH, _LOW = (0.97, 0.95, 0.9, 0.82, 0.75, 0.68, 0.6), (0.93, 0.8, 0.35, 0.3)
# One state, in which urban and rural women, and those with and without a son, are truly alike.
_ALIKE = {"states": 1, "differentials": False, "son_preference": 0, "decline": 0, "age_effect": 0}
_DISTRICTS = {
    "round": "nfhs5",
    "ppr": (0.97, 0.9, 0.45, 0.4),
    "decline": 0,
    "district_variation": 0.2,
    "district_marriage_variation": 0.5,
}
SCHOOLING = "schooling"  # residence and education both matter, and townswomen have more education
POPULATIONS: dict[str, dict[str, Any]] = {
    "high": _ALIKE | {"ppr": _HIGH, "growth_rate": 0},
    "high_growing": _ALIKE | {"ppr": _HIGH, "growth_rate": 0.025},
    "low": _ALIKE | {"ppr": _LOW, "growth_rate": 0},
    "low_growing": _ALIKE | {"ppr": _LOW, "growth_rate": 0.025},
    "ageing": _ALIKE | {"ppr": _HIGH, "growth_rate": 0.025, "age_effect": 1},
    "decline": _ALIKE | {"ppr": (0.97, 0.93, 0.6, 0.5), "age_effect": 1, "decline": 0.03},
    "ever_married": _ALIKE | {"age_effect": 1, "ever_married": True},
    "unequal": {"states": 1, "decline": 0, "sex_selection": 0.5},
    SCHOOLING: SIMPLE_POPULATION | {"ppr": (0.97, 0.9, 0.6, 0.4, 0.15)},
    "districts": _DISTRICTS,
    "districts_of_one_state": _DISTRICTS | {"states": 1},
}

Grouping = Literal["total", "residence", "district"]
FIGURE = ["method", "case", "measure", "parity"]
# These cases estimate completed fertility. All others estimate current fertility.
_COMPLETED_CASES = ("age45", "obi60", "obi60_no_contraception", "cohort")
# These methods and cases estimate the TFR from age-specific rates, whose truth is `direct_tfr`.
_DIRECT_SERIES = (("direct", "all"), ("fay_herriot", "direct"))
_CASES_WITH_OWN_TRUTH = ("sons", "has_son", "year", "residence=", "education=")


def population(name: str, **sample: Any) -> Simulation:
    return Simulation(**POPULATIONS[name] | sample)


def basis_of(cases: pd.Series) -> pd.Series:
    return cases.isin(_COMPLETED_CASES).map({True: "completed", False: "current"})


def truth_of(rows: pd.DataFrame, name: str, by: Grouping) -> pd.Series:
    """The true value of each estimate or contrast; NaN where the simulator gives none."""
    is_direct = pd.MultiIndex.from_frame(rows[["method", "case"]]).isin(_DIRECT_SERIES)
    keys = rows[["group", "reference", "parity"]].assign(
        basis=basis_of(rows["case"]),
        measure=rows["measure"].mask(is_direct & (rows["measure"] == "tfr"), "direct_tfr"),
        case=rows["case"].where(rows["case"].str.startswith(_CASES_WITH_OWN_TRUTH), "all"),
    )
    return keys.merge(_truth(name, by), "left")["value"].set_axis(rows.index)


@cache
def _truth(name: str, by: Grouping) -> pd.DataFrame:
    if name == SCHOOLING:
        figures = true_adjusted_ratios(population(name)).astype({"parity": "Int64"})
        return figures.assign(group="total", basis="current", reference="")
    figures = true_figures(population(name), by, trend=by == "total").assign(reference="")
    if by != "residence":
        return figures
    total = _truth(name, "total")
    urban, rural = (figures[figures["group"] == group] for group in ("urban", "rural"))
    without_son, with_son = (total[total["case"] == case] for case in ("sons0", "has_son"))
    contrasts = [
        _true_differences(urban, rural, "rural"),
        _true_differences(without_son, with_son, "has_son"),
        *(_tfr_parts(urban, rural, basis) for basis in ("current", "completed")),
    ]
    return pd.concat([total, *contrasts])


def _true_differences(own: pd.DataFrame, other: pd.DataFrame, reference: str) -> pd.DataFrame:
    """The differences between two tables that hold the same figures in the same order."""
    return own.assign(value=own["value"] - other["value"].to_numpy(), reference=reference)


def _tfr_parts(urban: pd.DataFrame, rural: pd.DataFrame, basis: str) -> pd.DataFrame:
    def chain(rows: pd.DataFrame) -> pd.DataFrame:
        rows = rows[(rows["basis"] == basis) & (rows["case"] == "all")]
        return pd.concat([rows[rows["measure"] == "ppr"][:DEPTH], rows[rows["measure"] == "tfr"]])

    own, other = chain(urban), chain(rural)
    found = parts(own["value"].to_numpy()[None], other["value"].to_numpy()[None])[0]
    return own[:DEPTH].assign(measure="tfr_part", value=found[:DEPTH], reference="rural")
