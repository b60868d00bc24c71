"""The kinds of value that settings take, and the base of every group of settings."""

import re
from collections.abc import Callable, Iterable
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
)

from parityflow.errors import suggest
from parityflow.read.names import normalise

# Windows forbids most of these in a folder's name, and Snakemake reads braces as wildcards.
UNSAFE_IN_NAMES = re.compile(r'[<>:"/\\|?*{}%\x00-\x1f]|^[.\s-]|[.\s]$')
LONGEST_NAME = 100


def one_of(choices: Iterable[str]) -> Callable[[str], str]:
    def check(word: str) -> str:
        if word not in choices:
            raise ValueError(f"'{word}' is not known. {suggest(word, choices)}")
        return word

    return check


def check_name(name: str) -> str:
    if not 0 < len(name) <= LONGEST_NAME or UNSAFE_IN_NAMES.search(name):
        raise ValueError(f"'{name}' cannot serve as a name. Use letters, digits, '_' and '-'")
    return name


def _not_a_switch(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("it should be a number, not true or false")
    return value


def as_list(value: Any) -> Any:
    """Let one item, or items with commas between them, stand for a list."""
    if isinstance(value, str):
        return [item.strip() for item in value.split(",")]
    return [value] if isinstance(value, int) else value


def distinct(items: list[Any]) -> list[Any]:
    return list(dict.fromkeys(items))


def _grouping(text: str) -> str:
    parts = [normalise(part) for part in text.split(":")]
    if "" in parts or len(set(parts)) < len(parts) or ("total" in parts and len(parts) > 1):
        raise ValueError(f"'{text}' is not a grouping. Cross different names, as region:residence")
    return ":".join(parts)


Number = Annotated[float, BeforeValidator(_not_a_switch), Field(allow_inf_nan=False)]
Whole = Annotated[int, BeforeValidator(_not_a_switch)]
Variable = Annotated[str, AfterValidator(normalise)]
Listed = BeforeValidator(as_list), AfterValidator(distinct)
Grouping = Annotated[str, AfterValidator(_grouping)]
Groupings = Annotated[list[Grouping], *Listed]
Numbers = Annotated[list[Annotated[Number, Field(gt=0)]], BeforeValidator(as_list)]
YearSpan = tuple[Annotated[Whole, Field(ge=0)], Annotated[Whole, Field(le=60)]]


def _regional(**limits: Any) -> Any:
    """The type of a setting that is one number, or numbers by region with an optional `default`."""
    number = Annotated[Number, Field(**limits)]
    return Annotated[
        Annotated[number, Tag("")] | Annotated[dict[str, number], Tag(" ")],
        Discriminator(lambda value: " " if isinstance(value, dict) else ""),
    ]


Share: Any = _regional(gt=0, le=1)
GrowthRate: Any = _regional(ge=-0.1, le=0.1)
ReproductionRate: Any = _regional(gt=0, le=6)


class SettingsGroup(BaseModel):
    """The settings that one part of the program reads. The config joins all the groups."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    @property
    def groupings(self) -> list[str]:
        """The groupings that these settings call for."""
        return []

    @property
    def variables(self) -> list[str]:
        """The variables that these settings name."""
        return []
