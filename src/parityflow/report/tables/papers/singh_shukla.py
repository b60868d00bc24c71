"""Singh & Shukla's Tables 1 to 6: PPRs from births by order, corrected for growth."""

from collections.abc import Iterator, Sequence
from math import exp, log, nan
from weakref import WeakKeyDictionary

from parityflow.methods import METHODS
from parityflow.methods.base.estimates import VERY_SMALL_SAMPLE
from parityflow.report.results.cell import EMPTY, HIDDEN_COUNT, Cell, SampleBasis
from parityflow.report.results.choices import DIRECT, PAPERS_CHOICE, Series
from parityflow.report.results.selection import by_son_preference, within
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.report.tables.papers.paper import (
    LATER_PARITIES,
    Missing,
    Paper,
    crossed,
    for_whom,
    groupings_remedy,
    series_run,
    step_label,
    total_rows,
)
from parityflow.report.tables.table import (
    Row,
    Table,
    TotalLabel,
    without_blank_rows,
    without_empty_columns,
)
from parityflow.report.wording import words

AUTHORS = "Singh & Shukla"
METHOD, BLACKER = PAPERS_CHOICE.method, "blacker"
ONE_PERIOD = "recent_births"  # the case most like the year of census births in their Table 1
RESIDENCE_TABLES = {"urban": "Table 4", "rural": "Table 5"}
PREFERENCES = {"yes": "Son preference", "no": "No son preference"}
PAPERS_SUM = "Sum without first births"

_BIRTHS, _MEAN_AGE = "Births, Bᵢ", "Mean age, Mᵢ"
# The columns of Table 1 in the paper's order, under their upper headings.
_WORKING_COLUMNS = {
    "": (_BIRTHS, "ln Bᵢ", _MEAN_AGE),
    "Blacker and others": ("kᵢ", "kᵢ ln(G l₁)", "ln Fᵢ", "Fᵢ", "PPR (B)"),
    AUTHORS: ("Mᵢ − M₁", "r (Mᵢ − M₁)", "exp(r (Mᵢ − M₁))", "Fᵢ (S)", "PPR (S)"),
}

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
        if (women := by_residence.get((residence,))) and not results.is_too_small(women):
            table = _by_case(results, women, cases, f"{number}. PPRs of {residence} women")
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
    return without_blank_rows(rows)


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
    subgroups = by_son_preference(results, group)
    header, columns, spans = ["PPR"], [], [("", 1)]
    for residence in ("total", *RESIDENCE_TABLES):
        answers = [answer for answer in PREFERENCES if (residence, answer) in subgroups]
        header += [PREFERENCES[answer] for answer in answers]
        columns += [(subgroups[residence, answer], series) for answer in answers]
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
    hides_counts = results.hides_counts(group)

    def figure(value: float, digits: int, hidden: bool) -> Cell:
        return Cell(value, digits=digits, hidden=hidden, basis=SampleBasis.WOMEN)

    def count(value: float, digits: int, hidden: bool) -> Cell:
        """A number of births, or its logarithm."""
        return HIDDEN_COUNT if hides_counts else figure(value, digits, hidden)

    by_order: dict[str, dict[str, Cell]] = {}
    for order in range(1, last + 1):
        born, age = births.get(order, nan), ages.get(order, nan)
        hidden = are_few(order) or r.hidden
        gap, log_born = age - ages[1], log(born) if born > 0 else nan
        k = gap / mean_age
        cells = by_order[str(order)] = {
            _BIRTHS: count(born, places, hidden),
            _MEAN_AGE: figure(age, 2, hidden),
            "Mᵢ − M₁": figure(gap, 2, hidden),
            "r (Mᵢ − M₁)": figure(r.value * gap, 4, hidden),
            "exp(r (Mᵢ − M₁))": figure(exp(r.value * gap), 4, hidden),
            "Fᵢ (S)": count(born * exp(r.value * gap), places, hidden),
            "PPR (S)": results.cell(group, series, "ppr", order - 1) if order > 1 else EMPTY,
        }
        if has_blacker:
            cells |= {
                "ln Bᵢ": count(log_born, 4, hidden),
                "kᵢ": figure(k, 4, hidden),
                "kᵢ ln(G l₁)": figure(k * log_nrr, 4, hidden),
                "ln Fᵢ": count(log_born + k * log_nrr, 4, hidden),
                "Fᵢ": count(born * exp(k * log_nrr), places, hidden),
                "PPR (B)": results.cell(group, blacker, "ppr", order - 1) if order > 1 else EMPTY,
            }

    if results.is_survey:
        higher = sum(born for order, born in births.items() if order > last)
        hidden = are_few(last) or _unweighted(results, group, series, last + 1) < VERY_SMALL_SAMPLE
        by_order[f"{last + 1}+"] = {_BIRTHS: count(higher, places, hidden)}
    elif last == max(births):  # only a table that ends with an open order has births in its last
        by_order[f"{last}+"] = by_order.pop(str(last))
    # The total would give the hidden orders away by subtraction.
    is_complete = not any(cells[_BIRTHS].hidden for cells in by_order.values())
    by_order[TotalLabel("All")] = {
        _BIRTHS: Cell(sum(births.values()), digits=places) if is_complete else EMPTY,
        _MEAN_AGE: figure(mean_age, 2, are_few(1)),
    }
    columns = [name for names in _WORKING_COLUMNS.values() for name in names]
    rows: list[Row] = [
        [label, *(cells.get(name, EMPTY) for name in columns)] for label, cells in by_order.items()
    ]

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
    header = ["Order", *columns]
    spans = [("", 1), *((text, len(names)) for text, names in _WORKING_COLUMNS.items())]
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
