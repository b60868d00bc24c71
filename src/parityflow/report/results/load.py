"""Opening surveys' finished results for the tables and the report."""

import io
from collections.abc import Sequence
from itertools import dropwhile, takewhile
from pathlib import Path

import pandas as pd

from parityflow.analysis import trends
from parityflow.analysis.trends.decomposition import trend_parts
from parityflow.csvfile import read_csv
from parityflow.methods import FAMILIES
from parityflow.pipeline.store.folder import read_json, read_parquet
from parityflow.report.results.rounds import Trends, followed
from parityflow.report.results.survey import Results


def load_results(survey: Path) -> Results:
    def read(
        name: str, /, columns: list[str] | None = None, whole_only: bool = False
    ) -> pd.DataFrame | None:
        path = survey / name
        if not path.is_file():
            return None
        if path.suffix == ".parquet":
            return read_parquet(path, columns)
        return _whole_survey(path) if whole_only else read_csv(path)

    return Results(read_json(survey / "survey.json"), read)


def _whole_survey(path: Path) -> pd.DataFrame:
    """An audit file's rows for the whole survey, without parsing those of a hundred groups."""

    def is_whole(line: bytes) -> bool:
        return line.startswith((b"total,total,", b'"total","total",'))

    with path.open("rb") as file:
        header = next(file)
        lines = list(takewhile(is_whole, dropwhile(lambda line: not is_whole(line), file)))
    return read_csv(io.BytesIO(b"".join([header, *lines])))


def load_trends(run: Sequence[Results], followed_only: bool = False) -> Trends:
    """With `followed_only`, it saves time by leaving out the methods that the report ignores."""
    surveys = [
        trends.SurveyEstimates(
            each.name,
            each.survey,
            followed(each.estimates) if followed_only and len(run) > 1 else each.estimates,
            settings=each.settings,
        )
        for each in run
        if each.is_survey
    ]
    levels = trends.trends(surveys)
    compared = set(levels["survey"])
    covariances = {
        each.name: pd.concat(tables)
        for each in run
        if each.name in compared and (tables := _covariances(each))
    }
    parts = trend_parts(levels, covariances) if covariances else pd.DataFrame()
    return Trends(levels, parts, trends.notes(surveys), run)


def _covariances(results: Results) -> list[pd.DataFrame]:
    tables = (results.read(f"5_estimates/{family}/covariances.csv") for family in FAMILIES)
    return [table for table in tables if table is not None and len(table)]
