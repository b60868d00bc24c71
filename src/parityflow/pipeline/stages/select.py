"""Put women into groups, and births into cases."""

from pathlib import Path

import numpy as np
import pandas as pd

from parityflow.config.settings import Settings
from parityflow.pipeline.store.folder import new_folder
from parityflow.pipeline.store.records_file import load_recode, load_respondents
from parityflow.survey.groups.select import select, selection_table


def run(extract: Path, tidy: Path, settings: Settings, folder: Path) -> None:
    people = load_respondents(tidy)
    selection, filters = select(load_recode(extract, with_births=False), people, settings)
    groups = selection.groups
    with new_folder(folder, people.description.simulated) as out:
        out.parquet("women_groups", pd.concat([people.women["row"], selection.women], axis=1))
        case_women = selection.case_women.add_prefix("in_")
        out.parquet("women_cases", pd.concat([people.women["row"], case_women], axis=1))
        cases = selection.births.add_prefix("in_")
        out.parquet("birth_cases", pd.concat([people.births[["row", "order"]], cases], axis=1))
        out.csv("groups", groups.table.assign(women=groups.count(np.arange(len(people.women)))))
        out.csv("selection", selection_table(selection, filters, people.description.women_read))
        out.csv("areas", selection.areas)
        if selection.strata is not None:
            out.csv("strata", selection.strata)
        stored = ("design", "has_districts", "cases_of_mothers", "selected_groups", "derived_from")
        out.json("design", {name: getattr(selection, name) for name in stored})
        out.json("groupings", selection.groupings)
        out.json("notes", selection.notes)
