"""The study's scores, as a line on each method and as tables to read."""

import pandas as pd

from parityflow.evidence.markdown import markdown_table

_SERIES = ["method", "case"]
_JUDGED_PARITIES = range(4)


def verdicts(scores: pd.DataFrame) -> pd.DataFrame:
    """What the report prints beside each method."""
    totals = scores[scores["measure"] == "tfr"].assign(
        percent=lambda s: 100 * s["bias"] / s["truth"]
    )
    lines = []
    for (method, case), rows in totals.groupby(_SERIES, sort=False):
        steady, falling = (
            rows[rows["scenario"] != "decline"],
            rows[rows["scenario"] == "decline"].iloc[0],
        )
        low, high = steady["percent"].agg(["min", "max"])
        least, most = steady["coverage"].agg(["min", "max"])
        verdict = (
            f"Off the true {falling['basis']} TFR by {low:+z.0f}% to {high:+z.0f}% when fertility "
            f"is constant (95% limits cover {least:.0%}-{most:.0%}), and "
            f"{falling['percent']:+z.0f}% in a decline."
        )
        lines.append((method, case, verdict))
    return pd.DataFrame(lines, columns=[*_SERIES, "verdict"])


def overview(scores: pd.DataFrame) -> str:
    """Two Markdown tables: the TFR, and the worst of P0-P3."""
    totals = scores[scores["measure"] == "tfr"]
    ratios = scores[(scores["measure"] == "ppr") & scores["parity"].isin(_JUDGED_PARITIES)].dropna(
        subset="bias"
    )
    worst = ratios.loc[
        ratios["bias"]
        .abs()
        .groupby([ratios[k] for k in ("scenario", *_SERIES)], sort=False)
        .idxmax()
    ]
    truths = totals[totals["method"] != "direct"].pivot_table(
        "truth", "basis", "scenario", sort=False
    )
    return "\n".join(
        [
            "### True TFR\n",
            markdown_table(truths.map("{:.2f}".format).reset_index()),
            "### TFR: bias in births per woman (coverage)\n",
            _by_scenario(totals, 2),
            "### P0-P3: the largest bias (that ratio's coverage)\n",
            _by_scenario(worst, 3),
        ]
    )


def _by_scenario(scores: pd.DataFrame, digits: int) -> str:
    cells = [
        f"{b:+z.{digits}f} ({c:.0%})"
        for b, c in zip(scores["bias"], scores["coverage"], strict=True)
    ]
    table = scores.assign(cell=cells).pivot_table(
        "cell", [*_SERIES, "basis"], "scenario", "first", sort=False
    )
    return markdown_table(table.reset_index())
