"""The parts of a survey's stored survey.json that the report reads."""

from typing import Any, NotRequired, Protocol, TypedDict

import pandas as pd

ModelFields = dict[str, Any]  # keyword arguments for the class that gives them their types


class BirthsFile(TypedDict):
    file: str
    member: str | None
    rows: int


class SourceFile(TypedDict):
    file: str  # its name, without its folder
    checksum: str
    title: NotRequired[str]  # the heading of a published table
    layout: NotRequired[str]
    names: NotRequired[dict[str, str]]  # what to call each DHS variable, in another layout
    births: NotRequired[BirthsFile]


class StoredSettings(TypedDict, total=False):
    """As the run stored them. Results of an earlier release lack the newer settings."""

    by: list[str]
    also_by: list[str]
    cox_by: list[str]
    mrbi_by: list[str]
    methods: list[str]
    cases: dict[str, dict[str, dict[str, float]]]  # each variable's condition, as its bounds
    zones: dict[str, list[str]] | None
    districts: bool | str
    boundaries: dict[str, ModelFields] | None
    figures: ModelFields
    weights: str
    twins: str
    direct_months: int
    period_months: int
    horizon: int
    life_table_step: int
    schedule_months: int
    schedule_orders: int
    schedule_cohort_age: int
    mrbi_cut_years: float
    mrbi_union_ages: list[int]
    mrbi_years_married: list[int]
    growth_rate: float | dict[str, float] | None


class StoredSurvey(TypedDict):
    name: str
    kind: str
    source: SourceFile
    facts: ModelFields  # of a SurveyDescription; null for a published table
    design: NotRequired[str]
    notes: list[str]
    settings: StoredSettings


class FileReader(Protocol):
    def __call__(
        self, path: str, /, columns: list[str] | None = None, whole_only: bool = False
    ) -> pd.DataFrame | None:
        """One of the survey's tables, by its path in the survey's folder. None if there is none.

        With `whole_only`, the reader may leave out the rows of all groups but the whole survey.
        """
