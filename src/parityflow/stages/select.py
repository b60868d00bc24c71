"""Put women into groups, and births into cases."""

from pathlib import Path

import numpy as np
import pandas as pd

from parityflow.config.settings import Settings
from parityflow.runner.task import Task
from parityflow.store.folder import new_folder
from parityflow.store.stored import load_people, load_recode
from parityflow.survey.select import select, selection_table


def run(task: Task) -> None:
    survey = Path(task.survey)
    people = load_people(survey)
    settings = Settings(**vars(task.settings))
    selection, filters = select(load_recode(survey, with_births=False), people, settings)
    groups = selection.groups
    with new_folder(task.folder, people.facts.simulated) as folder:
        folder.parquet("women_groups", pd.concat([people.women["row"], selection.women], axis=1))
        cases = selection.births.add_prefix("in_")
        folder.parquet("birth_cases", pd.concat([people.births[["row", "order"]], cases], axis=1))
        folder.csv("groups", groups.table.assign(women=groups.count(np.arange(len(people.women)))))
        folder.csv("selection", selection_table(selection, filters, people.facts.women_read))
        folder.json("groupings", selection.groupings)
        folder.json("notes", selection.notes)
