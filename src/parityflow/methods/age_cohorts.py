"""Parity progression, family sizes, mean parity and age at first birth in each age cohort.

N(i) is the weight of the women with i or more births, and N(0) that of all women. Then
P(i) = N(i+1) / N(i), the share with exactly i children is (N(i) − N(i+1)) / N(0), and the mean
parity is (N(1) + N(2) + …) / N(0).
"""

from collections.abc import Iterator

import numpy as np

from parityflow.arrays import Array, cumulative_sum, ratio
from parityflow.methods.base.audit_reader import AuditReader, Lines, TotalsSlice, equals, first
from parityflow.methods.base.chain import by_parity, reported
from parityflow.methods.base.estimates import Estimate, EstimatorResults, Flag, Measure, Workings
from parityflow.methods.base.median import dhs_median, explain_median
from parityflow.methods.base.method import AuditTable, Context, Needs, Step, TotalsMethod
from parityflow.methods.completed import INCOMPLETE_FLAG, NEARLY_COMPLETED_AGE
from parityflow.methods.direct import AGE_GROUPS, AGES
from parityflow.setting_types import SettingsGroup
from parityflow.survey.description import SurveyDescription
from parityflow.survey.groups.select import Selection
from parityflow.survey.records.respondents import Respondents
from parityflow.totals.group_totals import Totals
from parityflow.totals.spec import Contributions, Scope, TotalsSpec, TotalsTable


def _cases(*ages: range) -> dict[str, range]:
    return {f"age{each[0]}-{each[-1]}": each for each in ages}


# Each case, with its ages at the interview. DHS's reports also print the wider ones.
COHORTS = _cases(*(range(age, age + AGES.step) for age in AGES), range(40, 50))
_WITH_MEAN = COHORTS | _cases(range(15, 50))
_WITH_MEDIAN = COHORTS | _cases(range(20, 50), range(25, 50))
_AGES_OF = _WITH_MEAN | _WITH_MEDIAN


def progression(totals: Totals, context: Context) -> EstimatorResults:
    """The PPRs and family sizes of one cohort."""
    ages = COHORTS[context.case]
    covered = _is_covered(ages, context.description)
    mothers = totals["women_reaching"][:, 1:]
    reaching = np.column_stack([totals["all_women"][:, 0], mothers, np.zeros(len(mothers))])
    if not covered:
        reaching = np.full_like(reaching, np.nan)
    n = np.append(totals.count("all_women")[0], totals.count("women_reaching")[1:])
    flags = {
        "incomplete_fertility": ages[0] < NEARLY_COMPLETED_AGE,
        "ages_not_sampled": not covered,
    }

    ratios = by_parity("ppr", ratio(reaching[:, 1:], reaching[:, :-1]), n, **flags)
    exactly = ratio(reported(reaching[:, :-1] - reaching[:, 1:], 0), reaching[:, :1])
    sizes = Estimate("parity_share", exactly, n[0], flags)
    of_all = totals.degrees_of_freedom("all_women")[0]
    return [
        ratios.as_share(np.append(of_all, totals.degrees_of_freedom("women_reaching")[1:])),
        sizes.as_share(np.full(exactly.shape[1], of_all)),
    ]


def means_and_medians(totals: Totals, context: Context) -> EstimatorResults:
    """The mean parity and the median age at first birth of every case."""
    first_births = cumulative_sum(totals["first_births"])
    results: EstimatorResults = []
    for case, ages in _AGES_OF.items():
        groups, covered = _age_groups(ages), _is_covered(ages, context.description)
        n = totals.count("all_women")[groups].sum()
        women = totals["all_women"][:, groups].sum(axis=1) * (1 if covered else np.nan)
        if case in _WITH_MEAN:
            mean = ratio(totals["children"][:, groups].sum(axis=1), women)
            flags = {
                "incomplete_fertility": ages[0] < NEARLY_COMPLETED_AGE,
                "ages_not_sampled": not covered,
            }
            results.append(Estimate("mean_parity", mean, n, flags, case=case))
        if case in _WITH_MEDIAN:
            median = dhs_median(first_births[:, groups].sum(axis=1), women)
            # A median at or above the cohort's youngest age is withheld, because first births that
            # are still to come could lower it.
            censored = bool(women[0] > 0 and not median[0] < ages[0])
            flags = {"median_not_reached": censored, "ages_not_sampled": not covered}
            median = np.full_like(median, np.nan) if censored else median
            results.append(Estimate("median_age_first_birth", median, n, flags, case=case))
    if context.description:
        earliest, latest = np.transpose([years_of_birth(c, context.description) for c in _AGES_OF])
        columns = {"cohort": list(_AGES_OF), "earliest_year": earliest, "latest_year": latest}
        results.append(Workings("years_of_birth", columns))
    return results


