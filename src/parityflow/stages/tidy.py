"""Make tables of women, births and intervals, and check their quality."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from parityflow.runner.task import Task
from parityflow.store.folder import new_folder
from parityflow.store.stored import load_recode
from parityflow.survey.quality import data_quality
from parityflow.survey.tidy import tidy


def run(task: Task) -> None:
    recode = load_recode(Path(task.survey), with_births=True)
    people, set_aside = tidy(recode, task.settings)
    with new_folder(task.folder, people.facts.simulated) as folder, ThreadPoolExecutor(1) as pool:
        # Every later step waits for this one, so the second core writes while the first works.
        tables = ("women", "births", "intervals")
        written = [pool.submit(folder.parquet, name, getattr(people, name)) for name in tables]
        folder.csv("set_aside", set_aside)
        folder.csv("data_quality", data_quality(recode, people))
        folder.json("facts", vars(people.facts))
        for each in written:
            each.result()
