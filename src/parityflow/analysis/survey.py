"""Running one family of methods over every group of a survey."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from typing import TYPE_CHECKING

from parityflow.analysis.availability import usable
from parityflow.analysis.constants import Constant, Constants, constant_flags, is_missing
from parityflow.analysis.rows import Call, Outcome, Rows
from parityflow.core.cluster_totals import ClusterTotals, SheetTotals, TabulatedGroup
from parityflow.core.replicates import Replicates
from parityflow.core.totals import Totals
from parityflow.methods import METHODS, Context, Step
from parityflow.survey.facts import Facts

if TYPE_CHECKING:
    from parityflow.config.settings import Settings


def estimate_groups(
    totals: ClusterTotals,
    facts: Facts,
    settings: Settings,
    methods: list[str],
    progress: Callable[[float], None] = lambda _: None,
) -> Outcome:
    methods, notes = usable(methods, facts)
    regions = {group.region for group in totals.groups if group.region}
    constants = Constants(settings, regions, _whole_survey(totals))
    by_group = [constants.of(group.region) for group in totals.groups]
    for name in list(methods):
        needed = METHODS[name].constants
        if all(any(is_missing(values[key]) for key in needed) for values in by_group):
            methods.remove(name)
            notes.append(
                f"{name} is left out: set {' and '.join(needed)} in the config, since the file "
                "lacks what a derivation needs (b5, b7 and the direct TFR)."
            )

    rows = Rows()
    for index, (group, values) in enumerate(zip(totals.groups, by_group, strict=True)):
        chosen = [m for m in methods if m != "mrbi" or group.by in settings.mrbi_by]
        if chosen:
            _estimate_group(rows, totals, index, values, facts, settings, chosen)
        progress((index + 1) / len(by_group))
    outcome = rows.outcome(notes)
    if any(by_group):
        labels = [(group.by, group.label) for group in totals.groups]
        outcome.workings["constants"] = constants.table(dict(zip(labels, by_group, strict=True)))
    return outcome


def _estimate_group(
    rows: Rows,
    totals: ClusterTotals,
    index: int,
    constants: dict[str, Constant],
    facts: Facts,
    settings: Settings,
    methods: list[str],
) -> None:
    group = totals.groups[index]
    values = {key: constant.value for key, constant in constants.items()}
    replicates = cache(lambda most: Replicates(totals, index, most))
    sheets = {(sheet.name, sheet.case): sheet for sheet in totals.sheets}
    # Methods of a family share sheets, which are costly to make.
    shared = {key for key in sheets if sum(_uses(name, key[0]) for name in methods) > 1}
    made: dict[tuple[str, str, int], Totals] = {}

    def replicated(sheet: SheetTotals, scheme: Replicates) -> Totals:
        key = sheet.name, sheet.case, scheme.units
        result = made.get(key) or scheme.of(sheet)
        if key[:2] in shared:
            made[key] = result
        return result

    for name in methods:
        method = METHODS[name]
        scheme = replicates(None if method.always_delete_one else settings.jackknife_replicates)
        flags, first_birth_flags = _inherited_flags(name, group, facts)
        flags += constant_flags(method.constants, constants)
        se_flags = ("grouped_jackknife",) if scheme.units < scheme.clusters else ()
        clusters = scheme.clusters if facts.clusters else 0
        for step in method.steps:
            for case, inputs in _cases(step, sheets):
                axes = {axis: labels for sheet in inputs for axis, labels in sheet.axes.items()}
                context = Context(settings, values, case, axes)
                results = step.estimate(_merged([replicated(s, scheme) for s in inputs]), context)
                call = Call(
                    group.by, group.label, name, case, clusters, flags, first_birth_flags, se_flags
                )
                rows.add(call, results)


def _uses(method: str, sheet: str) -> bool:
    return any(sheet in step.sheets for step in METHODS[method].steps)


def _cases(
    step: Step, sheets: dict[tuple[str, str], SheetTotals]
) -> Iterator[tuple[str, list[SheetTotals]]]:
    for name, case in sheets:
        if name == step.sheets[0]:
            yield case, [sheets.get((each, case)) or sheets[each, "all"] for each in step.sheets]


def _merged(parts: list[Totals]) -> Totals:
    weighted = {name: value for part in parts for name, value in part.weighted.items()}
    counts = {name: value for part in parts for name, value in part.counts.items()}
    return Totals(weighted, counts, parts[0].scale)


def _whole_survey(totals: ClusterTotals) -> Totals | None:
    sheets = [sheet for sheet in totals.sheets if sheet.name in ("direct", "infants")]
    whole = Replicates(totals, 0, most=1)
    return _merged([whole.of(sheet) for sheet in sheets]) if len(sheets) == 2 else None


def _inherited_flags(
    name: str, group: TabulatedGroup, facts: Facts
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Flags for all of a method's rows, and for those that rest on P0."""
    method = METHODS[name]
    ignored = {"union_imputed", "deliveries"} if name == "direct" else {"union_imputed"}
    everywhere = [word for word in facts.flags if word not in ignored]
    at_first = ["union_imputed"] * (method.starts_at_union and "union_imputed" in facts.flags)
    factors = ["approximate_factors"] * group.approximate
    factors += ["no_all_women_factors"] * facts.lacks_factors
    if method.counts_all_women == "throughout":
        everywhere += factors
    elif method.counts_all_women == "at_first_birth":
        at_first += factors
    return tuple(everywhere), tuple(at_first)
