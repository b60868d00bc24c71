"""The constants of the growth corrections, derived from the whole survey when they are not set.

G = 0.488 × the direct TFR; l₁ = the share who survived infancy; r = ln(G·l₁) / the mean age.
"""

from collections.abc import Iterator, Mapping

import numpy as np
from pydantic import Field

from parityflow.arrays import ratio
from parityflow.methods.base.estimates import Flag
from parityflow.methods.direct import AGES, age_specific_rates
from parityflow.setting_types import GrowthRate, ReproductionRate, SettingsGroup, Share
from parityflow.survey.description import SurveyDescription
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.respondents import Respondents
from parityflow.totals.group_totals import Totals
from parityflow.totals.spec import Contributions, TotalsSpec, TotalsTable

SHARE_GIRLS = 0.488
FLAGS = {
    "no_constant": Flag("The growth correction lacks a constant for this group. Set it."),
    "derived_growth_rate": Flag("r was derived from the whole survey.", False),
    "derived_grr": Flag("G was derived from the whole survey.", False),
    "derived_infant_survival": Flag("l₁ was derived from the whole survey.", False),
}


class GrowthSettings(SettingsGroup):
    growth_rate: GrowthRate | None = Field(
        None, description="Yearly growth r, as 0.016 for 1.6%. Unset: ln(G·l₁) / mean age."
    )
    grr: ReproductionRate | None = Field(
        None, description="Gross reproduction rate G. Unset: 0.488 × the TFR."
    )
    infant_survival: Share | None = Field(
        None, description="Survival to age one, l₁. Unset: from children born 12-71 months ago."
    )


def derive(
    whole: Totals, description: SurveyDescription, given: Mapping[str, float]
) -> dict[str, float]:
    """Derive the growth constants that are not `given`. One that cannot be derived is NaN."""
    rates = age_specific_rates(whole, description)[0]
    if whole.count("woman_months")[-1] == 0 or description.oldest_age < AGES[-1]:
        # The rate at ages 45-49 is taken as zero, since few births occur at those ages.
        rates[-1] = 0
    mean_age = float(ratio(rates @ (np.array(AGES) + AGES.step / 2), rates.sum()))
    grr = given.get("grr", float(SHARE_GIRLS * AGES.step * rates.sum()))
    survival = float(ratio(whole["survived_infancy"], whole["children"])[0, 0])
    survival = given.get("infant_survival", survival)
    return {
        "growth_rate": float(np.log(grr * survival) / mean_age) if grr * survival > 0 else np.nan,
        "grr": grr or np.nan,
        "infant_survival": survival or np.nan,
        "mean_age": mean_age,
    }


def _infants(people: Respondents, _: Selection, __: GrowthSettings) -> Iterator[TotalsTable]:
    births = people.births
    woman = births["woman"].to_numpy()
    months_ago = people.women["interview"].to_numpy()[woman] - births["date"].to_numpy()
    alive, age_at_death = births["alive"].to_numpy(), births["age_at_death"].to_numpy()
    known = (alive == 1) | ((alive == 0) & np.isfinite(age_at_death))
    # Without ages at death only the living would be left, and survival would come out as 1.
    known &= "b7" in people.description.variables or not (alive == 0).any()
    rows = np.flatnonzero((months_ago >= 12) & (months_ago <= 71) & known)
    cell = np.zeros(len(rows), int)
    survived = ((alive == 1) | (age_at_death >= 12))[rows]
    columns = {
        "children": Contributions(woman[rows], cell, "respondents"),
        "survived_infancy": Contributions(woman[rows], cell, "respondents", survived),
    }
    yield TotalsTable({"months_ago": ["12-71"]}, columns)


INFANTS = TotalsSpec(
    name="infants",
    holds="Children born 12-71 months ago, for infant survival.",
    columns={
        "months_ago": "Months between the birth and the interview.",
        "children": "Children whose survival is known.",
        "survived_infancy": "Those who reached 12 months.",
    },
    settings=(),
    make=_infants,
)
