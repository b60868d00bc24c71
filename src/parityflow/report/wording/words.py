"""The names that readers see for births, groups, methods and surveys."""

import re
from collections.abc import Iterable, Sequence
from functools import cache
from math import inf, isnan

from parityflow.methods import METHODS
from parityflow.report.results.choices import (
    BY_AGE,
    COMPLETED,
    DIRECT,
    OBSERVED_SCHEDULE,
    OF_A_COHORT,
    OLDER_COHORTS,
    PERIOD,
    Series,
)
from parityflow.report.results.survey import PLACES, TOTAL, Group, Results, unit_and_span
from parityflow.survey.conditions import DEFAULT_CASES, Condition
from parityflow.survey.coverage.fieldwork import gregorian_year

_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth eleventh".split()  # noqa: SIM905
_NUMBERS = "none one two three four five six seven eight nine ten".split()  # noqa: SIM905

_SON_PREFERENCE = {
    "yes": ("prefers sons", "who prefer sons"),
    "no": ("no son preference", "with no son preference"),
    "unknown": ("preference not stated", "who state no ideal"),
}
_LONGEST_FIELDWORK = 3  # years
_GROUPINGS = {"merged_region": "former state", "age_group": "age"}
_CASES = {
    "obi60": "Open birth interval (OBI) ≥ 60 months",
    "obi60_no_contraception": "OBI ≥ 60 months, no contraception",
    "recent_births": "Births of the last three years",
}
_NAMED_AFTER_PEOPLE = tuple(method.title for method in METHODS.values())
_SCHEDULE_CASES = {OF_A_COHORT: "Cohort rates", "period": "Period rates"}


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


def ppr_name(parity: int) -> str:
    return f"P{parity} ({step_name(parity).lower()})"


def ppr_headings(parities: Iterable[int]) -> list[str]:
    """Shorter than `ppr_name`, for the columns of a wide table."""
    return [f"P{parity} ({short_step_name(parity)})" for parity in parities]


def birth_name(parity: int) -> str:
    """The birth that follows a parity, where there is no room for `step_name`."""
    return f"{ordinal(parity + 1).capitalize()} birth"


def short_step_name(parity: int) -> str:
    return f"{_nth(parity)} to {_nth(parity + 1)}" if parity else "1st birth"


def birth_ticks(parities: Sequence[int]) -> dict[float, str]:
    return {parity: _nth(parity + 1) for parity in parities}


def _nth(order: int) -> str:
    return f"{order}{ {1: 'st', 2: 'nd', 3: 'rd'}.get(order, 'th') }"


def figure(value: float, digits: int, signed: bool = False) -> str:
    """A number for a sentence, with a true minus sign. One that rounds to zero has no sign."""
    sign = "+" if signed and round(value, digits) else ""
    return f"{value:{sign}z.{digits}f}".replace("-", "−")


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
    first_by, first_label = next(iter(group.parts.items()))
    return name if first_by in PLACES and not first_label.isdecimal() else capitalised(name)


def part_name(by: str, label: str) -> str:
    if by == "son_preference":
        return _SON_PREFERENCE[label][0]
    if by == "education":
        return "no education" if label == "none" else f"{label} education"
    if by in PLACES and label.isdecimal():  # a place with a code and no label
        return f"{grouping_name(by)} {label}"
    if by in (*PLACES, "residence", "year"):
        return label
    return f"{grouping_name(by)}: {label}"


def women(results: Results, group: Group) -> str:
    """For a sentence: "urban women in Bihar who prefer sons"."""
    if group == TOTAL:
        return "the women in the file" if results.is_subset else "women"
    parts = group.parts
    words = [parts.pop("residence", ""), "women of the subset" if results.is_subset else "women"]
    words += [f"in {part_name(by, parts.pop(by))}" for by in PLACES if by in parts]
    parts.pop("year", None)  # a sentence on a table by year says what its year means
    if "son_preference" in parts:
        words.append(_SON_PREFERENCE[parts.pop("son_preference")][1])
    if "education" in parts:
        words.append(f"with {part_name('education', parts.pop('education'))}")
    words += [f"({part_name(by, label)})" for by, label in parts.items()]
    return " ".join(filter(None, words))


@cache
def _built_in(case: str) -> dict[str, dict[str, object]]:
    rules = DEFAULT_CASES[case].items()
    return {name: Condition.model_validate(rule).model_dump() for name, rule in rules}


def _is_built_in(results: Results, case: str) -> bool:
    """A user may have given a built-in name to other women."""
    if case not in DEFAULT_CASES:
        return False
    return not results.is_survey or results.settings["cases"].get(case) == _built_in(case)


