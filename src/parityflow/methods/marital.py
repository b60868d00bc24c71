"""What the methods that start at first union share: TFR = TMFR × the share who ever marry."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pydantic import Field

from parityflow.arrays import Array, ratio
from parityflow.methods.base.audit_reader import (
    AuditReader,
    Lines,
    TotalsSlice,
    equals,
    own_parity,
    summed,
)
from parityflow.methods.base.chain import chain_sum, chain_total, show_chain
from parityflow.methods.base.estimates import Estimate, Flag, Measure
from parityflow.methods.base.life_tables import HorizonSettings
from parityflow.methods.base.method import Constants, Context, Needs
from parityflow.methods.completed import KNOWN_STATUS, OLDER_WOMEN, explain_share
from parityflow.setting_types import SettingsGroup, Share
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.filters import Filter
from parityflow.survey.records.intervals import first_interval_filters
from parityflow.survey.records.respondents import Respondents
from parityflow.totals.group_totals import Totals
from parityflow.totals.spec import Contributions, TotalsSpec, TotalsTable

NEEDS = Needs(
    never_married="at_first_birth",
    childless="at_first_birth",
    history_months=None,
    by_parity=True,
    by_interval=True,
    starts_at_union=True,
    steady_stream=False,
    variables=(),
)
NEEDS_OF_WIVES = replace(NEEDS, never_married="never")
CONSTANTS = Constants(("ever_married_share",))
MEASURES = {"tmfr": Measure("Total marital fertility: births per woman who marries.")}
FLAGS = {
    "no_ever_married_share": Flag("It needs women aged 45+, or `ever_married_share`."),
    "premarital_births": Flag(
        "Over 10% of mothers had a first birth before any union. This method starts at first "
        "union, so it misses such births, and its TFR may be much too low."
    ),
}
_MANY_PREMARITAL = 0.1  # of mothers; errors in the dates alone give a few per cent


class MaritalSettings(HorizonSettings):
    ever_married_share: Share | None = Field(
        None, description="Turns TMFR into TFR. Unset: the ever married among women aged 45+."
    )


def marital_totals(
    tmfr: Array, totals: Totals, n: Array, context: Context, **flags: ArrayLike
) -> list[Estimate]:
    if (given := context.constants["ever_married_share"]) is None:
        women = totals[KNOWN_STATUS if KNOWN_STATUS in totals.weighted else "all_women"]
        share = ratio(totals["ever_married"], women)[:, 0]
    else:
        share = np.full(len(tmfr), given)
    unknown = {"no_ever_married_share": np.isnan(share[0]), "chain_incomplete": np.isnan(tmfr[0])}
    premarital = {"premarital_births": np.isfinite(tmfr[0]) and _has_many_premarital_births(totals)}
    return [
        chain_total("tmfr", tmfr, n, **flags),
        chain_total("tfr", tmfr * share, n, **flags, **unknown, **premarital),
    ]


def _has_many_premarital_births(totals: Totals) -> bool:
    if "mothers_before_union" not in totals.weighted:  # a published table does not say
        return False
    before, mothers = (
        totals.whole(name).item() for name in ("mothers_before_union", "all_mothers")
    )
    return bool(before > _MANY_PREMARITAL * mothers and totals.count("mothers_before_union") > 1)


def _first_births(people: Respondents, _: Selection, __: SettingsGroup) -> Iterator[TotalsTable]:
    mother, order, date = (people.births[name].to_numpy() for name in ("woman", "order", "date"))
    mother, date = mother[order == 1], date[order == 1]
    union, married = (people.women[name].to_numpy()[mother] for name in ("union", "ever_married"))
    cell = np.zeros_like(mother)
    columns = {
        "all_mothers": Contributions(mother, cell, "respondents"),
        "mothers_before_union": Contributions(
            mother, cell, "respondents", (date < union) | (married == 0)
        ),
    }
    yield TotalsTable({"ages": ["all"]}, columns)


PREMARITAL = TotalsSpec(
    name="premarital_births",
    holds="Mothers whose first birth came before any union, for the flag of that name.",
    columns={
        "ages": "The ages counted.",
        "all_mothers": "Women with a birth.",
        "mothers_before_union": "Those who had it before their first union, or never had a union.",
    },
    settings=(),
    make=_first_births,
)


def interval_arrays(intervals: pd.DataFrame) -> tuple[Array, ...]:
    return tuple(intervals[name].to_numpy() for name in ("woman", "parity", "months", "closed"))


def parities(people: Respondents) -> range:
    return range(people.women["parity"].max() + 1)


def first_interval(people: Respondents) -> dict[str, list[Filter]]:
    return {"first interval": first_interval_filters(people.women, people.births)}


def interval_sources(spec: TotalsSpec, audit: AuditReader, case: str = "all") -> list[TotalsSlice]:
    intervals = TotalsSlice(
        spec, case, own_parity(audit), None if audit.parity else "first interval"
    )
    return [intervals, OLDER_WOMEN] if audit.measure == "tfr" else [intervals]


def explain_totals(audit: AuditReader) -> Lines:
    chain = audit.workings("chain")
    terms = chain["compounded"].dropna()
    yield show_chain(chain)
    if audit.estimates()["flag"].str.contains("pooled_parities").any():
        yield "The last ratio repeats without end, so the last term is divided by 1 − that ratio."
        terms.iloc[-1] /= 1 - chain["ppr"].iloc[-1]
    tmfr = chain_sum(audit, terms)
    yield summed("TMFR = P0 + P0·P1 + P0·P1·P2 + …", terms, tmfr)
    if audit.measure == "tfr":
        line, share = explain_share(audit, "ever_married_share", "ever_married")
        yield line
        yield equals("TFR", "{} × {}", [tmfr, share], tmfr * share)
