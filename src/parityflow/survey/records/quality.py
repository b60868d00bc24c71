"""Signs of poor data. They warn, and change no estimate."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from parityflow.arrays import Array, ratio
from parityflow.survey.layouts.wording import in_own_names
from parityflow.survey.records.births import stated_births
from parityflow.survey.records.recode import Recode
from parityflow.survey.records.respondents import Respondents
from parityflow.survey.records.rows import is_in_order

# Codes that are no answer, in variables that every woman is asked.
_NO_ANSWER: dict[str, float] = {"v024": 99, "v025": 9, "v106": 8, "v201": 90, "v312": 99}
_NO_ANSWER |= {"v501": 9, "v627": 90, "v628": 90, "v012": 97, "v130": np.inf, "v190": 9}
ENOUGH_TO_JUDGE = 500
_MONTHS_TO_SEE_DISPLACEMENT = 84
_YEARS_IN_WORDS = {3: ("three", "third", "fourth"), 4: ("four", "fourth", "fifth")}
_YEARS_IN_WORDS[5] = ("five", "fifth", "sixth")


class Check(NamedTuple):
    check: str
    value: float
    unit: str
    n: int
    lowest: float
    highest: float
    risk: str


def data_quality(recode: Recode, people: Respondents) -> pd.DataFrame:
    """One row for each check, with a warning where the value leaves its usual range."""
    checks = [*_histories(recode, people), *_patterns(recode, people), *_missing(recode, people)]
    table = pd.DataFrame(checks)
    judged = (table["unit"] == "%") | (table["n"] >= ENOUGH_TO_JUDGE)
    unusual = judged & ((table["value"] < table["lowest"]) | (table["value"] > table["highest"]))
    table["warning"] = table.pop("risk").where(unusual, "")
    for column in ("check", "warning"):
        table[column] = [in_own_names(text, recode.names) for text in table[column]]
    return table


def _percent(check: str, where: Array, highest: float, risk: str) -> Check:
    return Check(
        check,
        float(ratio(100 * np.count_nonzero(where), len(where))),
        "%",
        len(where),
        0,
        highest,
        risk,
    )


def _histories(recode: Recode, people: Respondents) -> Iterator[Check]:
    women, births = people.women, people.births
    woman, date = births["woman"].to_numpy(), births["date"].to_numpy()
    if "v201" in recode and people.description.history_months is None:
        stated = stated_births(recode)[women["row"].to_numpy() - 1]
        differs = (stated != np.bincount(woman, minlength=len(women)))[np.isfinite(stated)]
        risk = "Parity is counted from the history, so births missing there lower every ratio."
        yield _percent("Women whose v201 differs from their history", differs, 0, risk)
    gaps = np.diff(date)[np.diff(woman) == 0]
    risk = "Some birth dates are wrong, or twins are dated in different months."
    yield _percent("Birth intervals of 1-6 months", (gaps > 0) & (gaps < 7), 0, risk)
    early = date - women["born"].to_numpy()[woman] < 10 * 12
    yield _percent("Births before the mother's tenth birthday", early, 0.1, "Some dates are wrong.")
    risk = "These women count in n, and in no estimate."
    yield _percent("Women with zero weight", women["weight"].to_numpy() == 0, 0, risk)
    if "caseid" in women:
        risk = "Some women may be in the file twice, as after a faulty merge."
        repeated = np.zeros(len(women), bool)
        if not is_in_order(women["caseid"]):
            repeated = women.duplicated(["cluster", "caseid"]).to_numpy()
        yield _percent("Repeated case identifiers", repeated, 0, risk)


def _patterns(recode: Recode, people: Respondents) -> Iterator[Check]:
    women, births = people.women, people.births
    weight, age = women["weight"].to_numpy(), women["age"].to_numpy()
    # Whipple's index needs whole runs of five ages, each centred on an age that ends in 0 or 5.
    within = (age >= 23) & (age <= 47)
    whipple = ratio(500 * weight[within & (age % 5 == 0)].sum(), weight[within].sum())
    risk = "Ages heap on 0 and 5, which moves women across the limit of 45."
    description = people.description
    if (
        description.youngest_age <= 23
        and description.oldest_age >= 47
        and not description.missing_ages
    ):
        name = "Age heaping (Whipple, 23-47)"
        yield Check(name, float(whipple), "index", within.sum(), 0, 125, risk)

    woman = births["woman"].to_numpy()
    if (
        description.history_months is None
        or description.history_months >= _MONTHS_TO_SEE_DISPLACEMENT
    ):
        yield _displacement(recode, people)

    sex = births["sex"].to_numpy()
    if np.isnan(sex).all():
        return
    boys, girls = (weight.take(woman.compress(sex == each)).sum() for each in (1, 2))
    boys_per_100 = ratio(100 * boys, girls)
    risk = "Children of one sex may be left out of the histories, or selected before birth."
    n = np.isfinite(sex).sum()
    margin = 2 * 105 * 2 / np.sqrt(max(n, 1))  # two standard errors
    limits = round(102 - margin, 1), round(107 + margin, 1)
    yield Check(
        "Sex ratio at birth (boys per 100 girls)", float(boys_per_100), "index", n, *limits, risk
    )


def _displacement(recode: Recode, people: Respondents) -> Check:
    """Interviewers backdate births, to avoid the child-health questions about recent ones.

    Those questions cover the years since a January, which in India depends on each state's
    own fieldwork.
    """
    women, nfhs = people.women, people.description.nfhs
    years = nfhs.health_years if nfhs else 5
    began = np.full(len(women), women["interview"].min())
    if nfhs and "v024" in recode:
        state = recode.categories("v024")[women["row"].to_numpy() - 1]
        began = women["interview"].groupby(state).transform("min").to_numpy()
    woman, weight = people.births["woman"].to_numpy(), women["weight"].to_numpy()
    years_before = ((began - 1) // 12)[woman] - (people.births["date"].to_numpy() - 1) // 12
    inside, outside = woman[years_before == years], woman[years_before == years + 1]
    index, n = ratio(100 * weight[inside].sum(), weight[outside].sum()), len(inside) + len(outside)
    count, last_inside, first_outside = _YEARS_IN_WORDS[years]
    name = f"Displaced births ({last_inside} year before the survey per 100 in the {first_outside})"
    risk = f"Births seem to be moved out of the last {count} years, which lowers current fertility."
    by_chance = round(100 - 2.5 * 200 / np.sqrt(max(n, 25)), 1)
    return Check(name, float(index), "index", n, min(85, by_chance), np.inf, risk)


def _missing(recode: Recode, people: Respondents) -> Iterator[Check]:
    women, births = people.women, people.births
    risk = "These records are left out wherever the variable is needed."
    missing, rows = {}, women["row"].to_numpy() - 1
    for name in recode.data:
        if name in _NO_ANSWER and name in recode:
            if pd.api.types.is_numeric_dtype(recode.data[name]):
                missing[name] = ~(recode.numbers(name) < _NO_ANSWER[name]).take(rows)
            else:
                missing[name] = recode.data[name].isna().to_numpy()[rows]
    if "v201" in missing:  # never-married women who were not asked count as childless
        not_asked = np.isnan(recode.numbers("v201", rows)) & (women["ever_married"].to_numpy() == 0)
        missing["v201"] = missing["v201"][~not_asked]
    if "v509" in recode or "v511" in recode:
        missing["date of first union"] = women["union"][women["ever_married"] == 1].isna()
    for name, column in {"b4": "sex", "b5": "alive"}.items():
        if name in recode:
            missing[name] = births[column].isna()
    if "b7" in recode:
        missing["b7"] = births["age_at_death"][births["alive"] == 0].isna()
    for name, where in sorted(missing.items()):
        yield _percent(f"Missing or non-numeric: {name}", np.asarray(where), 10, risk)
