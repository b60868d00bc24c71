"""Opening surveys' finished results for the tables and the report."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from parityflow.analysis import trends
from parityflow.csvfile import read_csv
from parityflow.report.results import Results
from parityflow.store.folder import read_json
from parityflow.survey.facts import Facts


def load_results(survey: Path, *, figures: bool = False) -> Results:
    def read(name: str) -> pd.DataFrame | None:
        return read_csv(survey / name) if (survey / name).is_file() else None

    return Results(read_json(survey / "survey.json"), read, figures)


def trend_rows(run: Sequence[Results]) -> pd.DataFrame:
    return trends.trends(
        [
            trends.SurveyEstimates(
                each.name, Facts(**each.facts), each.estimates, each.about["settings"]["zones"]
            )
            for each in run
            if each.is_survey
        ]
    )
