"""What a method declares. The rest of the program learns of a method only through these types."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, NamedTuple, TypeVar

import pandas as pd
from numpy.typing import ArrayLike

from parityflow.methods.base.audit_reader import AuditReader, Lines, TotalsSlice
from parityflow.methods.base.estimates import EstimatorResults, Flag, Measure
from parityflow.setting_types import SettingsGroup
from parityflow.survey.description import SurveyDescription
from parityflow.totals.group_totals import Totals
from parityflow.totals.spec import TotalsSpec

OwnSettings_co = TypeVar("OwnSettings_co", covariant=True)
Where = Literal["never", "at_first_birth", "throughout"]


@dataclass(frozen=True, kw_only=True)
class Needs:
    """What a method requires of the sample. Estimates that cannot be right without it are withheld.

    Parameters
    ----------
    never_married, childless
        Where the method counts women who never married, and women with no birth: "never",
        "at_first_birth" (only in P0 and what is built on it), or "throughout".
    history_months
        A function of the method's settings that gives the months of birth history that it uses,
        or None if it uses whole histories.
    by_parity
        It uses birth order, so the setting `twins` applies.
    by_interval
        It follows each woman from one birth to the next.
    starts_at_union
        Its parity 0 starts at first union.
    steady_stream
        It assumes that women enter each parity at a constant rate, so it needs every age.
    variables
        The optional variables that it needs: at least one from each inner tuple.

    Examples
    --------
    A rate over the last three years needs all women, but not their whole histories:

    >>> needs = Needs(
    ...     never_married="throughout",
    ...     childless="throughout",
    ...     history_months=lambda settings: 36,
    ...     by_parity=False,
    ...     by_interval=False,
    ...     starts_at_union=False,
    ...     steady_stream=False,
    ...     variables=(),
    ... )
    >>> needs.history_months(SettingsGroup())
    36
    """

    never_married: Where
    childless: Where
    history_months: Callable[[Any], int] | None
    by_parity: bool
    by_interval: bool
    starts_at_union: bool
    steady_stream: bool
    variables: tuple[tuple[str, ...], ...]


class AuditTable(NamedTuple):
    """What a file of workings holds, and what its columns mean."""

    holds: str
    columns: Mapping[str, str]


@dataclass(frozen=True)
class Context(Generic[OwnSettings_co]):
    """What an estimator is told besides its totals.

    Parameters
    ----------
    settings
        The settings of the run, which include the method's own.
    constants
        This group's value of each of the method's `Constants`, or None where it is unset.
    case
        The case of the totals.
    axes
        The labels along each axis of the totals.
    description
        What the survey is, or None for a published table.
    picks_births
        The case counts some of a woman's births and not others.
    open_order
        The last row of a published table holds all higher birth orders too.
    mean_age
        A published table's mean age of mothers at all births.
    prepared
        What the step's `prepare` returned for this call.

    Examples
    --------
    >>> context = Context(SettingsGroup(), {"p0": 0.97}, "age45", {"order": [1, 2, 3]})
    >>> context.constants["p0"], context.axes["order"][-1]
    (0.97, 3)
    """

    settings: OwnSettings_co
    constants: Mapping[str, Any]
    case: str
    axes: Mapping[str, list[Any]] = field(default_factory=dict)
    description: SurveyDescription | None = None
    picks_births: bool = False
    open_order: bool = False
    mean_age: float | None = None
    prepared: Any = None


@dataclass(frozen=True)
class Step:
    """An estimator, with the totals that it takes. It runs for each group and each case.

    Parameters
    ----------
    specs
        The first spec decides the cases. Each of the others adds its columns for the same case,
        or else, unless it is `optional`, those for its case "all".
    estimate
        The estimator. It returns a list of `Estimate` and `Workings`.
    needs
        The optional variables that only this step needs, each with the name of what is lost
        without it.
    prepare
        Work that is much faster for many groups at once, such as fitting curves. It returns one
        result for each call, which the estimator finds in `Context.prepared`.

    Examples
    --------
    >>> import numpy as np
    >>> from parityflow.methods.base.estimates import Estimate
    >>> from parityflow.methods.completed import COMPLETED
    >>> def first_birth_ratio(totals, context):
    ...     return [Estimate("ppr", totals["mothers"] / totals["all_women"])]
    >>> step = Step((COMPLETED,), first_birth_ratio)
    >>> totals = Totals({"mothers": np.array([[9.0]]), "all_women": np.array([[10.0]])})
    >>> step.estimate(totals, Context(SettingsGroup(), {}, "all"))[0].value.tolist()
    [[0.9]]
    """

    specs: tuple[TotalsSpec, ...]
    estimate: Callable[[Totals, Context], EstimatorResults]
    needs: Mapping[str, str] = field(default_factory=dict)
    prepare: Callable[[list[tuple[Totals, Context]]], list[Any]] | None = None


Derivation = Callable[[Totals, SurveyDescription, Mapping[str, float]], dict[str, float]]


class Constants(NamedTuple):
    """A method's settings that may differ by region, such as a growth rate.

    Parameters
    ----------
    names
        The settings.
    needed
        Those without which the method gives nothing.
    specs, derive
        A function that derives unset constants, and the totals that it takes. It is given the
        whole survey's totals, its description, and the constants that were set.

    Examples
    --------
    >>> Constants(names=("p0", "growth_rate"), needed=("growth_rate",)).derive is None
    True
    """

    names: tuple[str, ...] = ()
    needed: tuple[str, ...] = ()
    specs: tuple[TotalsSpec, ...] = ()
    derive: Derivation | None = None


@dataclass(frozen=True)
class TableEntry:
    """One group and case of a published table, in the form of totals."""

    totals: Mapping[str, ArrayLike]
    case: str = "all"
    counts: Mapping[str, ArrayLike] = field(default_factory=dict)
    context: dict[str, Any] = field(default_factory=dict)  # further fields of `Context`
    year: int | None = None
    flags: tuple[str, ...] = ()
    adjust: Callable[[EstimatorResults], EstimatorResults] = list  # applied to the results
    not_for: tuple[str, ...] = ()  # methods that need what this table lacks


# A reader takes one group's rows, its method's settings, and a list to add notes to.
TableReader = Callable[[pd.DataFrame, Any, list[str]], Iterator[TableEntry]]


@dataclass(frozen=True, kw_only=True)
class Method:
    """What every kind of method declares. `TotalsMethod` describes the fields."""

    name: str
    title: str
    summary: str
    assumes: str
    family: str
    settings: type[SettingsGroup]
    needs: Needs
    measures: Mapping[str, Measure]
    flags: Mapping[str, Flag]
    workings: Mapping[str, AuditTable]
    sources: Callable[[AuditReader], Iterable[TotalsSlice]]
    explain: Callable[[AuditReader], Lines]
    usual_case: str | None = None
    runs_by_default: bool = True
    uses_covariates: bool = False


@dataclass(frozen=True, kw_only=True)
class TotalsMethod(Method):
    """A method whose estimates are functions of weighted totals.

    It gets standard errors, confidence intervals and contrasts without any code of its own.

    Parameters
    ----------
    name, title, summary, assumes
        Its name in the config and the CSV files; and for readers its title, what it gives, and
        what it assumes.
    family
        The methods of a family share their jobs in the workflow, and a folder of the audit.
    settings
        The model of its settings, which join the config's.
    needs
        What it requires of the sample.
    measures, flags
        The meanings of those that the glossary's shared lists lack.
    workings
        A description of each `Workings` table that it returns.
    sources
        A function that names the totals behind one estimate, for `parityflow explain`.
    explain
        A function that yields the lines of that estimate's formula, with the numbers put in.
    usual_case
        The case that `explain` assumes, if not the first.
    runs_by_default
        False if it runs only when the setting `methods` names it.
    uses_covariates
        Its totals need each woman's covariates.
    steps
        Its estimators, each with its totals.
    constants
        Its settings that may differ by region.
    tables
        A reader for each kind of published table that it accepts.
    only_by
        A function of its settings that gives the groupings it runs for, if not all of them.
    always_delete_one
        It never uses the grouped jackknife.
    is_contrasted
        Its groups are compared with their reference groups, unless `contrast_methods` is set.
    reference_cases
        For a contrast within a group: each case, and the case that it is compared with.
    notes
        A function of the survey's description and its settings, which gives notes for the user.
    mark_rows
        A function that adds flags to the family's finished rows, for flags that compare methods.

    Examples
    --------
    The manual's page on the architecture builds a whole method. This one is built in:

    >>> from parityflow.methods.sex_ratio import SEX_RATIO
    >>> [spec.name for spec in SEX_RATIO.specs]
    ['births_by_sex', 'last_births_by_sex']
    """

    steps: tuple[Step, ...]
    constants: Constants = field(default_factory=Constants)
    tables: Mapping[str, TableReader] = field(default_factory=dict)
    only_by: Callable[[Any], list[str]] | None = None
    always_delete_one: bool = False
    is_contrasted: bool = False
    reference_cases: Mapping[str, str] = field(default_factory=dict)
    notes: Callable[[SurveyDescription, Any], list[str]] | None = None
    mark_rows: Callable[[pd.DataFrame], None] | None = None

    @property
    def specs(self) -> list[TotalsSpec]:
        """All the totals that it takes."""
        return [*(spec for step in self.steps for spec in step.specs), *self.constants.specs]


@dataclass(frozen=True, kw_only=True)
class RecordsMethod(Method):
    """A model that is fitted to the women's records. It has a job and a file of its own."""

    fit: Callable[..., tuple[pd.DataFrame, list[str]]]
    file: str
    columns: tuple[str, ...]
    figures: tuple[str, ...]  # the columns that a withheld row leaves empty
    measure: str
    shown: tuple[str, ...]  # the columns that `explain` prints
    errors: str  # how its standard errors are made


@dataclass(frozen=True, kw_only=True)
class SmoothingMethod(Method):
    """A method that smooths the districts' finished estimates. It runs when `districts` is set.

    `smooth` takes their rows and each district's region, and gives new rows and their workings.
    """

    methods: tuple[str, ...]  # the methods that districts get
    smooth: Callable[[pd.DataFrame, Mapping[str, str]], tuple[pd.DataFrame, pd.DataFrame]]
