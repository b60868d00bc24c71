"""Period PPRs for each level of a covariate, with the other covariates held constant."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from parityflow.report.results.cell import EMPTY
from parityflow.report.results.choices import ADJUSTED, Series
from parityflow.report.results.survey import Group, Results
from parityflow.report.tables.table import Row, Table
from parityflow.report.wording import caveats, words

_PARITIES = range(1, 6)
_RATIOS = {
    "Life table": "ppr_unadjusted",
    "This covariate alone": "ppr_one_covariate_model",
    "Adjusted": "ppr_adjusted",
}
_GAPS = {
    "This covariate alone": "gap_one_covariate_model",
    "Adjusted": "gap_adjusted",
    "Removed by adjusting": "gap_explained",
}
_NOTE = (
    "An adjusted ratio holds the other covariates constant. Compare it with the same model "
    "fitted to this covariate alone, so that the change is due to the adjustment and not to the "
    "model. This is a description, and not a causal effect."
)


def adjusted_ratios(results: Results, group: Group) -> list[Table]:
    """One table for each ratio, with the covariates' levels down the side."""
    levels: dict[str, dict[str, Series]] = defaultdict(dict)
    linear = []
    for series in results.series(group, ADJUSTED):
        covariate, is_level, label = series.case.partition("=")
        if is_level:
            levels[covariate][label] = series
        elif series.case != "all":
            linear.append(words.grouping_name(covariate))
    note = words.sentences(
        _NOTE, f"The model also holds {words.listed(linear)} constant." if linear else ""
    )
    tables = []
    for parity in _PARITIES:
        rows: list[Row] = []
        for covariate, by_label in levels.items():
            if section := _level_rows(results, group, covariate, by_label, parity):
                rows += [[words.capitalised(words.grouping_name(covariate))], *section]
        spans = [
            ("", 1),
            (f"P{parity}", len(_RATIOS)),
            ("Gap from the reference level", len(_GAPS)),
        ]
        title = f"Adjusted period {words.ppr_name(parity)}"
        table = Table(
            "adjusted", title, ["", *_RATIOS, *_GAPS], rows, note, "interval", spans, group
        )
        if table:
            period = words.span(results.settings["period_months"])
            tables.append(
                table.noted(
                    f"The ratios are for the {period} before the survey.",
                    caveats.study_notes(results, table.cells()),
                )
            )
    return tables


def _level_rows(
    results: Results, group: Group, covariate: str, levels: Mapping[str, Series], parity: int
) -> list[Row]:
    rows: list[Row] = []
    for position, (label, series) in enumerate(levels.items()):
        ratios = [
            results.cell(group, series, measure, parity).plain() for measure in _RATIOS.values()
        ]
        # The name of a rare level could describe a woman.
        if not any(ratio.shown for ratio in ratios):
            continue
        name = words.capitalised(
            words.part_name(covariate, label).removeprefix(f"{words.grouping_name(covariate)}: ")
        )
        if position == 0:  # the estimator lists the reference level first
            rows.append([f"{name} (reference)", *ratios, *[EMPTY] * len(_GAPS)])
        else:
            gaps = (
                replace(results.cell(group, series, m, parity), signed=True) for m in _GAPS.values()
            )
            rows.append([name, *ratios, *gaps])
    return rows
