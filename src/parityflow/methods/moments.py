"""Progression from the moments of closed (T), open (U) and last (V) birth intervals."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from parityflow.arrays import Array, ratio
from parityflow.methods import marital, published
from parityflow.methods.base.audit_reader import AuditReader, Lines, equals, first
from parityflow.methods.base.chain import (
    CHAIN,
    by_parity,
    chain_workings,
    outside_unit_range,
    total_fertility,
)
from parityflow.methods.base.estimates import (
    VERY_SMALL_SAMPLE,
    EstimatorResults,
    Flag,
    Measure,
    Workings,
)
from parityflow.methods.base.method import AuditTable, Context, Step, TotalsMethod
from parityflow.methods.completed import COMPLETED, COMPLETED_AGE
from parityflow.methods.marital import MaritalSettings, interval_arrays, marital_totals
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.respondents import Respondents
from parityflow.totals.group_totals import Totals
from parityflow.totals.spec import Contributions, TotalsSpec, TotalsTable

_SYMBOLS = {"closed": "T", "open": "U", "last": "V"}


def truncated_ratios(
    mean_t: Array, mean_t2: Array, mean_u: Array, horizon: float
) -> tuple[Array, Array]:
    """IPPR and PPR of Yadava, Pandey & Saxena, from intervals shorter than the horizon C."""
    c = horizon
    ippr = ratio(c / 2 - mean_u, c / 2 - ratio(mean_t2, 2 * mean_t))
    ppr = ratio(c**2 - 2 * c * mean_u, c**2 - mean_t2 - 2 * mean_u * (c - mean_t))
    return ippr, np.where(np.isnan(ippr), np.nan, ppr)


def srinivasan_ratios(
    mean_t: Array, mean_t2: Array, mean_u: Array, mean_v: Array, mean_v2: Array
) -> tuple[Array, Array]:
    """Srinivasan's IPPR, and the PPR that it implies."""
    a, b = ratio(mean_t2, 2 * mean_t), ratio(mean_v2, 2 * mean_v)
    ippr = ratio(b - mean_u, b - a)
    return ippr, ppr_from_ippr(ippr, mean_t, mean_v)


def ppr_from_ippr(ippr: Array, mean_t: Array, mean_stay: Array | float) -> Array:
    """`mean_stay` is how long a woman who stops is seen at her parity: E[V], or the horizon."""
    return ratio(ippr * mean_stay, ippr * mean_stay + (1 - ippr) * mean_t)


def ippr_from_ppr(ppr: Array, mean_t: Array, mean_stay: Array | float) -> Array:
    """The inverse of `ppr_from_ippr`."""
    return ratio(ppr * mean_t, ppr * mean_t + (1 - ppr) * mean_stay)


def truncated(totals: Totals, context: Context[MaritalSettings]) -> EstimatorResults:
    moments = _moments(totals, "closed", "open")
    ippr, ppr = truncated_ratios(
        moments["mean_closed"],
        moments["mean_square_closed"],
        moments["mean_open"],
        context.settings.horizon,
    )
    return _results("truncated", totals, moments, ippr, ppr, context)


def srinivasan(totals: Totals, context: Context) -> EstimatorResults:
    moments = _moments(totals, "closed", "open", "last")
    ippr, ppr = srinivasan_ratios(
        moments["mean_closed"],
        moments["mean_square_closed"],
        moments["mean_open"],
        moments["mean_last"],
        moments["mean_square_last"],
    )
    return _results("srinivasan", totals, moments, ippr, ppr, context)


def _moments(totals: Totals, *intervals: str) -> dict[str, Array]:
    return {
        f"{moment}_{interval}": ratio(totals[f"{interval}_{total}"], totals[interval])
        for interval in intervals
        for moment, total in (("mean", "months"), ("mean_square", "months_squared"))
    }


