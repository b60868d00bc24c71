"""From DHS's wide rows to a table of women and a table of births."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.survey.ages import age_range
from parityflow.survey.facts import Facts, calendar_offset, gregorian_year, identify
from parityflow.survey.impossible import impossible_records
from parityflow.survey.intervals import birth_intervals
from parityflow.survey.recode import Recode
from parityflow.survey.settings import SurveySettings
from parityflow.survey.variables import slot_columns

_AGE_AT_DEATH_UNKNOWN = 997
_AGE_UNKNOWN = 97
_MOST_MISMATCHED = 0.05


@dataclass(frozen=True)
class Respondents:
    """Women in the file's order, and their births, oldest first.

    `births.woman` is a position in `women`. Under `twins: deliveries` the later children of a
    delivery have order 0.
    """

    women: pd.DataFrame
    births: pd.DataFrame
    facts: Facts

    @cached_property
    def intervals(self) -> pd.DataFrame:
        return birth_intervals(self.women, self.counted_births)

    @cached_property
    def counted_births(self) -> pd.DataFrame:
        counted = self.births["order"] > 0
        return self.births if counted.all() else self.births[counted]


def tidy(recode: Recode, settings: SurveySettings) -> tuple[Respondents, pd.DataFrame]:
    """The usable women and births, and the records set aside with their reasons."""
    if recode.data.empty:
        raise ParityflowError("The file has no women in it. Download or save it again.")
    facts = identify(recode, settings)
    births = _births(recode)
    reasons = impossible_records(recode, births)
    kept = reasons.isna().to_numpy()

    births = births[kept[births["woman"]]]
    women = _women(recode, facts)[kept].reset_index(drop=True)
    births = _ordered(births.assign(woman=(np.cumsum(kept) - 1)[births["woman"]]), women, settings)
    women = _with_histories(women, births)
    women["cluster"] = _clusters(recode, kept, facts)
    if not women["weight"].any():
        raise ParityflowError("Every weight (v005) is zero. Check that v005 is the sample weight.")

    facts.women, facts.births = len(women), len(births)
    facts.clusters = int(women["cluster"].max()) if "no_clusters" not in facts.flags else 0
    facts.calendar_offset = calendar_offset(facts.code)
    facts.year = gregorian_year(women["interview"].mean(), facts.calendar_offset)
    facts.first_interview = int(women["interview"].min())
    facts.last_interview = int(women["interview"].max())
    facts.youngest_age, facts.oldest_age = age_range(
        women["age"].to_numpy(), all_women=not facts.ever_married
    )
    if settings.twins == "deliveries":
        facts.flags.append("deliveries")
    if women["union_imputed"].any():
        facts.flags.append("union_imputed")
    stated = recode.numbers("v201")[kept]
    differs = (stated < 90) & (stated != np.bincount(births["woman"], minlength=len(women)))
    if differs.mean() > _MOST_MISMATCHED:
        facts.flags.append("history_mismatch")
    set_aside = _identifiers(recode)[~kept].assign(reason=reasons[~kept].astype(str))
    if len(set_aside):
        facts.notes.append(
            f"{len(set_aside):,} of {facts.women_read:,} women have impossible records and were "
            "set aside."
        )
    return Respondents(women, births, facts), set_aside


def _identifiers(recode: Recode) -> pd.DataFrame:
    frame = pd.DataFrame({"row": np.arange(1, len(recode.data) + 1, dtype=np.int32)})
    return frame.assign(caseid=recode.data["caseid"]) if "caseid" in recode else frame


def _births(recode: Recode) -> pd.DataFrame:
    """One row for each filled slot. A slot with a sex or an order but no date is kept as NaN."""
    slots = []
    for number, column in enumerate(slot_columns(recode.data, "b3")):
        names = {each: each + column[2:] for each in ("b3", "bord", "b4", "b5", "b7")}
        marks = [names[each] for each in ("b3", "bord", "b4") if names[each] in recode.data]
        filled = np.flatnonzero(~np.all([recode.data[m].array.isna() for m in marks], axis=0))
        values = {each: recode.numbers(name, filled) for each, name in names.items()}
        slots.append({"woman": filled, "slot": np.full(len(filled), number)} | values)
    return pd.DataFrame({key: np.concatenate([slot[key] for slot in slots]) for key in slots[0]})


def _women(recode: Recode, facts: Facts) -> pd.DataFrame:
    interview, born = recode.numbers("v008"), recode.numbers("v011")
    stated_age = recode.numbers("v012")
    union, imputed = _first_union(recode, born, interview)
    status = _marital_status(recode)
    known_unions = "v509" in recode or "v511" in recode
    by_date = np.isfinite(union) if known_unions else np.nan
    women = _identifiers(recode).assign(
        weight=recode.numbers("v005") / 1e6,
        interview=interview,
        born=born,
        age=np.where(stated_age < _AGE_UNKNOWN, stated_age, (interview - born) // 12),
        union=union,
        union_imputed=imputed,
        ever_married=1.0 if facts.ever_married else np.where(status >= 0, status > 0, by_date),
        one_unbroken_union=(status == 1) & (recode.numbers("v503") == 1),
    )
    for factor in facts.factors:
        percent = recode.numbers(factor)
        if ((percent > 0) & (percent < 100)).any():
            raise ParityflowError(
                f"{factor} has values below 100, but DHS stores all-women factors × 100. "
                "If you divided them, multiply them back."
            )
        women[factor] = np.where(percent > 0, percent / 100, 1.0)
    return women


def _marital_status(recode: Recode) -> Array:
    """0 never, 1 currently, 2 formerly in union."""
    detailed, summary = recode.numbers("v501"), recode.numbers("v502")
    from_detailed = np.select([detailed == 0, detailed <= 2, detailed <= 5], [0, 1, 2], np.nan)
    return np.where(summary <= 2, summary, from_detailed)


def _first_union(recode: Recode, born: Array, interview: Array) -> tuple[Array, Array]:
    """Its month, and whether that is only the middle of the year of age in v511."""
    dated, age = recode.numbers("v509"), recode.numbers("v511")
    is_dated = (dated >= born) & (dated <= interview)
    birthday = born + 12 * age
    imputed = ~is_dated & (age > 0) & (age < _AGE_UNKNOWN) & (birthday <= interview)
    midyear = np.minimum(birthday + 6, (birthday + interview + 1) // 2)
    return np.floor(np.select([is_dated, imputed], [dated, midyear], np.nan)), imputed


def _ordered(births: pd.DataFrame, women: pd.DataFrame, settings: SurveySettings) -> pd.DataFrame:
    # Slot 01 is the latest birth, so among twins the higher slot came first.
    key = (births["woman"].to_numpy() << 32) + (births["b3"].to_numpy(np.int64) << 8)
    births = births.iloc[np.argsort(key - births["slot"].to_numpy(), kind="stable")]
    woman, date = births["woman"].to_numpy(np.int32), births["b3"].to_numpy(np.int32)
    sex, alive, age_at_death = (births[name].to_numpy() for name in ("b4", "b5", "b7"))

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
                age_at_death < _AGE_AT_DEATH_UNKNOWN, age_at_death, np.nan
            ).astype(np.float32),
        }
    )


def _with_histories(women: pd.DataFrame, births: pd.DataFrame) -> pd.DataFrame:
    women = women.astype({"interview": np.int32, "born": np.int32, "age": np.int16})
    woman = births["woman"].to_numpy()
    last_birth = np.full(len(women), np.nan)
    is_last = np.diff(woman, append=-1) != 0
    last_birth[woman[is_last]] = births["date"].to_numpy()[is_last]
    parity = np.bincount(woman, births["order"] > 0, len(women)).astype(np.int16)
    return women.assign(parity=parity, open_interval=women["interview"] - last_birth)


def _clusters(recode: Recode, kept: Array, facts: Facts) -> Array:
    """Clusters numbered from 1 in the order of their keys, so the file's order plays no part."""
    # NFHS-3's v021 is not the national cluster number.
    preferred = ("v001", "v021") if facts.india else ("v021", "v001")
    data = recode.data
    keys = [name for name in preferred if name in recode and data[name][kept].nunique() > 1]
    keys = keys or [name for name in preferred if name in recode]
    if keys:
        first = data[keys[0]][kept]
        columns = {"key": first}
        if len(keys) > 1 and first.isna().any():
            columns["fallback"] = data[keys[1]][kept].where(first.isna())
        unplaced = pd.DataFrame(columns).isna().all(axis=1)
        if not unplaced.any():
            region = {"region": data["v024"][kept]} if "v024" in recode else {}
            frame = pd.DataFrame(region | columns)
            numbers = frame.groupby(list(frame), dropna=False, observed=True).ngroup()
            return numbers.to_numpy(np.int32) + 1
    facts.flags.append("no_clusters")
    facts.notes.append(
        "There are no standard errors, because the cluster (v021 or v001) is missing"
        + (f" for {unplaced.sum():,} women." if keys else ".")
    )
    return np.ones(kept.sum(), np.int32)
