"""Cox models by parity: choosing their records and covariates, and tabling the results."""

from collections.abc import Callable, Iterator
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from parityflow.arrays import Array
from parityflow.methods.base.estimates import FEW_CLUSTERS, SMALL_SAMPLE, VERY_SMALL_SAMPLE
from parityflow.methods.base.life_tables import HorizonSettings
from parityflow.methods.cox.fit import fit_cox
from parityflow.methods.cox.variance import SurvivalData, robust_standard_errors
from parityflow.setting_types import Groupings, Listed, Variable, Whole, distinct
from parityflow.survey.design.strata import cluster_strata
from parityflow.survey.groups.covariates import Covariate, find_covariate
from parityflow.survey.groups.dimensions import Dimensions
from parityflow.survey.groups.groups import form_groups
from parityflow.survey.records.recode import Recode
from parityflow.survey.records.respondents import Respondents
from parityflow.survey.settings import SurveySettings
from parityflow.variance.confidence_intervals import Z_95, p_value

COLUMNS = [
    *("by", "group", "parity", "covariate", "level", "hazard_ratio", "se_log", "lower", "upper"),
    *("p_value", "n", "n_level", "births", "n_missing", "flag"),
]


class CoxSettings(HorizonSettings):
    covariates: dict[Variable, str | None] = Field(
        {"residence": "rural", "education": "none"},
        description="Each covariate of the Cox models and of `adjusted`, with its reference level, "
        "`null` for the first level, or `linear` for a number.",
    )
    cox_parities: Annotated[list[Annotated[Whole, Field(ge=0, le=9)]], *Listed] = Field(
        [0, 1, 2, 3, 4], description="Parities that get a Cox model."
    )
    cox_by: Groupings = Field(
        ["total"],
        description="Groupings that get Cox models and adjusted ratios. They are added to `by`.",
    )

    @property
    def groupings(self) -> list[str]:
        return distinct([*super().groupings, *self.cox_by])

    @property
    def variables(self) -> list[str]:
        return distinct([*super().variables, *self.covariates])


class CoxJobSettings(CoxSettings, SurveySettings):
    """The models also read the survey's zones, districts, categories and strata."""


def hazard_ratios(
    recode: Recode,
    people: Respondents,
    settings: CoxJobSettings,
    progress: Callable[[float], None],
) -> tuple[pd.DataFrame, list[str]]:
    """A row for each level of each covariate in each model, and notes on what was left out."""
    dimensions, notes = Dimensions.from_settings(recode, people, settings), []
    strata = cluster_strata(dimensions, settings.strata)
    stratum = None if strata is None else strata["stratum"].to_numpy() - 1
    covariates = []
    for name, reference in settings.covariates.items():
        if covariate := find_covariate(dimensions, name, reference):
            covariates.append(covariate)
        else:
            notes.append(f"The Cox models leave out {name}: it needs {dimensions.source(name)}.")
    labels = {p: dimensions.categories(p) for by in settings.cox_by for p in by.split(":")}
    found = {name: each for name, each in labels.items() if each is not None}
    groupings = [by for by in settings.cox_by if set(by.split(":")) <= set(found)]

    rows: list[dict[str, Any]] = []
    if covariates and groupings:
        groups, intervals = form_groups(pd.DataFrame(found), groupings), people.intervals
        woman, parities = intervals["woman"].to_numpy(), intervals["parity"].to_numpy()
        spans = intervals[["woman", "months", "closed"]]
        for index, (by, group) in enumerate(groups.table[["by", "group"]].to_numpy()):
            in_group = groups.holds(index).take(woman)
            for parity in sorted(settings.cox_parities):
                chosen = spans[in_group & (parities == parity)]
                model = _model(chosen, people, covariates, settings.horizon, stratum)
                rows += [{"by": by, "group": group, "parity": parity} | row for row in model]
            progress((index + 1) / len(groups.table))
    table = pd.DataFrame(rows, columns=COLUMNS).astype({"hazard_ratio": float, "se_log": float})
    log_ratio, se = np.log(table["hazard_ratio"]), table["se_log"].where(table["se_log"] > 0)
    return table.assign(
        lower=np.exp(log_ratio - Z_95 * se),
        upper=np.exp(log_ratio + Z_95 * se),
        p_value=p_value(log_ratio / se),
    ), notes


