"""The settings that say what a survey's file is, and how its women are grouped."""

from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    field_validator,
)

from parityflow.read.names import normalise
from parityflow.setting_types import (
    Groupings,
    Variable,
    as_list,
    check_name,
    distinct,
    one_of,
)
from parityflow.survey.conditions import BIRTH_VARIABLE, DEFAULT_CASES, Case
from parityflow.survey.india import ROUNDS
from parityflow.survey.layouts.settings import LayoutSettings

Category = Annotated[dict[str, Case], Field(min_length=1)]  # each label, and its conditions
# The program relies on what these names mean, so no category may redefine them.
_RESERVED = {"total", "region", "zone", "merged_region", "district", "by", "group", "row"}
_RESERVED |= {"age", "parity", "open_interval", BIRTH_VARIABLE}


def _list_as_crossing(given: Any) -> Any:
    return ":".join(map(str, given)) if isinstance(given, list | tuple) else given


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


class SurveySettings(LayoutSettings):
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
    categories: dict[Variable, Category] = Field(
        {},
        description="New variables, each as labels and their conditions: `{schooling: {none: "
        "{v106: 0}, some: {v106: [1, 2, 3]}}}`. Overlaps are refused.",
    )
    zones: dict[str, Annotated[list[str], BeforeValidator(as_list)]] | None = Field(
        None,
        description="Each zone with its regions, which need not all be in every survey. Unset: "
        "India's six zones.",
    )
    districts: Annotated[bool | str, PlainValidator(_switch_or_variable)] = Field(
        False,
        description="Adds the grouping `district`: `true` for the NFHS round's own, or the name "
        "of a variable nested in regions.",
    )
    strata: Annotated[str, BeforeValidator(_list_as_crossing), AfterValidator(_crossing)] | None = (
        Field(
            None,
            description="The design's strata: a variable or a crossing, as `v022` or "
            "`region:residence`. Unset: DHS's unstratified jackknife.",
        )
    )
    twins: Literal["births", "deliveries"] = Field(
        "births",
        description="Whether parity counts `births` or `deliveries`. `direct` always counts "
        "births.",
    )

    round: Annotated[str, AfterValidator(one_of(ROUNDS))] | None = Field(
        None, description="The NFHS round expected. It stands in for v000 where that is missing."
    )
    sample: Literal["auto", "all_women", "ever_married", "subset"] = Field(
        "auto",
        description="Who is in the file. `auto` judges from the records. With `all_women` or "
        "`ever_married`, a doubt about that is only flagged. `subset` studies the women in the "
        "file, whoever they are: every figure is given, flagged.",
    )

    @field_validator("cases", mode="before")
    @classmethod
    def _join_standard_cases(cls, cases: Any) -> Any:
        return DEFAULT_CASES | cases if isinstance(cases, dict) else cases

    @field_validator("categories", mode="before")
    @classmethod
    def _restore_yes_and_no(cls, given: Any) -> Any:
        """YAML reads the labels `yes` and `no` as true and false."""

        def restored(labels: Any) -> Any:
            if not isinstance(labels, dict):
                return labels
            return {
                ("yes" if k else "no") if isinstance(k, bool) else k: v for k, v in labels.items()
            }

        return {k: restored(v) for k, v in given.items()} if isinstance(given, dict) else given

    @field_validator("categories")
    @classmethod
    def _check_categories(cls, categories: dict[str, Category]) -> dict[str, Category]:
        for position, (name, labels) in enumerate(categories.items()):
            if name in _RESERVED or ":" in name or not name:
                raise ValueError(f"'{name}' cannot name a category. Choose another name")
            later = list(categories)[position + 1 :]
            for label, case in labels.items():
                if not case:
                    raise ValueError(f"the label '{label}' of {name} has no conditions. Give one")
                if not label.strip() or ":" in label or label == "total":
                    raise ValueError(f"'{label}' cannot be a label of {name}. Choose another")
                if BIRTH_VARIABLE in case:
                    raise ValueError(f"{name} describes women, so it cannot use {BIRTH_VARIABLE}")
                if used := [each for each in case if each in later]:
                    raise ValueError(
                        f"{name} uses the category {used[0]}, so define that one first"
                    )
        return categories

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

    def source_variables(self, names: list[str]) -> list[str]:
        """These names, with each category replaced by the variables that define it."""
        # A category can use only earlier ones, so one pass from the last replaces them all.
        for category, labels in reversed(self.categories.items()):
            sources = [variable for case in labels.values() for variable in case]
            names = [each for name in names for each in (sources if name == category else [name])]
        return distinct(names)
