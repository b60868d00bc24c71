"""Which methods a survey's variables allow."""

from parityflow.methods import METHODS
from parityflow.survey.facts import Facts


def why_not(name: str, facts: Facts) -> str | None:
    """The reason that a method cannot run at all, if there is one."""
    method = METHODS[name]
    if method.counts_all_women == "throughout" and facts.lacks_factors:
        return "it needs the all-women factors (awfactt)"
    lacking = [" or ".join(any_of) for any_of in method.needs if not {*any_of} & {*facts.variables}]
    return f"it needs {', '.join(lacking)}" if lacking else None


def usable(methods: list[str], facts: Facts) -> tuple[list[str], list[str]]:
    """The methods that can run, and notes on those that cannot or are incomplete."""
    reasons = {name: why_not(name, facts) for name in methods}
    notes = [f"{name} is left out: {reason}." for name, reason in reasons.items() if reason]
    running = [name for name, reason in reasons.items() if reason is None]
    from_union = [name for name in running if METHODS[name].starts_at_union]
    if from_union and not {"v509", "v511"} & {*facts.variables}:
        notes.append(
            f"P0 and the TFR of {', '.join(from_union)} are empty: they need v509 or v511."
        )
    if "kaplan_meier" in running and "b4" not in facts.variables:
        notes.append("Progression by the number of sons is left out: it needs b4.")
    return running, notes