def _model(
    intervals: pd.DataFrame,
    people: Respondents,
    covariates: list[Covariate],
    horizon: int,
    stratum: Array | None,
) -> Iterator[dict[str, Any]]:
    """Fit the model of one group and parity, and give a row for each level of each covariate."""
    woman, months, closed = (intervals[name].to_numpy() for name in ("woman", "months", "closed"))
    birth = closed & (months <= horizon) & (people.women["weight"].to_numpy()[woman] > 0)
    duration = np.minimum(months, horizon).astype(np.int16)
    # lifelines sorts the rows in this order, and saves much copying if they are already so.
    order = np.lexsort((birth, duration))
    woman, duration = (each[order].astype(np.intp) for each in (woman, duration))
    birth = birth[order]
    weight, cluster = (people.women[name].to_numpy()[woman] for name in ("weight", "cluster"))
    values = [covariate.values[woman] for covariate in covariates]
    complete = np.all(np.isfinite(values), axis=0)

    used, terms, columns = complete & (weight > 0), [], []
    for covariate, of_covariate in zip(covariates, values, strict=True):
        for term, column in _terms(covariate, of_covariate, complete, birth):
            if term["flag"] == "no_births":
                # This level's hazard ratio tends to zero, so its women leave every risk set.
                used &= column == 0
            terms.append(term)
            columns.append(column)

    fitted = _independent([i for i, term in enumerate(terms) if not term["flag"]], columns, used)
    likelihood = None
    if fitted:
        design = _design_matrix(columns, fitted, used)
        scaled_weight = weight[used] / weight[used].mean()
        likelihood = fit_cox(SurvivalData(duration[used], birth[used], design, scaled_weight))
    clusters = np.count_nonzero(np.bincount(cluster[used]))
    errors = np.full(len(fitted), np.nan)
    if likelihood is not None and clusters > 1:
        errors = robust_standard_errors(likelihood, cluster[used].astype(np.intp) - 1, stratum)

    counts = {"n": complete.sum(), "n_missing": (~complete).sum()}
    for position, term in enumerate(terms):
        if position not in fitted:
            term["flag"] = term["flag"] or "no_contrast"
        elif likelihood is None:
            term["flag"] = "no_convergence"
        else:
            flags = {
                "small_sample": term["size"] < SMALL_SAMPLE,
                "very_small_sample": term["size"] < VERY_SMALL_SAMPLE,
                "few_clusters": people.description.clusters > 0 and clusters < FEW_CLUSTERS,
                "stratified": stratum is not None,
            }
            term["hazard_ratio"] = np.exp(likelihood.coefficients[fitted.index(position)])
            term["se_log"] = errors[fitted.index(position)]
            term["flag"] = ";".join(word for word, holds in flags.items() if holds)
        yield term | counts


def _terms(
    covariate: Covariate, values: Array, complete: Array, birth: Array
) -> Iterator[tuple[dict[str, Any], Array]]:
    """Each level's row, flagged if it cannot enter the model, and its design matrix column."""

    def row(level: str, women: Array) -> dict[str, Any]:
        n, births = np.count_nonzero(women & complete), np.count_nonzero(women & complete & birth)
        return {
            "covariate": covariate.name,
            "level": level,
            "n_level": n,
            "births": births,
            "flag": "nobody_at_risk" if n == 0 else "no_births" if births == 0 else "",
            "size": n,  # it decides the small-sample flags
        }

    if not covariate.levels:
        term = row("per unit", complete)
        yield term, values if not term["flag"] else complete
        return
    indicators = {level: values == code for code, level in enumerate(covariate.levels)}
    reference = row("", indicators.get(covariate.reference, np.zeros_like(complete)))
    for level, indicator in indicators.items():
        term = row(level, indicator)
        term["size"] = min(term["size"], reference["size"])
        if not term["flag"] and reference["flag"]:
            term["flag"] = "no_reference"
        elif not term["flag"] and level == covariate.reference:
            term |= {"flag": "reference", "hazard_ratio": 1.0}
        yield term, indicator


def _design_matrix(columns: list[Array], chosen: list[int], used: Array) -> Array:
    """Intervals by coefficients, with each column contiguous in memory."""
    return np.array([columns[i][used] for i in chosen], float).T


def _independent(candidates: list[int], columns: list[Array], used: Array) -> list[int]:
    """The columns that vary and are not linear combinations of earlier ones."""
    if not candidates or not used.any():
        return []
    design = _design_matrix(columns, candidates, used)
    design = (design - design.mean(axis=0)) / np.maximum(design.std(axis=0), 1e-6)
    correlations = design.T @ design / len(design)
    kept: list[int] = []
    for j in range(len(candidates)):
        trial = [*kept, j]
        if np.linalg.matrix_rank(correlations[np.ix_(trial, trial)], tol=1e-9) == len(trial):
            kept = trial
    return [candidates[j] for j in kept]
