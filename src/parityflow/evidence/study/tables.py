"""The study's results as Markdown, for `overview.md` and the manual."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from parityflow.evidence.markdown import markdown_table
from parityflow.evidence.study import targets
from parityflow.evidence.study.cautions import FEWEST_JUDGED
from parityflow.evidence.study.scoring import margin_of_error
from parityflow.evidence.study.sentences import percents

Tables = Mapping[str, pd.DataFrame]
_SERIES = ["method", "case"]
_GAPS = ("gap_one_covariate_model", "gap_adjusted", "gap_explained")
_MAIN_POPULATIONS = ("high_growing", "low_growing", "decline")
_MAIN_SERIES = [
    *((name, "all") for name in ("direct", "period", "age_parity", "truncated", "kaplan_meier")),
    ("cohort", "age45"),
    ("schedule_wald", "cohort"),
]


def _name(measure: str, parity: float) -> str:
    if pd.isna(parity):
        return measure
    if measure == "ppr":
        return f"P{parity:.0f}"
    return f"{measure}, birth {parity + 1:.0f}"


def _column(values: pd.Series, form: str) -> pd.Series:
    return values.map(form.format).where(values.notna(), "")


def samples(tables: Tables) -> str:
    scores, own = tables["scores"], tables["targets"].query("population != @targets.POOLED")
    counts = {"Every method, 10,000 women": scores["samples"].max()}
    for women, rows in own[own["case"] != "year"].groupby("women"):
        counts[f"Headline figures, {women:,} women"] = rows["samples"].max()
    counts["Cautions, at each size"] = tables["cautions"]["samples"].max()
    counts["Adjusted ratios, at each size"] = tables["adjusted"]["samples"].max()
    rows = [
        (name, f"{n:,}", f"± {100 * margin_of_error(0.95, n):.1f}") for name, n in counts.items()
    ]
    header = [
        "Part",
        "Surveys of each population",
        "Margin of error of a coverage of 95%, in points",
    ]
    return markdown_table(pd.DataFrame(rows, columns=header))


def _judged(tables: Tables) -> pd.DataFrame:
    return tables["targets"][~(tables["targets"]["hidden"] > targets.MOSTLY)]


def _against_targets(scores: pd.DataFrame) -> str:
    """A line for each measure, with the range over its parities."""
    keys = [*_SERIES, "measure", "reference"]
    lines = []
    for key, rows in scores.groupby(keys):
        line = dict(zip(keys, key, strict=True))
        for women in targets.CLUSTERS_BY_SIZE:
            own = rows[rows["women"] == women]
            pooled = own["population"] == targets.POOLED
            largest = max(own.loc[~pooled, "bias"], key=abs, default=np.nan)
            digits = 1 if line["measure"].startswith("sex_ratio") else 3
            line[f"bias, {women:,}"] = f"{largest:+z.{digits}f}" if len(own) else "hidden"
            line[f"coverage, {women:,}"] = percents(own.loc[pooled, "coverage"])
        ever_married = rows[rows["population"] == targets.EVER_MARRIED]
        lines.append(line | {"coverage, ever-married": percents(ever_married["coverage"])})
    table = pd.DataFrame(lines).rename(columns={"reference": "less"})
    return markdown_table(table if table["less"].any() else table.drop(columns="less"))


def estimates(tables: Tables) -> str:
    return _against_targets(_judged(tables).query("reference == ''"))


def contrasts(tables: Tables) -> str:
    return _against_targets(_judged(tables).query("reference != ''"))


def _false_positive_share(scores: pd.DataFrame) -> float:
    return float(np.average(scores["false_positives"], weights=scores["with_limits"]))


def false_positives(tables: Tables) -> str:
    alike = _judged(tables).dropna(subset="false_positives")
    alike = alike.assign(women=_column(alike["women"], "{:,} women"), less=alike["reference"])
    shares = alike.groupby([*_SERIES, "less", "women"])[["false_positives", "with_limits"]].apply(
        _false_positive_share
    )
    return markdown_table(_column(shares, "{:.1%}").unstack(fill_value="hidden").reset_index())


def misses(tables: Tables) -> str:
    missed = tables["targets"].query("missed != ''").sort_values(["missed", "women"], kind="stable")
    table = missed[["missed", "women", "population", *_SERIES]].assign(
        figure=list(map(_name, missed["measure"], missed["parity"])),
        less=missed["reference"],
        bias=_column(missed["bias"], "{:+z.3f}"),
        coverage=_column(missed["coverage"], "{:.1%}"),
    )
    return markdown_table(table)


def districts(tables: Tables) -> str:
    rows = tables["districts"]
    kinds = {kind: own.reset_index(drop=True) for kind, own in rows.groupby("districts")}
    every = kinds["all"]
    table = pd.DataFrame(
        {
            "source": every["source"],
            "figure": list(map(_name, every["measure"], every["parity"])),
            "true spread": _column(every["true_spread"], "{:.3f}"),
            "own error": _column(every["own_error"], "{:.3f}"),
            "own coverage": _column(every["own_coverage"], "{:.0%}"),
        }
    )
    for kind, own in kinds.items():
        table[f"{kind}: saved"] = _column(own["error_saved"], "{:z.0%}")
        table[f"{kind}: coverage"] = _column(own["smoothed_coverage"], "{:.0%}")
    counts = f"{every['figures'].max():,} districts in {every['surveys'].max()} surveys"
    return f"{markdown_table(table)}\nEach row rests on up to {counts}.\n"


def cautions(tables: Tables) -> str:
    rows = tables["cautions"]
    judged = rows["compared"] >= FEWEST_JUDGED
    table = rows[["flag", "measure"]].assign(
        marked=_column(rows["marked"], "{:,}"),
        error=_column(rows["error_ratio"].where(judged), "× {:.2f}"),
        coverage=_column(rows["coverage"].where(judged), "{:.0%}"),
        peers=_column(rows["others_coverage"].where(judged), "{:.0%}"),
        shown=rows["shown"].map({1: "yes", 0: "no"}).where(judged, "yes: too few to judge"),
    )
    return markdown_table(table.rename(columns={"peers": "peers' coverage"}))


def hidden_cautions(tables: Tables) -> str:
    hidden = tables["cautions"].query("shown == 0").groupby("flag", sort=False)["measure"]
    names = [f"`{word}` on {' and '.join(measures)}" for word, measures in hidden]
    return f"The report does not show: {'; '.join(names) or 'none'}.\n"


def adjusted(tables: Tables) -> str:
    """The urban gap, and its parts that education does and does not explain."""
    gaps = tables["adjusted"][tables["adjusted"]["measure"].isin(_GAPS)]
    cells = _column(gaps["bias"], "{:+z.3f}") + _column(gaps["coverage"], " ({:.0%})")
    table = gaps.assign(
        PPR=_column(gaps["parity"], "P{:.0f}"),
        truth=_column(gaps["truth"], "{:+z.3f}"),
        women=_column(gaps["women"], "{:,} women"),
        cell=cells,
    ).pivot_table("cell", ["measure", "PPR", "truth"], "women", "first")
    return markdown_table(table.reset_index().rename(columns={"truth": "true value"}))


def true_tfr(tables: Tables) -> str:
    totals = tables["scores"].query("measure == 'tfr'")
    # The true value of `direct` differs slightly from the other methods', so take the median.
    truths = totals.pivot_table("truth", "basis", "scenario", "median", sort=False)
    return markdown_table(truths.map("{:.2f}".format).reset_index())


def every_tfr(tables: Tables) -> str:
    return _by_scenario(tables["scores"].query("measure == 'tfr'"), digits=2)


def main_tfrs(tables: Tables) -> str:
    """A short form of `every_tfr`, for the manual."""
    scores = tables["scores"].query("measure == 'tfr' and scenario in @_MAIN_POPULATIONS")
    is_main = pd.MultiIndex.from_frame(scores[_SERIES]).isin(_MAIN_SERIES)
    return _by_scenario(scores[is_main | (scores["method"] == "singh")], digits=2)


def every_ppr(tables: Tables) -> str:
    ratios = tables["scores"].query("measure == 'ppr'").dropna(subset="bias")
    ratios = ratios[ratios["parity"] <= targets.LAST_PARITY]
    size = ratios.assign(size=ratios["bias"].abs()).groupby(["scenario", *_SERIES], sort=False)
    return _by_scenario(ratios.loc[size["size"].idxmax()], digits=3)


def _by_scenario(scores: pd.DataFrame, digits: int) -> str:
    cells = _column(scores["bias"], f"{{:+z.{digits}f}}") + _column(scores["coverage"], " ({:.0%})")
    table = scores.assign(cell=cells).pivot_table(
        "cell", [*_SERIES, "basis"], "scenario", "first", sort=False
    )
    return markdown_table(table.reset_index())


def headline(tables: Tables) -> str:
    scores = _judged(tables)
    pooled = scores["population"] == targets.POOLED
    ratios = scores[~pooled].query("measure == 'ppr' and reference == ''")
    alike = scores.dropna(subset="false_positives")
    return (
        "In simulated surveys of 1,000 and 10,000 women, the headline methods' P0-P3 had a bias of "
        f"at most {ratios['bias'].abs().max():.3f}.\n"
        "In samples of all women, the 95% confidence intervals of their figures and contrasts "
        f"covered the true value {percents(scores.loc[pooled, 'coverage'])} of the time.\n"
        f"Where two groups were truly alike, {_false_positive_share(alike):.1%} of comparisons "
        "found a difference.\n"
    )


BLOCKS: dict[str, tuple[str, Callable[[Tables], str]]] = {
    "headline": ("In short", headline),
    "samples": ("Samples", samples),
    "estimates": ("Headline figures: the largest bias, and coverage", estimates),
    "contrasts": ("Contrasts: the largest bias, and coverage", contrasts),
    "false_positives": ("False positives where two groups are alike", false_positives),
    "misses": ("Targets missed by more than chance", misses),
    "districts": ("Districts: the error that smoothing saves, and coverage", districts),
    "cautions": ("Cautions: marked figures against their peers", cautions),
    "hidden_cautions": ("Cautions that mark no worse figures", hidden_cautions),
    "adjusted": ("The urban gap by `adjusted`: bias (coverage)", adjusted),
    "true_tfr": ("True TFR", true_tfr),
    "main_tfrs": ("The main methods' TFR: bias in births per woman (coverage)", main_tfrs),
    "every_tfr": ("Every method's TFR: bias in births per woman (coverage)", every_tfr),
    "every_ppr": ("P0-P3: the largest bias (that ratio's coverage)", every_ppr),
}


def overview(tables: Tables) -> str:
    sections = [f"## {title}\n\n{block(tables)}" for title, block in BLOCKS.values()]
    return "\n".join(["# The simulation study\n\nEverything here is SIMULATED.\n", *sections])
