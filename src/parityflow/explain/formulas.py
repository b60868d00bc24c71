"""Each method's formula, with the audit's numbers put in.

Results are worked out here from the files, so a reader sees them meet the reported estimate.
"""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from parityflow.explain import fits
from parityflow.explain.audit import Audit, first
from parityflow.explain.text import equals, number, table
from parityflow.methods import METHODS

Lines = Iterator[str]


def formula(audit: Audit) -> Lines:
    family = METHODS[audit.method].family
    if audit.method == "direct":
        return _direct(audit)
    if family in fits.BY_FAMILY:
        return fits.BY_FAMILY[family](audit)
    if audit.measure in ("tfr", "tmfr", "tfr_as_published", "compounded_ppr"):
        return _chain(audit)
    return _RATIOS.get(audit.method, _birth_order)(audit)


def _direct(audit: Audit) -> Lines:
    totals = audit.own(audit.totals_file("direct"))
    if audit.case != "all":
        totals = totals[totals["age_group"] == audit.case.removeprefix("age")]
    rates = totals["births"] / (totals["woman_months"] / 12)
    yield "rate = births / (woman-months / 12)"
    for row, rate in zip(totals.itertuples(), rates, strict=True):
        yield equals(
            f"rate({row.age_group})", "{} / ({} / 12)", [row.births, row.woman_months], rate
        )
    if audit.case == "all":
        total = 5 * rates.sum(skipna=False) if len(rates) == 7 else np.nan
        yield equals("TFR", f"5 × ({' + '.join(['{}'] * len(rates))})", rates, total)


def _chain(audit: Audit) -> Lines:
    chain = audit.workings("chain")
    yield "Each ratio, and the running product P0·P1⋯Pi:"
    yield table(chain)
    if audit.parity is not None:
        ratios = chain["ppr"].iloc[: audit.parity + 1]
        product = first(chain["compounded"].iloc[audit.parity :])
        yield equals(f"P0⋯P{audit.parity}", " × ".join(["{}"] * len(ratios)), ratios, product)
        return
    terms = chain["compounded"].dropna()
    if audit.measure == "tfr_as_published":
        terms = terms.iloc[1:10]
        yield "P0·P1 + P0·P1·P2 + … + P0·P1⋯P9, without the first births P0"
    else:
        yield "P0 + P0·P1 + P0·P1·P2 + …"
    if "pooled_parities" in ";".join(audit.own("estimates.csv", method=audit.method)["flag"]):
        yield "The last ratio repeats without end, so the last term is divided by 1 − that ratio."
        terms.iloc[-1] /= 1 - chain["ppr"].iloc[-1]
    total = np.nan if "chain_incomplete" in audit.row["flag"] else terms.sum()
    from_union = METHODS[audit.method].starts_at_union
    yield equals("TMFR" if from_union else "sum", " + ".join(["{}"] * len(terms)), terms, total)
    if from_union and audit.measure == "tfr":
        lines, share = _share(audit, "ever_married_share", "ever_married")
        yield lines
        yield equals("TFR", "{} × {}", [total, share], total * share)


def _share(audit: Audit, setting: str, column: str) -> tuple[str, float]:
    """A share of the women aged 45 or more, unless the config gives it."""
    constants = audit.constants()["value"]
    if setting in constants:
        return f"{setting} = {number(constants[setting])}, from the config", constants[setting]
    if audit.is_table:
        chain = audit.workings("chain")
        share = first(chain["ppr"]) if column == "mothers" else np.nan
        return f"{setting} = {column} / all women of known parity = {number(share)}", share
    totals = audit.own(audit.totals_file("completed"))
    part, whole = first(totals[column]), first(totals["all_women"])
    share = part / whole if whole else np.nan
    return equals(f"{setting} = {column} / all_women", "{} / {}", [part, whole], share), share


def _birth_order(audit: Audit) -> Lines:
    i = audit.parity or 0
    if i == 0:
        yield _share(audit, "p0", "mothers")[0]
        return
    terms = audit.workings("birth_order_terms").set_index("order").reindex([i, i + 1])
    (b, b_next), (m, m_next) = terms["births"], terms["mean_age"]
    constants = audit.constants()
    r, g, l1 = (
        constants["value"].get(k, np.nan) for k in ("growth_rate", "grr", "infant_survival")
    )
    ratio, gap = (b_next / b if b else np.nan), m_next - m
    c, overall = audit.settings["closed_interval_years"], first(terms["mean_age_all"])
    symbols, template, values, result = {
        "cohort": ("", "", [], ratio),
        "blacker": (
            " × (G·l₁)^(Δ/M)",
            " × ({} × {})^({} / {})",
            [g, l1, gap, overall],
            ratio * (g * l1) ** (gap / overall),
        ),
        "yadava_srivastava": (" + r·Δ", " + {} × {}", [r, gap], ratio + r * gap),
        "yadava_2006": (" / (1 − r·C)", " / (1 − {} × {})", [r, c], ratio / (1 - r * c)),
        "singh": (" × exp(r·Δ)", " × exp({} × {})", [r, gap], ratio * np.exp(r * gap)),
    }[audit.method]
    if needed := METHODS[audit.method].constants:
        derived = (constants["source"].reindex(needed) == "derived").any()
        yield table((constants if derived else constants.reindex(needed)).reset_index())
        if derived:
            yield "Derived: G = 0.488 × direct TFR; l₁ from infants.csv; r = ln(G·l₁) / mean_age."
    yield f"P({i}) = B({i + 1}) / B({i}){symbols}"
    if ratio == 0:
        yield f"There is no birth of order {i + 1}, so P({i}) = 0."
        return
    if "Δ" in symbols:
        yield equals(f"Δ = M({i + 1}) − M({i})", "{} − {}", [m_next, m], gap)
    yield equals(f"P({i})", "{} / {}" + template, [b_next, b, *values], result)


