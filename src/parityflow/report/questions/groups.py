"""Which regions and groups differ, by how much, and at which birth?"""

from math import inf, isnan

from parityflow.report import words
from parityflow.report.choices import COMPLETED, CURRENT, OBSERVED, Series
from parityflow.report.contrasts import Split
from parityflow.report.exhibits import Answer, Exhibit, Figure, Folds, Line, Row, Table
from parityflow.report.likeness import dendrogram, likeness
from parityflow.report.questions import hazards
from parityflow.report.questions.subject import (
    BIRTHS_PER_WOMAN,
    SHOWN_PARITIES,
    Subject,
    difference_in_words,
    ratio_figure,
)
from parityflow.report.results import EMPTY, PLACES, TOTAL, Group
from parityflow.report.selection import within
from parityflow.report.side_by_side import TOTAL_FERTILITY, differences_table, ratios_table

_MOST_ROWS = 45
_MOST_WITH_TWO_FIGURES = 16


def answer(subject: Subject) -> Answer:
    if subject.results.is_survey and subject.group != TOTAL:
        return _one_group(subject)
    groupings = _groupings(subject)
    series = [*subject.headline, OBSERVED][0]
    ranking = _ranking(subject, groupings, series)
    if not ranking:
        totals = (subject.results.cell(g, series, "tfr") for gs in groupings.values() for g in gs)
        return Answer(subject.why_missing(totals, _no_groups(subject)))
    lead = _leading_contrast(subject, groupings, series)
    said = _differences(subject, lead) if lead else []
    said.insert(1, _range(subject, groupings, series))
    said = [sentence for sentence in said if sentence]
    table = _split_table(subject, lead, series) if lead else None
    if table is None:
        by, groups = next(iter(groupings.items()))
        table = ratios_table(subject.results, groups, series, by)
    return Answer(
        said[0], " ".join(said[1:]), [ranking, table], lambda: _on_demand(subject, groupings)
    )


def _no_groups(subject: Subject) -> str:
    if subject.results.is_survey:
        return "No regions or groups were estimated. The setting “by” chooses them."
    return "The table describes one population, so there is nothing to compare."


def _is_ranked(by: str) -> bool:
    """Sons and years have their own questions, and districts their own tables."""
    return by not in ("son_preference", "year") and not {"merged_region", "district"} & {
        *by.split(":")
    }


def _groupings(subject: Subject) -> dict[str, list[Group]]:
    """Each grouping's groups. In a table by country and year, the countries in this year."""
    results, own = subject.results, subject.group
    if own.is_crossed:
        year = own.parts.get("year")
        found = {own.by: [g for g in results.groupings[own.by] if g.parts.get("year") == year]}
    else:
        found = {by: groups for by, groups in results.groupings.items() if _is_ranked(by)}
    named = {by: list(filter(results.can_name, groups)) for by, groups in found.items()}
    return {by: groups for by, groups in named.items() if len(groups) > 1}


def _ranked(subject: Subject, groups: list[Group], series: Series) -> list[Group]:
    """Places go from the highest TFR down. Other groups keep their own order."""
    if not {*groups[0].parts} & {*PLACES}:
        return groups
    totals = {group: subject.results.cell(group, series, "tfr") for group in groups}
    return sorted(groups, key=lambda group: -totals[group].value if totals[group].shown else inf)


def _ranking(subject: Subject, groupings: dict[str, list[Group]], series: Series) -> Figure:
    results = subject.results
    plain = [by for by in groupings if ":" not in by or not results.is_survey]
    drawn: list[Group] = []
    for by in sorted(plain, key=lambda by: (by != "residence", by != "region")):
        shown = [g for g in groupings[by] if results.cell(g, series, "tfr").shown]
        is_summary = by == "zone" and any(group.by == "region" for group in drawn)
        if len(shown) > 1 and len(drawn) + len(shown) <= _MOST_ROWS and not is_summary:
            drawn += _ranked(subject, shown, series)
    figures = [series]
    if series == CURRENT and len(drawn) <= _MOST_WITH_TWO_FIGURES:
        figures.append(COMPLETED)
    lines = [
        Line.of(
            subject.name(s),
            range(len(drawn)),
            [results.cell(g, s, "tfr") for g in drawn],
            i,
            "points",
        )
        for i, s in enumerate(figures)
    ]
    whole = results.cell(TOTAL, series, "tfr")
    return Figure(
        "regions",
        "Total fertility by group" + (", with 95% limits" if results.is_survey else ""),
        "",
        BIRTHS_PER_WOMAN,
        lines,
        rows=[words.group_name(results, group) for group in drawn],
        reference=whole.value if whole.shown else None,
        from_zero=False,
        note=f"The dashed line is the whole survey’s {whole.value:.2f}." if whole.shown else "",
    )


def _range(subject: Subject, groupings: dict[str, list[Group]], series: Series) -> str:
    results = subject.results
    for by in sorted(groupings, key=lambda by: (by != "region", by == "residence", ":" in by)):
        totals = {group: results.cell(group, series, "tfr") for group in groupings[by]}
        shown = sorted((g for g in totals if totals[g].shown), key=lambda g: totals[g].value)
        if len(shown) < 2:
            continue
        low, high = (
            f"{totals[g].value:.2f}{words.qualified(totals[g], limits=False)} for "
            f"{words.women(results, g)}"
            for g in (shown[0], shown[-1])
        )
        total = words.total_name(results, series)
        return f"By {words.grouping_name(by)}, {total} runs from {low} to {high}."
    return ""


