"""Adjusted period PPRs: each covariate's ratios with the other covariates held constant.

A hazard model is fitted to `period`'s woman-months. A level's adjusted ratio is the mean of the
ratios that the model predicts when every woman is given that level and keeps her other
covariates. This is a simplification of the method of Retherford and others (2010).
"""

import numpy as np

from parityflow.methods import windows
from parityflow.methods.adjusted.estimator import (
    ADJUSTED,
    LIFE_TABLES,
    ONE_COVARIATE,
    PREDICTIONS,
    UNADJUSTED,
    adjusted_ratios,
)
from parityflow.methods.adjusted.tabulation import BY_MONTH, SELECTION, WOMEN, AdjustedSettings
from parityflow.methods.base.audit_reader import (
    AuditReader,
    Lines,
    TotalsSlice,
    equals,
    first,
    number,
    table,
)
from parityflow.methods.base.estimates import Measure
from parityflow.methods.base.life_tables import explain_survival
from parityflow.methods.base.method import AuditTable, Needs, Step, TotalsMethod


def _sources(audit: AuditReader) -> list[TotalsSlice]:
    return [
        TotalsSlice(BY_MONTH, "all", [audit.parity], SELECTION),
        TotalsSlice(WOMEN, "all", [audit.parity]),
    ]


def _explain(audit: AuditReader) -> Lines:
    yield windows.describe(windows.LATEST, audit.settings)
    kind, _, model = audit.measure.partition("_")
    if model != UNADJUSTED:
        covariates = "that covariate alone" if model == ONE_COVARIATE else "all the covariates"
        yield f"log(−log(1 − h)) = α(d) + xβ is fitted with weights, where x is {covariates}."
    if kind == "ppr":
        yield from (
            _explain_unadjusted(audit) if model == UNADJUSTED else _explain_mean(audit, model)
        )
    elif model == "explained":
        gaps = [audit.sibling(f"gap_{each}", audit.parity) for each in (ONE_COVARIATE, ADJUSTED)]
        name = f"gap_{ONE_COVARIATE} − gap_{ADJUSTED}"
        yield equals(name, "{} − ({})", gaps, gaps[0] - gaps[1])
    elif kind == "gap":
        yield from _explain_gap(audit, f"ppr_{model}")
    else:
        beta = audit.row["estimate"]
        yield f"The weighted likelihood is highest at β = {number(beta)}"
        yield equals("The hazard ratio, exp(β)", "exp({})", [beta], np.exp(beta))


def _explain_mean(audit: AuditReader, model: str) -> Lines:
    keys = {"case": "all", "parity": audit.parity, "model": model, "level_set": audit.case}
    if not audit.has_workings(PREDICTIONS) or (rows := audit.workings(PREDICTIONS, **keys)).empty:
        yield "The model gives no ratio for this level. The flags say why."
        return
    yield f"Every woman is given {audit.case}, and keeps her other covariates."
    yield "progression = 1 − exp(−relative_risk × cumulative_baseline)"
    yield table(rows)
    sums = [rows["women"] @ rows["progression"], rows["women"].sum()]
    yield equals("Σ women × progression / Σ women", "{} / {}", sums, sums[0] / sums[1])


def _explain_unadjusted(audit: AuditReader) -> Lines:
    keys = {"case": "all", "parity": audit.parity, "level_set": audit.case}
    if audit.row["n"] == 0:
        yield "No woman at this level was at risk."
        return
    lines, survival = explain_survival(audit.workings(LIFE_TABLES, **keys))
    yield lines
    yield equals("ppr = 1 − S", "1 − {}", [survival], 1 - survival)


def _explain_gap(audit: AuditReader, measure: str) -> Lines:
    cases = audit.workings(LIFE_TABLES, case="all", parity=audit.parity)["level_set"]
    covariate = audit.case.partition("=")[0]
    reference = cases[cases.str.startswith(f"{covariate}=")].iloc[0]  # it is listed first
    ratios = [
        first(audit.estimates(case=case, measure=measure, parity=audit.parity)["estimate"])
        for case in (audit.case, reference)
    ]
    name = f"{measure} at {audit.case}, less that at {reference}"
    yield equals(name, "{} − {}", ratios, ratios[0] - ratios[1])


def _gap(meaning: str) -> Measure:
    return Measure(f"A level's {meaning}, less that of the reference level.", -1, 1)


_LEVEL_SET = "The covariate and its level, as in the `case` of estimates.csv."
ADJUSTED_RATIOS = TotalsMethod(
    name="adjusted",
    title="Adjusted period PPRs",
    summary="Period PPRs for each level of a covariate, with the other covariates held constant.",
    assumes="Each covariate multiplies the hazard by one factor, at every duration and at every "
    "level of the others. The result is a description, and not a causal effect.",
    family="adjusted",
    settings=AdjustedSettings,
    needs=Needs(
        never_married="never",
        childless="never",
        history_months=None,
        by_parity=True,
        by_interval=True,
        starts_at_union=False,
        steady_stream=False,
        variables=(),
    ),
    runs_by_default=False,
    uses_covariates=True,
    only_by=lambda settings: settings.cox_by,
    steps=(Step((BY_MONTH, WOMEN), adjusted_ratios),),
    measures={
        "ppr_adjusted": Measure(
            "The mean PPR that the model predicts if all women have this level, and keep their "
            "other covariates.",
            0,
            1,
        ),
        "ppr_one_covariate_model": Measure(
            "The PPR at this level, from the same model with this covariate alone.", 0, 1
        ),
        "ppr_unadjusted": Measure(
            "The period PPR at this level, among the women who have every covariate.", 0, 1
        ),
        "gap_adjusted": _gap("adjusted PPR"),
        "gap_one_covariate_model": _gap("PPR from the model with this covariate alone"),
        "gap_unadjusted": _gap("unadjusted PPR"),
        "gap_explained": Measure(
            "The part of a level's gap that the other covariates account for: "
            "gap_one_covariate_model less gap_adjusted.",
            -2,
            2,
        ),
        "log_hazard_ratio": Measure(
            "β in the model with all the covariates: against the reference level, or for each unit "
            "of a linear covariate.",
            -np.inf,
        ),
    },
    flags={},  # it shares those of `period` and of the Cox models
    workings={
        PREDICTIONS: AuditTable(
            "What each model predicts when all women are given one level of a covariate.",
            {
                "model": "The model with all the covariates, or that with this one alone.",
                "level_set": _LEVEL_SET,
                "other_covariates": "The women's own levels of the other covariates.",
                "women": "Those with a month at risk, weighted.",
                "relative_risk": "exp(xβ).",
                "cumulative_baseline": "Σ exp α(d), over the months with a birth.",
                "progression": "1 − exp(−relative_risk × cumulative_baseline).",
            },
        ),
        LIFE_TABLES: AuditTable(
            "Each level's period life table, in the months when any level has a birth.",
            {"level_set": _LEVEL_SET, **BY_MONTH.columns},
        ),
    },
    sources=_sources,
    explain=_explain,
)
