"""What a method declares. The rest of the program learns of a method only through this."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, NamedTuple, TypeVar

import pandas as pd

from parityflow.methods.base.audit_reader import AuditReader, Lines, TotalsSlice
from parityflow.methods.base.estimates import EstimatorResults, Flag, Measure
from parityflow.setting_types import SettingsGroup
from parityflow.survey.description import SurveyDescription
from parityflow.totals.group_totals import Totals
from parityflow.totals.spec import TotalsSpec

OwnSettings = TypeVar("OwnSettings")
Where = Literal["never", "at_first_birth", "throughout"]


@dataclass(frozen=True, kw_only=True)
class Needs:
    """What a method asks of the sample. What cannot be right without it is withheld."""

    never_married: Where  # where it counts women who never married
    childless: Where  # and where it counts women with no birth
    history_months: Callable[[Any], int] | None  # from its settings; None for whole histories
    by_parity: bool  # it orders births, so the twin rule applies
    by_interval: bool  # it follows each woman from one birth to the next
    starts_at_union: bool  # its parity 0 runs from first union
    steady_stream: bool  # women of all ages must keep entering each parity at a steady pace
    variables: tuple[tuple[str, ...], ...]  # one of each tuple


class AuditTable(NamedTuple):
    """What a file of workings holds, and what its columns mean."""

    holds: str
    columns: Mapping[str, str]


@dataclass(frozen=True)
class Context(Generic[OwnSettings]):
    """What an estimator is told besides its totals."""

    settings: OwnSettings
    constants: Mapping[str, Any]  # this group's; None where unset
    case: str
    axes: Mapping[str, list[Any]] = field(default_factory=dict)
    description: SurveyDescription | None = None  # None for a published table
    picks_births: bool = False  # the case counts some of a woman's births, and not others
    open_order: bool = False  # a published table's last row pools all higher orders
    mean_age: float | None = None  # a published table's mean age at all births
    prepared: Any = None  # by its step's `prepare`


@dataclass(frozen=True)
class Step:
    """One call for each case of the first sheet, joined by the matching case of the others."""

    specs: tuple[TotalsSpec, ...]
    estimate: Callable[[Totals, Context], EstimatorResults]
    needs: Mapping[str, str] = field(default_factory=dict)  # variable: what is lost without it
    # Work that is much faster for many calls at once. It gives a result for each.
    prepare: Callable[[list[tuple[Totals, Context]]], list[Any]] | None = None


class Constants(NamedTuple):
    """Settings that may differ by region. `derive` fills gaps from the whole survey's `specs`."""

    names: tuple[str, ...] = ()
    needed: tuple[str, ...] = ()
    specs: tuple[TotalsSpec, ...] = ()
    derive: Callable[[Totals, SurveyDescription, Mapping[str, float]], dict[str, float]] | None = (
        None
    )


@dataclass(frozen=True)
class TableEntry:
    """One group and case of a published table, as totals."""

    totals: dict[str, Any]
    case: str = "all"
    counts: dict[str, Any] = field(default_factory=dict)
    context: dict[str, Any] = field(default_factory=dict)
    year: int | None = None
    flags: tuple[str, ...] = ()
    adjust: Callable[[EstimatorResults], EstimatorResults] = list
    not_for: tuple[str, ...] = ()  # methods that need what this table lacks


# It takes one group's rows, the settings, and a list to add notes to.
TableReader = Callable[[pd.DataFrame, Any, list[str]], Iterator[TableEntry]]


@dataclass(frozen=True, kw_only=True)
class Method:
    name: str
    title: str  # for readers
    summary: str
    assumes: str
    family: str  # methods of a family share a job, and a folder of the audit
    settings: type[SettingsGroup]
    needs: Needs
    measures: Mapping[str, Measure]  # those that the glossary's shared list lacks
    flags: Mapping[str, Flag]  # likewise
    workings: Mapping[str, AuditTable]
    sources: Callable[[AuditReader], Iterable[TotalsSlice]]  # the totals that one estimate rests on
    explain: Callable[[AuditReader], Lines]  # its formula, with the audit's numbers put in
    usual_case: str | None = None  # what `explain` assumes, if not the first


@dataclass(frozen=True, kw_only=True)
class TotalsMethod(Method):
    """A function of weighted totals. Its standard errors and contrasts cost it no code."""

    steps: tuple[Step, ...]
    constants: Constants = field(default_factory=Constants)
    tables: Mapping[str, TableReader] = field(default_factory=dict)  # by kind of published table
    only_by: Callable[[Any], list[str]] | None = None  # groupings, from its settings
    always_delete_one: bool = False
    is_contrasted: bool = False  # unless `contrast_methods` is set
    reference_cases: Mapping[str, str] = field(default_factory=dict)  # contrasts within a group
    notes: Callable[[SurveyDescription, Any], list[str]] | None = None
    mark_rows: Callable[[pd.DataFrame], None] | None = None  # flags that compare methods

    @property
    def specs(self) -> list[TotalsSpec]:
        return [*(sheet for step in self.steps for sheet in step.specs), *self.constants.specs]


@dataclass(frozen=True, kw_only=True)
class RecordsMethod(Method):
    """A model fitted to the women's records. It has a job and a file of its own."""

    fit: Callable[..., tuple[pd.DataFrame, list[str]]]
    file: str
    columns: tuple[str, ...]
    figures: tuple[str, ...]  # the columns that a withheld row leaves empty
    measure: str
    shown: tuple[str, ...]  # the columns that `explain` prints
    errors: str  # how its standard errors arise


@dataclass(frozen=True, kw_only=True)
class SmoothingMethod(Method):
    """It works on districts' finished estimates, and runs whenever `districts` is set.

    `smooth` takes their rows and each district's region, and gives new rows and their workings.
    """

    methods: tuple[str, ...]  # the methods that districts get
    smooth: Callable[[pd.DataFrame, Mapping[str, str]], tuple[pd.DataFrame, pd.DataFrame]]
