"""How many children do women have, and at which birth do they stop?"""

from collections.abc import Sequence
from functools import partial
from math import hypot, isnan

from parityflow.methods import METHODS, ON_TOTALS
from parityflow.report.charts.intervals import progression_curves_chart, recent_interval_chart
from parityflow.report.charts.progression import family_size_chart, headline_chart
from parityflow.report.charts.schedules import age_at_birth_chart
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.questions.answer import Answer, Exhibit, Folds
from parityflow.report.results import family_sizes
from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import (
    BY_AGE,
    COMPLETED,
    DIRECT,
    KEY_PARITY,
    OBSERVED_SCHEDULE,
    OF_A_COHORT,
    OLDEST_COHORT,
    PERIOD,
    RECENT_INTERVAL,
    Series,
)
from parityflow.report.results.survey import Results
from parityflow.report.tables.closed_intervals import closed_intervals
from parityflow.report.tables.cohorts import (
    age_at_first_birth,
    children_ever_born,
    ratios_by_cohort,
)
from parityflow.report.tables.family_size import family_size_table
from parityflow.report.tables.fertility import totals_table, wanted_fertility
from parityflow.report.tables.intervals import recent_interval_table, spacing_table
from parityflow.report.tables.progression import headline_table
from parityflow.report.tables.rates import recent_rates
from parityflow.report.tables.schedules import mean_age_table
from parityflow.report.wording import caveats, words
from parityflow.report.wording.cells import is_doubtful
from parityflow.report.wording.differences import UNIT
from parityflow.totals.spec import REPORTED_PARITIES
from parityflow.variance.confidence_intervals import Z_95

_FIRST_RATIOS = range(8)
_EVERY_RATIO = range(REPORTED_PARITIES)
# To be called the most common, a family size must lead the next by this share of women.
_LEAST_LEAD, _LEAST_LEAD_WITHOUT_ERRORS = 0.02, 0.04
_MOST_TIED_SIZES = 3


def answer(subject: ChosenGroup) -> Answer:
    totals, progression = _totals(subject), _progression(subject)
    if not (totals or progression):
        return _without_ratios(subject)
    no_tfr = subject.results.is_survey and not subject.cell(DIRECT, "tfr").shown
    why_no_tfr = caveats.why_no_tfr([subject.cell(DIRECT, "tfr")]) if no_tfr else ""
    reply, *others = filter(None, (totals, progression))
    return Answer(
        words.sentences(why_no_tfr, reply),
        words.sentences(*others, _most_common_size(subject)),
        [headline_chart(subject), totals_table(subject), headline_table(subject, _FIRST_RATIOS)],
        partial(_on_demand, subject),
    )


def _on_demand(subject: ChosenGroup) -> Folds:
    results, group = subject.results, subject.group
    every_ratio = headline_table(subject, _EVERY_RATIO, "se") if results.is_survey else None
    folds: dict[str, Sequence[Exhibit | None]] = {
        "Age-specific fertility rates (ASFR)": [recent_rates(results, group)],
        "Family sizes": [family_size_chart(subject), family_size_table(subject)],
        "Every ratio, with standard errors": [every_ratio],
    }
    if subject.is_minor:
        return folds
    spacing, ages = spacing_table(subject), mean_age_table(subject)
    schedules = results.series(group, OBSERVED_SCHEDULE)
    curves = progression_curves_chart(subject) if subject.in_depth and spacing else None
    by_age = age_at_birth_chart(subject, schedules[0]) if subject.in_depth and ages else None
    return folds | {
        "Age cohorts: PPRs and children ever born": [
            ratios_by_cohort(results, group),
            children_ever_born(results, group),
        ],
        "Birth intervals": [closed_intervals(results, group), curves, spacing],
        "Mothers’ age at each birth": [by_age, ages, age_at_first_birth(results, group)],
        "Wanted fertility": [wanted_fertility(results, group)],
    }


def _without_ratios(subject: ChosenGroup) -> Answer:
    """A table of recent birth intervals gives a conception rate, and nothing else."""
    rate = subject.cell(RECENT_INTERVAL, "conception_rate")
    if not rate.shown:
        cells = [subject.cell(series, "tfr") for series in (DIRECT, *subject.headline)]
        return Answer(
            caveats.why_missing(cells, "ratios or totals"), more=partial(_on_demand, subject)
        )
    reply = (
        "There are no ratios or totals. Once her rest period is over, a fecund mother conceives at "
        f"a rate of {caveats.stated(rate, 'a year')}."
    )
    shown: list[Exhibit | None] = [recent_interval_chart(subject), recent_interval_table(subject)]
    return Answer(reply, METHODS[RECENT_INTERVAL.method].summary, shown)


