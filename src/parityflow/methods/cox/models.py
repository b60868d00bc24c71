"""Cox models by parity: choosing their records and covariates, and tabling the results."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from parityflow.arrays import Array
from parityflow.errors import ParityflowError, suggest
from parityflow.methods.base.estimates import FEW_CLUSTERS, SMALL_SAMPLE, VERY_SMALL_SAMPLE
from parityflow.methods.base.life_tables import HorizonSettings
from parityflow.methods.cox.fit import Intervals, fit_cox
from parityflow.setting_types import Groupings, Listed, Variable, Whole, distinct
from parityflow.survey.design.strata import cluster_strata
from parityflow.survey.groups.dimensions import Dimensions
from parityflow.survey.groups.groups import form_groups, profiles_of
from parityflow.survey.records.recode import Recode
from parityflow.survey.records.respondents import Respondents
from parityflow.variance.confidence_intervals import Z_95, p_value

COLUMNS = [
    *("by", "group", "parity", "covariate", "level", "hazard_ratio", "se_log", "lower", "upper"),
    *("p_value", "n", "n_level", "births", "n_missing", "flag"),
]
LINEAR = "linear"
MOST_LEVELS = 50


class CoxSettings(HorizonSettings):
    covariates: dict[Variable, str | None] = Field(
        {"residence": "rural", "education": "none"},
        description="Cox covariate: its reference level, `null` for the first, or `linear` for "
        "a number.",
    )
    cox_parities: Annotated[list[Annotated[Whole, Field(ge=0, le=9)]], *Listed] = Field(
        [0, 1, 2, 3, 4], description="Parities that get a Cox model."
    )
    cox_by: Groupings = Field(
        ["total"], description="Groupings that get Cox models. They join `by`."
    )

    @property
    def groupings(self) -> list[str]:
        return distinct([*super().groupings, *self.cox_by])

    @property
    def variables(self) -> list[str]:
        return distinct([*super().variables, *self.covariates])


@dataclass(frozen=True)
class Covariate:
    name: str
    values: Array  # each woman's level, or her number; NaN if missing
    levels: list[str]  # empty for a number
    reference: int = 0


def hazard_ratios(
    recode: Recode,
    people: Respondents,
    settings: Any,
    progress: Callable[[float], None],
) -> tuple[pd.DataFrame, list[str]]:
    """A row for each level of each covariate in each model, and notes on what was left out."""
    dimensions, notes = Dimensions(recode, people, settings.zones, settings.districts), []
    strata = cluster_strata(dimensions, settings.strata)
    stratum = None if strata is None else strata["stratum"].to_numpy() - 1
    covariates = []
    for name, reference in settings.covariates.items():
        if covariate := _covariate(dimensions, name, reference):
            covariates.append(covariate)
        else:
            notes.append(f"The Cox models leave out {name}: it needs {dimensions.source(name)}.")
    labels = {p: dimensions.categories(p) for by in settings.cox_by for p in by.split(":")}
    found = {name: each for name, each in labels.items() if each is not None}
    groupings = [by for by in settings.cox_by if set(by.split(":")) <= set(found)]

    rows: list[dict[str, Any]] = []
    if covariates and groupings:
        groups, intervals = form_groups(pd.DataFrame(found), groupings), people.intervals
        profile, _ = profiles_of(pd.factorize(each.values)[0] for each in covariates)
        woman, parities = intervals["woman"].to_numpy(), intervals["parity"].to_numpy()
        spans = intervals[["woman", "months", "closed"]]
        for index, (by, group) in enumerate(groups.table[["by", "group"]].to_numpy()):
            in_group = groups.holds(index).take(woman)
            for parity in sorted(settings.cox_parities):
                own = spans.take(np.flatnonzero(in_group & (parities == parity)))
                model = _model(own, people, covariates, profile, settings.horizon, stratum)
                rows += [{"by": by, "group": group, "parity": parity} | row for row in model]
            progress((index + 1) / len(groups.table))
    table = pd.DataFrame(rows, columns=COLUMNS).astype({"hazard_ratio": float, "se_log": float})
    log_ratio, se = np.log(table["hazard_ratio"]), table["se_log"].where(table["se_log"] > 0)
    return table.assign(
        lower=np.exp(log_ratio - Z_95 * se),
        upper=np.exp(log_ratio + Z_95 * se),
        p_value=p_value(log_ratio / se),
    ), notes


def _covariate(dimensions: Dimensions, name: str, reference: str | None) -> Covariate | None:
    if reference == LINEAR and (numbers := dimensions.numbers(name)) is not None:
        return Covariate(name, numbers, [])
    labels = dimensions.categories(name)
    if labels is None:
        return None
    levels = list(labels.categories)
    if len(levels) > MOST_LEVELS:
        raise ParityflowError(
            f"The covariate {name} has {len(levels):,} levels, over the limit of {MOST_LEVELS}. "
            f"If it is a number, write `{name}: {LINEAR}`."
        )
    values = np.where(labels.codes < 0, np.nan, labels.codes)
    if reference is None:
        return Covariate(name, values, levels)
    levels += [label for label in dimensions.labels(name) if label not in levels]
    position = next((i for i, x in enumerate(levels) if x.casefold() == reference.casefold()), None)
    numbers = dimensions.numbers(name)
    if position is None and numbers is not None and reference.isdecimal():
        position = next(iter(labels.codes[(numbers == int(reference)) & (labels.codes >= 0)]), None)
    if position is None:
        raise ParityflowError(
            f"`covariates.{name}` names the level '{reference}', which the survey lacks. "
            + suggest(reference, levels)
        )
    return Covariate(name, values, levels[: len(labels.categories)], position)


def _model(
    intervals: pd.DataFrame,
    people: Respondents,
    covariates: list[Covariate],
    profile: Array,
    horizon: int,
    stratum: Array | None,
) -> Iterator[dict[str, Any]]:
    """Women of one `profile` have the same covariates."""
    woman, months = intervals["woman"].to_numpy(), intervals["months"].to_numpy()
    weight, cluster = (people.women[name].to_numpy().take(woman) for name in ("weight", "cluster"))
    birth = intervals["closed"].to_numpy() & (months <= horizon) & (weight > 0)
    duration = np.minimum(months, horizon)
    # Most intervals are like many others, so the model has one row for each kind.
    kind, example = profiles_of([profile.take(woman), duration, birth, weight > 0])
    count, birth, duration = np.bincount(kind), birth[example], duration[example]
    values = [covariate.values[woman[example]] for covariate in covariates]
    complete = np.all([np.isfinite(own) for own in values], axis=0)
    used, terms, columns = complete & (weight[example] > 0), [], []
    for covariate, own in zip(covariates, values, strict=True):
        for term, column in _terms(covariate, own, complete, birth, count):
            if term["flag"] == "no_births":
                # Its ratio tends to zero, which takes its women out of every risk set.
                used &= column == 0
            terms.append(term)
            columns.append(column)

    fitted = _independent([i for i, term in enumerate(terms) if not term["flag"]], columns, used)
    fit, entered = None, used[kind]
    if fitted:
        design = np.column_stack([columns[i][used] for i in fitted]).astype(float)
        row = (np.cumsum(used) - 1)[kind[entered]]
        records = Intervals(duration[used], birth[used], design, row, weight[entered])
        fit = fit_cox(records, cluster[entered].astype(np.intp) - 1, stratum)
    clusters = np.count_nonzero(np.bincount(cluster[entered]))
    for position, term in enumerate(terms):
        flags = [term["flag"] or ("no_contrast" if position not in fitted else "")]
        if position in fitted and fit is None:
            flags.append("no_convergence")
        elif fit is not None and position in fitted:
            coefficient, se = (each[fitted.index(position)] for each in fit)
            term |= {"hazard_ratio": np.exp(coefficient), "se_log": se if clusters > 1 else np.nan}
            doubts = {
                "small_sample": term["size"] < SMALL_SAMPLE,
                "very_small_sample": term["size"] < VERY_SMALL_SAMPLE,
                "few_clusters": people.description.clusters > 0 and clusters < FEW_CLUSTERS,
                "stratified": stratum is not None,
            }
            flags += [word for word, holds in doubts.items() if holds]
        counts = {"n": count[complete].sum(), "n_missing": count[~complete].sum()}
        yield term | counts | {"flag": ";".join(filter(None, flags))}


def _terms(
    covariate: Covariate, values: Array, complete: Array, birth: Array, count: Array
) -> Iterator[tuple[dict[str, Any], Array]]:
    """Each level's row, flagged if it cannot enter the model, and its column of the design."""

    def row(level: str, women: Array) -> dict[str, Any]:
        n, births = int(count @ (women & complete)), int(count @ (women & complete & birth))
        flag = "nobody_at_risk" if n == 0 else "no_births" if births == 0 else ""
        return {
            "covariate": covariate.name,
            "level": level,
            "n_level": n,
            "births": births,
            "flag": flag,
            "size": n,
        }

    if not covariate.levels:
        term = row("per unit", complete)
        yield term, values if not term["flag"] else complete
        return
    reference = row("", values == covariate.reference)
    for code, level in enumerate(covariate.levels):
        term = row(level, values == code)
        term["size"] = min(term["size"], reference["size"])
        if not term["flag"] and reference["flag"]:
            term["flag"] = "no_reference"
        elif not term["flag"] and code == covariate.reference:
            term |= {"flag": "reference", "hazard_ratio": 1.0}
        yield term, values == code


def _independent(candidates: list[int], columns: list[Array], used: Array) -> list[int]:
    """The columns that vary, and that earlier ones do not already account for."""
    if not candidates or not used.any():
        return []
    design = np.column_stack([columns[i][used] for i in candidates]).astype(float)
    design = (design - design.mean(axis=0)) / np.maximum(design.std(axis=0), 1e-6)
    products = design.T @ design / len(design)
    kept: list[int] = []
    for j in range(len(candidates)):
        trial = [*kept, j]
        if np.linalg.matrix_rank(products[np.ix_(trial, trial)], tol=1e-9) == len(trial):
            kept = trial
    return [candidates[j] for j in kept]
