"""All the settings of an analysis: the survey's, each method's, and those that span them."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import AfterValidator, Field, create_model

from parityflow.maps.settings import MapSettings
from parityflow.methods import METHODS, ON_TOTALS
from parityflow.setting_types import Grouping, Listed, SettingsGroup, Whole, one_of
from parityflow.survey.settings import SurveySettings

Methods = Annotated[list[Annotated[str, AfterValidator(one_of(METHODS))]], *Listed]


def _joined(groups: list[type[SettingsGroup]]) -> type[SettingsGroup]:
    """One model with every group's fields, in the groups' order."""
    whole = [a for a in groups if not any(a is not b and issubclass(b, a) for b in groups)]
    return create_model("OfEveryPart", __base__=tuple(dict.fromkeys(whole))[::-1])


if TYPE_CHECKING:
    OfEveryPart = SurveySettings
else:
    OfEveryPart = _joined(
        [SurveySettings, *(method.settings for method in METHODS.values()), MapSettings]
    )


class Settings(OfEveryPart):
    """Top-level values are defaults, and any survey may override them."""

    methods: Methods = Field(list(METHODS), min_length=1, description="Methods to run. Unset: all.")
    contrast_methods: Annotated[
        list[Annotated[str, AfterValidator(one_of(ON_TOTALS))]], *Listed
    ] = Field(
        [name for name, method in ON_TOTALS.items() if method.is_contrasted],
        description="Methods whose groups are set against a reference, as far as they run.",
    )
    references: dict[Grouping, str] = Field(
        {},
        description="Grouping: its reference group, or `total`. Unset: rural, no son preference, "
        "no education, and otherwise the whole survey.",
    )
    jackknife_replicates: Whole = Field(
        1000,
        ge=50,
        description="A group with more clusters gets a grouped jackknife with this many "
        "replicates. `direct` and `cohort` are always delete-one.",
    )
    microdata: Literal["parquet", "csv", "stata"] = Field(
        "parquet", description="`csv` and `stata` add copies of the microdata in that format."
    )
    decimal: Literal[".", ","] | None = Field(
        None, description="A published table's decimal mark, where it is ambiguous."
    )
    sheet: str | None = Field(None, description="The sheet to read, in a workbook with several.")
