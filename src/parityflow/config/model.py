"""The config: settings, the surveys, and which of them to run."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from parityflow.config.settings import Settings
from parityflow.setting_types import check_name
from parityflow.simulation.settings import Simulation
from parityflow.survey.india import ROUNDS

RAW_FOLDER = "data_raw"
BUILT_IN_SURVEYS: dict[str, dict[str, Any]] = {"simulated": {"simulate": {}}} | {
    name: {"file": f"{RAW_FOLDER}/{nfhs.file}", "round": name} for name, nfhs in ROUNDS.items()
}


class SurveyEntry(BaseModel):
    """Where a survey comes from. Its other keys are settings, checked with the defaults."""

    model_config = ConfigDict(extra="allow", frozen=True)

    file: str | None = None
    simulate: Simulation | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.file is not None and self.simulate is not None:
            raise ValueError("give `file` or `simulate`, not both")
        return self


class Config(Settings):
    """A whole run."""

    run: Annotated[list[str], BeforeValidator(lambda v: v if isinstance(v, list) else [v])] = Field(
        ["simulated"],
        min_length=1,
        description="Survey names, files, folders or patterns. Unset: each of `surveys` that has "
        "a `file` or `simulate`, or else a simulated survey.",
    )
    out: str = Field("results", description="The output folder. `--out` overrides it.")
    study_samples: int | None = Field(
        None,
        ge=2,
        description="Surveys of each population in the study. Unset: as many as were published.",
    )
    surveys: dict[Annotated[str, AfterValidator(check_name)], SurveyEntry] = Field(
        {}, description="Name: a `file` or `simulate`, and any settings of its own."
    )

    @model_validator(mode="before")
    @classmethod
    def _run_own_surveys_by_default(cls, keys: Any) -> Any:
        """If the config describes surveys but has no `run`, run those and not the simulated one."""
        surveys = keys.get("surveys") if isinstance(keys, dict) else None
        if not isinstance(surveys, dict) or "run" in keys or "simulated" in surveys:
            return keys
        entries = {name: entry for name, entry in surveys.items() if isinstance(entry, dict)}
        own = [name for name, entry in entries.items() if {"file", "simulate"} & set(entry)]
        return keys | {"run": own} if own else keys
