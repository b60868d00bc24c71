"""From DHS's wide rows to a table of women and a table of births."""

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.survey.coverage.fieldwork import date_survey
from parityflow.survey.coverage.histories import is_first_birth_first, judge_histories
from parityflow.survey.coverage.identity import identify
from parityflow.survey.coverage.regions import judge_area
from parityflow.survey.coverage.selections import CURRENTLY, NEVER
from parityflow.survey.coverage.who import judge_coverage, marital_status
from parityflow.survey.description import SurveyDescription
from parityflow.survey.design.clusters import cluster_keys, number_clusters
from parityflow.survey.design.factors import all_women_factors, check_scale
from parityflow.survey.layouts.variables import slot_columns
from parityflow.survey.records.recode import Recode
from parityflow.survey.records.respondents import Respondents
from parityflow.survey.records.screening import screen, weights
from parityflow.survey.settings import SurveySettings

_AGE_AT_DEATH_UNKNOWN = 997
_AGE_UNKNOWN = 97


def tidy(recode: Recode, settings: SurveySettings) -> tuple[Respondents, pd.DataFrame]:
    """The usable women and births with the description of the file, and the rows set aside."""
    if recode.data.empty:
        raise ParityflowError("The file has no women in it. Download or save it again.")
    description = identify(recode, settings)
    check_scale(recode)
    slots, keys = _filled_slots(recode), cluster_keys(recode, description)
    reasons = screen(recode, slots, keys, description)
    kept = reasons.isna().to_numpy()

    women = _women(recode, description)
    if not kept.all():
        women, slots = women[kept].reset_index(drop=True), slots[kept[slots["woman"]]]
        slots = slots.assign(woman=(np.cumsum(kept) - 1)[slots["woman"]])
    if not women["weight"].any():
        raise ParityflowError("Every weight (v005) is zero. Check that v005 is the sample weight.")
    slots = _oldest_first(slots)
    births = _births(slots, women, settings)
    women = _with_histories(women, births)
    cluster = number_clusters(keys[kept], description)

    date_survey(women["interview"].to_numpy(), cluster, description)
    judge_area(recode, women, description)
    judge_histories(recode, women, slots, description)
    in_part = judge_coverage(recode, women, births, settings.sample, description)
    for name, factor in all_women_factors(recode, women, description).items():
        women.insert(women.columns.get_loc("parity"), name, factor)
    if (
        description.ever_married
    ):  # a survey may still have asked single women in some of its regions
        single = women["ever_married"] == 0
        women["ever_married"] = np.where(single & (single.mean() >= 0.05), 0.0, 1.0)
    women["cluster"] = cluster
    if in_part is not None:
        women["chosen_as"] = in_part

    description.women, description.births = len(women), len(births)
    if settings.twins == "deliveries":
        description.flags.append("deliveries")
    if women["union_imputed"].any():
        description.flags.append("union_imputed")
    set_aside = _identifiers(recode)[~kept].assign(reason=reasons[~kept].astype(str))
    return Respondents(women, births, description), set_aside


def _identifiers(recode: Recode) -> pd.DataFrame:
    frame = pd.DataFrame({"row": np.arange(1, len(recode.data) + 1, dtype=np.int32)})
    return frame.assign(caseid=recode.data["caseid"]) if "caseid" in recode else frame


def _filled_slots(recode: Recode) -> pd.DataFrame:
    """One row for each filled slot. A slot with a sex or an order but no date is kept as NaN."""
    slots = []
    for number, column in enumerate(slot_columns(recode.data, "b3")):
        names = {each: each + column[2:] for each in ("b3", "bord", "b4", "b5", "b7")}
        marks = [names[each] for each in ("b3", "bord", "b4") if names[each] in recode.data]
        filled = np.flatnonzero(~np.all([recode.data[m].array.isna() for m in marks], axis=0))
        values = {each: recode.numbers(name, filled) for each, name in names.items()}
        slots.append({"woman": filled, "slot": np.full(len(filled), number)} | values)
    joined = {key: np.concatenate([slot[key] for slot in slots]) for key in slots[0]}
    return pd.DataFrame(joined, copy=False)


