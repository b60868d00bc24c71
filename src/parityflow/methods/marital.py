"""What the methods that start at first union share: TFR = TMFR × the share who ever marry."""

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
from parityflow.methods.completed import OLDER_WOMEN, explain_share
from parityflow.setting_types import Share
from parityflow.survey.records.filters import Filter
from parityflow.survey.records.intervals import first_interval_filters
from parityflow.survey.records.respondents import Respondents
from parityflow.totals.group_totals import Totals
from parityflow.totals.spec import TotalsSpec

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
FLAGS = {"no_ever_married_share": Flag("It needs women aged 45 or more, or `ever_married_share`.")}


class MaritalSettings(HorizonSettings):
    ever_married_share: Share | None = Field(
        None, description="Turns TMFR into TFR. Unset: the ever married among women aged 45+."
    )


def marital_totals(
    tmfr: Array, totals: Totals, n: Array, context: Context, **flags: ArrayLike
) -> list[Estimate]:
    if (given := context.constants["ever_married_share"]) is None:
        share = ratio(totals["ever_married"], totals["all_women"])[:, 0]
    else:
        share = np.full(len(tmfr), given)
    unknown = {"no_ever_married_share": np.isnan(share[0]), "chain_incomplete": np.isnan(tmfr[0])}
    return [
        chain_total("tmfr", tmfr, n, **flags),
        chain_total("tfr", tmfr * share, n, **flags, **unknown),
    ]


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
