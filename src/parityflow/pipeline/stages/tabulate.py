"""Add up what one family of methods needs, by cluster and by group."""

from pathlib import Path

from parityflow.analysis.whole import tabulate_family
from parityflow.config.settings import Settings
from parityflow.methods import ON_TOTALS
from parityflow.pipeline.store.folder import new_folder
from parityflow.pipeline.store.records_file import load_for_totals
from parityflow.pipeline.store.totals_file import save_totals
from parityflow.survey.groups.groups import count_selection, in_group_order
from parityflow.totals.audit_tables import totals_by_cluster, totals_by_group


def run(
    tidy: Path, select: Path, family: str, methods: list[str], settings: Settings, folder: Path
) -> None:
    people, selection = load_for_totals(tidy, select)
    totals, filters = tabulate_family(people, selection, settings, family, methods)
    by_cluster = {s.name for m in ON_TOTALS.values() for s in m.specs if s.shown_by_cluster}
    with new_folder(folder, people.description.simulated) as out:
        save_totals(totals, out)
        for name, table in totals_by_group(totals):
            out.csv(name, table)
            if name in by_cluster:
                out.parquet(f"{name}_by_cluster", totals_by_cluster(totals, name))
        if filters:
            counts = [count_selection(selection.groups, *each) for each in filters.items()]
            out.csv("selection", in_group_order(counts))
