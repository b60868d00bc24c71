"""Fay and Herriot's model: districts that borrow strength from their state.

District d has an estimate y with sampling variance ψ, and its true value lies about its state's
mean μ with variance A. With u = 1 / (A + ψ), S = Σ u and μ = Σ u·y / S within the state,

    B = ψ·u        smoothed = y − B·(y − μ)        MSE = A·B + B²/S + 4·B²·u / Σ u²

A is fitted by REML. Ratios are smoothed as arcsin √r, and TFRs as ln r.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.methods.base.audit_reader import AuditReader, Lines, equals, number
from parityflow.methods.base.estimates import Flag, Measure
from parityflow.methods.base.method import AuditTable, Needs, SmoothingMethod
from parityflow.setting_types import SettingsGroup
from parityflow.variance.confidence_intervals import ROUNDING, Z_95

NAME = "fay_herriot"
# Method, case and measure of what is smoothed. The method becomes the new rows' case.
SOURCES = (("direct", "all", "tfr"), ("period", "all", "ppr"), ("cohort", "age45", "ppr"))
LAST_PARITY = 3
# These flags describe a district's own standard error, which smoothing replaces.
_ABOUT_OWN_ERROR = ("no_variation", "few_clusters", "grouped_jackknife")


@dataclass(frozen=True)
class Smoothed:
    """The fitted model. Every field is on the transformed scale of y."""

    between: float  # A
    state_mean: Array  # μ
    shrinkage: Array  # B
    smoothed: Array
    mse: Array


def fit(y: Array, psi: Array, state: Array) -> Smoothed:
    """Smooth estimates y, whose sampling variances are ψ, toward the means of their states."""
    from scipy.optimize import brentq

    _, state = np.unique(state, return_inverse=True)

    def given(between: float) -> tuple[Array, Array, Array]:
        u = 1 / (between + psi)
        total = np.bincount(state, u)[state]
        return u, total, np.bincount(state, u * y)[state] / total

    def reml_score(between: float) -> float:
        u, total, mean = given(between)
        return float(np.sum(u**2 * (y - mean) ** 2 - u + u**2 / total))

    between = 0.0
    if np.bincount(state).max() > 1 and reml_score(0) > 0:
        beyond = float(y.var() + psi.max())
        while reml_score(beyond) > 0:
            beyond *= 2
        between = brentq(reml_score, 0, beyond, xtol=1e-14)

    u, total, mean = given(between)
    shrinkage = psi * u
    mse = between * shrinkage + shrinkage**2 / total + 4 * shrinkage**2 * u / np.sum(u**2)
    return Smoothed(between, mean, shrinkage, y - shrinkage * (y - mean), mse)


def smooth_districts(
    estimates: pd.DataFrame, states: Mapping[str, str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """From the districts' rows of `estimates.csv` and each district's state, the smoothed rows
    and their workings."""
    rows, workings = [], []
    for method, case, measure in SOURCES:
        source = estimates[
            (estimates["method"] == method)
            & (estimates["case"] == case)
            & (estimates["measure"] == measure)
            & (estimates["parity"].fillna(0) <= LAST_PARITY)
        ]
        for _, own in source.groupby("parity", dropna=False):
            own = own.reset_index(drop=True)
            work = _workings(own, own["group"].map(states), measure)
            rows.append(_rows(own, work, measure).assign(method=NAME, case=method))
            keys = own[["by", "group"]].assign(method=NAME, case=method, measure=measure)
            workings.append(pd.concat([keys, own[["parity"]], work], axis=1))
    if not rows:
        keys = ["by", "group", "method", "case", "measure", "parity"]
        return estimates.iloc[:0], pd.DataFrame(columns=[*keys, *WORKINGS])
    return pd.concat(rows, ignore_index=True), pd.concat(workings, ignore_index=True)


def _workings(own: pd.DataFrame, state: pd.Series, measure: str) -> pd.DataFrame:
    """Fit one measure. The model's columns are empty for a district that is left out."""
    work = pd.DataFrame(
        {
            "state": state,
            "own_estimate": own["estimate"],
            "own_variance": own["se"] ** 2,
            "n": own["n"].astype(float),
        }
    )
    usable = work.notna().all(axis=1) & (work["state"] != "") & (work["n"] > 0)
    if measure == "tfr":
        usable &= work["own_estimate"] > 0  # 0 has no logarithm
    used = work[usable]
    r, v, n = (used[name].to_numpy(float) for name in ("own_estimate", "own_variance", "n"))
    unit_variance = r if measure == "tfr" else r * (1 - r)
    if min(v.sum(), unit_variance.sum()) < ROUNDING:
        return work.reindex(columns=list(WORKINGS))

    index, _ = pd.factorize(used["state"])
    # A district's own variance is noisy, and is 0 for a ratio of 0 or 1. So ψ comes from its
    # sample size and a design effect that all districts share.
    design_effect = np.sum(n * v) / np.sum(unit_variance)
    if measure == "tfr":
        state_tfr = (np.bincount(index, n * r) / np.bincount(index, n))[index]
        y, psi = np.log(r), design_effect / (n * state_tfr)
    else:
        y, psi = np.arcsin(np.sqrt(r.clip(0, 1))), design_effect / (4 * n)
    model = fit(y, psi, index)
    districts = np.bincount(index)[index]
    fitted = used.assign(
        districts_in_state=districts,
        design_effect=design_effect,
        y=y,
        psi=psi,
        between_variance=model.between,
        state_mean_y=model.state_mean,
        state_mean=_back_transform(model.state_mean, measure),
        own_weight=np.where(districts == 1, 1, 1 - model.shrinkage),
        smoothed_y=model.smoothed,
        mse=model.mse,
    )
    return work.join(fitted.drop(columns=work.columns))[list(WORKINGS)]


