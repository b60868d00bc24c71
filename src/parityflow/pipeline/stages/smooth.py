"""Smooth the districts' estimates toward their states."""

from pathlib import Path

import pandas as pd

from parityflow.analysis.whole import smooth
from parityflow.csvfile import read_csv
from parityflow.pipeline.store.estimates_file import load_estimates, save_estimates
from parityflow.pipeline.store.folder import new_folder
from parityflow.pipeline.store.records_file import load_description


def run(tidy: Path, select: Path, estimates: list[Path], folder: Path) -> None:
    own = pd.concat([load_estimates(each) for each in estimates])
    with new_folder(folder, load_description(tidy).simulated) as out:
        save_estimates(smooth(own, read_csv(select / "areas.csv", all_text=True)), out)
