"""Putting clusters into the strata that the config names."""

from typing import Protocol

import numpy as np
import pandas as pd

from parityflow.errors import ParityflowError
from parityflow.survey.description import SurveyDescription
from parityflow.survey.records.recode import Recode
from parityflow.survey.records.respondents import Respondents
from parityflow.survey.records.rows import row_in_file

_REMEDY = "Name the survey's own strata (often v022 or v023), or leave `strata` unset."


class Variables(Protocol):
    """Looks up the women's labels by a variable's name, as `groups.dimensions.Dimensions` does."""

    @property
    def recode(self) -> Recode: ...

    @property
    def people(self) -> Respondents: ...

    def categories(self, name: str) -> pd.Categorical | None: ...

    def source(self, name: str) -> str: ...


def cluster_strata(dimensions: Variables, strata: str | None) -> pd.DataFrame | None:
    """A row for each cluster in order, with its stratum's number from 1, and its label."""
    women = dimensions.people.women
    if strata is None or not dimensions.people.description.clusters:
        return None
    labels = pd.DataFrame({name: _labels(dimensions, name) for name in strata.split(":")})
    number = labels.groupby(list(labels), observed=True).ngroup().to_numpy() + 1
    clusters, first, cluster = np.unique(women["cluster"], return_index=True, return_inverse=True)

    def label(rows: np.ndarray) -> list[str]:
        return [":".join(parts) for parts in labels.iloc[rows].to_numpy(str)]

    if (conflicts := np.flatnonzero(number != number[first][cluster])).size:
        pair = np.array([first[cluster[conflicts[0]]], conflicts[0]])
        one, other = label(pair)
        row, other_row = (_row(dimensions, woman) for woman in pair)
        raise ParityflowError(
            f"`strata: {strata}` puts a cluster in two strata: rows {row} and {other_row} are of "
            f"one cluster, but in '{one}' and '{other}'. {_REMEDY} If clusters are numbered "
            "within strata, name both: `columns: {v021: [STRATUM, CLUSTER]}`."
        )
    return pd.DataFrame({"cluster": clusters, "stratum": number[first], "label": label(first)})


def _row(dimensions: Variables, woman: int) -> int:
    return row_in_file(dimensions.recode, dimensions.people.women["row"].iloc[woman] - 1)


def _labels(dimensions: Variables, name: str) -> pd.Categorical:
    labels = dimensions.categories(name)
    if labels is None:
        raise ParityflowError(
            f"`strata` needs {dimensions.source(name)}, which the file lacks or leaves empty. "
            + _REMEDY
        )
    if (missing := labels.isna()).any():
        raise ParityflowError(
            f"`strata` needs {name} for every woman, but {missing.sum():,} have none, first in row "
            f"{_row(dimensions, missing.argmax())}. {_REMEDY}"
        )
    return labels


def describe_design(
    description: SurveyDescription, setting: str | None, strata: pd.DataFrame | None
) -> str:
    """The sentence by which outputs say how their standard errors arose."""
    clusters = description.clusters
    if not clusters:
        return "There are no standard errors, since the file does not give the clusters."
    start = f"Standard errors are from the jackknife over {clusters:,} clusters"
    if strata is None:
        like_dhs = ", as in DHS's published errors" if description.code else ""
        return f"{start}, without strata{like_dhs}."
    return f"{start}, within {strata['stratum'].max():,} strata ({setting})."


def lone_strata_notes(strata: pd.DataFrame | None) -> list[str]:
    if strata is None or not (lone := (strata["stratum"].value_counts() == 1).sum()):
        return []
    have = "has" if lone == 1 else "have"
    return [
        f"{lone:,} of the {strata['stratum'].max():,} strata {have} only one cluster. Such a "
        "stratum adds nothing to a standard error."
    ]
