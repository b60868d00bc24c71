"""Comparing what each method needs with what the survey has.

Only what cannot be right is withheld. A method that can give nothing is left out, with a note;
one that can give some of its figures runs, and the rows of the others are left empty.
"""

from collections import defaultdict
from dataclasses import dataclass, replace

from parityflow.config.settings import Settings
from parityflow.methods import METHODS, ON_TOTALS, SMOOTHING
from parityflow.methods.base.method import Method, Needs, Step, TotalsMethod
from parityflow.methods.completed import COMPLETED_AGE
from parityflow.survey.description import LEAST_OLDEST_AGE, USUAL_AGES, SurveyDescription
from parityflow.totals.by_cluster import TabulatedGroup
from parityflow.totals.spec import Scope, TotalsSpec

# Women of this age were 15 at the start of the shortest window in use.
_YOUNG_ENOUGH = 18
# A window still covers this many missing ages, through the past of slightly older women.
_FEW_AGES = 2


@dataclass(frozen=True)
class Restrictions:
    """What a method's rows inherit in one group. A withheld row is empty; its flags say why."""

    flags: tuple[str, ...] = ()
    first_birth_flags: tuple[str, ...] = ()  # only for P0 and what is built on it
    withheld: bool = False
    first_birth_withheld: bool = False
    lowest_parity: int = 0  # the rows of lower parities are withheld, like P0


def why_not(
    method: Method, description: SurveyDescription, settings: Settings | None = None
) -> str | None:
    """The reason that a method can give nothing, if there is one."""
    needs = method.needs
    if description.history_months is not None:
        if needs.history_months is None:
            return "whole birth histories are needed, as in a standard DHS women's file"
        months = needs.history_months(settings) if settings else 12
        if months > description.history_months:
            if description.history_months == 0:
                return "some births are missing from the histories, and may be recent ones"
            remedy = ". Shorten the window" if description.history_months >= 12 else ""
            has = f"the file has {description.history_months}"
            return f"{months} months of births are needed, and {has}{remedy}"
    if description.is_chosen_by_outcome:
        return "the women were chosen by the very births that would be counted"
    if needs.childless == "throughout" and description.lacks_childless_share:
        return "childless women are needed, in their true proportion"
    if needs.never_married == "throughout" and not description.counts_all_women:
        if description.selections:
            return "all women are needed, married or not"
        return "the all-women factors (awfactt) are needed"
    is_cut = _stops_early(description) or description.youngest_age > USUAL_AGES[0]
    if needs.steady_stream and not description.subset and (is_cut or description.missing_ages):
        return "the intervals of women of every age are needed"
    present = set(description.variables)
    lacking = [" or ".join(any_of) for any_of in needs.variables if not present & set(any_of)]
    return f"the file lacks {', '.join(lacking)}" if lacking else None


def usable(
    methods: list[str], description: SurveyDescription, settings: Settings | None = None
) -> tuple[list[str], list[str]]:
    """The methods that can run, and notes on those that cannot or are incomplete.

    Without `settings`, a method with a window is taken to use the shortest that it allows.
    """
    running, left_out = [], defaultdict(list)
    for name in methods:
        if reason := why_not(METHODS[name], description, settings):
            left_out[reason].append(name)
        else:
            running.append(name)
    notes = [_left_out(names, reason) for reason, names in left_out.items()]
    on_totals = [ON_TOTALS[name] for name in running if name in ON_TOTALS]
    from_union = [method.name for method in on_totals if method.needs.starts_at_union]
    if from_union and not _has_union_dates(description):
        notes.append(
            f"P0 and the TFR of {', '.join(from_union)} are empty: they need v509 or v511."
        )
    for step in (step for method in on_totals for step in method.steps):
        for variable, loss in step.needs.items():
            if variable not in description.variables:
                notes.append(f"{loss} is left out: it needs {variable}.")
    return running, list(dict.fromkeys(notes))


def notes_on_methods(settings: Settings, description: SurveyDescription) -> list[str]:
    """What the chosen methods cannot give, with each reason said once."""
    chosen = list(settings.methods)
    if settings.districts or SMOOTHING.name not in chosen:
        return usable(chosen, description, settings)[1]
    was_asked_for = not {name for name, m in METHODS.items() if m.runs_by_default} <= set(chosen)
    chosen.remove(SMOOTHING.name)
    notes = usable(chosen, description, settings)[1]
    if was_asked_for:
        notes.append(f"{SMOOTHING.name} is left out: it smooths districts, so set `districts`.")
    return notes


def note_on_constants(methods: list[TotalsMethod], description: SurveyDescription) -> list[str]:
    """A note on the methods whose constants are neither set nor derived."""
    if not methods:
        return []
    needed = dict.fromkeys(name for method in methods for name in method.constants.needed)
    lacking = "has no direct TFR" if {"b5", "b7"} <= {*description.variables} else "lacks b5 or b7"
    reason = f"set {', '.join(needed)} in the config, since the file {lacking} to derive from"
    return [_left_out([method.name for method in methods], reason)]


