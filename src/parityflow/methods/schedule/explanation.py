"""The schedules' formulas, with the audit's numbers put in."""

import numpy as np

from parityflow.methods.base.audit_reader import AuditReader, Lines, equals, number, summed, table

_CURVES = {
    "schedule_wald": ("Wald", {"μ": "wald_mu", "λ": "wald_lambda"}),
    "schedule_pk1": ("PK-1", {"m": "pk1_mode", "σ₁": "pk1_sigma_before", "σ₂": "pk1_sigma_after"}),
}


def explain(audit: AuditReader) -> Lines:
    if audit.case == "tempo_adjusted":
        yield "Each order's rates were divided by 1 − (MAB(t+1) − MAB(t−1)) / 2."
    elif not audit.is_table:
        yield "m(i, x) = births of order i at age x / (woman-months at x / 12)"
    if audit.method in _CURVES:
        fitted = "f(x)" if audit.settings["schedule_fit"] == "density" else "(F(x + 1) − F(x))"
        yield (
            f"For each order, c and the parameters of the {_CURVES[audit.method][0]} curve "
            f"minimise Σ (m(i, x) − c·{fitted})²."
        )
    else:
        yield "c(i) = Σ m(i, x), over the ages x"

    if audit.measure in ("tfr", "open_order_share"):
        yield from _all_orders(audit)
        return
    if audit.measure in ("last_order_share", "higher_order_share"):
        yield from _beyond_last_order(audit)
        return
    i = audit.parity or 0
    rates = audit.workings("schedule_fits" if audit.method in _CURVES else "schedule_rates")
    rates = rates[rates["order"].astype(str) == str(i + 1)].drop(columns="order").dropna(how="all")
    yield f"Order {i + 1}:"
    yield table(rates)
    c, before = audit.sibling("compounded_ppr", i), audit.sibling("compounded_ppr", i - 1)
    yield f"c({i + 1}) = {number(c)}"
    before = before if i else 1
    if audit.measure == "ppr":
        ratio = c / before if before else np.nan
        yield equals(f"P({i}) = c({i + 1}) / c({i})", "{} / {}", [c, before], ratio)
    elif audit.measure == "parity_share":
        yield equals(f"share = c({i}) − c({i + 1})", "{} − {}", [before, c], before - c)
    elif audit.measure == "igf":
        observed, expected = rates.dropna()["observed"], rates.dropna()["fitted"]
        residual, total = (np.sum((observed - each) ** 2) for each in (expected, observed.mean()))
        name = "IGF = 100 × (1 − residual squares / squares about the mean)"
        yield equals(name, "100 × (1 − {} / {})", [residual, total], 100 * (1 - residual / total))
    elif audit.measure != "compounded_ppr" and audit.method in _CURVES:
        yield from _curve_timing(audit, i)
    elif audit.measure != "compounded_ppr":
        middle, total = rates["age"] + 0.5, rates["rate"].sum()
        years = (middle * rates["rate"]).sum()
        yield equals("mean = Σ (x + ½)·m / Σ m", "{} / {}", [years, total], years / total)
        if audit.measure == "age_variance":
            squares = ((middle - years / total) ** 2 * rates["rate"]).sum()
            name = "variance = Σ (x + ½ − mean)²·m / Σ m"
            yield equals(name, "{} / {}", [squares, total], squares / total)


def _all_orders(audit: AuditReader) -> Lines:
    rows = audit.estimates(measure="compounded_ppr")
    shares = rows["estimate"].tolist()
    if audit.measure == "open_order_share":
        yield f"The share with {len(shares)} or more is c({len(shares)}) = {number(shares[-1])}"
        return
    higher = audit.row["estimate"] - sum(shares)
    if audit.has_workings("schedule_rates"):
        rates = audit.workings("schedule_rates", method="schedule_empirical")
        higher = rates.loc[rates["order"].str.endswith("+"), "rate"].sum()
    yield f"Orders above {len(shares)} enter as observed, in the last term."
    terms = [*shares, higher]
    yield summed("TFR = Σ c(i)", terms, sum(terms))


def _beyond_last_order(audit: AuditReader) -> Lines:
    last = audit.settings["schedule_orders"]
    reached, beyond = audit.sibling("open_order_share"), audit.sibling("higher_order_share")
    yield f"Order {last + 1} is not fitted: c({last + 1}) = Σ m({last + 1}, x) = {number(beyond)}"
    if audit.measure == "last_order_share":
        name = f"The share with exactly {last} = c({last}) − c({last + 1})"
        yield equals(name, "{} − {}", [reached, beyond], reached - beyond)


def _curve_timing(audit: AuditReader, parity: int) -> Lines:
    found = {s: audit.sibling(measure, parity) for s, measure in _CURVES[audit.method][1].items()}
    if audit.measure not in ("mean_age", "age_variance"):
        yield from (f"{symbol} = {number(value)}" for symbol, value in found.items())
    elif audit.method == "schedule_wald":
        mu, lam = found.values()
        yield f"mean = μ = {number(mu)}"
        yield equals("variance = μ³ / λ", "{}³ / {}", [mu, lam], mu**3 / lam)
    else:
        m, s1, s2 = found.values()
        mean = m + (s2 - s1) / np.sqrt(2 * np.pi)
        variance = (s1**2 + s2**2) / 2 - (s2 - s1) ** 2 / (2 * np.pi)
        yield equals("mean = m + (σ₂ − σ₁) / √2π", "{} + ({} − {}) / √2π", [m, s2, s1], mean)
        name = "variance = (σ₁² + σ₂²) / 2 − (σ₂ − σ₁)² / 2π"
        yield equals(name, "({}² + {}²) / 2 − ({} − {})² / 2π", [s1, s2, s2, s1], variance)
