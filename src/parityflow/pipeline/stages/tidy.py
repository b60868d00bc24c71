"""Make tables of women, births and intervals, and check their quality."""

from pathlib import Path

from parityflow.pipeline.folder import new_folder
from parityflow.pipeline.stored import load_recode
from parityflow.pipeline.task import Task
from parityflow.survey.quality import data_quality
from parityflow.survey.tidy import tidy


def run(task: Task) -> None:
    recode = load_recode(Path(task.survey), with_births=True)
    people, set_aside = tidy(recode, task.settings)
    with new_folder(task.folder, people.facts.simulated) as folder:
        folder.parquet("women", people.women)
        folder.parquet("births", people.births)
        folder.parquet("intervals", people.intervals)
        folder.csv("set_aside", set_aside)
        folder.csv("data_quality", data_quality(recode, people))
        folder.json("facts", vars(people.facts))