def older(results: Results) -> str:
    """Follows "women", for those whose fertility is taken as complete: "aged 45-49"."""
    conditions = results.settings["cases"].get(COMPLETED.case) if results.is_survey else None
    if conditions is None:
        return "aged 45-49"
    ages = conditions.get("age", {})
    if conditions.keys() != {"age"} or not {"min"} <= ages.keys() <= {"min", "max"}:
        return f"in the case “{COMPLETED.case}”"
    youngest, oldest = ages["min"], min(ages.get("max", inf), results.survey.oldest_age)
    if oldest < youngest:  # the sample has no such women, so its ages say nothing of the case
        oldest = ages.get("max", max(youngest, 49))
    return f"aged {youngest:g}-{oldest:g}"


def case_name(results: Results, case: str) -> str:
    if case == COMPLETED.case:
        return f"Women {older(results)}"
    if _is_built_in(results, case):
        return _CASES[case]
    if case in results.settings["cases"]:
        return f"Case “{case}”"
    if ages := re.fullmatch(r"age(\d+-\d+)", case):
        return f"Women aged {ages[1]}"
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
    title = METHODS[series.method].title
    names_its_authors = title.istitle()
    return f"by {title}{case}" if names_its_authors else f"by the method “{title}”{case}"


def headline_name(results: Results, series: Series) -> str:
    """The label of a series' ratios in a column heading or a legend."""
    if series in (COMPLETED, OLDER_COHORTS):
        return case_name(results, series.case)
    names = {DIRECT: "TFR", PERIOD: "Period PPRs"}
    return names.get(series) or series_name(results, series)


def tfr_name(results: Results, series: Series) -> str:
    """The name of a series' total. Only `direct` is called the TFR without qualification."""
    if series == DIRECT:
        stops_at_44 = results.cell(results.main_group, DIRECT, "tfr").has_flag("tfr_15_44")
        return "TFR (ages 15-44)" if stops_at_44 else "TFR"
    if series == PERIOD:
        return "TFR from period PPRs"
    if series == COMPLETED:
        return f"Completed fertility, {older(results).replace('aged', 'ages', 1)}"
    if series.method == OBSERVED_SCHEDULE and not results.is_survey:
        total = "Completed fertility" if series.case == OF_A_COHORT else "TFR"
        return f"{total} from the table’s rates"
    return f"TFR {by_method(results, series)}"


def shared_tfr_name(surveys: Sequence[Results], series: Series) -> str:
    """`tfr_name` for several surveys. It names ages only if they all have the same."""
    names = {tfr_name(results, series) for results in surveys}
    if len(names) == 1:
        return names.pop()
    if series in (DIRECT, COMPLETED):
        return "TFR" if series == DIRECT else "Completed fertility"
    return tfr_name(surveys[-1], Series(series.method, "all"))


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


def tfr_phrase(results: Results, series: Series) -> str:
    """`tfr_name` for a sentence: "the TFR", or "completed fertility at ages 45-49"."""
    return as_phrase(tfr_name(results, series))


def as_phrase(name: str) -> str:
    """The name of a total, for the middle of a sentence."""
    if name.startswith("TFR"):
        return f"the {name}"
    return uncapitalised(name).replace(", ages", " at ages", 1).replace(", in the", " in the", 1)


def ppr_phrase(results: Results, series: Series, parity: int) -> str:
    """For a sentence: "the period P2 (second to third birth)"."""
    if series == PERIOD:
        return f"the period {ppr_name(parity)}"
    if series == COMPLETED:
        return f"{ppr_name(parity)} of women {older(results)}"
    return f"{ppr_name(parity)} {by_method(results, series)}"


def among(results: Results, group: Group, sentence: str) -> str:
    """Starts a sentence by naming its women, unless they are all the women of the population."""
    who = women(results, group)
    return capitalised(sentence if who == "women" else f"among {who}, {sentence}")


def year(results: Results) -> str:
    """The years of fieldwork, as "2005-06"."""
    survey = results.survey
    if survey.nfhs:
        return survey.nfhs.years
    if survey.first_interview is None or survey.last_interview is None:
        return str(int(survey.year)) if survey.year else ""
    ends = survey.first_interview, survey.last_interview
    first, last = (int(gregorian_year(end, survey.calendar_offset)) for end in ends)
    if last - first > _LONGEST_FIELDWORK and survey.year:  # a stray date would mislabel the survey
        return str(int(survey.year))
    return str(first) if first == last else f"{first}-{last % 100:02}"


def survey_name(results: Results) -> str:
    """The survey as readers know it, such as "NFHS-3 (2005-06)"."""
    nfhs = results.survey.nfhs
    if results.simulated or not results.is_survey:
        name = results.title
    elif nfhs is None:
        name = f"{results.name} ({year(results)})"
    else:  # the user's own name is kept, since a run may hold two files of one round
        name = nfhs.title if results.name == nfhs.name else f"{nfhs.title}, {results.name}"
    return f"{name}, a subset of women" if results.is_subset else name


def whose(results: Results, group: Group) -> str:
    """The survey and group, as titles name them."""
    name = survey_name(results)
    return name if group == TOTAL else f"{name}, {group_name(results, group)}"
