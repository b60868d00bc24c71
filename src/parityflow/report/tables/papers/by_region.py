"""Each region's TFR beside the total fertility that each paper's method gives."""

from typing import NamedTuple

from parityflow.report.results.choices import CURVES, DIRECT, Series
from parityflow.report.results.survey import TOTAL, Results
from parityflow.report.tables.grid import Key, cell_at
from parityflow.report.tables.papers import narayan_pandey, pasupuleti_chattopadhyay, singh_shukla
from parityflow.report.tables.papers.paper import groupings_remedy, regions
from parityflow.report.tables.table import Row, Table, TotalLabel
from parityflow.report.wording import words

_NOTE = (
    "The TFR is from recent age-specific rates. Methods that use whole birth histories describe "
    "earlier years, so they should differ from it wherever fertility has changed. Every total "
    "includes first births, unlike some that the papers print. Each paper’s own tables give the "
    "standard errors."
)
_PERCENT = "The first column is in births per woman, and the others are % differences from it."


class Columns(NamedTuple):
    authors: str
    series: dict[str, Series]  # by heading


def total_fertility(results: Results) -> Table | None:
    return _table(results, "Total fertility by region: the TFR, and each paper’s method", None)


def differences(results: Results) -> Table | None:
    return _table(results, "Each paper’s method against the TFR, % difference", DIRECT)


def _columns(results: Results) -> list[Columns]:
    main = results.main_group
    ran = results.series(main)
    cases = {words.case_name(results, s.case): s for s in results.series(main, singh_shukla.METHOD)}
    intervals = {
        "Interval moments": narayan_pandey.MOMENTS,
        "Life table": narayan_pandey.life_table(results, main),
    }
    curve = pasupuleti_chattopadhyay.schedule(results, main)
    kind = "Fitted curves" if curve and curve.method in CURVES else "Rates by order"
    columns = [
        Columns(singh_shukla.AUTHORS, cases),
        Columns(narayan_pandey.AUTHORS, {name: s for name, s in intervals.items() if s in ran}),
        Columns(pasupuleti_chattopadhyay.AUTHORS, {kind: curve} if curve else {}),
    ]
    return [each for each in columns if each.series]


def _table(results: Results, title: str, against: Series | None) -> Table | None:
    """A published table has no observed TFR to compare with, and so has no overview."""
    if not results.is_survey or results.is_too_small(TOTAL) or not (papers := _columns(results)):
        return None
    keys = {
        (paper.authors, name): Key(series=series, against=against)
        for paper in papers
        for name, series in paper.series.items()
    }
    spans = [("", 1), *((paper.authors, len(paper.series)) for paper in papers)]
    has_tfr = DIRECT in results.series(results.main_group)
    if has_tfr:
        keys = {("", "TFR"): Key(series=DIRECT)} | keys
        spans[0] = ("", 2)
    elif against:
        return None
    labels = {group: words.group_name(results, group) for group in regions(results)}
    labels[TOTAL] = TotalLabel(words.everyone(results))
    rows: list[Row] = [
        [label, *(cell_at(results, key, Key(group, measure="tfr")) for key in keys.values())]
        for group, label in labels.items()
    ]
    remedy = (
        "" if regions(results) else f"No regions are shown. {groupings_remedy(results, ['region'])}"
    )
    note = words.sentences(_PERCENT if against else "", _NOTE if has_tfr else "", remedy)
    header = ["Region", *(name for _, name in keys)]
    return Table("papers_overview", title, header, rows, note, "none", spans)