def _women(recode: Recode, description: SurveyDescription) -> pd.DataFrame:
    interview, born = recode.numbers("v008"), recode.numbers("v011")
    union, imputed = _first_union(recode, born, interview)
    status = marital_status(recode)
    known_unions = "v509" in recode or "v511" in recode
    by_date = np.isfinite(union) if known_unions else np.nan
    return _identifiers(recode).assign(
        weight=weights(recode),
        interview=interview,
        born=born,
        age=_age(recode.numbers("v012"), (interview - born) // 12, description),
        union=union,
        union_imputed=imputed,
        ever_married=np.where(status >= 0, status != NEVER, by_date),
        one_unbroken_union=(status == CURRENTLY) & (recode.numbers("v503") == 1),
    )


def _age(stated: Array, from_dates: Array, description: SurveyDescription) -> Array:
    """v012, unless it was recoded into something else than years of age."""
    stated = np.where((stated > 0) & (stated < _AGE_UNKNOWN), stated, from_dates)
    differs = np.abs(stated - from_dates) > 1
    if differs.sum() < max(20, 0.05 * len(stated)):
        return stated
    description.notes.append(
        f"Ages were taken from the dates, since v012 disagrees with them for {differs.sum():,} "
        "women."
    )
    return from_dates


def _first_union(recode: Recode, born: Array, interview: Array) -> tuple[Array, Array]:
    """Its month, and whether that is only the middle of the year of age in v511."""
    dated, age = recode.numbers("v509"), recode.numbers("v511")
    is_dated = (dated >= born) & (dated <= interview)
    birthday = born + 12 * age
    imputed = ~is_dated & (age > 0) & (age < _AGE_UNKNOWN) & (birthday <= interview)
    midyear = np.minimum(birthday + 6, (birthday + interview + 1) // 2)
    return np.floor(np.select([is_dated, imputed], [dated, midyear], np.nan)), imputed


def _oldest_first(slots: pd.DataFrame) -> pd.DataFrame:
    woman, date, slot = (slots[name].to_numpy(np.int64) for name in ("woman", "b3", "slot"))
    # Slot 01 is the latest birth, so among twins the higher slot came first.
    if not is_first_birth_first(slots):
        slot = -slot
    return slots.take(np.argsort((woman << 32) + (date << 8) + slot, kind="stable"))


def _births(slots: pd.DataFrame, women: pd.DataFrame, settings: SurveySettings) -> pd.DataFrame:
    woman, date = slots["woman"].to_numpy(np.int32), slots["b3"].to_numpy(np.int32)
    sex, alive, age_at_death = (slots[name].to_numpy() for name in ("b4", "b5", "b7"))

    first = np.diff(woman, prepend=-1) != 0
    start = np.flatnonzero(first)[np.cumsum(first) - 1]

    def so_far(values: Array) -> Array:
        running = np.cumsum(values)
        return running - (running - values)[start]

    twin = ~first & (np.diff(date, prepend=0) == 0)
    counted = ~twin if settings.twins == "deliveries" else np.ones(len(woman), bool)
    # A delivery's count of sons includes its later children.
    last_child = np.append(np.flatnonzero(counted)[1:], len(woman))[np.cumsum(counted) - 1] - 1
    sons = np.where(so_far((sex != 1) & (sex != 2)) == 0, so_far(sex == 1), np.nan)
    return pd.DataFrame(
        {
            "woman": woman,
            "row": women["row"].to_numpy()[woman],
            "order": (so_far(counted) * counted).astype(np.int16),
            "date": date,
            "later_twin": twin,
            "sex": np.where((sex == 1) | (sex == 2), sex, np.nan).astype(np.float32),
            "sons": sons[last_child].astype(np.float32),
            "alive": np.where(alive <= 1, alive, np.nan).astype(np.float32),
            "age_at_death": np.where(
                (age_at_death < _AGE_AT_DEATH_UNKNOWN) & (alive != 1), age_at_death, np.nan
            ).astype(np.float32),
        },
        copy=False,
    )


def _with_histories(women: pd.DataFrame, births: pd.DataFrame) -> pd.DataFrame:
    women = women.astype({"interview": np.int32, "born": np.int32, "age": np.int16})
    woman = births["woman"].to_numpy()
    last_birth = np.full(len(women), np.nan)
    is_last = np.diff(woman, append=-1) != 0
    last_birth[woman[is_last]] = births["date"].to_numpy()[is_last]
    parity = np.bincount(woman, births["order"] > 0, len(women)).astype(np.int16)
    women["parity"], women["open_interval"] = parity, women["interview"] - last_birth
    return women
