"""Which of a survey's groups and figures the tables take."""

from parityflow.methods import METHODS
from parityflow.methods.completed import COMPLETED_AGE
from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import (
    AGE_COHORTS,
    BIRTHS_BY_AGE,
    BY_AGE,
    COMPLETED,
    DIRECT,
    HAZARDS,
    OLDER_COHORTS,
    OTHER_CORRECTIONS,
    PAPERS_CHOICE,
    PERIOD,
    SMOOTHING,
    Series,
)
from parityflow.report.results.survey import TOTAL, Group, Results

MANY_SURVEYS = 10  # with more, each gets less detail outside its own folder
# A grouping with more groups than this appears only in the tables that list groups.
MOST_GROUPS_IN_DETAIL = 200


def detailed_groups(results: Results) -> list[Group]:
    """The groups that get tables of their own, the main one first."""
    groupings = (each for each in results.groupings.values() if len(each) <= MOST_GROUPS_IN_DETAIL)
    return list(dict.fromkeys([results.main_group, *(g for groups in groupings for g in groups)]))


def with_ratios(results: Results, group: Group) -> list[Series]:
    """The series that give PPRs. Of the age cohorts, only that of ages 40-49 can lead, and last."""
    ran = [series for series in results.series(group) if results.has(group, series, "ppr", 1)]
    others = [series for series in ran if series.method != AGE_COHORTS]
    return others or [series for series in ran if series == OLDER_COHORTS]


def headline(results: Results, group: Group) -> list[Series]:
    """The period and the completed ratios, or else those of the first method that ran."""
    ran = with_ratios(results, group)
    chosen = [series for series in (PERIOD, COMPLETED) if series in ran]
    chosen = chosen or [series for series in ran if series.method == ran[0].method]
    if not results.is_survey and len(chosen) == 1:
        chosen += [series for series in ran if series not in chosen]
    return chosen


def compared(results: Results, group: Group) -> list[Series]:
    """The headline methods, then the papers' in each case, or failing those whatever ran."""
    ran = with_ratios(results, group)
    usual = [series for series in (PERIOD, COMPLETED) if series in ran]
    usual += [series for series in ran if series.method == PAPERS_CHOICE.method]
    return usual or [series for series in ran if results.has(group, series, "tfr")][:4]


def rivals(results: Results, group: Group) -> list[Series]:
    """Every series that estimates total fertility, without those for earlier periods."""
    return [
        series
        for series in results.series(group)
        if results.has(group, series, "tfr")
        and (series.method not in (PERIOD.method, DIRECT.method) or series in (PERIOD, DIRECT))
    ]


def within(results: Results, group: Group, *variables: str) -> dict[tuple[str, ...], Group]:
    """A group's subgroups by further variables, in whichever order the grouping crosses them."""
    own = {} if group == TOTAL else group.parts
    if own.keys() & {*variables}:
        return {}
    by = next((by for by in results.groupings if {*by.split(":")} == {*own, *variables}), "")
    subgroups = results.labels_in(by)
    return {
        tuple(labels[name] for name in variables): subgroup
        for subgroup, labels in subgroups.items()
        if own.items() <= labels.items()
    }


def by_son_preference(results: Results, group: Group) -> dict[tuple[str, ...], Group]:
    """A group's subgroups by residence, or "total", and then by stated preference."""
    subgroups = {("total", *key): g for key, g in within(results, group, "son_preference").items()}
    return subgroups | within(results, group, "residence", "son_preference")


def trend_age(results: Results, group: Group, series: Series, measure: str) -> str:
    """The age at which a window or a calendar year was cut, as its flag gives it."""
    flags = results.cell(group, series, measure).flags.split(";")
    ages = (word.rpartition("_")[2] for word in flags if word.startswith("before_age_"))
    return next(ages, "")


def window_age_limit(results: Results, group: Group) -> str:
    """The age at which the periods before the survey are all cut, to make them comparable."""
    cut = [(window, "tfr") for window in results.windows(group, PERIOD.method)]
    cut += [(window, BIRTHS_BY_AGE) for window in results.windows(group, BY_AGE.method)]
    return next(filter(None, (trend_age(results, group, *each) for each in cut)), "")


def complete_years(results: Results, group: Group, series: Series) -> dict[int, Group]:
    """In a published table by year, the years of the group's country that cover every age."""
    if "year" not in group.parts:
        return {}
    return {
        int(peer.parts["year"]): peer
        for peer in results.groupings[group.by]
        if peer.parts.get("country") == group.parts.get("country")
        and (tfr := results.cell(peer, series, "tfr")).shown
        and "incomplete_ages" not in tfr.flags
    }


def methods_run(results: Results) -> list[str]:
    ran = set(results.estimates["method"].unique())
    if results.hazard_ratios:
        ran.add(HAZARDS.method)
    return [name for name in METHODS if name in ran]


def growth_constants(results: Results) -> list[tuple[str, Cell, str]]:
    """The name, value and source of each constant of the whole survey's growth correction."""
    table = results.read(f"5_estimates/{METHODS[PAPERS_CHOICE.method].family}/constants.csv")
    few = results.is_too_small(TOTAL) or results.cell(TOTAL, DIRECT, "tfr").hidden
    return [
        (row.constant, Cell(row.value, digits=4, hidden=few and row.source != "set"), row.source)
        for row in ([] if table is None else table[table["by"] == "total"].itertuples())
    ]


def stated_preference_groups(results: Results, group: Group) -> list[Group]:
    """The group's women who prefer sons, and then those who do not."""
    subgroups = within(results, group, "son_preference")
    return [subgroups[answer,] for answer in ("yes", "no") if (answer,) in subgroups]


def estimates_of_total(results: Results, group: Group) -> dict[Series, Cell]:
    """Each method's and case's estimate of total fertility, before any smoothing."""
    return {
        s: results.cell(group, s, "tfr") for s in rivals(results, group) if s.method != SMOOTHING
    }


def with_tfr(results: Results, series: Series) -> list[Series]:
    """The totals to print beside a series' ratios: the TFR, and then the series' own.

    Completed fertility describes older women's past, so it stands alone.
    """
    if series in (COMPLETED, DIRECT) or DIRECT not in results.series(results.main_group):
        return [series]
    return [DIRECT, series]


def reported_ratios(results: Results, group: Group) -> list[Series]:
    """The ratios that lead the report. They are those of `headline`, with two exceptions.

    Singh & Shukla's method leads the other corrections for growth, and completed fertility is left
    out if the sample has no women old enough for it.
    """
    series = headline(results, group)
    if results.is_survey and series and series[0].method in OTHER_CORRECTIONS:
        series = results.series(group, PAPERS_CHOICE.method) or series
    lacks_older_women = results.survey.oldest_age < COMPLETED_AGE
    is_too_young = lacks_older_women and not results.cell(TOTAL, COMPLETED, "ppr", 1).shown
    return [each for each in series if not (each == COMPLETED and is_too_young)]


def with_residence(results: Results, group: Group) -> dict[str, Group]:
    """The group's urban and rural women, if the run has them, and then the whole group."""
    subgroups = within(results, group, "residence")
    return {label.capitalize(): each for (label,), each in subgroups.items()} | {"Total": group}