def _back_transform(y: Array, measure: str) -> Array:
    return np.exp(y) if measure == "tfr" else np.sin(np.clip(y, 0, np.pi / 2)) ** 2


def _rows(own: pd.DataFrame, work: pd.DataFrame, measure: str) -> pd.DataFrame:
    y, error = work["smoothed_y"].to_numpy(float), np.sqrt(work["mse"].to_numpy(float))
    derivative = np.exp(y) if measure == "tfr" else np.sin(2 * y)
    smoothed = own.assign(
        estimate=_back_transform(y, measure),
        se=np.abs(derivative) * error,
        lower=_back_transform(y - Z_95 * error, measure),
        upper=_back_transform(y + Z_95 * error, measure),
    )
    alone = work["districts_in_state"] == 1
    figures = ["estimate", "se", "lower", "upper"]
    smoothed.loc[alone, figures] = own.loc[alone, figures]

    reasons = np.select(
        [np.isnan(y), alone, work["between_variance"] == 0],
        ["not_smoothed", "only_district", "no_district_variance"],
        "",
    )
    smoothed["flag"] = [_flags(*pair) for pair in zip(own["flag"], reasons, strict=True)]
    weights = smoothed.assign(
        measure="own_weight", estimate=work["own_weight"], se=np.nan, lower=np.nan, upper=np.nan
    )
    return pd.concat([smoothed, weights])


def _flags(own: str, reason: str) -> str:
    """The flags of a smoothed figure.

    It keeps the flags of the district's own estimate, so that a figure hidden for its small sample
    stays hidden.
    """
    words = own.split(";")
    if reason not in ("not_smoothed", "only_district"):
        words = [word for word in words if word not in _ABOUT_OWN_ERROR]
    return ";".join(word for word in [reason, *words] if word)


