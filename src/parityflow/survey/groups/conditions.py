"""Cases are declared as conditions on variables, and never evaluated as code."""

from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    field_validator,
    model_serializer,
    model_validator,
)

from parityflow.read.names import normalise

Value = int | float | str

DEFAULT_CASES: dict[str, Any] = {
    "age45": {"age": {"min": 45}},
    "obi60": {"open_interval": {"min": 60}},
    "obi60_no_contraception": {"open_interval": {"min": 60}, "v312": 0},
    "recent_births": {"months_since_birth": {"min": 1, "max": 36}},
}


class Condition(BaseModel):
    """Inclusive bounds, and codes or labels to keep or to drop. A missing value never passes."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    min: float | None = None
    max: float | None = None
    among: list[Value] | None = Field(None, alias="in", min_length=1)
    excluding: list[Value] | None = Field(None, alias="not", min_length=1)

    @model_validator(mode="before")
    @classmethod
    def _bare_values(cls, given: Any) -> Any:
        return given if isinstance(given, dict | Condition) else {"in": given}

    @field_validator("among", "excluding", mode="before")
    @classmethod
    def _listed(cls, given: Any) -> Any:
        values = given if isinstance(given, list | tuple) else [given]
        if not all(isinstance(value, Value) and not isinstance(value, bool) for value in values):
            raise ValueError("a condition takes a code, a label, a list of them, or min and max")
        return values

    @model_validator(mode="after")
    def _can_hold(self) -> Self:
        if not self.model_dump():
            raise ValueError("the condition is empty. Give min, max, in or not")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("min is above max, so nobody can meet the condition")
        return self

    @model_serializer
    def _as_written(self) -> dict[str, Any]:
        parts = {"min": self.min, "max": self.max, "in": self.among, "not": self.excluding}
        return {key: part for key, part in parts.items() if part is not None}

    def __str__(self) -> str:
        parts = [
            f"≥ {self.min:g}" if self.min is not None else "",
            f"≤ {self.max:g}" if self.max is not None else "",
            f"= {' or '.join(map(str, self.among))}" if self.among else "",
            f"is not {' or '.join(map(str, self.excluding))}" if self.excluding else "",
        ]
        return " and ".join(filter(None, parts))


Case = dict[Annotated[str, AfterValidator(normalise)], Condition]
