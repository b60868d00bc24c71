"""Cox's model of each birth interval: h(d) = h₀(d) × exp(Σ β·x)."""

import numpy as np

from parityflow.methods.base.audit_reader import AuditReader, Lines, TotalsSlice, equals
from parityflow.methods.base.estimates import Flag
from parityflow.methods.base.method import AuditTable, RecordsMethod
from parityflow.methods.cox.models import COLUMNS, CoxSettings, hazard_ratios
from parityflow.methods.life_tables import INTERVALS
from parityflow.methods.marital import NEEDS_OF_WIVES


def _explain(audit: AuditReader) -> Lines:
    entered, missing = audit.row[["n", "n_missing"]]
    yield f"{entered:,} intervals entered, and {missing:,} lacked a covariate."
    yield (
        f"h(d) = h₀(d) × exp(Σ β·x), at d months after parity {audit.parity} began, censored at "
        f"{audit.settings['horizon']}."
    )
    yield "β maximises the weighted partial likelihood, with Efron's rule for ties."
    for row in audit.rows[audit.rows["se_log"].notna()].itertuples():
        beta = np.log(row.hazard_ratio)
        yield equals(f"{row.covariate} {row.level}", "exp({})", [beta], np.exp(beta))


_RATIOS = AuditTable(
    "One row for each level of each covariate in each Cox model.",
    {
        "covariate": "The covariate.",
        "level": "Its level.",
        "hazard_ratio": "The hazard of the next birth, against the reference level.",
        "se_log": "The cluster-robust standard error of its logarithm.",
        "p_value": "The two-sided p-value against a ratio of 1.",
        "n_level": "Intervals at this level, unweighted.",
        "births": "Intervals at this level that closed, unweighted.",
        "n_missing": "Intervals left out for a missing covariate.",
    },
)
COX = RecordsMethod(
    name="cox",
    title="Cox models",
    summary="Hazard ratios of the next birth, one model for each parity.",
    assumes="A covariate multiplies the hazard by the same factor at every duration.",
    family="cox",
    settings=CoxSettings,
    needs=NEEDS_OF_WIVES,
    measures={},
    flags={
        "no_births": Flag("No interval at this level closed, so it has no hazard ratio."),
        "reference": Flag("The level that the others are compared with.", False),
        "no_reference": Flag(
            "The reference level has no births here, so there is no hazard ratio against it."
        ),
        "no_contrast": Flag("The covariate does not vary here, or is collinear with the others."),
        "no_convergence": Flag("The fit did not converge."),
    },
    workings={"hazard_ratios": _RATIOS},
    sources=lambda audit: [TotalsSlice(INTERVALS, "all", [audit.parity])],
    explain=_explain,
    fit=hazard_ratios,
    columns=tuple(COLUMNS),
    figures=("hazard_ratio", "se_log", "lower", "upper", "p_value"),
    file="hazard_ratios.csv",
    measure="hazard_ratio",
    shown=("covariate", "level", "hazard_ratio", "se_log", "n_level", "births", "flag"),
    errors="Cluster-robust (sandwich): from the score residuals summed by cluster, and the inverse "
    "of the information matrix.",
)
