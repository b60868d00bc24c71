"""Every setting of an analysis: its default, its limits and its description."""

from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    model_validator,
)

from parityflow.methods import METHODS
from parityflow.setting_types import (
    Groupings,
    GrowthRate,
    Listed,
    Number,
    Numbers,
    ReproductionRate,
    Share,
    Variable,
    Whole,
    YearSpan,
    distinct,
    one_of,
)
from parityflow.survey.settings import SurveySettings

Methods = Annotated[list[Annotated[str, AfterValidator(one_of(METHODS))]], *Listed]


class Settings(SurveySettings):
    """Top-level values are defaults, and any survey may override them."""

    methods: Methods = Field(list(METHODS), min_length=1, description="Methods to run. Unset: all.")
    p0: Share | None = Field(
        None, description="P0 of the birth-order methods. Unset: mothers among women aged 45+."
    )
    growth_rate: GrowthRate | None = Field(
        None, description="Yearly growth r, as 0.016 for 1.6%. Unset: ln(G·l₁) / mean age."
    )
    grr: ReproductionRate | None = Field(
        None, description="Gross reproduction rate G. Unset: 0.488 × the direct TFR."
    )
    infant_survival: Share | None = Field(
        None, description="Survival to age one, l₁. Unset: from children born 12-71 months ago."
    )
    closed_interval_years: Number = Field(
        3, gt=0, lt=10, description="The birth interval that `yadava_2006` assumes."
    )
    direct_months: Whole = Field(36, ge=12, le=120, description="The window of `direct`.")

    horizon: Whole = Field(
        120, ge=60, le=360, description="Months C after which an interval is taken never to close."
    )
    life_table_step: Whole = Field(6, ge=1, le=60, description="Months in a `life_table` step.")
    ever_married_share: Share | None = Field(
        None, description="Turns TMFR into TFR. Unset: the ever married among women aged 45+."
    )
    period_months: Whole = Field(60, ge=12, le=180, description="The window of `period`.")
    trend_windows: Whole = Field(
        3,
        ge=0,
        le=10,
        description="Windows in the `period` trend, the latest included; 0 for none.",
    )
    trend_age_limit: Annotated[Whole, Field(ge=20, le=50)] | None = Field(
        None,
        description="The age at which trend windows are cut. Unset: the age that the earliest "
        "window reaches from its first month.",
    )

    covariates: dict[Variable, str | None] = Field(
        {"residence": "rural", "education": "none"},
        description="Cox covariate: its reference level, `null` for the first, or `linear` for "
        "a number.",
    )
    cox_parities: Annotated[list[Annotated[Whole, Field(ge=0, le=9)]], *Listed] = Field(
        [0, 1, 2, 3, 4], description="Parities that get a Cox model."
    )
    cox_by: Groupings = Field(
        ["total"], description="Groupings that get Cox models. They join `by`."
    )

    mrbi_by: Groupings = Field(
        ["total"], description="Groupings that get an `mrbi` fit. They join `by`."
    )
    mrbi_model: Literal["special", "parity"] = Field(
        "special", description="`parity` adds the parity-dependent model, for surveys."
    )
    mrbi_union_ages: YearSpan = Field((13, 18), description="Ages at first union, inclusive.")
    mrbi_years_married: YearSpan = Field((10, 14), description="Years since union, inclusive.")
    mrbi_cut_years: Whole = Field(
        10, ge=5, le=25, description="Histories end this long after union."
    )
    mrbi_rest_years: Numbers = Field([1, 2], description="The non-susceptible periods h.")
    mrbi_rest_shares: Numbers = Field([0.5, 0.5], description="The share of women with each h.")

    schedule_cohort_age: Whole = Field(
        43, ge=30, le=49, description="The youngest age in the schedules' cohort."
    )
    schedule_months: Whole = Field(36, ge=12, le=120, description="The period schedules' window.")
    schedule_orders: Whole = Field(
        6, ge=2, le=10, description="The last birth order fitted; higher ones enter as observed."
    )
    schedule_fit: Literal["interval", "density"] = Field(
        "interval", description="`density` fits c·f(x) as the paper did; ages are then ½ year low."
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
    mean_age: Annotated[Number, Field(ge=10, le=55)] | None = Field(
        None, description="Blacker's M for a table of births. Unset: from the table."
    )
    years: Annotated[list[Whole], *Listed] | None = Field(
        None, description="Years or cohorts to estimate from an HFD file. Unset: all."
    )

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        shares = self.mrbi_rest_shares
        if len(shares) != len(self.mrbi_rest_years) or abs(sum(shares) - 1) > 1e-6:
            raise ValueError(
                "mrbi_rest_shares needs one share for each of mrbi_rest_years, summing to 1"
            )
        for name in ("mrbi_union_ages", "mrbi_years_married"):
            first, last = getattr(self, name)
            if first > last:
                raise ValueError(f"{name} should run from the lower number to the higher")
        if self.mrbi_years_married[0] < self.mrbi_cut_years:
            raise ValueError("mrbi_years_married should start at mrbi_cut_years or later")
        if self.trend_windows * self.period_months > 360:
            raise ValueError("trend_windows × period_months is over 30 years. Lower one of them")
        return self

    @property
    def groupings(self) -> list[str]:
        return distinct([*super().groupings, *self.cox_by, *self.mrbi_by])

    @property
    def variables(self) -> list[str]:
        return distinct([*super().variables, *self.covariates])
