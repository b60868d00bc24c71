"""The schedules' formulas, with the audit's numbers put in."""

import numpy as np

from parityflow.core.trail import Lines, Trail, equals, number, summed, table

_CURVES = {
    "schedule_wald": ("Wald", {"μ": "wald_mu", "λ": "wald_lambda"}),
    "schedule_pk1": ("PK-1", {"m": "pk1_mode", "σ₁": "pk1_sigma_before", "σ₂": "pk1_sigma_after"}),
}


def explain(trail: Trail) -> Lines:
    if trail.case == "tempo_adjusted":
        yield "Each order's rates were divided by 1 − (MAB(t+1) − MAB(t−1)) / 2."
    elif not trail.is_table:
        yield "m(i, x) = births of order i at age x / (woman-months at x / 12)"
    if trail.method in _CURVES:
        fitted = "f(x)" if trail.settings["schedule_fit"] == "density" else "(F(x + 1) − F(x))"
        yield (
            f"For each order, c and the parameters of the {_CURVES[trail.method][0]} curve "
            f"minimise Σ (m(i, x) − c·{fitted})²."
        )
    else:
        yield "c(i) = Σ m(i, x), over the ages x"

    if trail.measure in ("tfr", "open_order_share"):
        yield from _all_orders(trail)
        return
    i = trail.parity or 0
    rates = trail.workings("schedule_fits" if trail.method in _CURVES else "schedule_rates")
    rates = rates[rates["order"].astype(str) == str(i + 1)].drop(columns="order").dropna(how="all")
    yield f"Order {i + 1}:"
    yield table(rates)
    c, before = trail.sibling("compounded_ppr", i), trail.sibling("compounded_ppr", i - 1)
    yield f"c({i + 1}) = {number(c)}"
    before = before if i else 1
    if trail.measure == "ppr":
        ratio = c / before if before else np.nan
        yield equals(f"P({i}) = c({i + 1}) / c({i})", "{} / {}", [c, before], ratio)
    elif trail.measure == "parity_share":
        yield equals(f"share = c({i}) − c({i + 1})", "{} − {}", [before, c], before - c)
    elif trail.measure == "igf":
        observed, expected = rates.dropna()["observed"], rates.dropna()["fitted"]
        left, whole = (np.sum((observed - each) ** 2) for each in (expected, observed.mean()))
        name = "IGF = 100 × (1 − residual squares / squares about the mean)"
        yield equals(name, "100 × (1 − {} / {})", [left, whole], 100 * (1 - left / whole))
    elif trail.measure != "compounded_ppr" and trail.method in _CURVES:
        yield from _curve_timing(trail, i)
    elif trail.measure != "compounded_ppr":
        middle, total = rates["age"] + 0.5, rates["rate"].sum()
        years = (middle * rates["rate"]).sum()
        yield equals("mean = Σ (x + ½)·m / Σ m", "{} / {}", [years, total], years / total)
        if trail.measure == "age_variance":
            squares = ((middle - years / total) ** 2 * rates["rate"]).sum()
            name = "variance = Σ (x + ½ − mean)²·m / Σ m"
            yield equals(name, "{} / {}", [squares, total], squares / total)


def _all_orders(trail: Trail) -> Lines:
    rows = trail.estimates(measure="compounded_ppr")
    shares = rows["estimate"].tolist()
    if trail.measure == "open_order_share":
        yield f"The share with {len(shares)} or more is c({len(shares)}) = {number(shares[-1])}"
        return
    higher = trail.row["estimate"] - sum(shares)
    if trail.has_workings("schedule_rates"):
        rates = trail.workings("schedule_rates", method="schedule_empirical")
        higher = rates.loc[rates["order"].str.endswith("+"), "rate"].sum()
    yield f"Orders above {len(shares)} enter as observed, in the last term."
    terms = [*shares, higher]
    yield summed("TFR = Σ c(i)", terms, sum(terms))


def _curve_timing(trail: Trail, parity: int) -> Lines:
    found = {s: trail.sibling(measure, parity) for s, measure in _CURVES[trail.method][1].items()}
    if trail.measure not in ("mean_age", "age_variance"):
        yield from (f"{symbol} = {number(value)}" for symbol, value in found.items())
    elif trail.method == "schedule_wald":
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
