"""Reading back what the early stages stored, each from its own folder."""

from functools import lru_cache
from pathlib import Path

import pandas as pd

from parityflow.csvfile import read_csv
from parityflow.pipeline.store import layout
from parityflow.pipeline.store.folder import read_json, read_parquet
from parityflow.survey.description import SurveyDescription
from parityflow.survey.groups.select import Selection
from parityflow.survey.layouts.variables import PER_BIRTH
from parityflow.survey.records.recode import Recode
from parityflow.survey.records.respondents import Respondents


def load_recode(folder: Path, *, with_births: bool) -> Recode:
    columns = read_json(folder / layout.CONTENTS)["recode.parquet"]["columns"]
    wanted = [name for name in columns if with_births or name.partition("_")[0] not in PER_BIRTH]
    labels = {
        variable: {float(code): label for code, label in pairs.items()}
        for variable, pairs in read_json(folder / "labels.json").items()
    }
    source = read_json(folder / "source.json")
    data = read_parquet(folder / "recode.parquet", wanted)
    notes, names = source.get("repairs", []), source.get("names", {})
    return Recode(data, labels, notes, names, source.get("flags", ()))


def load_own_names(survey: Path) -> dict[str, str]:
    """The file's own name for each DHS variable. Empty for a DHS file, or before it is read."""
    try:
        return dict(read_json(survey / layout.EXTRACT / "source.json").get("names", {}))
    except (OSError, ValueError):
        return {}


def load_description(folder: Path) -> SurveyDescription:
    return SurveyDescription(**read_json(folder / "facts.json"))


def load_respondents(folder: Path) -> Respondents:
    columns = read_json(folder / layout.CONTENTS)["women.parquet"]["columns"]
    women = read_parquet(folder / "women.parquet", [name for name in columns if name != "caseid"])
    return Respondents(women, read_parquet(folder / "births.parquet"), load_description(folder))


def load_selection(folder: Path) -> Selection:
    case_women = folder / "women_cases.parquet"  # new in format 3
    women = read_parquet(folder / "women_groups.parquet")
    # Results of format 1 have no design, areas or strata.
    design, areas, strata = (folder / name for name in ("design.json", "areas.csv", "strata.csv"))
    return Selection(
        women,
        _cases(folder / "birth_cases.parquet"),
        read_json(folder / "groupings.json"),
        areas=read_csv(areas, all_text=True) if areas.exists() else pd.DataFrame(),
        strata=read_csv(strata) if strata.exists() else None,
        notes=[],
        case_women=_cases(case_women) if case_women.exists() else pd.DataFrame(),
        **(read_json(design) if design.exists() else {"design": "", "has_districts": False}),
    )


def _cases(file: Path) -> pd.DataFrame:
    cases = read_parquet(file).filter(regex="^in_")
    return cases.rename(columns=lambda name: name.removeprefix("in_"))


def load_for_totals(tidy: Path, select: Path) -> tuple[Respondents, Selection]:
    """A worker often tabulates several families in a row, and reads their women once."""
    listings = [(folder / layout.CONTENTS).read_bytes() for folder in (tidy, select)]
    return _load_once(tidy.resolve(), select.resolve(), *listings)


@lru_cache(maxsize=1)
def _load_once(tidy: Path, select: Path, *_checksums: bytes) -> tuple[Respondents, Selection]:
    return load_respondents(tidy), load_selection(select)


clear_cached_records = _load_once.cache_clear
