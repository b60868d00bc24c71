"""The methods, in the order in which every output lists them."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from parityflow.methods import (
    adjusted,
    age_cohorts,
    age_parity,
    birth_order,
    brass_juarez,
    cox,
    direct,
    fay_herriot,
    life_tables,
    moments,
    mrbi,
    period,
    schedule,
    sex_ratio,
    spacing,
)
from parityflow.methods.base.method import Method, TotalsMethod

_IN_ORDER: list[Method] = [
    direct.DIRECT,
    birth_order.COHORT,
    birth_order.BLACKER,
    birth_order.YADAVA_SRIVASTAVA,
    birth_order.YADAVA_2006,
    birth_order.SINGH,
    moments.TRUNCATED,
    moments.SRINIVASAN,
    life_tables.LIFE_TABLE,
    life_tables.KAPLAN_MEIER,
    period.PERIOD,
    age_parity.AGE_PARITY,
    sex_ratio.SEX_RATIO,
    brass_juarez.BRASS_JUAREZ,
    age_cohorts.AGE_COHORTS,
    spacing.SPACING,
    schedule.EMPIRICAL,
    schedule.WALD,
    schedule.PK1,
    mrbi.MRBI,
    cox.COX,
    adjusted.ADJUSTED_RATIOS,
    fay_herriot.FAY_HERRIOT,
]
METHODS = {method.name: method for method in _IN_ORDER}
ON_TOTALS = {method.name: method for method in _IN_ORDER if isinstance(method, TotalsMethod)}
ON_RECORDS, SMOOTHING = cox.COX, fay_herriot.FAY_HERRIOT  # each has a rule of its own
USUAL_METHOD = period.PERIOD.name  # what `explain` assumes


class Family(NamedTuple):
    """The settings that the two jobs of a family of methods depend on."""

    tabulate: tuple[str, ...]
    estimate: tuple[str, ...]


def in_family(family: str, methods: list[str]) -> list[str]:
    """Those of the chosen methods that belong to a family, in the list's order."""
    return [name for name, method in METHODS.items() if method.family == family and name in methods]


def _family(name: str) -> Family:
    members = [method for method in ON_TOTALS.values() if method.family == name]
    specs = [spec for method in members for spec in method.specs]
    return Family(
        tuple(dict.fromkeys(key for spec in specs for key in spec.settings)),
        tuple(dict.fromkeys(key for method in members for key in method.settings.model_fields)),
    )


FAMILIES = {method.family: _family(method.family) for method in ON_TOTALS.values()}


class ChosenMethods(Protocol):
    """The two settings that decide which methods run. The full settings import this module."""

    @property
    def methods(self) -> Sequence[str]: ...

    @property
    def districts(self) -> bool | str: ...


def families(settings: ChosenMethods) -> list[str]:
    """The families with a method to run, for the groups or for the districts."""
    methods = [*settings.methods, *(SMOOTHING.methods if settings.districts else ())]
    return [family for family in FAMILIES if in_family(family, methods)]
