"""Smooth the districts' estimates toward their states."""

from pathlib import Path

import pandas as pd

from parityflow.analysis.whole import smooth
from parityflow.csvfile import read_csv
from parityflow.store.folder import new_folder
from parityflow.store.outcome import load_estimates, save_outcome
from parityflow.store.stored import load_facts


def run(tidy: Path, select: Path, estimates: list[Path], folder: Path) -> None:
    own = pd.concat([load_estimates(each) for each in estimates])
    with new_folder(folder, load_facts(tidy).simulated) as out:
        save_outcome(smooth(own, read_csv(select / "areas.csv", all_text=True)), out)