def _leading_contrast(
    subject: Subject, groupings: dict[str, list[Group]], series: Series
) -> Group | None:
    """Urban against rural, or else the plainest difference."""
    plain = (group for by, groups in groupings.items() if ":" not in by for group in groups)
    differences = {group: subject.contrasts.cell(group, series, "tfr") for group in plain}
    clarity = {
        group: abs(cell.value) / cell.se if cell.se > 0 else 0
        for group, cell in differences.items()
        if cell.shown
    }
    return max(clarity, key=lambda g: (g.by == "residence", clarity[g]), default=None)


def _than(subject: Subject, reference: Group) -> str:
    if reference == TOTAL:
        return "the whole survey"
    return words.women(subject.results, reference)


def _differences(subject: Subject, group: Group) -> list[str]:
    """A sentence for each headline figure that sets this group against its reference."""
    sentences = []
    for series in subject.headline:
        split, reference = (
            subject.contrasts.split(group, series),
            subject.contrasts.reference(group, series),
        )
        if reference is None or not split.total.shown:
            continue
        who, than = words.women(subject.results, group), _than(subject, reference)
        if series == COMPLETED:
            among = f"Among those {words.older(subject.results)}, "
            sentences.append(among + difference_in_words(who, than, split, "have had"))
        elif series == CURRENT:
            sentences.append(f"At current rates, {difference_in_words(who, than, split)}")
        elif not sentences:
            sentences.append(words.capitalised(difference_in_words(who, than, split)))
    return sentences


def _split_table(subject: Subject, group: Group, series: Series) -> Table | None:
    results, reference = subject.results, subject.contrasts.reference(group, series)
    split: Split = subject.contrasts.split(group, series)
    if reference is None or not split.total.shown:
        return None
    sides = (group, reference)
    rows: list[Row] = [
        [words.step_name(i), *(results.cell(g, series, "ppr", i).plain() for g in sides), part]
        for i, part in enumerate(split.parts)
    ]
    if not isnan(split.later.value):
        rows.append(["Later births", EMPTY, EMPTY, split.later])
    totals = (results.cell(g, series, "tfr").plain() for g in sides)
    rows.append([TOTAL_FERTILITY, *totals, split.total])
    note = "The last column is what each birth adds to the difference in children per woman."
    return Table(
        "split",
        f"Which births make the difference: {words.uncapitalised(subject.name(series))}",
        ["", *(words.group_name(results, g) for g in sides), "Difference in children"],
        rows,
        words.sentences(note, subject.shortfalls([(series, "tfr")], contrast=True)),
        errors="limits",
    )


def _one_group(subject: Subject) -> Answer:
    """This group against its reference, and then its towns against its villages."""
    results, contrasts = subject.results, subject.contrasts
    urban = within(results, subject.group, "residence").get(("urban",))
    pairs = [(group, s) for group in (subject.group, urban) if group for s in subject.headline]
    tables = {pair: table for pair in pairs if (table := _split_table(subject, *pair))}
    if not tables:
        differences = (contrasts.cell(group, series, "tfr") for group, series in pairs)
        return Answer(subject.why_missing(differences, _no_reference(subject)))
    (group, series), *others = tables
    said = _differences(subject, group)[:1]
    said += _differences(subject, urban)[:1] if urban and group != urban else []
    sides = filter(None, (group, contrasts.reference(group, series)))
    lines = {
        words.group_name(results, side): [
            results.cell(side, series, "ppr", i) for i in SHOWN_PARITIES
        ]
        for side in sides
    }
    title = f"Progression ratios: {words.uncapitalised(subject.name(series))}"
    figure = ratio_figure("difference", title, lines, SHOWN_PARITIES)
    more: Folds = {
        "Other differences, by birth": [tables[pair] for pair in others],
        hazards.HEADING: [*hazards.exhibits(subject)],
    }
    return Answer(said[0], " ".join(said[1:]), [figure, tables[group, series]], lambda: more)


def _no_reference(subject: Subject) -> str:
    if subject.contrasts.is_reference(subject.group):
        return "This is a group that others are compared with: choose one of them."
    return "No difference was estimated for this group."


def _on_demand(subject: Subject, groupings: dict[str, list[Group]]) -> dict[str, list[Exhibit]]:
    results = subject.results
    more: dict[str, list[Exhibit]] = {}
    for by, groups in groupings.items():
        tables = more[f"By {words.grouping_name(by)}"] = []
        for series in subject.headline:
            ranked = _ranked(subject, groups, series)
            tables.append(ratios_table(results, ranked, series, by))
            tables.append(differences_table(results, subject.contrasts, ranked, series))
    more[hazards.HEADING] = [*hazards.exhibits(subject)]
    trees = (likeness(results, by) for by in ("region", "zone"))
    more["Which regions are alike"] = [dendrogram(tree) for tree in trees if tree]
    return more
