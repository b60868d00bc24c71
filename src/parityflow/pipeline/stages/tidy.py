"""Make tables of women, births and intervals, and check their quality."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from parityflow.config.settings import Settings
from parityflow.pipeline.store.folder import new_folder
from parityflow.pipeline.store.records_file import load_recode
from parityflow.survey.records.quality import data_quality
from parityflow.survey.tidy import tidy


def run(extract: Path, settings: Settings, folder: Path) -> None:
    recode = load_recode(extract, with_births=True)
    people, set_aside = tidy(recode, settings)
    with new_folder(folder, people.description.simulated) as out, ThreadPoolExecutor(2) as pool:
        # Every later step waits for this one, so the tables are written during the quality checks.
        written = [
            pool.submit(lambda: out.parquet("intervals", people.intervals)),
            pool.submit(out.parquet, "women", people.women),
            pool.submit(out.parquet, "births", people.births),
        ]
        out.csv("set_aside", set_aside)
        out.csv("data_quality", data_quality(recode, people))
        out.json("facts", vars(people.description))
        for each in written:
            each.result()
