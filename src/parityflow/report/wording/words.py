"""Readers' words for births, groups and methods. Code names stay in the CSV files."""

from collections.abc import Sequence
from functools import cache
from math import isnan

from parityflow.methods import METHODS
from parityflow.report.results.choices import (
    BY_AGE,
    COMPLETED,
    DIRECT,
    OBSERVED_SCHEDULE,
    OF_A_COHORT,
    PERIOD,
    Series,
)
from parityflow.report.results.survey import PLACES, TOTAL, Group, Results, unit_and_span
from parityflow.survey.groups.conditions import DEFAULT_CASES, Condition

_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth eleventh".split()  # noqa: SIM905
_NUMBERS = "none one two three four five six seven eight nine ten".split()  # noqa: SIM905

_SON_PREFERENCE = {
    "yes": ("prefers sons", "who prefer sons"),
    "no": ("no son preference", "with no son preference"),
    "unknown": ("preference not stated", "who state no ideal"),
}
_GROUPINGS = {"merged_region": "former state", "age_group": "age"}
_CASES = {
    "obi60": "No birth for five years",
    "obi60_no_contraception": "No birth for five years, no contraception",
    "recent_births": "Births of the last three years",
}
_NAMED_AFTER_PEOPLE = tuple(method.title for method in METHODS.values())
_SCHEDULE_CASES = {OF_A_COHORT: "Older women's histories", "period": "Recent rates"}


def ordinal(order: int) -> str:
    return _ORDINALS[order - 1]


def number(count: int) -> str:
    return _NUMBERS[count] if count < len(_NUMBERS) else str(count)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def uncapitalised(text: str) -> str:
    """For the middle of a sentence. A name of people, such as a method's, keeps its capital."""
    is_name = text.startswith(_NAMED_AFTER_PEOPLE) or text[:2].isupper()
    return text if is_name else text[:1].lower() + text[1:]


def sentences(*texts: str) -> str:
    return " ".join(filter(None, texts))


