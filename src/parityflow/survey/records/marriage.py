"""Each woman's marital status and date of first union."""

import numpy as np

from parityflow.arrays import Array
from parityflow.survey.chance import can_be_judged, hardly_any
from parityflow.survey.records.recode import Recode

NEVER, CURRENTLY, FORMERLY = 0, 1, 2
AGE_UNKNOWN = 97  # this and higher codes of an age are no answer
# Never-married women differ from the others by at least one of these margins in any population.
_YEARS_YOUNGER = 3
_MORE_OFTEN_CHILDLESS = 0.25
# Among a sample's youngest women, about half of the wives are mothers, and far fewer of the single.
_YOUNGEST_YEARS = 5
_ENOUGH_YOUNG = 30
_MOST_YOUNG_SINGLE_MOTHERS = 0.4
_FEWEST_TEENAGE_WIVES_MOTHERS = 0.25


def marital_status(recode: Recode) -> Array:
    """NEVER, CURRENTLY or FORMERLY in union for each row, and NaN where it is blank."""
    detailed, summary = recode.numbers("v501"), recode.numbers("v502")
    from_detailed = np.select(
        [detailed == 0, detailed <= 2, detailed <= 5], [NEVER, CURRENTLY, FORMERLY], np.nan
    )
    status = np.where(summary <= FORMERLY, summary, from_detailed)
    if hardly_any(status == FORMERLY):
        # The status was recoded into married or not, so only a date of union shows a widow.
        status[(status == NEVER) & (recode.numbers("v509") > recode.numbers("v011"))] = FORMERLY
    return status


def first_union(recode: Recode) -> tuple[Array, Array]:
    """The month of each first union, and whether it was imputed from the age in v511."""
    interview, born = recode.numbers("v008"), recode.numbers("v011")
    dated, age = recode.numbers("v509"), recode.numbers("v511")
    is_dated = (dated >= born) & (dated <= interview)
    birthday = born + 12 * age
    imputed = ~is_dated & (age > 0) & (age < AGE_UNKNOWN) & (birthday <= interview)
    midyear = np.minimum(birthday + 6, (birthday + interview + 1) // 2)
    return np.floor(np.select([is_dated, imputed], [dated, midyear], np.nan)), imputed


def has_married(recode: Recode, is_mother: Array, usable: Array, *, expects_single: bool) -> Array:
    """1 for each row's woman who has been in a union, 0 if she never has, and NaN if unknown.

    A woman with neither a status nor a date of union may be single, or may not have been asked.
    Such women count as single only if the survey is expected to have single women, if no other
    woman is recorded as single, and if together they look like single women. Only the `usable`
    rows are evidence of that.
    """
    status = marital_status(recode)
    by_date = np.where(np.isfinite(first_union(recode)[0]), 1.0, np.nan)
    married = np.where(np.isfinite(status), status != NEVER, by_date)
    blank = np.isnan(married)
    if not expects_single or not blank[usable].any() or not hardly_any(married[usable] == 0):
        return married
    born = recode.numbers("v011")[usable].astype(int)
    if can_be_judged(born):
        age = (recode.numbers("v008")[usable] - born) // 12
        are_single = _look_single(blank[usable], born, age, is_mother[usable])
    else:
        are_single = ("v509" in recode or "v511" in recode) and not np.isfinite(status).any()
    return np.where(blank & are_single, 0.0, married)


def teenagers_are_wives(age: Array, is_mother: Array, *, least_mothers: float = 0.4) -> bool:
    """Whether girls of 15-17 are scarce and many teenagers are mothers, as among wives."""
    girls, teenagers = age <= 17, age <= 19
    # A population has about as many women of each age at 15-17 as at 25-34, or more.
    usual = 0.3 * ((age >= 25) & (age <= 34)).sum()
    scarce = usual >= 30 and not hardly_any(girls) and girls.sum() < 0.65 * usual
    return bool(
        scarce and is_mother[teenagers].mean() > least_mothers and not hardly_any(~is_mother)
    )


def _look_single(blank: Array, born: Array, age: Array, is_mother: Array) -> bool:
    if blank.all():
        return False
    # After a merge from the births file, the childless wives are blank too. Only the ages can
    # then show whether single women are among the blanks.
    only_mothers_answered = hardly_any(~blank & ~is_mother)
    if only_mothers_answered and teenagers_are_wives(
        age, is_mother, least_mothers=_FEWEST_TEENAGE_WIVES_MOTHERS
    ):
        return False
    youngest = blank & (born > np.quantile(born, 0.99) - 12 * _YOUNGEST_YEARS)
    if youngest.sum() >= _ENOUGH_YOUNG and is_mother[youngest].mean() > _MOST_YOUNG_SINGLE_MOTHERS:
        return False
    years_younger = (born[blank].mean() - born[~blank].mean()) / 12
    more_often_childless = is_mother[~blank].mean() - is_mother[blank].mean()
    return bool(years_younger > _YEARS_YOUNGER or more_often_childless > _MORE_OFTEN_CHILDLESS)
