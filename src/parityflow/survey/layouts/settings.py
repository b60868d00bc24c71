"""The settings that say how a survey's tables are laid out."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    model_validator,
)

from parityflow.read.names import normalise
from parityflow.setting_types import SettingsGroup, Variable, as_list
from parityflow.survey.conditions import Case
from parityflow.survey.layouts.variables import DATES, PER_BIRTH


class YearAndMonth(BaseModel):
    """A date that the file holds in two columns."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    year: str
    month: str


def _shape(value: Any) -> str:
    """Which member of a union a value is meant for. Blank tags stay out of error messages."""
    if isinstance(value, dict | BaseModel):
        return "  "
    return " " if isinstance(value, list | tuple) else ""


def _year_and_month(value: Any) -> Any:
    if isinstance(value, dict) and set(value) != {"year", "month"}:
        raise ValueError("a date in two columns is written {year: COLUMN, month: COLUMN}")
    return value


def _as_mapping(join: Any) -> Any:
    names = as_list(join)
    if isinstance(names, list | tuple) and all(isinstance(name, str) for name in names):
        return {name: name for name in names}
    if not isinstance(join, dict):
        raise ValueError("give a column, a list of columns, or {WOMEN'S COLUMN: BIRTHS' COLUMN}")
    return join


def _codes(given: Any) -> list[float | str]:
    codes = as_list(given)
    codes = codes if isinstance(codes, list | tuple) else [codes]
    if not all(isinstance(code, int | float | str) and type(code) is not bool for code in codes):
        raise ValueError("give a list of codes, as [98, 99]")
    return list(codes)


def _not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError("give the name of a file")
    return text.strip()


ColumnSource = Annotated[
    Annotated[str, Tag("")]
    | Annotated[list[str], Field(min_length=1), Tag(" ")]
    | Annotated[YearAndMonth, BeforeValidator(_year_and_month), Tag("  ")],
    Discriminator(_shape),
]
Codes = Annotated[list[int | float | str], BeforeValidator(_codes)]
Blanks = Annotated[
    Annotated[Codes, Tag("")] | Annotated[dict[Variable, Codes], Tag(" ")],
    Discriminator(lambda value: " " if isinstance(value, dict) else ""),
]
Join = Annotated[dict[Variable, Variable], Field(min_length=1), BeforeValidator(_as_mapping)]


def source_columns(source: ColumnSource) -> list[str]:
    """The normalised names of the columns that an entry of `columns` gives."""
    if isinstance(source, YearAndMonth):
        source = [source.year, source.month]
    return [normalise(name) for name in ([source] if isinstance(source, str) else source)]


class LayoutSettings(SettingsGroup):
    """Everything that decides what is read from the raw files."""

    columns: dict[Variable, ColumnSource | None] = Field(
        {},
        description="DHS name: your file's name, or `null` to leave it unread. A date may be "
        "`{year: …, month: …}`, and `v021` a list. `*` stands for a birth's slot number. "
        "`v000` may be two letters for the country, so that its surveys give a trend.",
    )
    births: Annotated[str, AfterValidator(_not_blank)] | None = Field(
        None,
        description="A second table, with a row for each birth: a file, or a member of the "
        "women's zip. `b3`, `b4` and `b5` in `columns` then name its columns.",
    )
    join: Join | None = Field(
        None,
        description="The columns that identify the mother in both tables, or a mapping from the "
        "women's names to the births'. Unset: `caseid`.",
    )
    weights: Literal["sample", "equal"] = Field(
        "sample", description="`equal` is for a survey that has no weight."
    )
    blanks: Blanks = Field(
        [], description="Codes that mean no value: a list for the dates, or lists by variable."
    )
    keep: Case = Field(
        {}, description="Conditions, written as a case's, that pick the records of this survey."
    )

    @model_validator(mode="after")
    def _check_columns(self) -> Self:
        for variable, source in self.columns.items():
            if isinstance(source, YearAndMonth) and variable not in DATES:
                raise ValueError(
                    f"only a date ({', '.join(DATES)}) can be a year and a month, not {variable}"
                )
            if isinstance(source, list) and variable in (*DATES, *PER_BIRTH, "v005"):
                raise ValueError(
                    f"{variable} cannot be a list. Name one column, or write a date as "
                    "{year: COLUMN, month: COLUMN}"
                )
        if self.weights == "equal" and self.columns.get("v005"):
            raise ValueError("`weights: equal` contradicts `columns.v005`. Keep one of them")
        return self

    @property
    def describes_records(self) -> bool:
        """Whether these settings show the file to be survey records, and not a published table."""
        return bool(self.columns or self.births or self.keep or self.weights == "equal")