def _moments(audit: Audit) -> dict[str, np.float64]:
    rows = audit.workings(f"{audit.method}_moments", parity=audit.parity)
    return {name.removeprefix("mean_"): np.float64(first(rows[name])) for name in rows}


def _truncated(audit: Audit) -> Lines:
    moments, c = _moments(audit), audit.settings["horizon"]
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


def _srinivasan(audit: Audit) -> Lines:
    moments = _moments(audit)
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


def _life_table(audit: Audit) -> Lines:
    if audit.case.startswith("sons"):
        rows = audit.own(
            audit.totals_file("intervals_by_sons"), case=audit.case, parity=audit.parity
        )
    else:
        rows = audit.workings(audit.method, parity=audit.parity)
    if audit.method == "life_table":
        yield "In each step, at_risk is the weight that enters it, less half of what is censored."
    if audit.measure == "quintum":
        rows = rows[rows["month"] <= 60]
    steps = rows[rows["next_births"] > 0]
    survival = (1 - steps["next_births"] / steps["at_risk"]).cumprod()
    yield "S = Π (1 − births / at risk), over the months with a birth"
    shown = [
        f"(1 − {number(row.next_births)} / {number(row.at_risk)})" for row in steps.itertuples()
    ]
    shown = [*shown[:2], f"… {len(shown) - 3} more …", shown[-1]] if len(shown) > 4 else shown
    remaining = survival.iloc[-1] if len(steps) else 1 if len(rows) else np.nan
    yield f"S = {' × '.join(shown) or 1} = {number(remaining)}"
    if audit.measure in ("median", "trimean"):
        yield from _quartiles(audit, steps["month"].to_numpy(), 1 - survival)
    else:
        yield equals(f"{audit.measure} = 1 − S", "1 − {}", [remaining], 1 - remaining)


def _quartiles(audit: Audit, months: np.ndarray, progressed: pd.Series) -> Lines:
    if progressed.empty:
        return
    shares, quartiles = np.append(0, progressed / progressed.iloc[-1]), []
    yield "Among those who progress, each month's births are spread from d − ½ to d + ½."
    for share in (0.5,) if audit.measure == "median" else (0.25, 0.5, 0.75):
        step = int(np.argmax(shares >= share))
        start, end = max(months[step - 1] - 0.5, 0), months[step - 1] + 0.5
        before, after = shares[step - 1], shares[step]
        quartiles.append(start + (end - start) * (share - before) / (after - before))
        values = [start, end - start, share, before, after, before]
        yield equals(f"Q({share})", "{} + {} × ({} − {}) / ({} − {})", values, quartiles[-1])
    if audit.measure == "trimean":
        yield equals(
            "trimean", "({} + 2 × {} + {}) / 4", quartiles, np.dot(quartiles, [1, 2, 1]) / 4
        )


def _brass_juarez(audit: Audit) -> Lines:
    rows = audit.workings("brass_juarez", case="all", parity=audit.parity).iloc[::-1]
    rows = rows[rows["age_group"] >= audit.case.removeprefix("age")]
    yield "Each quintum is 1 − Π (1 − births / at risk) over months 0-60."
    yield "adjusted = the older group's adjusted × own / the older group's, cut 60 months earlier"
    yield table(rows)
    own, cut = rows["own_quintum"].to_numpy(), rows["cut_quintum"].to_numpy()
    pairs = [value for pair in zip(own[1:], cut[:-1], strict=True) for value in pair]
    stopped = "comparison_stopped" in audit.row["flag"]
    result = np.nan if stopped else own.prod() / cut[:-1].prod()
    yield equals("quintum", "{}" + " × {} / {}" * (len(own) - 1), [own[0], *pairs], result)


_RATIOS: dict[str, Callable[[Audit], Lines]] = {
    "truncated": _truncated,
    "srinivasan": _srinivasan,
    "life_table": _life_table,
    "kaplan_meier": _life_table,
    "period": _life_table,
    "brass_juarez": _brass_juarez,
}
