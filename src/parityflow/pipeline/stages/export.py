"""Copy the microdata to CSV or Stata."""

import re
from datetime import datetime
from pathlib import Path

import pandas as pd

from parityflow.config.settings import Settings
from parityflow.pipeline.store.folder import Folder, new_folder, read_parquet
from parityflow.pipeline.store.stored import load_description

_FIXED_DATE = datetime(2000, 1, 1)  # so that reruns give the same bytes
_LONGEST_STATA_NAME = 32


def run(extract: Path, tidy: Path, select: Path, settings: Settings, folder: Path) -> None:
    with new_folder(folder, load_description(tidy).simulated) as out:
        for file in (
            file for stage in (extract, tidy, select) for file in sorted(stage.glob("*.parquet"))
        ):
            if settings.microdata == "csv":
                out.csv(file.stem, read_parquet(file))
            else:
                _write_stata(out, f"{file.stem}.dta", read_parquet(file))


def _write_stata(folder: Folder, name: str, table: pd.DataFrame) -> None:
    table = folder.listed(name, table)
    text = table.select_dtypes(["string", "object"]).columns
    table = table.assign(**{c: table[c].astype(object).where(table[c].notna(), "") for c in text})
    table = table.rename(columns=lambda c: re.sub(r"\W", "_", c)[:_LONGEST_STATA_NAME])
    label = "SIMULATED" if folder.simulated else ""
    table.to_stata(
        folder.path / name, write_index=False, version=118, time_stamp=_FIXED_DATE, data_label=label
    )
