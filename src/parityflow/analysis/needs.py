"""Holding what each method needs against what the survey is."""

from dataclasses import dataclass
from typing import Any

from parityflow.core.cluster_totals import TabulatedGroup
from parityflow.core.method import Method, Step, TotalsMethod
from parityflow.core.sheets import Tabulation
from parityflow.methods import METHODS, ON_TOTALS
from parityflow.survey.facts import Facts


@dataclass(frozen=True)
class Ruling:
    """What a method's rows inherit in one group. A withheld row is empty; its flags say why."""

    flags: tuple[str, ...] = ()
    first_birth_flags: tuple[str, ...] = ()  # only for P0 and what is built on it
    withheld: bool = False
    first_birth_withheld: bool = False


def why_not(method: Method, facts: Facts) -> str | None:
    """The reason that a method cannot run at all, if there is one."""
    if method.needs.never_married == "throughout" and facts.lacks_factors:
        return "it needs the all-women factors (awfactt)"
    has = set(facts.variables)
    lacking = [" or ".join(any_of) for any_of in method.needs.variables if not has & set(any_of)]
    return f"it needs {', '.join(lacking)}" if lacking else None


def usable(methods: list[str], facts: Facts) -> tuple[list[str], list[str]]:
    """The methods that can run, and notes on those that cannot or are incomplete."""
    reasons = {name: why_not(METHODS[name], facts) for name in methods}
    notes = [f"{name} is left out: {reason}." for name, reason in reasons.items() if reason]
    running = [name for name, reason in reasons.items() if reason is None]
    on_totals = [ON_TOTALS[name] for name in running if name in ON_TOTALS]
    from_union = [method.name for method in on_totals if method.needs.starts_at_union]
    if from_union and not {"v509", "v511"} & {*facts.variables}:
        notes.append(
            f"P0 and the TFR of {', '.join(from_union)} are empty: they need v509 or v511."
        )
    for step in (step for method in on_totals for step in method.steps):
        for variable, loss in step.needs.items():
            if variable not in facts.variables:
                notes.append(f"{loss} is left out: it needs {variable}.")
    return running, list(dict.fromkeys(notes))


def usable_steps(method: TotalsMethod, facts: Facts) -> list[Step]:
    return [step for step in method.steps if set(step.needs) <= set(facts.variables)]


def tabulations(methods: list[str], facts: Facts) -> list[Tabulation]:
    """The sheets to add up for those of the methods that can run."""
    running = [ON_TOTALS[name] for name in usable(methods, facts)[0]]
    sheets = [sheet for m in running for step in usable_steps(m, facts) for sheet in step.sheets]
    sheets += [sheet for method in running for sheet in method.constants.sheets]
    return list({sheet.name: sheet for sheet in sheets}.values())


def rule(method: Method, group: TabulatedGroup, facts: Facts, settings: Any) -> Ruling:
    """`settings` holds at least the method's own."""
    needs = method.needs
    everywhere = [word for word in facts.flags if word != "union_imputed"]
    if "deliveries" in everywhere and not needs.by_parity:
        everywhere.remove("deliveries")
    at_first_birth, factors = [], []
    if needs.starts_at_union and "union_imputed" in facts.flags:
        at_first_birth.append("union_imputed")
    if group.approximate:
        factors.append("approximate_factors")
    if facts.lacks_factors:
        factors.append("no_all_women_factors")
    if needs.never_married == "throughout":
        everywhere += factors
    elif needs.never_married == "at_first_birth":
        at_first_birth += factors
    return Ruling(tuple(everywhere), tuple(at_first_birth))
