"""Estimates from a published table, by each method that its kind of table allows."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from parityflow.analysis.constants import constants_by_region, constants_table
from parityflow.analysis.needs import Restrictions
from parityflow.analysis.rows import Call, ResultTables, Rows
from parityflow.config.settings import Settings
from parityflow.errors import ParityflowError
from parityflow.methods import ON_TOTALS
from parityflow.methods.base.method import Context, TableEntry
from parityflow.published.read import PublishedTable
from parityflow.totals.group_totals import Totals


def estimate_table(table: PublishedTable, settings: Settings) -> ResultTables:
    """Estimates from a published table. It has no clusters, so there are no standard errors."""
    regions = [name for name in table.data["group"].unique() if name]
    # A table of women by parity gives its own P0, so no constant applies to it.
    with_constants = [] if table.kind == "women_by_parity" else list(ON_TOTALS.values())
    by_region = constants_by_region(with_constants, settings, regions, None)
    readers = defaultdict(list)
    for method in ON_TOTALS.values():
        if table.kind in method.tables and method.name in settings.methods:
            readers[method.tables[table.kind]].append(method)

    rows, notes, used = Rows(), list(table.notes), {}
    for region, own_rows in table.data.groupby("group", sort=False):
        constants = used[_group(region, None)] = by_region[region or None]
        entries = (
            (e, methods)
            for read, methods in readers.items()
            for e in read(own_rows, settings, notes)
        )
        for entry, methods in entries:
            for method in (method for method in methods if method.name not in entry.not_for):
                if constants.lacks(method.constants):
                    needed = " and ".join(method.constants.needed)
                    notes.append(f"{method.name} is left out: set {needed} in the config.")
                    continue
                values = constants.values(method.constants)
                context = Context(settings, values, entry.case, **entry.context)
                call = Call(
                    *_group(region, entry.year), method.name, entry.case, Restrictions(entry.flags)
                )
                step, totals = method.steps[0], _totals(entry)
                if step.prepare:
                    context = replace(context, prepared=step.prepare([(totals, context)])[0])
                rows.add(call, entry.adjust(step.estimate(totals, context)))
    results = rows.tables(list(dict.fromkeys(notes)))
    if results.estimates.empty:
        raise ParityflowError(
            f"Nothing can be estimated from this table of {table.kind.replace('_', ' ')} with "
            f"these settings. Check `methods` and `years`. {' '.join(results.notes)}"
        )
    results.workings["constants"] = constants_table(used)
    return results


def _totals(entry: TableEntry) -> Totals:
    weighted = {name: np.asarray(total, float)[None] for name, total in entry.totals.items()}
    return Totals(weighted, {name: np.asarray(n, float) for name, n in entry.counts.items()})


def _group(region: str, year: int | None) -> tuple[str, str]:
    if year is None:
        return ("region", region) if region else ("total", "total")
    return ("country:year", f"{region}:{year}") if region else ("year", str(year))
