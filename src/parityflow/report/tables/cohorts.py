"""Tables by age cohort: parity progression, children ever born, and age at first birth."""

from collections.abc import Callable, Iterable, Sequence

from parityflow.methods.age_cohorts import COHORTS, years_of_birth
from parityflow.methods.completed import NEARLY_COMPLETED_AGE
from parityflow.report.results import family_sizes
from parityflow.report.results.cell import EMPTY, Cell
from parityflow.report.results.choices import AGE_COHORTS, OLDER_COHORTS, Series
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.report.tables.background import by_background
from parityflow.report.tables.table import Row, Table
from parityflow.report.wording import words
from parityflow.totals.spec import REPORTED_PARITIES

_PARITIES = range(REPORTED_PARITIES)
_INCOMPLETE = "incomplete_fertility"
_SECTIONS = {
    True: "Incomplete families: births so far",
    False: "Complete or nearly complete families",
}
_SIDE = ["Age at interview", "Years of birth"]
_MEDIAN = "median_age_first_birth"
_WIDER_AGES_OF_MEDIAN = ("age20-49", "age25-49")
_MEDIAN_NOTE = (
    "The median is the age by which half of all the women, including the childless, had a "
    "first birth."
)


def _cohorts(
    results: Results, group: Group, cases: Iterable[str], measure: str, parity: int | None = None
) -> list[Series]:
    wanted = (Series(AGE_COHORTS, case) for case in cases)
    return [series for series in wanted if results.has(group, series, measure, parity)]


def _labels(results: Results, cohort: Series) -> list[str]:
    born = ""
    if results.survey.first_interview is not None:
        born = "{}-{}".format(*years_of_birth(cohort.case, results.survey))
    return [cohort.case.removeprefix("age"), born]


def _by_completeness(
    results: Results, cohorts: Sequence[Series], cells: Callable[[Series], list[Cell]]
) -> list[Row]:
    """A heading says which cohorts are incomplete, in place of a mark on each of their figures."""
    sections: dict[bool, list[Row]] = {True: [], False: []}
    for cohort in cohorts:
        is_incomplete = (
            int(cohort.case.removeprefix("age").partition("-")[0]) < NEARLY_COMPLETED_AGE
        )
        figures = (cell.without_flags(_INCOMPLETE) for cell in cells(cohort))
        sections[is_incomplete].append([*_labels(results, cohort), *figures])
    table: list[Row] = []
    for is_incomplete, rows in sections.items():
        if rows:
            table += [[_SECTIONS[is_incomplete]], *rows]
    return table


def ratios_by_cohort(results: Results, group: Group = TOTAL) -> Table:
    def cells(cohort: Series) -> list[Cell]:
        return [results.cell(group, cohort, "ppr", parity) for parity in _PARITIES]

    return Table(
        "cohort_ratios",
        "Parity progression ratios, by age cohort",
        [*_SIDE, *words.ppr_headings(_PARITIES)],
        _by_completeness(results, _cohorts(results, group, COHORTS, "ppr", 0), cells),
        "Each ratio is the share of the cohort’s women at that parity or higher who have had "
        "another birth.",
        "none",
    )


def children_ever_born(results: Results, group: Group = TOTAL) -> Table:
    """As DHS's Table 5.4, with the mean for all ages."""

    def cells(cohort: Series) -> list[Cell]:
        shares = [EMPTY] * (REPORTED_PARITIES + 1)
        if cohort.case in COHORTS:
            shares = family_sizes.shares(results, group, cohort, REPORTED_PARITIES)
        return [*map(family_sizes.as_percent, shares), results.cell(group, cohort, "mean_parity")]

    cohorts = _cohorts(results, group, [*COHORTS, "age15-49"], "mean_parity")
    sizes = family_sizes.labels(REPORTED_PARITIES)
    return Table(
        "children_ever_born",
        "Children ever born, by age cohort",
        [*_SIDE, *sizes, "Mean"],
        _by_completeness(results, cohorts, cells),
        "The mean is the number of children ever born per woman, and is not a TFR.",
        "none",
        [("", len(_SIDE)), ("Percent of women, by number of children", len(sizes)), ("", 1)],
    )


def age_at_first_birth(results: Results, group: Group = TOTAL) -> Table:
    cohorts = _cohorts(results, group, [*COHORTS, *_WIDER_AGES_OF_MEDIAN], _MEDIAN)
    rows: list[Row] = [
        [*_labels(results, each), results.cell(group, each, _MEDIAN)] for each in cohorts
    ]
    title = "Median age at first birth, by age cohort"
    return Table(
        "age_at_first_birth", title, [*_SIDE, "Median age"], rows, _MEDIAN_NOTE, "interval"
    )


def cohorts_by_background(results: Results) -> Table:
    """The columns that DHS's Tables 5.2 and 5.10 take from the age cohorts."""

    def cells(group: Group) -> list[Cell]:
        medians = (
            results.cell(group, Series(AGE_COHORTS, case), _MEDIAN)
            for case in _WIDER_AGES_OF_MEDIAN
        )
        return [results.cell(group, OLDER_COHORTS, "mean_parity"), *medians]

    spans = [
        ("Mean number of children ever born", [words.case_name(results, OLDER_COHORTS.case)]),
        (
            "Median age at first birth",
            [words.case_name(results, case) for case in _WIDER_AGES_OF_MEDIAN],
        ),
    ]
    title = "Children ever born and age at first birth, by background characteristics"
    return by_background(results, title, spans, cells).noted(_MEDIAN_NOTE)
