"""Singh & Shukla's Tables 1 to 6: PPRs from births by order, corrected for growth."""

from collections.abc import Iterator, Sequence
from math import exp, log, nan
from weakref import WeakKeyDictionary

from parityflow.methods import METHODS
from parityflow.methods.base.estimates import VERY_SMALL_SAMPLE
from parityflow.report.results.cell import EMPTY, Cell, SampleBasis
from parityflow.report.results.choices import DIRECT, PAPERS_CHOICE, Series
from parityflow.report.results.selection import within
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.report.tables.papers.paper import (
    LATER_PARITIES,
    Missing,
    Paper,
    crossed,
    filled,
    for_whom,
    groupings_remedy,
    series_run,
    step_label,
    total_rows,
)
from parityflow.report.tables.table import Row, Table, TotalLabel, without_empty_columns
from parityflow.report.wording import words

AUTHORS = "Singh & Shukla"
METHOD, BLACKER = PAPERS_CHOICE.method, "blacker"
ONE_PERIOD = "recent_births"  # the case most like the year of census births in their Table 1
RESIDENCE_TABLES = {"urban": "Table 4", "rural": "Table 5"}
PREFERENCES = {"yes": "Son preference", "no": "No son preference"}
PAPERS_SUM = "Sum without first births"

_TOTALS_NOTE = (
    "TFR (estimated) is P₀ × (1 + P₁ + P₁P₂ + …). The paper’s printed TFRs leave out first births, "
    "so compare them with the sum without first births, which is not a TFR. r is the growth rate."
)
Column = tuple[Group, Series]
# Each survey's constants.csv, read once: a value and its source, by grouping, group and name.
_constants: WeakKeyDictionary[Results, dict[tuple, tuple[float, str]]] = WeakKeyDictionary()


def tables(results: Results, group: Group) -> Iterator[Table]:
    cases = series_run(results, group, METHOD)
    if not cases:
        return
    yield _working(results, group, next((s for s in cases if s.case == ONE_PERIOD), cases[0]))
    number = "Table 2(a)" if group == results.main_group else "Table 3"
    yield _by_case(results, group, cases, f"{number}. PPRs from births by order")
    yield _by_case(results, group, cases, "Table 2(b). Compounded PPRs", "compounded_ppr")
    by_residence = within(results, group, "residence")
    for residence, number in RESIDENCE_TABLES.items():
        if (part := by_residence.get((residence,))) and not results.is_too_small(part):
            table = _by_case(results, part, cases, f"{number}. PPRs of {residence} women")
            table.group = group
            yield table
    yield _by_son_preference(results, group, preferred_case(cases))


def missing(results: Results, group: Group) -> Iterator[Missing]:
    if not (results.is_survey and series_run(results, group, METHOD)):
        return
    needs: dict[str, list[tuple[str, ...]]] = {
        "Tables 4 and 5": [("residence",)],
        "Table 6": [("son_preference",), ("son_preference", "residence")],
    }
    for table, splits in needs.items():
        lacking = [
            crossed(group, *split)
            for split in splits
            if group.by not in split and not _was_grouped(results, crossed(group, *split))
        ]
        if lacking and group.by != "son_preference":
            yield Missing(for_whom(table, group), groupings_remedy(results, lacking))


def _was_grouped(results: Results, grouping: str) -> bool:
    return any({*by.split(":")} == {*grouping.split(":")} for by in results.groupings)


def preferred_case(cases: Sequence[Series]) -> Series:
    """The case that the paper goes on to use, or else the first that ran."""
    return PAPERS_CHOICE if PAPERS_CHOICE in cases else cases[0]


def constant(results: Results, group: Group, name: str) -> Cell:
    """A derived constant comes from the whole survey's TFR, and is hidden when that is."""
    if results not in _constants:
        family = METHODS[METHOD].family if results.is_survey else "table"
        table = results.read(f"5_estimates/{family}/constants.csv")
        _constants[results] = {
            (row.by, row.group, row.constant): (row.value, row.source)
            for row in ([] if table is None else table.itertuples())
        }
    value, source = _constants[results].get((*group, name), (nan, ""))
    hidden = source == "derived" and results.cell(TOTAL, DIRECT, "tfr").hidden
    return Cell(value, digits=4, hidden=hidden)


def ratio_rows(results: Results, columns: Sequence[Column], measure: str = "ppr") -> list[Row]:
    """The body and the foot that Tables 2 to 6 share."""

    def across(of: str, parity: int | None = None) -> list[Cell]:
        return [results.cell(group, series, of, parity) for group, series in columns]

    observed = [results.cell(group, DIRECT, "tfr") for group, _ in columns]
    estimated = across("tfr")
    rows: list[Row] = [[step_label(i), *across(measure, i)] for i in LATER_PARITIES]
    rows += [
        *total_rows(observed, estimated),
        ["r", *(constant(results, group, "growth_rate") for group, _ in columns)],
        ["P₀", *across("ppr", 0)],
        [PAPERS_SUM, *across("tfr_as_published")],
    ]
    return filled(rows)


def _by_case(
    results: Results, group: Group, cases: Sequence[Series], title: str, measure: str = "ppr"
) -> Table:
    rows = ratio_rows(results, [(group, series) for series in cases], measure)
    header = ["PPR", *(_case_name(results, series) for series in cases)]
    meaning = "Each row is the share of all women who have that birth: P₀ × P₁ × …."
    note = words.sentences(meaning if measure != "ppr" else "", _TOTALS_NOTE)
    return Table(f"singh_shukla_{measure}", f"{AUTHORS}, {title}", header, rows, note, group=group)


def _case_name(results: Results, series: Series) -> str:
    return words.case_name(results, series.case) if results.is_survey else "The table’s births"