def _totals(subject: ChosenGroup) -> str:
    """The TFR and completed fertility. Another total stands in for the TFR under its own name."""
    results = subject.results
    shown = [series for series in subject.totals if subject.cell(series, "tfr").shown]
    if not shown:
        return ""
    first = shown[0]
    year = subject.group.parts.get("year")
    when = f" {'for women born in' if first.case == OF_A_COHORT else 'in'} {year}" if year else ""
    total = caveats.stated(subject.cell(first, "tfr"), UNIT, in_full=True)
    sentence = f"{words.tfr_phrase(results, first)} is {total}{when}"
    if COMPLETED in shown[1:]:
        completed = caveats.stated(subject.cell(COMPLETED, "tfr"))
        sentence += f", and {words.tfr_phrase(results, COMPLETED)} is {completed}"
    return words.sentences(
        words.among(results, subject.group, f"{sentence}."),
        _at_ages_45_to_49(subject) if COMPLETED in shown else "",
    )


def _at_ages_45_to_49(subject: ChosenGroup) -> str:
    """Where the completed fertility includes older women, the figure that other surveys give."""
    mean = subject.cell(OLDEST_COHORT, "mean_parity")
    is_same = words.older(subject.results) == "aged 45-49"
    if is_same or subject.results.survey.oldest_age <= 49 or not mean.shown:
        return ""
    return f"At ages 45-49 alone, completed fertility is {caveats.stated(mean)}."


def _progression(subject: ChosenGroup) -> str:
    results = subject.results
    ratios = {series: subject.cell(series, "ppr", KEY_PARITY) for series in subject.headline}
    said = {s: caveats.stated(ratio, intervals=False) for s, ratio in ratios.items() if ratio.shown}
    if not said:
        return ""
    first = next(iter(said))
    sentence = f"{words.ppr_phrase(results, first, KEY_PARITY)} is {said[first]}"
    if first != COMPLETED and COMPLETED in said:
        sentence += f", and that of women {words.older(results)} is {said[COMPLETED]}"
    return words.capitalised(f"{sentence}.")


def _most_common_size(subject: ChosenGroup) -> str:
    """Names every family size that is too close to the most common to be ranked below it."""
    results, group = subject.results, subject.group
    for series in (BY_AGE, *subject.headline):
        if (sizes := family_sizes.known(results, group, series, REPORTED_PARITIES)) >= 2:
            break
    else:
        return ""
    *shares, larger = family_sizes.shares(results, group, series, sizes)
    if not all(share.shown and 0 <= share.value <= 1 for share in (*shares, larger)):
        return ""
    top = max(shares, key=lambda share: share.value)
    # If many women have more children than can be shown, the most common size may be theirs.
    if is_doubtful(top) or _is_close(top, larger):
        return ""
    tied = {size: share for size, share in enumerate(shares) if _is_close(top, share)}
    where = _source_of_sizes(results, series)
    if len(tied) > _MOST_TIED_SIZES:
        return f"{where}, no one family size is clearly the most common."
    starts_at_union = ON_TOTALS[series.method].needs.starts_at_union
    who = "ever-married women" if starts_at_union else "women"
    named = words.listed([f"{size} ({share.value:.0%} of {who})" for size, share in tied.items()])
    if len(tied) == 1:
        return f"{where}, the most common final number of children is {named}."
    return (
        f"{where}, the most common final numbers of children are {named}, which are too close "
        "to rank."
    )


def _is_close(top: Cell, other: Cell) -> bool:
    margin = Z_95 * hypot(top.se, other.se)
    least_lead = _LEAST_LEAD_WITHOUT_ERRORS if isnan(margin) else max(margin, _LEAST_LEAD)
    return top.value - other.value < least_lead


def _source_of_sizes(results: Results, series: Series) -> str:
    if series == BY_AGE:
        return "In the period life table by age and parity"
    if series == COMPLETED:
        return f"Among women {words.older(results)}"
    if series == PERIOD:
        return "From the period PPRs"
    return f"From the {words.ppr_title(results, series)}"
