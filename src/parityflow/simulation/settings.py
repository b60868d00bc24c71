"""Every setting of a simulated survey: its default, its range and its description."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from parityflow.setting_types import Number, Whole
from parityflow.simulation.rounds import FIELDWORK

MOST_BIRTHS = 18  # NFHS-2's birth slots, the fewest of any round
MOST_NEVER_MARRIED = 0.5
# A probability of 1 would need an infinite hazard.
Progression = Annotated[Number, Field(ge=0, le=0.999)]


class Simulation(BaseModel):
    """A simulated population, and the survey drawn from it."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    women: Whole = Field(20_000, ge=100, le=10_000_000, description="Women interviewed.")
    clusters: Annotated[Whole, Field(ge=2, le=1_000_000)] | None = Field(
        None, description="Sample clusters. Unset: about 24 women in each."
    )
    seed: Whole = Field(1, ge=0, description="The same seed and settings give the same survey.")
    round: Literal["nfhs1", "nfhs2", "nfhs3", "nfhs4", "nfhs5"] = Field(
        "nfhs3", description="The NFHS round whose dates, codes and variables the survey has."
    )
    ever_married: bool | None = Field(
        None, description="Interview ever-married women only. Unset: as the round did."
    )
    states: Annotated[Whole, Field(ge=1, le=36)] | None = Field(
        None, description="How many states, Uttar Pradesh first. Unset: all of the round's."
    )
    columns: Annotated[Whole, Field(ge=1, le=32_767)] | None = Field(
        None, description="Pad the written file with filler variables to this many columns."
    )

    ppr: tuple[Progression, ...] = Field(
        (0.97, 0.93, 0.58, 0.5, 0.47, 0.45),
        min_length=1,
        max_length=MOST_BIRTHS,
        description="Base progression in January 2005: from marriage to a first birth, then from "
        "parity 1, 2, … The last is repeated.",
    )
    never_married: Number = Field(
        0.02, ge=0, le=MOST_NEVER_MARRIED, description="The share who never marry."
    )
    decline: Number = Field(
        0.018,
        ge=0,
        le=0.05,
        description="Yearly rate of fall in the hazard of second and later births; 0 for "
        "constant fertility.",
    )
    growth_rate: Number = Field(
        0.02, ge=-0.03, le=0.05, description="Yearly growth of cohorts; it sets the age structure."
    )
    age_effect: Number = Field(
        1.0,
        ge=0,
        le=5,
        description="How fast sterility comes with age: at 1, 35% are sterile by 40; at 0, "
        "nobody before 50.",
    )
    son_preference: Number = Field(
        1.0,
        ge=0,
        le=5,
        description="A mother who prefers sons and has borne none has 1 + this times the hazard "
        "of another birth.",
    )
    sex_selection: Number = Field(
        0.0,
        ge=0,
        le=1,
        description="From the second birth, the share of girls not carried to term by mothers who "
        "prefer sons and have borne none.",
    )
    twin_rate: Number = Field(
        0.008, ge=0, le=0.2, description="The share of deliveries that are twins."
    )
    infant_mortality: Number = Field(
        0.06, ge=0, le=0.5, description="The probability of dying before age 1."
    )
    child_mortality: Number = Field(
        0.02, ge=0, le=0.5, description="The probability of dying between ages 1 and 5."
    )
    differentials: bool = Field(
        True, description="Fertility and marriage differ by state, residence and education."
    )
    cluster_variation: Number = Field(
        0.15,
        ge=0,
        le=1,
        description="Standard deviation between clusters of the log hazard of second and later "
        "births.",
    )
    district_variation: Number = Field(
        0.0, ge=0, le=1, description="The same between districts, in NFHS-4 and -5."
    )
    district_marriage_variation: Number = Field(
        0.0,
        ge=0,
        le=1,
        description="Standard deviation between those districts of the log share who never marry.",
    )

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.clusters is not None and self.clusters > self.women:
            raise ValueError(
                f"{self.clusters:,} clusters are too many for {self.women:,} women. "
                "Lower `clusters` or leave it unset"
            )
        for name in ("district_variation", "district_marriage_variation"):
            if getattr(self, name) and not FIELDWORK[self.round].districts:
                raise ValueError(
                    f"`{name}` needs districts, and {self.round} has none. "
                    "Set `round` to nfhs4 or nfhs5"
                )
        return self
