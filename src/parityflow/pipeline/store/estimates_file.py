"""Estimates on disk, with their workings and notes."""

from pathlib import Path

import pandas as pd

from parityflow.analysis import contrasts
from parityflow.analysis.rows import COLUMNS, ResultTables
from parityflow.csvfile import read_csv
from parityflow.pipeline.store.folder import Folder


def save_estimates(outcome: ResultTables, folder: Folder) -> None:
    folder.csv("estimates", outcome.estimates)
    if len(outcome.contrasts):
        folder.csv("contrasts", outcome.contrasts)
    for name, table in outcome.workings.items():
        folder.csv(name, table)
    folder.json("notes", outcome.notes)


def load_estimates(folder: Path) -> pd.DataFrame:
    types = dict.fromkeys(("estimate", "se", "lower", "upper"), "float64")
    table = read_csv(folder / "estimates.csv")[COLUMNS]
    return table.astype(types | {"parity": "Int64", "n": "Int64"})


def load_contrasts(folder: Path) -> pd.DataFrame:
    table = read_csv(folder / "contrasts.csv")[contrasts.COLUMNS]
    return table.astype({"parity": "Int64"})