def years_of_birth(case: str, description: SurveyDescription) -> tuple[int, int]:
    """The earliest and the latest Gregorian year in which a case's women can have been born."""
    assert description.first_interview is not None and description.last_interview is not None
    ages = _AGES_OF[case]
    earliest = description.first_interview - 12 * ages.stop + 1 + description.calendar_offset
    latest = description.last_interview - 12 * ages.start + description.calendar_offset
    return 1900 + (earliest - 1) // 12, 1900 + (latest - 1) // 12


def _age_groups(ages: range) -> slice:
    """The positions in AGE_GROUPS of the five-year groups that make up these ages."""
    return slice((ages.start - AGES.start) // AGES.step, (ages.stop - AGES.start) // AGES.step)


def _is_covered(ages: range, description: SurveyDescription | None) -> bool:
    """Whether the sample was drawn from all these ages, or the user studies it as it is."""
    if description is None or description.subset:
        return True
    in_range = description.youngest_age <= ages[0] and ages[-1] <= description.oldest_age
    return in_range and set(ages).isdisjoint(description.missing_ages)


def _by_parity(people: Respondents, _: Selection, __: SettingsGroup) -> Iterator[TotalsTable]:
    age, births = people.women["age"].to_numpy(), people.counted_births
    mother, order = births["woman"].to_numpy(), births["order"].to_numpy()
    axes = {"parity": range(order.max(initial=0) + 1)}
    for case, ages in COHORTS.items():
        in_cohort = (age >= ages.start) & (age < ages.stop)
        woman, theirs = np.flatnonzero(in_cohort), in_cohort[mother]
        columns = {
            "all_women": Contributions(woman, np.zeros_like(woman), "all_women"),
            "women_reaching": Contributions(mother[theirs], order[theirs], "respondents"),
        }
        yield TotalsTable(axes, columns, case, scope=Scope(ages.start))


def _age_group(people: Respondents) -> tuple[Array, Array]:
    """Each woman's position in AGE_GROUPS, and whether she is in one at all."""
    position = (people.women["age"].to_numpy(np.intp) - AGES.start) // AGES.step
    return position, (position >= 0) & (position < len(AGES))


def _children(people: Respondents, _: Selection, __: SettingsGroup) -> Iterator[TotalsTable]:
    age_group, has_group = _age_group(people)
    woman = np.flatnonzero(has_group)
    parity = people.women["parity"].to_numpy()[woman]
    columns = {
        "children": Contributions(woman, age_group[woman], "respondents", parity),
        "all_women": Contributions(woman, age_group[woman], "all_women"),
    }
    yield TotalsTable({"age_group": AGE_GROUPS}, columns)


def _first_births(people: Respondents, _: Selection, __: SettingsGroup) -> Iterator[TotalsTable]:
    age_group, has_group = _age_group(people)
    mother, order, date = (people.births[name].to_numpy() for name in ("woman", "order", "date"))
    is_first = (order == 1) & has_group[mother]
    woman = mother[is_first]
    # A median is given only below a cohort's youngest age, so the oldest ages can share a cell.
    ages = range(AGES[-1] + 2)
    age = np.minimum((date[is_first] - people.women["born"].to_numpy()[woman]) // 12, ages[-1])
    column = Contributions(woman, age_group[woman] * len(ages) + age, "respondents")
    axes = {"age_group": AGE_GROUPS, "age_at_first_birth": ages}
    yield TotalsTable(axes, {"first_births": column})


_ALL_WOMEN = "All women, with the never married added by the all-women factor."
BY_PARITY = TotalsSpec(
    name="cohort_parities",
    holds="The women of each age cohort who have reached each parity.",
    columns={"all_women": _ALL_WOMEN, "women_reaching": "Women with this many births or more."},
    settings=(),
    make=_by_parity,
)
CHILDREN = TotalsSpec(
    name="cohort_children",
    holds="Women and their children ever born, by age at the interview.",
    columns={"all_women": _ALL_WOMEN, "children": "Their births, as `twins` counts them."},
    settings=(),
    make=_children,
)
FIRST_BIRTHS = TotalsSpec(
    name="cohort_first_births",
    holds="First births, by the mother's age at the interview and at the birth.",
    columns={
        "age_at_first_birth": "In completed years. The last, 46, holds all higher ages.",
        "first_births": "First births.",
    },
    settings=(),
    make=_first_births,
)


def _sources(audit: AuditReader) -> list[TotalsSlice]:
    if (i := audit.parity) is not None:
        parities = [i, i + 1] if audit.measure == "ppr" else [0, i, i + 1]
        return [TotalsSlice(BY_PARITY, audit.case, parities)]
    specs = [CHILDREN] if audit.measure == "mean_parity" else [CHILDREN, FIRST_BIRTHS]
    return [TotalsSlice(s, "all", AGE_GROUPS[_age_groups(_AGES_OF[audit.case])]) for s in specs]


def _explain(audit: AuditReader) -> Lines:
    born = audit.workings("years_of_birth", case="all", cohort=audit.case).iloc[0]
    yield f"These women were born from {born['earliest_year']} to {born['latest_year']}."
    if "ages_not_sampled" in audit.row["flag"]:
        yield "The sample lacks some of their ages, so there is no estimate."
    elif audit.parity is None:
        yield from _explain_average(audit)
    else:
        yield from _explain_share(audit, audit.parity)


def _explain_share(audit: AuditReader, i: int) -> Lines:
    rows = audit.totals(BY_PARITY, case=audit.case)
    everyone = first(rows["all_women"])
    reaching = dict(zip(rows["parity"], rows["women_reaching"], strict=True)) | {0: everyone}
    this, following = reaching.get(i, 0.0), reaching.get(i + 1, 0.0)
    yield "N(i) is the weight of the women with i or more births, and N(0) that of all women."
    if audit.measure == "ppr":
        name, result = f"P({i}) = N({i + 1}) / N({i})", ratio(following, this)
        yield equals(name, "{} / {}", [following, this], float(result))
    else:
        name, result = f"share = (N({i}) − N({i + 1})) / N(0)", ratio(this - following, everyone)
        yield equals(name, "({} − {}) / {}", [this, following, everyone], float(result))


def _explain_average(audit: AuditReader) -> Lines:
    age_groups = AGE_GROUPS[_age_groups(_AGES_OF[audit.case])]
    rows = audit.totals(CHILDREN)
    rows = rows[rows["age_group"].isin(age_groups)]
    children, women = rows[["children", "all_women"]].sum(skipna=False)
    if audit.measure == "mean_parity":
        mean = float(ratio(children, women))
        yield equals("mean parity = children / all_women", "{} / {}", [children, women], mean)
    elif "median_not_reached" in audit.row["flag"]:
        yield "Fewer than half had a first birth before the youngest age, so there is no median."
    else:
        births = audit.totals(FIRST_BIRTHS)
        births = births[births["age_group"].isin(age_groups)]
        yield from explain_median(births["age_at_first_birth"], births["first_births"], women)


AGE_COHORTS = TotalsMethod(
    name="age_cohorts",
    title="Age cohorts",
    summary="PPRs, family sizes, mean parity and median age at first birth, by age at interview.",
    assumes="Women recall all their births. Those under 40 have more births to come.",
    family="birth_order",
    settings=SettingsGroup,
    needs=Needs(
        never_married="at_first_birth",
        childless="at_first_birth",
        history_months=None,
        by_parity=True,
        by_interval=False,
        starts_at_union=False,
        steady_stream=False,
        variables=(),
    ),
    steps=(Step((BY_PARITY,), progression), Step((CHILDREN, FIRST_BIRTHS), means_and_medians)),
    measures={
        "mean_parity": Measure("Children ever born per woman, so far. It is not a TFR."),
        "median_age_first_birth": Measure(
            "The age by which half of all women, including the childless, had a first birth."
        ),
    },
    flags={
        **INCOMPLETE_FLAG,
        "ages_not_sampled": Flag("The sample lacks some of this cohort's ages."),
        "median_not_reached": Flag(
            "Fewer than half had a first birth before the cohort's youngest age, so there is no "
            "median."
        ),
    },
    workings={
        "years_of_birth": AuditTable(
            "The years in which each age cohort was born.",
            {
                "cohort": "The cohort's case.",
                "earliest_year": "The earliest Gregorian year of birth.",
                "latest_year": "The latest.",
            },
        )
    },
    sources=_sources,
    explain=_explain,
    usual_case="age40-49",
)
