"""Tables of progression by sons and by son preference, and of sex ratios."""

from collections.abc import Iterable

from parityflow.report.chosen_group import PARITIES_BY_SONS, SHOWN_PARITIES, ChosenGroup
from parityflow.report.results.cell import EMPTY, Cell
from parityflow.report.results.choices import (
    BY_SONS,
    DIRECT,
    SEX_RATIO,
    SPACING,
    WITHOUT_SON,
    Series,
)
from parityflow.report.results.selection import by_son_preference, with_tfr
from parityflow.report.results.survey import Group, Results
from parityflow.report.tables.background import by_background
from parityflow.report.tables.grid import Key, Side, by_parity, grid
from parityflow.report.tables.listings.intervals import SONS
from parityflow.report.tables.notes import explained
from parityflow.report.tables.progression import ratio_rows
from parityflow.report.tables.table import (
    Table,
    TotalLabel,
    without_empty_columns,
    without_empty_rows,
    without_trailing_rows,
)
from parityflow.report.wording import words

AT_BIRTH, OF_LAST_BIRTH = "sex_ratio_at_birth", "sex_ratio_of_last_birth"
NATURAL_SEX_RATIO = 105
_SONS_BORN = "Sons are boys ever born, living or not."
_STATED = (
    "A woman prefers sons if her ideal family has more boys than girls. She states it after her "
    "births, which may have shaped her answer."
)
_ORDERS = ("First births", "Second births", "Third births", "Fourth and later")
_LAST_BIRTHS = "Last births, mothers aged 40+"
_SEX_RATIOS_BY_SONS = [Series(SEX_RATIO.method, series.case) for series in BY_SONS.values()]


def progression_by_sons(subject: ChosenGroup) -> Table:
    results, group = subject.results, subject.group
    columns = [
        [cell.plain() for cell in subject.ratios(s, PARITIES_BY_SONS)] for s in BY_SONS.values()
    ]
    columns.append([subject.contrasts.cell(group, WITHOUT_SON, "ppr", i) for i in PARITIES_BY_SONS])
    rows = ratio_rows(columns, PARITIES_BY_SONS)
    table = Table(
        "sons",
        "Period PPRs, by the sons already born",
        ["", *BY_SONS, "Difference"],
        rows,
        _SONS_BORN,
        "interval",
    )
    return explained(results, without_empty_columns(table))


def progression_by_sons_by_background(results: Results) -> Table:
    parities = PARITIES_BY_SONS[:3]
    table = by_background(
        results,
        "Period PPRs, by the sons already born",
        [(words.ppr_name(parity), list(BY_SONS)) for parity in parities],
        lambda group: [
            results.cell(group, s, "ppr", i) for i in parities for s in BY_SONS.values()
        ],
    )
    return explained(results, table.noted(_SONS_BORN))


def progression_by_number_of_sons(subject: ChosenGroup) -> Table:
    columns = (subject.ratios(Series(SPACING.method, case), PARITIES_BY_SONS) for case in SONS)
    title = "PPRs from all past birth intervals, by the sons already born"
    return Table("by_sons", title, ["", *SONS.values()], ratio_rows(columns, PARITIES_BY_SONS))


def by_stated_preference(
    subject: ChosenGroup, series: Series, by_residence: bool = False
) -> Table | None:
    results = subject.results
    parts = by_son_preference(results, subject.group)
    wanted = ("urban", "rural") if by_residence else ("total",)
    places = [place for place in wanted if {(place, "yes"), (place, "no")} <= parts.keys()]
    if not places:
        return None
    across = [Key(group=parts[place, answer]) for place in places for answer in ("yes", "no")]
    rows = without_trailing_rows(
        grid(results, by_parity(words.ppr_name, SHOWN_PARITIES), across, Key(series=series))
    )
    totals: Side = {
        TotalLabel(words.tfr_name(results, s)): Key(series=s)
        for s in reversed(with_tfr(results, series))
    }
    rows += grid(results, totals, across, Key(measure="tfr"))
    what = "TFR" if series == DIRECT else words.ppr_title(results, series)
    header = ["", *["Prefers sons", "No son preference"] * len(places)]
    spans = [("", 1), *((place.capitalize(), 2) for place in places)] if by_residence else []
    return Table("stated", f"{what}, by stated son preference", header, rows, _STATED, spans=spans)


def _sex_ratio_notes(
    results: Results, without_son: Iterable[Cell], last_births: Iterable[Cell]
) -> str:
    """`without_son` are the cells for births of all orders to mothers with no son."""
    notes = [f"With no sex selection, about {NATURAL_SEX_RATIO} boys are born per 100 girls."]
    span = words.span(results.settings["period_months"])
    notes.append(f"Ratios by order and by sons are of births in the {span} before the survey.")
    if any(cell.shown for cell in without_son):
        notes.append("Births of all orders to mothers with no son include first births.")
    if any(cell.shown for cell in last_births):
        notes.append(
            "Stopping after a son raises the sex ratio of last births with no sex selection at "
            "all, so that ratio is no evidence of selection."
        )
    return words.sentences(*notes)


def sex_ratios(subject: ChosenGroup) -> Table:
    down = {"All births": Key()} | {name: Key(parity=i) for i, name in enumerate(_ORDERS)}
    across = [Key(series=series) for series in (SEX_RATIO, *_SEX_RATIOS_BY_SONS)]
    rows = grid(subject.results, down, across, Key(subject.group, measure=AT_BIRTH))
    rows[1][2:] = EMPTY, EMPTY  # a first birth has no elder brother
    last = subject.cell(SEX_RATIO, OF_LAST_BIRTH)
    rows.append([_LAST_BIRTHS, last, EMPTY, EMPTY])
    note = _sex_ratio_notes(
        subject.results, [subject.cell(_SEX_RATIOS_BY_SONS[0], AT_BIRTH)], [last]
    )
    title, header = "Sex ratios at birth: boys per 100 girls", ["", "All mothers", *BY_SONS]
    return explained(
        subject.results,
        Table("sex_ratios", title, header, without_empty_rows(rows), note, "interval"),
    )


def sex_ratios_by_background(results: Results) -> Table:
    def cells(group: Group) -> list[Cell]:
        return [
            *(results.cell(group, SEX_RATIO, AT_BIRTH, i) for i in (None, *range(len(_ORDERS)))),
            *(results.cell(group, series, AT_BIRTH) for series in _SEX_RATIOS_BY_SONS),
            results.cell(group, SEX_RATIO, OF_LAST_BIRTH),
        ]

    spans = [
        ("", ["All births"]),
        ("By birth order", _ORDERS),
        ("By earlier sons", list(BY_SONS)),
        ("", [_LAST_BIRTHS]),
    ]
    table = by_background(results, "Sex ratios at birth (boys per 100 girls)", spans, cells)
    whole = cells(results.main_group)
    return table.noted(_sex_ratio_notes(results, [whole[-3]], [whole[-1]]))