def _by_son_preference(results: Results, group: Group, series: Series) -> Table:
    parts = {
        ("total", *key): part for key, part in within(results, group, "son_preference").items()
    }
    parts |= within(results, group, "residence", "son_preference")
    header, columns, spans = ["PPR"], [], [("", 1)]
    for residence in ("total", *RESIDENCE_TABLES):
        answers = [answer for answer in PREFERENCES if (residence, answer) in parts]
        header += [PREFERENCES[answer] for answer in answers]
        columns += [(parts[residence, answer], series) for answer in answers]
        spans += [(residence.capitalize(), len(answers))] if answers else []
    note = (
        f"Case: {words.uncapitalised(_case_name(results, series))}. A woman has a son preference "
        "if her ideal family has more boys than girls; those who gave no numbers are left out. "
        f"{_TOTALS_NOTE}"
    )
    title = f"{AUTHORS}, Table 6. PPRs by son preference"
    rows = ratio_rows(results, columns)
    return Table("singh_shukla_son_preference", title, header, rows, note, spans=spans, group=group)


def _working(results: Results, group: Group, series: Series) -> Table:
    """Table 1: the births weighted by Blacker's factor and by theirs, and the two sets of PPRs."""
    terms = results.workings(group, series, "birth_order_terms")
    if terms.empty:
        return Table("singh_shukla_working", "", [], [])
    births, ages = (
        dict(zip(terms["order"], terms[name], strict=True)) for name in ("births", "mean_age")
    )
    mean_age = terms["mean_age_all"].iloc[0]
    r, grr, survival = (
        constant(results, group, name) for name in ("growth_rate", "grr", "infant_survival")
    )
    blacker = Series(BLACKER, series.case)
    has_blacker = blacker in series_run(results, group, BLACKER)
    log_nrr = log(grr.value * survival.value) if has_blacker else nan

    # The ratio from parity i rests on the births of order i, so it says whether they are too few.
    def are_few(order: int) -> bool:
        return results.cell(group, series, "ppr", order).hidden

    last = LATER_PARITIES[-1] if results.is_survey else max(o for o in births if births[o])
    places = int(results.is_survey)  # a survey's births are weighted, and so are not whole
    rows: list[Row] = []
    for order in range(1, last + 1):
        count, age = births.get(order, nan), ages.get(order, nan)
        gap = age - ages[1]
        k, factor = gap / mean_age, exp(r.value * gap)
        weighted = count * exp(k * log_nrr)
        shown = [(count, places), (age, 2), (gap, 2), (factor, 4), (count * factor, places)]
        shown += [(k, 4), (k * log_nrr, 4), (weighted, places)] if has_blacker else []
        hidden = are_few(order) or r.hidden
        cells = [Cell(x, digits=d, hidden=hidden, basis=SampleBasis.WOMEN) for x, d in shown]
        count_and_age, theirs, blackers = cells[:2], cells[2:5], cells[5:] or [EMPTY] * 3
        into = [
            results.cell(group, each, "ppr", order - 1) if order > 1 else EMPTY
            for each in (blacker, series)
        ]
        rows.append([str(order), *count_and_age, *blackers, into[0], *theirs, into[1]])

    rest = [EMPTY] * 8
    if results.is_survey:
        higher = sum(count for order, count in births.items() if order > last)
        hidden = are_few(last) or _unweighted(results, group, series, last + 1) < VERY_SMALL_SAMPLE
        rows.append(
            [
                f"{last + 1}+",
                Cell(higher, digits=places, hidden=hidden, basis=SampleBasis.WOMEN),
                EMPTY,
                *rest,
            ]
        )
    elif last == max(births):  # a table with no open order is followed by an empty one
        rows[-1][0] = f"{last}+"
    # The total would give the hidden orders away by subtraction.
    is_complete = not any(row[1].hidden for row in rows if isinstance(row[1], Cell))
    total = Cell(sum(births.values()), digits=places) if is_complete else EMPTY
    rows.append([TotalLabel("All"), total, Cell(mean_age, digits=2, hidden=are_few(1)), *rest])

    header = ["Order", "Births, Bᵢ", "Mean age, Mᵢ", "kᵢ", "kᵢ ln(G l₁)", "Fᵢ", "PPR (B)"]
    header += ["Mᵢ − M₁", "exp(r (Mᵢ − M₁))", "Fᵢ (S)", "PPR (S)"]
    used = {"r": r, "G": grr, "l₁": survival} if has_blacker else {"r": r}
    note = words.sentences(
        f"Case: {words.uncapitalised(_case_name(results, series))}. Births are weighted."
        if results.is_survey
        else "",
        "Each PPR is its row’s F over the F of the row above. Fᵢ (S) = Bᵢ exp(r (Mᵢ − M₁)).",
        "Blacker’s Fᵢ = Bᵢ (G l₁)^kᵢ, where kᵢ = (Mᵢ − M₁) / M and M is the mean age at all births."
        if has_blacker
        else "",
        *(f"{symbol} = {cell.value:.4f}." for symbol, cell in used.items() if cell.shown),
    )
    title = f"{AUTHORS}, Table 1. From births by order to PPRs"
    spans = [("", 3), ("Blacker and others", 4), (AUTHORS, 4)]
    table = Table("singh_shukla_working", title, header, rows, note, "none", spans, group)
    return without_empty_columns(table)


def _unweighted(results: Results, group: Group, series: Series, order: int) -> float:
    totals = results.totals(group, series, "birth_orders")
    return float(totals["order_births_n"].to_numpy()[totals["order"].to_numpy() == order].sum())


PAPER = Paper(
    AUTHORS,
    "Tables 1 to 6: PPRs from births by order in each case, by residence and by son preference",
    tables,
    missing,
)