def _results(
    method: str,
    totals: Totals,
    moments: dict[str, Array],
    ippr: Array,
    ppr: Array,
    context: Context,
) -> EstimatorResults:
    counts = [
        totals.count(interval)
        for interval in ("closed", "open", "last")
        if interval in totals.weighted
    ]
    n = np.sum(counts, axis=0)
    clipped = np.clip(ppr, 0, 1)
    tmfr = _endless_chain(clipped) if context.open_order else total_fertility(clipped)
    parities = np.arange(ppr.shape[1])
    flags = {
        "no_intervals": np.isnan(ppr[0]),
        "few_intervals": (np.min(counts, axis=0) < VERY_SMALL_SAMPLE) & np.isfinite(ppr[0]),
        # The conversion to a PPR can turn an IPPR outside [0, 1] into a value that looks possible.
        "ippr_outside_range": (ippr[0] < 0) | (ippr[0] > 1),
        "pooled_parities": (parities == parities[-1]) & context.open_order,
    }
    means = {"parity": parities} | {name: value[0] for name, value in moments.items()}
    return [
        by_parity("ppr", ppr, n, **flags),
        by_parity("ippr", ippr, n, **flags),
        *marital_totals(tmfr, totals, n, context, clipped_in_chain=outside_unit_range(ppr)),
        chain_workings(clipped),
        Workings(f"{method}_moments", means | {"ippr": ippr[0], "ppr": ppr[0]}),
    ]


def _endless_chain(ppr: Array) -> Array:
    """The chain when the last ratio holds for all higher parities: a geometric tail."""
    shares = np.cumprod(ppr, axis=-1)
    return shares[:, :-1].sum(axis=-1) + ratio(shares[:, -1], 1 - ppr[:, -1])


def _moment_columns(
    interval: str, people: Respondents, used: Array, months: Array
) -> dict[str, Contributions]:
    woman, parity = (people.intervals[name].to_numpy()[used] for name in ("woman", "parity"))
    return {
        interval: Contributions(woman, parity, "respondents"),
        f"{interval}_months": Contributions(woman, parity, "respondents", months[used]),
        f"{interval}_months_squared": Contributions(
            woman, parity, "respondents", months[used] ** 2
        ),
    }


def _truncated_intervals(
    people: Respondents, _: Selection, settings: MaritalSettings
) -> Iterator[TotalsTable]:
    *_ids, months, closed = interval_arrays(people.intervals)
    short = months < settings.horizon
    columns = _moment_columns("closed", people, closed & short, months)
    columns |= _moment_columns("open", people, ~closed & short, months)
    axes = {"parity": marital.parities(people)}
    yield TotalsTable(axes, columns, filters=marital.first_interval(people))


def _srinivasan_intervals(
    people: Respondents, _: Selection, __: MaritalSettings
) -> Iterator[TotalsTable]:
    woman, _parity, months, closed = interval_arrays(people.intervals)
    completed = people.women["age"].to_numpy()[woman] >= COMPLETED_AGE
    birthday = people.women["born"].to_numpy()[woman] + 12 * COMPLETED_AGE
    to_birthday = birthday - people.intervals["start"].to_numpy()
    columns = _moment_columns("closed", people, closed, months)
    columns |= _moment_columns("open", people, ~closed & ~completed, months)
    columns |= _moment_columns("last", people, ~closed & completed & (to_birthday > 0), to_birthday)
    axes = {"parity": marital.parities(people)}
    yield TotalsTable(axes, columns, filters=marital.first_interval(people))


_SUMS = {
    "closed": "Closed intervals, T.",
    "open": "Open intervals, U.",
    "last": "Last intervals, V, which run to the 45th birthday.",
    **{f"{interval}_months": f"The sum of {symbol}." for interval, symbol in _SYMBOLS.items()},
    **{
        f"{interval}_months_squared": f"The sum of {symbol}²."
        for interval, symbol in _SYMBOLS.items()
    },
}
_MEANS = {
    "ippr": "The instantaneous PPR.",
    **{f"mean_{interval}": f"E[{symbol}]." for interval, symbol in _SYMBOLS.items()},
    **{f"mean_square_{interval}": f"E[{symbol}²]." for interval, symbol in _SYMBOLS.items()},
}
TRUNCATED_INTERVALS = TotalsSpec(
    name="truncated_intervals",
    holds="Sums over closed and open intervals shorter than the horizon.",
    columns=_SUMS,
    settings=("horizon",),
    make=_truncated_intervals,
)
SRINIVASAN_INTERVALS = TotalsSpec(
    name="srinivasan_intervals",
    holds="Sums over closed, open and last intervals.",
    columns=_SUMS,
    settings=(),
    make=_srinivasan_intervals,
)


def _means(audit: AuditReader) -> dict[str, np.float64]:
    rows = audit.workings(f"{audit.method}_moments", parity=audit.parity)
    return {name.removeprefix("mean_"): np.float64(first(rows[name])) for name in rows}


