"""Running one family of methods over every group of a survey."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from parityflow.analysis.constants import GroupConstants, constants_by_region, constants_table
from parityflow.analysis.needs import rule, usable, usable_steps
from parityflow.analysis.rows import Call, Outcome, Rows
from parityflow.core.cluster_totals import ClusterTotals, SheetTotals
from parityflow.core.method import Context, Step, TotalsMethod
from parityflow.core.replicates import Replicates
from parityflow.core.totals import Totals
from parityflow.methods import ON_TOTALS
from parityflow.survey.facts import Facts


def estimate_groups(
    totals: ClusterTotals,
    facts: Facts,
    settings: Any,
    names: list[str],
    progress: Callable[[float], None] = lambda _: None,
) -> Outcome:
    family = [m for m in ON_TOTALS.values() if m.family == ON_TOTALS[names[0]].family]
    names, notes = usable(names, facts, settings)
    regions = {group.region for group in totals.groups if group.region}
    constants = constants_by_region(family, settings, regions, _whole_survey(totals, names))
    methods = []
    for method in (ON_TOTALS[name] for name in names):
        if all(constants[group.region].lacks(method.constants) for group in totals.groups):
            notes.append(
                f"{method.name} is left out: set {' and '.join(method.constants.needed)} in the "
                "config, since the file lacks what a derivation needs (b5, b7 and the direct TFR)."
            )
        else:
            methods.append(method)

    rows = Rows()
    for index, group in enumerate(totals.groups):
        own = [m for m in methods if m.only_by is None or group.by in m.only_by(settings)]
        _estimate_group(rows, totals, index, constants[group.region], facts, settings, own)
        progress((index + 1) / len(totals.groups))
    outcome = rows.outcome(notes)
    if any(method.constants.names for method in family):
        by_group = {(group.by, group.label): constants[group.region] for group in totals.groups}
        outcome.workings["constants"] = constants_table(by_group)
    return outcome


def _estimate_group(
    rows: Rows,
    totals: ClusterTotals,
    index: int,
    constants: GroupConstants,
    facts: Facts,
    settings: Any,
    methods: list[TotalsMethod],
) -> None:
    group = totals.groups[index]
    replicates = cache(lambda most: Replicates(totals, index, most))
    # A sheet's replicates are costly to make, and large: keep those that another method wants.
    uses = Counter(sheet.name for method in methods for sheet in method.sheets)
    kept: dict[tuple[str, str, int], Totals] = {}

    def replicated(sheet: SheetTotals, scheme: Replicates) -> Totals:
        key = sheet.name, sheet.case, scheme.units
        result = kept.get(key) or scheme.of(sheet)
        if uses[sheet.name] > 1:
            kept[key] = result
        return result

    for method in methods:
        scheme = replicates(None if method.always_delete_one else settings.jackknife_replicates)
        se_flags = ("grouped_jackknife",) if scheme.units < scheme.clusters else ()
        clusters = scheme.clusters if facts.clusters else 0
        values = constants.values(method.constants)
        for step in usable_steps(method, facts):
            for case, sheets in _cases(step, totals):
                axes = {axis: labels for sheet in sheets for axis, labels in sheet.axes.items()}
                context = Context(settings, values, case, axes, facts)
                findings = step.estimate(_merged([replicated(s, scheme) for s in sheets]), context)
                ruling = rule(method, group, facts, case)
                ruling = replace(ruling, flags=ruling.flags + constants.flags(method.constants))
                call = Call(group.by, group.label, method.name, case, ruling, clusters, se_flags)
                rows.add(call, findings)


def _cases(step: Step, totals: ClusterTotals) -> Iterator[tuple[str, list[SheetTotals]]]:
    sheets = {(sheet.name, sheet.case): sheet for sheet in totals.sheets}
    for name, case in sheets:
        if name == step.sheets[0].name:
            yield case, [sheets.get((s.name, case)) or sheets[s.name, "all"] for s in step.sheets]


def _merged(parts: list[Totals]) -> Totals:
    weighted = {name: value for part in parts for name, value in part.weighted.items()}
    counts = {name: value for part in parts for name, value in part.counts.items()}
    return Totals(weighted, counts, parts[0].scale)


def _whole_survey(totals: ClusterTotals, methods: list[str]) -> Totals | None:
    """The totals that constants are derived from."""
    wanted = {sheet.name for name in methods for sheet in ON_TOTALS[name].constants.sheets}
    whole = Replicates(totals, 0, most=1)
    return _merged([whole.of(s) for s in totals.sheets if s.name in wanted]) if wanted else None
