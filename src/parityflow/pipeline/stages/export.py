"""Copy the microdata to CSV or Stata."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from parityflow.audit.stata import write_stata
from parityflow.config.settings import Settings
from parityflow.pipeline.store.folder import new_folder, read_parquet
from parityflow.pipeline.store.records_file import load_description, load_recode, load_respondents
from parityflow.survey.groups.dimensions import Dimensions
from parityflow.survey.records.recode import Recode

_WOMEN_CASES = "women_cases"
_ABOUT_HER = ["row", "caseid", "weight", "cluster", "age", "parity", "open_interval"]


def run(extract: Path, tidy: Path, select: Path, settings: Settings, folder: Path) -> None:
    recode, simulated = load_recode(extract, with_births=False), load_description(tidy).simulated
    with new_folder(folder, simulated) as out:
        for name, table in _tables(extract, tidy, select, recode):
            if settings.microdata == "csv":
                out.csv(name, table)
            else:
                file = folder / f"{name}.dta"
                write_stata(out.listed(file.name, table), file, recode.labels, simulated)


def _tables(
    extract: Path, tidy: Path, select: Path, recode: Recode
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield the tables one at a time, since a large survey's would not fit in memory together."""
    for stage in (extract, tidy, select):
        for file in sorted(stage.glob("*.parquet")):
            if file.stem != _WOMEN_CASES:
                yield file.stem, read_parquet(file)
    yield _WOMEN_CASES, _women_with_cases(tidy, select, recode)


def _women_with_cases(tidy: Path, select: Path, recode: Recode) -> pd.DataFrame:
    """All that decides where a woman is counted, so that a user can tabulate without merging."""
    women = read_parquet(tidy / "women.parquet").filter(_ABOUT_HER)
    groups = read_parquet(select / "women_groups.parquet")
    groups = groups.drop(columns=["row", "total", "simulated"], errors="ignore")
    if "son_preference" not in groups:
        preference = Dimensions(recode, load_respondents(tidy), None).categories("son_preference")
        groups = groups if preference is None else groups.assign(son_preference=preference)
    cases = read_parquet(select / f"{_WOMEN_CASES}.parquet").filter(regex="^in_")
    # A grouping by age or parity repeats a column of the women's.
    return pd.concat([women, groups.drop(columns=list(women), errors="ignore"), cases], axis=1)
