"""All the settings of an analysis: the survey's, each method's, and those that span them."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, create_model

from parityflow.maps.settings import MapSettings
from parityflow.methods import METHODS, ON_TOTALS
from parityflow.setting_types import Grouping, Listed, SettingsGroup, Whole, one_of
from parityflow.survey.settings import SurveySettings

Methods = Annotated[list[Annotated[str, AfterValidator(one_of(METHODS))]], *Listed]


def _combined_model(groups: list[type[SettingsGroup]]) -> type[SettingsGroup]:
    """One model that inherits the fields of every group of settings, in the groups' order."""
    most_derived = [a for a in groups if not any(a is not b and issubclass(b, a) for b in groups)]
    return create_model("_SettingsOfAllModules", __base__=tuple(dict.fromkeys(most_derived))[::-1])


if TYPE_CHECKING:
    _SettingsOfAllModules = SurveySettings
else:
    _SettingsOfAllModules = _combined_model(
        [
            SurveySettings,
            *(method.settings for method in METHODS.values()),
            MapSettings,
        ]
    )


FigureFormat = Annotated[
    Literal["png", "svg", "pdf"], BeforeValidator(lambda name: str(name).lower().lstrip("."))
]


class FigureSettings(BaseModel):
    """How the figures are saved."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    formats: Annotated[list[FigureFormat], *Listed] = Field(
        ["png", "svg"], description="Any of png, svg and pdf. `[]` saves only the CSV files."
    )
    dpi: Whole = Field(300, ge=72, le=1200, description="Dots per inch of the PNG files.")
    style: str | None = Field(
        None,
        description="A matplotlib style, by name or as a .mplstyle file, applied over "
        "parityflow's own.",
    )
    captions: bool = Field(
        True, description="`false` leaves out titles and notes, which a journal sets itself."
    )


class Settings(_SettingsOfAllModules):
    """Top-level values are defaults, and any survey may override them."""

    methods: Methods = Field(
        [name for name, method in METHODS.items() if method.runs_by_default],
        min_length=1,
        description="Methods to run. Unset: all but `adjusted`.",
    )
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
    figures: FigureSettings = Field(
        FigureSettings.model_validate({}),
        description="How figures are saved: `formats` (png, svg, pdf), `dpi`, `style` (a "
        "matplotlib style) and `captions`.",
    )
    decimal: Literal[".", ","] | None = Field(
        None, description="A published table's decimal mark, where it is ambiguous."
    )
    sheet: str | None = Field(None, description="The sheet to read, in a workbook with several.")

    @property
    def selected_covariates(self) -> dict[str, str | None]:
        """The covariates that `select` stores for each woman, with their reference levels."""
        is_needed = any(METHODS[name].uses_covariates for name in self.methods)
        return dict(self.model_dump(include={"covariates"})["covariates"]) if is_needed else {}

    @property
    def variables(self) -> list[str]:
        """The file's variables that the settings name, with a category's sources in its place."""
        return self.source_variables(super().variables)