def listed(items: Sequence[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def step_name(parity: int) -> str:
    if parity == 0:
        return "First birth"
    return f"{ordinal(parity).capitalize()} to {ordinal(parity + 1)} birth"


def birth_name(parity: int) -> str:
    """The birth that follows a parity, where there is no room for `step_name`."""
    return f"{ordinal(parity + 1).capitalize()} birth"


def short_step_name(parity: int) -> str:
    return f"{_nth(parity)} to {_nth(parity + 1)}" if parity else "1st birth"


def birth_ticks(parities: Sequence[int]) -> dict[float, str]:
    return {parity: _nth(parity + 1) for parity in parities}


def _nth(order: int) -> str:
    return f"{order}{ {1: 'st', 2: 'nd', 3: 'rd'}.get(order, 'th') }"


def span(months: int) -> str:
    if months == 12:
        return "year"
    return f"{months} months" if months % 12 else f"{number(months // 12)} years"


def everyone(results: Results) -> str:
    """The name of the group that holds every woman of the file."""
    return "The women in the file" if results.is_subset else "All women"


def grouping_name(by: str) -> str:
    return listed([_GROUPINGS.get(part, part.replace("_", " ")) for part in by.split(":")])


def group_name(results: Results, group: Group) -> str:
    """For a row or a menu: "Bihar, urban". A file's own labels are kept as they are."""
    if group == TOTAL:
        return everyone(results)
    name = ", ".join(part_name(by, label) for by, label in group.parts.items())
    return name if group.by.split(":")[0] in PLACES else capitalised(name)


def part_name(by: str, label: str) -> str:
    if by == "son_preference":
        return _SON_PREFERENCE[label][0]
    if by == "education":
        return "no education" if label == "none" else f"{label} education"
    if by in (*PLACES, "residence", "year"):
        return label
    return f"{grouping_name(by)}: {label}"


def women(results: Results, group: Group) -> str:
    """For a sentence: "urban women in Bihar who prefer sons"."""
    if group == TOTAL:
        return "the women in the file" if results.is_subset else "women"
    parts = group.parts
    words = [parts.pop("residence", ""), "women of the subset" if results.is_subset else "women"]
    words += [f"in {parts.pop(by)}" for by in PLACES if by in parts]
    parts.pop("year", None)  # a sentence on a table by year says what its year means
    if "son_preference" in parts:
        words.append(_SON_PREFERENCE[parts.pop("son_preference")][1])
    if "education" in parts:
        words.append(f"with {part_name('education', parts.pop('education'))}")
    words += [f"({part_name(by, label)})" for by, label in parts.items()]
    return " ".join(filter(None, words))


def whose(results: Results, group: Group) -> str:
    """The survey and group, as titles name them."""
    if group == TOTAL:
        return f"{results.title}, a subset of women" if results.is_subset else results.title
    return f"{results.title}, {group_name(results, group)}"


@cache
def _built_in(case: str) -> dict:
    rules = DEFAULT_CASES[case].items()
    return {name: Condition.model_validate(rule).model_dump() for name, rule in rules}


def _is_built_in(results: Results, case: str) -> bool:
    """A user may have given a built-in name to other women."""
    if case not in DEFAULT_CASES:
        return False
    return not results.is_survey or results.settings["cases"].get(case) == _built_in(case)


def older(results: Results) -> str:
    """Follows "women", for those whose fertility is complete."""
    if _is_built_in(results, COMPLETED.case):
        return f"aged 45-{results.description.get('oldest_age') or 49}"
    return f"in the case “{COMPLETED.case}”"


def case_name(results: Results, case: str) -> str:
    if case == COMPLETED.case:
        return f"Women {older(results)}"
    if _is_built_in(results, case):
        return _CASES[case]
    if case in results.settings["cases"]:
        return f"Case “{case}”"
    if results.is_survey and case in _SCHEDULE_CASES:
        return _SCHEDULE_CASES[case]
    return capitalised(case.replace("_", " "))


def series_name(results: Results, series: Series) -> str:
    title = METHODS[series.method].title
    if series.case == "all":
        return title
    return f"{title}: {uncapitalised(case_name(results, series.case))}"


def by_method(results: Results, series: Series) -> str:
    """For a sentence: "by Singh & Shukla (women aged 45-49)"."""
    case = "" if series.case == "all" else f" ({uncapitalised(case_name(results, series.case))})"
    return f"by {METHODS[series.method].title}{case}"


def headline_name(results: Results, series: Series) -> str:
    """The headline figures go by what they describe, and not by their methods."""
    if series == COMPLETED:
        return case_name(results, series.case)
    names = {DIRECT: "TFR", PERIOD: "Period PPRs"}
    return names.get(series) or series_name(results, series)


def tfr_name(results: Results, series: Series) -> str:
    """The name of a series' total. Only `direct` is called the TFR without qualification."""
    if series == DIRECT:
        return "TFR"
    if series == PERIOD:
        return "TFR from period PPRs"
    if series == COMPLETED:
        return f"Completed fertility, {older(results).replace('aged', 'ages', 1)}"
    if series.method == OBSERVED_SCHEDULE and not results.is_survey:
        total = "Completed fertility" if series.case == OF_A_COHORT else "TFR"
        return f"{total} from the table’s rates"
    return f"TFR {by_method(results, series)}"


def total_name(results: Results, series: Series) -> str:
    """Says which TFR a sentence is about, since the report has several."""
    names = {
        PERIOD: "total fertility from the current ratios",
        COMPLETED: "completed fertility",
        DIRECT: "the observed TFR",
    }
    if series in names or not results.is_survey:
        return names.get(series, "total fertility")
    return f"total fertility {by_method(results, series)}"


def year(results: Results) -> str:
    return str(int(results.description["year"])) if results.is_survey else ""


def survey_name(results: Results) -> str:
    """With its year, for the title of a table in a paper."""
    name = whose(results, TOTAL)
    return f"{name}, {year(results)}" if results.is_survey else name


def window_name(window: Series) -> str:
    unit, span = unit_and_span(window)
    return f"{span} {unit} before"


def interval_class(start: float, end: float) -> str:
    return f"> {start:g}" if isnan(end) else f"{start:g}-{end:g}"


def family_size_name(results: Results, series: Series) -> str:
    return (
        "Period life table by age and parity"
        if series == BY_AGE
        else headline_name(results, series)
    )


def ppr_title(results: Results, series: Series) -> str:
    """Names a series' ratios: "Period PPRs", or "PPRs of women aged 45-49"."""
    if series == PERIOD:
        return "Period PPRs"
    if series == COMPLETED:
        return f"PPRs of women {older(results)}"
    return f"PPRs {by_method(results, series)}"
