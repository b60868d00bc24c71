"""Readers' words for births, groups, methods and numbers. Code names stay in the CSV files."""

from collections.abc import Iterable, Sequence
from functools import cache
from math import isnan

from parityflow.glossary import flag
from parityflow.methods import METHODS
from parityflow.report.cell import Cell
from parityflow.report.choices import COMPLETED, CURRENT, OBSERVED, Series
from parityflow.report.evidence import shortfall
from parityflow.report.exhibits import cautions, is_doubtful
from parityflow.report.results import PLACES, TOTAL, Group, Results
from parityflow.survey.conditions import DEFAULT_CASES, Condition
from parityflow.survey.flags import FLAGS as FILE_FLAGS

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
_SCHEDULE_CASES = {"cohort": "Older women's histories", "period": "Recent rates"}


def ordinal(order: int) -> str:
    return _ORDINALS[order - 1]


def number(count: int) -> str:
    return _NUMBERS[count] if count < len(_NUMBERS) else str(count)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def uncapitalised(text: str) -> str:
    """For the middle of a sentence. A name of people, such as a method's, keeps its capital."""
    is_name = any(text.startswith(title) for title in _NAMED_AFTER_PEOPLE)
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
        return f"aged 45-{results.facts.get('oldest_age') or 49}"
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


def headline_name(results: Results, series: Series) -> str:
    """The headline figures go by what they describe, and not by their methods."""
    if series == COMPLETED:
        return case_name(results, series.case)
    names = {OBSERVED: "Observed", CURRENT: "Current"}
    return names.get(series) or series_name(results, series)


def total_name(results: Results, series: Series) -> str:
    """Says which TFR a sentence is about, since the report has several."""
    names = {
        CURRENT: "total fertility from the current ratios",
        COMPLETED: "completed fertility",
        OBSERVED: "the observed TFR",
    }
    if series in names or not results.is_survey:
        return names.get(series, "total fertility")
    return f"total fertility by {series_name(results, series)}"


def qualified(
    cell: Cell, *, scale: float = 1, digits: int | None = None, limits: bool = True
) -> str:
    """What follows a number in a sentence: " (95% limits 4.29 to 5.14; small sample)"."""
    digits = cell.digits if digits is None else digits
    remarks = []
    if limits and not isnan(cell.lower):
        low, high = sorted((scale * cell.lower, scale * cell.upper))
        remarks.append(f"95% limits {low:z.{digits}f} to {high:z.{digits}f}".replace("-", "−"))
    if cell.is_small:
        remarks.append("small sample")
    if is_doubtful(cell):
        remarks.append("see the cautions below")
    return f" ({'; '.join(remarks)})" if remarks else ""


def is_clear(difference: Cell) -> bool:
    """Whether its 95% limits leave out zero."""
    return difference.lower > 0 or difference.upper < 0


def why_empty(cells: Sequence[Cell]) -> str:
    """The reason that a flag gives for an empty figure."""
    reasons = [word for cell in cells if not cell.shown for word in cautions(cell)]
    # What the file lacks is the cause, and other flags only follow from it.
    reasons.sort(key=lambda word: (word not in FILE_FLAGS, word == "chain_incomplete"))
    return flag(reasons[0]).meaning if reasons else ""


def year(results: Results) -> str:
    return str(int(results.facts["year"])) if results.is_survey else ""


def survey_name(results: Results) -> str:
    """With its year, for the title of a table in a paper."""
    name = whose(results, TOTAL)
    return f"{name}, {year(results)}" if results.is_survey else name


def periods(results: Results) -> str:
    """What "current" and "observed" mean in this run."""
    if not results.is_survey:
        return ""
    current, observed = (span(results.settings[key]) for key in ("period_months", "direct_months"))
    return (
        f"Current ratios are from the {current} before the survey. The observed TFR is DHS’s, from "
        f"rates by age in the last {observed}."
    )


def shortfalls(
    results: Results, figures: Iterable[tuple[Series, str]], *, contrast: bool = False
) -> str:
    """What the simulation study has to say against these series and measures."""
    if not results.is_survey:
        return ""
    ever_married = results.facts["ever_married"]
    said = (shortfall(series.method, of, contrast, ever_married) for series, of in figures)
    return sentences(*dict.fromkeys(said))


def design(results: Results) -> str:
    """A sentence that says where the standard errors and limits come from."""
    if not results.is_survey:
        return "A published table gives no standard errors."
    return results.about.get("design") or "Standard errors are from the jackknife over clusters."


def designs(run: Sequence[Results]) -> str:
    """For a table of several surveys, which names them if their designs differ."""
    surveys: dict[str, list[str]] = {}
    for results in run:
        surveys.setdefault(design(results), []).append(results.name)
    if len(surveys) == 1:
        return next(iter(surveys))
    return " ".join(f"{listed(names)}: {uncapitalised(text)}" for text, names in surveys.items())