def _explain_truncated(audit: AuditReader) -> Lines:
    moments, c = _means(audit), audit.settings["horizon"]
    t, t2, u = moments["closed"], moments["square_closed"], moments["open"]
    yield "Each mean is its total of months (or squared months) over its weighted count."
    if audit.measure == "ippr":
        yield "IPPR = (C/2 − E[U]) / (C/2 − E[T²] / 2E[T])"
        result = (c / 2 - u) / (c / 2 - t2 / (2 * t))
        yield equals("IPPR", "({} − {}) / ({} − {} / (2 × {}))", [c / 2, u, c / 2, t2, t], result)
    else:
        yield "PPR = (C² − 2C·E[U]) / (C² − E[T²] − 2·E[U]·(C − E[T]))"
        result = (c**2 - 2 * c * u) / (c**2 - t2 - 2 * u * (c - t))
        template = "({}² − 2 × {} × {}) / ({}² − {} − 2 × {} × ({} − {}))"
        yield equals("PPR", template, [c, c, u, c, t2, u, c, t], result)


def _explain_srinivasan(audit: AuditReader) -> Lines:
    moments = _means(audit)
    t, t2, u = moments["closed"], moments["square_closed"], moments["open"]
    v, v2 = moments["last"], moments["square_last"]
    a, b = t2 / (2 * t), v2 / (2 * v)
    alpha = (b - u) / (b - a)
    yield equals("a = E[T²] / 2E[T]", "{} / (2 × {})", [t2, t], a)
    yield equals("b = E[V²] / 2E[V]", "{} / (2 × {})", [v2, v], b)
    yield equals("IPPR α = (b − E[U]) / (b − a)", "({} − {}) / ({} − {})", [b, u, b, a], alpha)
    if audit.measure == "ppr":
        result = alpha * v / (alpha * v + (1 - alpha) * t)
        template = "{} × {} / ({} × {} + (1 − {}) × {})"
        name = "PPR = α·E[V] / (α·E[V] + (1 − α)·E[T])"
        yield equals(name, template, [alpha, v, alpha, v, alpha, t], result)


def _method(
    estimate: Callable[[Totals, Context], EstimatorResults],
    spec: TotalsSpec,
    explain_ratio: Callable[[AuditReader], Lines],
    title: str,
    summary: str,
) -> TotalsMethod:
    def explain(audit: AuditReader) -> Lines:
        return marital.explain_totals(audit) if audit.parity is None else explain_ratio(audit)

    means = AuditTable("The intervals' moments, and the ratios that they give.", _MEANS)
    return TotalsMethod(
        name=estimate.__name__,
        title=title,
        summary=summary,
        assumes="Births of each order have been steady in number, and spacing has not changed.",
        family="intervals",
        settings=MaritalSettings,
        needs=replace(marital.NEEDS, steady_stream=True),
        steps=(Step((spec, COMPLETED, marital.PREMARITAL), estimate),),
        constants=marital.CONSTANTS,
        tables={"interval_moments": published.interval_moments},
        measures={
            **marital.MEASURES,
            "ippr": Measure(
                "Instantaneous PPR: the share now at parity i who will progress.", 0, 1
            ),
        },
        flags={
            **marital.FLAGS,
            "no_intervals": Flag("The group has no interval of a type that the formula needs."),
            "few_intervals": Flag("One of the means rests on under 25 intervals."),
            "ippr_outside_range": Flag(
                "The IPPR is outside [0, 1], so the model does not fit here."
            ),
            "clipped_in_chain": Flag("A ratio outside [0, 1] was counted as 0 or 1 in this sum."),
            "pooled_parities": Flag(
                "The table's open row: this parity and all higher ones together."
            ),
        },
        workings={**CHAIN, f"{estimate.__name__}_moments": means},
        sources=partial(marital.interval_sources, spec),
        explain=explain,
    )


TRUNCATED = _method(
    truncated,
    TRUNCATED_INTERVALS,
    _explain_truncated,
    "Yadava, Pandey & Saxena",
    "PPRs from closed and open intervals shorter than the horizon.",
)
SRINIVASAN = _method(
    srinivasan,
    SRINIVASAN_INTERVALS,
    _explain_srinivasan,
    "Srinivasan",
    "PPRs from the means of closed, open and last intervals.",
)
