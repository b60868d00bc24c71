"""The settings, totals and explanation of `mrbi`, and its declaration."""

from collections.abc import Iterator
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from parityflow.methods import published
from parityflow.methods.base.audit_reader import (
    AuditReader,
    Lines,
    TotalsSlice,
    equals,
    number,
    summed,
    table,
)
from parityflow.methods.base.estimates import EstimatorResults
from parityflow.methods.base.method import Context, Needs, Step, TotalsMethod
from parityflow.methods.mrbi import glossary
from parityflow.methods.mrbi.design import GESTATION_YEARS
from parityflow.methods.mrbi.estimator import mrbi
from parityflow.setting_types import Groupings, Numbers, SettingsGroup, Whole, YearSpan, distinct
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.filters import Filter, apply_filters
from parityflow.survey.records.intervals import first_interval_filters
from parityflow.survey.records.respondents import Respondents
from parityflow.totals.group_totals import Totals
from parityflow.totals.spec import Contributions, TotalsSpec, TotalsTable


class MrbiSettings(SettingsGroup):
    mrbi_by: Groupings = Field(
        ["total"], description="Groupings that get an `mrbi` fit. They are added to `by`."
    )
    mrbi_model: Literal["special", "parity"] = Field(
        "special", description="`parity` adds the parity-dependent model, for surveys."
    )
    mrbi_union_ages: YearSpan = Field(
        (13, 18), description="`mrbi` takes women with these ages at first union, inclusive."
    )
    mrbi_years_married: YearSpan = Field(
        (10, 14), description="`mrbi` takes women with these years since first union, inclusive."
    )
    mrbi_cut_years: Whole = Field(
        10, ge=5, le=25, description="`mrbi` ends each history this many years after first union."
    )
    mrbi_rest_years: Numbers = Field([1, 2], description="The non-susceptible periods h.")
    mrbi_rest_shares: Numbers = Field([0.5, 0.5], description="The share of women with each h.")

    @model_validator(mode="after")
    def _check_mrbi(self) -> Self:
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
        return self

    @property
    def groupings(self) -> list[str]:
        return distinct([*super().groupings, *self.mrbi_by])


def _estimate(totals: Totals, context: Context[MrbiSettings]) -> EstimatorResults:
    settings, edges = context.settings, context.axes["from_years"]
    return mrbi(
        totals,
        edges=edges,
        years_married=edges[-1] + GESTATION_YEARS,
        rest_periods=settings.mrbi_rest_years,
        rest_shares=settings.mrbi_rest_shares,
        model=settings.mrbi_model if "deliveries" in context.axes else "special",
    )


def _tabulate(people: Respondents, _: Selection, settings: MrbiSettings) -> Iterator[TotalsTable]:
    women, births = people.women, people.births
    union = women["union"].to_numpy()
    woman, date = births["woman"].to_numpy(), births["date"].to_numpy()
    delivered = ~births["later_twin"].to_numpy() & (
        date < union[woman] + 12 * settings.mrbi_cut_years
    )
    woman, date = woman[delivered], date[delivered]

    parity = np.bincount(woman, minlength=len(women))
    is_first, is_last = np.diff(woman, prepend=-1) != 0, np.diff(woman, append=-1) != 0
    first_wait = np.maximum(date - union[woman] - 12 * GESTATION_YEARS, 0)
    years = np.full(len(women), np.inf)
    years[woman[is_last]] = np.where(is_first, first_wait, np.diff(date, prepend=0))[is_last] / 12

    shortest = min(settings.mrbi_rest_years)
    filters = [
        *first_interval_filters(women, births),
        Filter("in one unbroken union", women["one_unbroken_union"].to_numpy()),
        _between("age at union", union - women["born"].to_numpy(), settings.mrbi_union_ages),
        _between(
            "years married", women["interview"].to_numpy() - union, settings.mrbi_years_married
        ),
        Filter(f"no last interval under {shortest:g} years", (parity < 2) | (years >= shortest)),
    ]
    used = np.flatnonzero(apply_filters(filters, len(women)))

    # Yearly classes, the last of which runs on to t.
    cut = settings.mrbi_cut_years
    edges = [*map(float, range(cut - 1)), cut - GESTATION_YEARS]
    # Only a childless woman is in the open class, whatever the rounding of months does.
    interval_class = np.minimum(np.searchsorted(edges, years[used], "right"), len(edges) - 1) - 1
    interval_class[parity[used] == 0] = len(edges) - 1
    highest = int(edges[-1] // shortest) + 1
    cell = np.minimum(parity[used], highest) * len(edges) + interval_class
    axes = {"deliveries": range(highest + 1), "from_years": edges}
    yield TotalsTable(
        axes, {"mrbi_women": Contributions(used, cell, "respondents")}, filters={"mrbi": filters}
    )


def _between(name: str, months: np.ndarray, span: tuple[int, int]) -> Filter:
    return Filter(
        f"{name} {span[0]}-{span[1]}", (months >= 12 * span[0]) & (months < 12 * (span[1] + 1))
    )


RECENT_INTERVALS = TotalsSpec(
    name="recent_intervals",
    holds="Women by their deliveries and their most recent interval.",
    columns=glossary.COLUMNS,
    settings=("mrbi_cut_years", "mrbi_rest_years", "mrbi_union_ages", "mrbi_years_married"),
    make=_tabulate,
)


def _explain(audit: AuditReader) -> Lines:
    cells, parameters = audit.workings("mrbi_fit"), audit.workings("mrbi_parameters")
    if audit.case == "moments":
        yield "The parameters match the share childless, and the intervals' mean and variance."
    else:
        yield "The parameters maximise Σ observed × ln(expected / n)."
    yield table(parameters[["parameter", "parity", "estimate", "log_likelihood"]])
    yield "Women by their most recent interval, with weights scaled to the sample size:"
    yield table(cells)
    pooled = cells.groupby("pooled_cell")[["observed", "expected"]].sum()
    if audit.measure in ("chi_square", "degrees_of_freedom", "p_value") and len(pooled):
        terms = (pooled["observed"] - pooled["expected"]) ** 2 / pooled["expected"]
        name = "χ² = Σ (observed − expected)² / expected, over pooled cells"
        yield summed(name, terms, terms.sum())
        counts = [len(pooled), len(parameters)]
        name = "degrees of freedom = cells − 1 − parameters"
        yield equals(name, "{} − 1 − {}", counts, counts[0] - 1 - counts[1])
        yield f"p = the upper tail of χ² = {number(audit.sibling('p_value'))}"


MRBI = TotalsMethod(
    name="mrbi",
    title="Singh, Singh & Singh",
    summary="Conception rates and sterility, from a model of the most recent birth interval.",
    assumes="Conception rates are constant. No mother stops having children, except in the case "
    "by_parity.",
    family="mrbi",
    settings=MrbiSettings,
    needs=Needs(
        never_married="never",
        childless="throughout",
        history_months=None,
        by_parity=True,
        by_interval=False,
        starts_at_union=True,
        steady_stream=False,
        variables=(("v509", "v511"), ("v501", "v502"), ("v503",)),
    ),
    steps=(Step((RECENT_INTERVALS,), _estimate),),
    tables={"recent_intervals": published.recent_intervals},
    only_by=lambda settings: settings.mrbi_by,
    measures=glossary.MEASURES,
    flags=glossary.FLAGS,
    workings=glossary.WORKINGS,
    sources=lambda _: [TotalsSlice(RECENT_INTERVALS, selection="mrbi")],
    explain=_explain,
    usual_case="likelihood",
)
