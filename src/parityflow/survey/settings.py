"""The settings that say what a survey's file is, and how its women are grouped."""

from difflib import get_close_matches
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    field_validator,
    model_validator,
)

from parityflow.read.names import normalise
from parityflow.setting_types import (
    Groupings,
    SettingsGroup,
    Variable,
    as_list,
    check_name,
    distinct,
    one_of,
)
from parityflow.survey.conditions import DEFAULT_CASES, Case
from parityflow.survey.india import ROUNDS
from parityflow.survey.layouts.variables import NAMED_VARIABLES


def _crossing(text: str) -> str:
    parts = [normalise(part) for part in text.split(":")]
    if "" in parts or len(set(parts)) < len(parts):
        raise ValueError(
            f"'{text}' names no strata. Give a variable, as v022, or cross different ones, as "
            "region:residence"
        )
    return ":".join(parts)


def _switch_or_variable(given: Any) -> bool | str:
    if isinstance(given, bool):
        return given
    if not isinstance(given, str) or not given.strip():
        raise ValueError("it should be true, false or the name of a variable")
    switches = {"true": True, "yes": True, "false": False, "no": False}
    return switches.get(normalise(given), normalise(given))


class SurveySettings(SettingsGroup):
    by: Groupings = Field(
        [
            "total",
            "residence",
            "zone",
            "region",
            "region:residence",
            "son_preference",
            "son_preference:residence",
        ],
        description="Groupings. A colon crosses them. `total` is always estimated.",
    )
    also_by: Groupings = Field([], description="Groupings to add to `by`.")
    cases: dict[Annotated[str, AfterValidator(check_name)], Case | None] = Field(
        DEFAULT_CASES,
        validate_default=True,
        description="Births that the birth-order methods count. Yours join the standard four; "
        "`null` drops one.",
    )
    zones: dict[str, Annotated[list[str], BeforeValidator(as_list)]] | None = Field(
        None, description="Zone: its regions. Unset: India's six zones."
    )
    districts: Annotated[bool | str, PlainValidator(_switch_or_variable)] = Field(
        False,
        description="Adds the grouping `district`: `true` for the NFHS round's own, or the name "
        "of a variable nested in regions.",
    )
    strata: Annotated[str, AfterValidator(_crossing)] | None = Field(
        None,
        description="The design's strata: a variable or a crossing, as `v022` or "
        "`region:residence`. Unset: DHS's unstratified jackknife.",
    )
    twins: Literal["births", "deliveries"] = Field(
        "births", description="What parity counts. `direct` always counts births."
    )

    round: Annotated[str, AfterValidator(one_of(ROUNDS))] | None = Field(
        None, description="The NFHS round expected. It stands in for v000 where that is missing."
    )
    sample: Literal["auto", "all_women", "ever_married", "subset"] = Field(
        "auto",
        description="Who is in the file. `auto` judges from the records. `subset` studies the "
        "women in it, whoever they are: every figure is given, flagged.",
    )
    columns: dict[Variable, str] = Field(
        {}, description="DHS name: your file's name. For births, `*` stands for the slot number."
    )

    @field_validator("cases", mode="before")
    @classmethod
    def _join_standard_cases(cls, cases: Any) -> Any:
        return DEFAULT_CASES | cases if isinstance(cases, dict) else cases

    @model_validator(mode="after")
    def _check_variables(self) -> Self:
        for variable in self.variables:
            if variable not in self.columns:
                _check_near_miss(variable)
        return self

    @property
    def groupings(self) -> list[str]:
        """Every grouping that is needed, `total` first."""
        districts = ["district"] if self.districts else []
        return distinct(["total", *self.by, *self.also_by, *districts])

    @property
    def selected_covariates(self) -> dict[str, str | None]:
        """The covariates to store for each woman, with their references. A method may add some."""
        return {}

    @property
    def variables(self) -> list[str]:
        """Every variable that some setting names."""
        in_groupings = [part for grouping in self.groupings for part in grouping.split(":")]
        in_cases = [variable for case in self.cases.values() for variable in case or {}]
        in_strata = self.strata.split(":") if self.strata else []
        district = [self.districts] if isinstance(self.districts, str) else []
        return distinct([*in_groupings, *in_cases, *in_strata, *district])


def _check_near_miss(variable: str) -> None:
    """Any variable of the file is allowed, so only a likely slip can be refused this early."""
    nearest = get_close_matches(variable, NAMED_VARIABLES, n=1, cutoff=0.8)
    if nearest and variable not in NAMED_VARIABLES:
        raise ValueError(
            f"'{variable}' in by, cases, covariates, strata or districts is not known. "
            f"The nearest valid one is '{nearest[0]}'. If your file has such a variable, add "
            f"`columns: {{{variable}: {variable}}}`"
        )