def _explain(audit: AuditReader) -> Lines:
    parity = audit.parity
    measure = "tfr" if parity is None else "ppr"
    rows = audit.workings(NAME, measure=measure)
    work = (rows if parity is None else rows[rows["parity"] == parity]).iloc[0]
    case = next(case for method, case, _ in SOURCES if method == audit.case)
    own = f"r = {number(work.own_estimate)} (SE {number(np.sqrt(work.own_variance))})"
    yield f"The district's own estimate is {own}, with n = {number(work.n)}."
    yield f"To follow it further, ask for --method {audit.case} --case {case} --measure {measure}."
    if pd.isna(work.smoothed_y):
        yield "It was left out of the fit."
        return
    if work.districts_in_state == 1:
        yield f"It is the only district of {work.state} in the fit, so it keeps that estimate."
        return

    if measure == "tfr":
        forward, back = "ln {}", "exp({})"
        state_tfr = work.design_effect / (work.n * work.psi)
        psi = "{} / ({} × {})", [work.design_effect, work.n, state_tfr]
    else:
        forward, back = "arcsin √{}", "sin²({})"
        psi = "{} / (4 × {})", [work.design_effect, work.n]
    between, weight, mean = work.between_variance, work.own_weight, work.state_mean_y
    yield equals("y", forward, [work.own_estimate], work.y)
    yield equals("Its sampling variance ψ", *psi, work.psi)
    yield f"True values vary within states by A = {number(between)}, fitted to all districts."
    yield (
        f"The mean of the {work.districts_in_state:.0f} districts of {work.state} is "
        f"μ = {number(mean)}, which is {number(work.state_mean)} as a {measure.upper()}."
    )
    yield equals("own_weight = A / (A + ψ)", "{} / ({} + {})", [between, between, work.psi], weight)
    terms = [weight, work.y, 1 - weight, mean]
    yield equals("smoothed y", "{} × {} + {} × {}", terms, work.smoothed_y)
    yield equals(measure, back, [work.smoothed_y], float(_back_transform(work.smoothed_y, measure)))
    interval = f"smoothed y ± 1.96 × √{number(work.mse)}"
    yield f"The 95% confidence interval is {interval}, transformed back."
    yield "Smoothing pulls unusual districts toward their state."


WORKINGS = {
    "state": "The state or region whose mean the district is pulled toward.",
    "own_estimate": "r, the district's own estimate by the method that the case names.",
    "own_variance": "v, the square of its standard error.",
    "n": "Women at risk; for a TFR, women.",
    "districts_in_state": "The state's districts in the fit. Empty for one that was left out.",
    "design_effect": "K = Σ n·v / Σ V(r) over districts. V is r(1 − r), or r for a TFR.",
    "y": "arcsin √r, or ln r for a TFR.",
    "psi": "ψ, the sampling variance of y: K / 4n, or K / (n × the state's mean TFR).",
    "between_variance": "A, the variance of true values of y within states, by REML.",
    "state_mean_y": "μ, the state's mean of y, with weights 1 / (A + ψ).",
    "state_mean": "μ, transformed back to a ratio or a TFR.",
    "own_weight": "A / (A + ψ); 1 for a state's only district.",
    "smoothed_y": "own_weight · y + (1 − own_weight) · μ.",
    "mse": "The mean squared error of smoothed_y.",
}

FAY_HERRIOT = SmoothingMethod(
    name=NAME,
    title="Smoothed with the state",
    summary="A district's own estimate, shrunk toward its state's mean: "
    "the more so, the larger its sampling error.",
    assumes="Districts' true values are normally distributed about their state's mean, "
    "with one variance for all states.",
    family="districts",
    settings=SettingsGroup,
    # It has no needs of its own: it smooths only what the source methods did not withhold.
    needs=Needs(
        never_married="never",
        childless="never",
        history_months=lambda _: 0,
        by_parity=False,
        by_interval=False,
        starts_at_union=False,
        steady_stream=False,
        variables=(),
    ),
    methods=("direct", "cohort", "period"),
    smooth=smooth_districts,
    measures={"own_weight": Measure("The weight of a district's own data when smoothed.", 0, 1)},
    flags={
        "not_smoothed": Flag("The district lacks an estimate, a variance or a state to smooth by."),
        "only_district": Flag("Its state's only district, so it keeps its own estimate.", False),
        "no_district_variance": Flag(
            "Districts differ no more than chance explains, so each gets its state's mean."
        ),
    },
    workings={
        NAME: AuditTable(
            "The steps from each district's own estimate to its smoothed one.", WORKINGS
        )
    },
    sources=lambda _: [],
    explain=_explain,
)
