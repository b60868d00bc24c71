"""Running one family of methods over every group of a survey."""

from collections import Counter, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, islice

import numpy as np

from parityflow.analysis.constants import GroupConstants, constants_by_region, constants_table
from parityflow.analysis.contrasts import Contrasts
from parityflow.analysis.needs import note_on_constants, restrictions_on, usable, usable_steps
from parityflow.analysis.references import reference_groups
from parityflow.analysis.rows import Call, ResultTables, Rows
from parityflow.config.settings import Settings
from parityflow.methods import ON_TOTALS, SMOOTHING, in_family
from parityflow.methods.base.method import Context, Step, TotalsMethod
from parityflow.survey.description import SurveyDescription
from parityflow.totals.by_cluster import ClusterTotals, TableTotals, TabulatedGroup
from parityflow.totals.group_totals import Totals
from parityflow.variance.jackknife import Jackknife, SampleDesign
from parityflow.variance.replicates import GroupReplicates

_TASKS_AT_ONCE = 300
# numpy copies any rows that fit in its buffer, which doubles the time of a broadcast over
# replicates. A small buffer avoids that.
_BUFFER = 512


@dataclass
class _Task:
    """One call of an estimator, yet to be made."""

    group: int
    call: Call
    step: Step
    totals: Totals
    context: Context
    jackknife: Jackknife


def estimate_groups(
    totals: ClusterTotals,
    description: SurveyDescription,
    settings: Settings,
    family: str,
    names: list[str],
    progress: Callable[[float], None] = lambda _: None,
) -> ResultTables:
    """Run the methods `names`, which are of one family, on every group.

    Districts always get the methods that smoothing needs, whichever methods were chosen.
    """
    design = _design(totals, settings)
    members = [method for method in ON_TOTALS.values() if method.family == family]
    chosen = [ON_TOTALS[name] for name in usable(names, description, settings)[0]]
    constants, no_constants = group_constants(totals, description, settings, members, chosen)
    methods = [method for method in chosen if method not in no_constants]
    notes = [
        note for method in methods if method.notes for note in method.notes(description, settings)
    ]
    notes += note_on_constants(no_constants, description)
    for_districts = usable(in_family(family, list(SMOOTHING.methods)), description, settings)[0]
    references, reference_notes = reference_groups(totals.groups, settings.references)

    def methods_for(group: TabulatedGroup) -> list[TotalsMethod]:
        if group.is_district:
            return [ON_TOTALS[name] for name in for_districts]
        return [m for m in methods if m.only_by is None or group.by in m.only_by(settings)]

    tasks = chain.from_iterable(
        _tasks(
            totals,
            design,
            index,
            constants[group.region],
            description,
            settings,
            methods_for(group),
        )
        for index, group in enumerate(totals.groups)
    )
    rows, contrasts = Rows(), Contrasts(totals.groups)
    with np.errstate():  # which also restores the size of numpy's buffer
        np.setbufsize(_BUFFER)
        for task in _prepared(tasks):
            call, results = task.call, task.step.estimate(task.totals, task.context)
            if call.method in settings.contrast_methods:
                contrasts.keep(task.group, call.method, call.case, results, task.jackknife)
            rows.add(call, results, task.jackknife.coefficients)
            progress(task.group / len(totals.groups))

    finished = rows.tables(notes + reference_notes)
    finished.contrasts = contrasts.table(references, finished.estimates)
    if len(covariances := contrasts.covariances()):
        finished.workings["covariances"] = covariances
    if any(method.constants.names for method in members):
        by_group = {(group.by, group.label): constants[group.region] for group in totals.groups}
        finished.workings["constants"] = constants_table(by_group)
    return finished


def _design(totals: ClusterTotals, settings: Settings) -> SampleDesign:
    return SampleDesign(int(totals.cluster.max()), totals.stratum, settings.jackknife_replicates)


def _prepared(tasks: Iterator[_Task]) -> Iterator[_Task]:
    """Run the steps' `prepare` on many tasks at once, and yield the tasks.

    No task is kept after it has been yielded, because its totals then hold large arrays.
    """
    while waiting := deque(islice(tasks, _TASKS_AT_ONCE)):
        for prepare in {task.step.prepare for task in waiting}:
            if prepare:
                _prepare(prepare, [task for task in waiting if task.step.prepare is prepare])
        while waiting:
            yield waiting.popleft()


