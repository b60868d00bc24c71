"""Add up what one family of methods needs, by cluster and by group."""

from pathlib import Path

from parityflow.analysis.needs import tabulations
from parityflow.core.audit import totals_by_cluster, totals_by_group
from parityflow.core.collapse import tabulate
from parityflow.runner.task import Task
from parityflow.store.folder import new_folder
from parityflow.store.stored import load_people, load_selection
from parityflow.store.totals_file import save_totals
from parityflow.survey.groups import count_selection, in_group_order


def run(task: Task) -> None:
    survey = Path(task.survey)
    people, selection = load_people(survey), load_selection(survey)
    sheets = tabulations(task.details["methods"], people.facts)
    totals, filters = tabulate(people, selection, task.settings, sheets)
    with new_folder(task.folder, people.facts.simulated) as folder:
        save_totals(totals, folder)
        for name, table in totals_by_group(totals):
            folder.csv(name, table)
            if any(sheet.name == name and sheet.shown_by_cluster for sheet in sheets):
                folder.parquet(f"{name}_by_cluster", totals_by_cluster(totals, name))
        if filters:
            counts = [count_selection(selection.groups, *each) for each in filters.items()]
            folder.csv("selection", in_group_order(counts))
