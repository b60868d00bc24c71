"""Whether a method and case measure the same thing in two surveys."""

from collections.abc import Iterator

from parityflow.analysis.trends.surveys import SurveyEstimates
from parityflow.methods import METHODS

# These settings define a measure, so they must be equal in both surveys. Constants such as the
# growth rate may differ.
_DEFINING = ["period_months", "horizon", "life_table_step"]
_DEFINING += ["schedule_cohort_age", "schedule_months", "schedule_orders", "schedule_fit"]
_OF_EARLIER_WINDOWS = ("trend_windows", "trend_age_limit")
# These methods can be compared even if one survey includes women over 49, who add almost nothing to
# their estimates or are in none of their age groups.
_WHATEVER_THE_OLDEST_AGE = {"direct", "period", "age_parity", "age_cohorts", "adjusted"}
_SAME_SETTING = "Give both the same setting"


def differences(
    earlier: SurveyEstimates, later: SurveyEstimates, method: str, case: str
) -> Iterator[tuple[str, str]]:
    """Each way in which the two surveys define a series differently, with its remedy."""
    if method not in METHODS:
        return
    for key in _defining_settings(method, case):
        if key in earlier.settings and key in later.settings:
            one, other = earlier.settings[key], later.settings[key]
            if one != other:
                yield (
                    f"`{key}` is {one or 'unset'} in one and {other or 'unset'} in the other",
                    _SAME_SETTING,
                )

    one, other = (survey.settings.get("cases", {}).get(case) for survey in (earlier, later))
    if one and other and one != other:
        remedy = "If only their codes differ, name those in each survey's own `categories`"
        yield f"the case {case} has other conditions in each", remedy

    ages = sorted(survey.description.oldest_age for survey in (earlier, later))
    limits = [(other or {}).get(name, {}).get("max") for name in ("age", "v012")]
    is_within_both = any(limit is not None and limit <= ages[0] for limit in limits)
    if ages[0] != ages[1] and not is_within_both and method not in _WHATEVER_THE_OLDEST_AGE:
        remedy = (
            f"Give each case an `age` of at most {ages[0]}, or drop the older women with `keep`"
        )
        yield f"the ages stop at {ages[0]} in one and at {ages[1]} in the other", remedy


def _defining_settings(method: str, case: str) -> list[str]:
    keys = [*_DEFINING, *(_OF_EARLIER_WINDOWS if case != "all" else ())]
    keys = [key for key in keys if key in METHODS[method].settings.model_fields]
    if method == "direct":
        keys.append("direct_months")
    return [*keys, "twins"] if METHODS[method].needs.by_parity else keys


def notes_on_definitions(earlier: SurveyEstimates, later: SurveyEstimates) -> list[str]:
    series = [
        survey.estimates.query("measure in ['ppr', 'tfr']")[["method", "case"]].drop_duplicates()
        for survey in (earlier, later)
    ]
    found = [
        each
        for method, case in series[0].merge(series[1]).to_numpy()
        for each in differences(earlier, later, method, case)
    ]
    return [
        f"{earlier.name} and {later.name} do not measure quite the same: {difference}. The changes "
        f"that this affects are flagged definition_changed. {remedy}."
        for difference, remedy in dict.fromkeys(found)
    ]