def _left_out(names: list[str], reason: str) -> str:
    return f"{', '.join(names)} {'is' if len(names) == 1 else 'are'} left out: {reason}."


def usable_steps(method: TotalsMethod, description: SurveyDescription) -> list[Step]:
    return [step for step in method.steps if set(step.needs) <= set(description.variables)]


def totals_specs(methods: list[str], description: SurveyDescription) -> list[TotalsSpec]:
    """The tables of totals that are needed by those of the methods that can run."""
    running = [ON_TOTALS[name] for name in usable(methods, description)[0]]
    steps = [step for method in running for step in usable_steps(method, description)]
    specs = [spec for step in steps for spec in step.specs]
    specs += [spec for method in running for spec in method.constants.specs]
    return list({spec.name: spec for spec in specs}.values())


def restrictions_on(
    method: Method, group: TabulatedGroup | None, description: SurveyDescription, scope: Scope
) -> Restrictions:
    """The restrictions on one case of a method, in a group or, given None, in the whole survey."""
    needs = method.needs
    everywhere = [flag for flag in description.flags if flag != "union_imputed"]
    if in_part := (group.selections if group else list(description.selected_in_part.values())):
        description = replace(description, selections=(*description.selections, *in_part))
    if in_part or (group and group.selected):
        everywhere.append("selected_women")
    if "deliveries" in everywhere and not needs.by_parity:
        everywhere.remove("deliveries")
    if group and group.weightless:
        everywhere.append("zero_weights")
    at_first_birth = []
    if needs.starts_at_union and "union_imputed" in description.flags:
        at_first_birth.append("union_imputed")
    if needs.starts_at_union and not _has_union_dates(description):
        at_first_birth.append("no_union_dates")

    factors = []
    lacks_factors = bool(group and group.lacks_factors)
    if lacks_factors or (description.lacks_factors and not description.selections):
        factors.append("no_all_women_factors")
    elif scope.approximate_factor or (group and group.approximate):
        factors.append("approximate_factors")
    if needs.never_married == "throughout":
        everywhere += factors
    elif needs.never_married == "at_first_birth":
        at_first_birth += factors

    withheld = why_not(method, description) is not None
    withheld |= lacks_factors and needs.never_married == "throughout"
    # Without childless women, a life table would find that every woman has a first birth. Other
    # methods take P0 as a share of all women, which is then empty unless `p0` supplies it.
    first_birth_withheld = needs.by_interval and description.lacks_childless_share
    first_birth_withheld |= "no_union_dates" in at_first_birth
    if _is_current(needs, scope) and not description.counts_all_women:
        first_birth_withheld |= needs.by_interval

    # P0 may rest on the oldest women, whichever others the case counts.
    youngest = min(scope.youngest_age, COMPLETED_AGE)
    if description.oldest_age < USUAL_AGES[1] or _lacks_ages_from(description, youngest):
        everywhere.append("limited_ages")
    if group and group.limited_ages and _is_current(needs, scope):
        everywhere.append("limited_ages")
    withheld |= _is_current(needs, scope) and _lacks_fertile_ages(description, scope)
    # The few women who are older than the sample's design are no cohort.
    withheld |= scope.youngest_age > description.oldest_age
    lowest_parity = (
        0 if description.subset or description.lowest_parity < 2 else description.lowest_parity
    )
    return Restrictions(
        tuple(dict.fromkeys(everywhere)),
        tuple(at_first_birth),
        withheld,
        first_birth_withheld or lowest_parity > 0,
        lowest_parity,
    )


def _is_current(needs: Needs, scope: Scope) -> bool:
    """Whether a case is a period measure, which combines the recent births of every age."""
    if scope.one_period:
        return True
    over_ages = needs.by_interval or needs.never_married == "throughout"
    is_cohort = scope.youngest_age > USUAL_AGES[0]
    return needs.by_parity and over_ages and not needs.starts_at_union and not is_cohort


def _has_union_dates(description: SurveyDescription) -> bool:
    return "v509" in description.variables or "v511" in description.variables


def _stops_early(description: SurveyDescription) -> bool:
    """Whether the oldest women are too young for a TFR, unless `sample` says to use them."""
    return description.oldest_age < LEAST_OLDEST_AGE and not description.declared


def _lacks_ages_from(description: SurveyDescription, youngest: float) -> bool:
    starts_late = description.youngest_age > max(youngest, USUAL_AGES[0])
    return starts_late or any(age >= youngest for age in description.missing_ages)


def _lacks_fertile_ages(description: SurveyDescription, scope: Scope) -> bool:
    if description.subset:
        return False
    if _stops_early(description) and not scope.cut_at_an_age:
        return True
    if scope.one_period:
        return _lacks_ages_from(description, scope.youngest_age)
    return description.youngest_age > _YOUNG_ENOUGH or len(description.missing_ages) > _FEW_AGES