def _prepare(prepare: Callable[[list], list], tasks: list[_Task]) -> None:
    results = prepare([(task.totals, task.context) for task in tasks])
    for task, result in zip(tasks, results, strict=True):
        task.context = replace(task.context, prepared=result)


def _tasks(
    totals: ClusterTotals,
    design: SampleDesign,
    index: int,
    constants: GroupConstants,
    description: SurveyDescription,
    settings: Settings,
    methods: list[TotalsMethod],
) -> Iterator[_Task]:
    """Yield a task for each method and case of one group."""
    group = totals.groups[index]
    replicates_of = cache(lambda delete_one: GroupReplicates(totals, index, design, delete_one))
    tables = {
        (table.name, table.case): table for table in totals.tables if table.is_made_for(group)
    }
    # Replicates are large and slow to make, so keep only those that another method will use.
    uses = Counter(spec.name for method in methods for spec in method.specs)
    kept: dict[tuple[str, str, bool], Totals] = {}

    def replicated(table: TableTotals, replicates: GroupReplicates) -> Totals:
        key = table.name, table.case, replicates.jackknife.is_grouped
        result = kept.get(key) or replicates.totals(table)
        if uses[table.name] > 1:
            kept[key] = result
        return result

    for method in methods:
        replicates = replicates_of(method.always_delete_one)
        jackknife, values = replicates.jackknife, constants.values(method.constants)
        clusters = len(jackknife.clusters) if description.clusters else 0
        how = {"grouped_jackknife": jackknife.is_grouped, "stratified": design.stratum is not None}
        se_flags = tuple(word for word, holds in how.items() if holds)
        for step in usable_steps(method, description):
            for case, own in _cases(step, tables):
                axes = {axis: labels for table in own for axis, labels in table.axes.items()}
                context = Context(settings, values, case, axes, description, own[0].picks_births)
                own_totals = _merged([replicated(s, replicates) for s in own])
                restrictions = restrictions_on(method, group, description, own[0].scope)
                restrictions = replace(
                    restrictions, flags=restrictions.flags + constants.flags(method.constants)
                )
                call = Call(
                    group.by, group.label, method.name, case, restrictions, clusters, se_flags
                )
                yield _Task(index, call, step, own_totals, context, jackknife)


def _cases(
    step: Step, tables: dict[tuple[str, str], TableTotals]
) -> Iterator[tuple[str, list[TableTotals]]]:
    """Each case of the step's first spec, with the tables that its estimator takes."""
    for name, case in tables:
        if name == step.specs[0].name:
            specs = [s for s in step.specs if not s.optional or (s.name, case) in tables]
            yield case, [tables.get((s.name, case)) or tables[s.name, "all"] for s in specs]


def _merged(several: list[Totals]) -> Totals:
    weighted = {name: value for totals in several for name, value in totals.weighted.items()}
    counts = {name: value for totals in several for name, value in totals.counts.items()}
    return replace(several[0], weighted=weighted, counts=counts)


def group_constants(
    totals: ClusterTotals,
    description: SurveyDescription,
    settings: Settings,
    members: list[TotalsMethod],
    chosen: list[TotalsMethod],
) -> tuple[dict[str | None, GroupConstants], list[TotalsMethod]]:
    """The constants of a family's methods by region, and the chosen methods that cannot run.

    A method cannot run if every region lacks a constant that it needs.
    """
    whole = None
    if wanted := {spec.name for method in chosen for spec in method.constants.specs}:
        everyone = GroupReplicates(totals, 0, _design(totals, settings), delete_one=False)
        tables = [everyone.totals(table) for table in totals.tables if table.name in wanted]
        whole = _merged(tables), description
    regions = {group.region for group in totals.groups if group.region}
    constants = constants_by_region(members, settings, regions, whole)
    return constants, [
        method
        for method in chosen
        if all(each.lacks(method.constants) for each in constants.values())
    ]
