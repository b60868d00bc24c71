"""What a survey is: its round, its dates, who is in it, and the variables that it has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from parityflow.survey.india import ROUNDS, Round
from parityflow.survey.layouts.variables import FACTORS

USUAL_AGES = (15, 49)
# Births after this age are so few that a sample which stops here still gets a TFR.
LEAST_OLDEST_AGE = 44

# The ways in which a file's women can have been selected, each with the clause that follows
# "women". `SurveyDescription.who` words the first two itself.
SELECTIONS = {
    "married": "",
    "mothers": "",
    "not_married": "who are not in a union",
    "married_young": "who married young",
    "no_widows": "who are not widowed or divorced",
    "some_mothers": "who are childless or have a birth history",
    "few_childless": "who were chosen partly for having children",
    "by_sex": "who were chosen by their children's sex",
    "no_child_died": "who have no dead child in their histories",
    "few_children": "who were chosen for having few children",
    "recent_mothers": "who were chosen for a recent birth",
    "no_recent_birth": "who have had no recent birth",
    "users": "who use contraception",
    "non_users": "who use no contraception",
    # These describe one area of a file whose other areas are complete.
    "wives": "who have married",
    "with_children": "who have children",
    "by_births": "who were chosen by their births",
    "some_ages": "of some ages",
}
# These selections bias every ratio and rate, mostly because they depend on the births counted.
_BY_OUTCOME = {"few_children", "recent_mothers", "no_recent_birth", "by_sex"}
_BY_OUTCOME |= {"by_births", "some_ages"}
_BY_MOTHERHOOD = {"mothers", "some_mothers", "few_childless", "with_children"}
# These leave a large part of all women, so their figures are given with a flag.
_MILD = {"no_widows", "users", "non_users", "no_child_died"}


@dataclass(frozen=True, kw_only=True)
class Findings:
    """What one check of the records found.

    A subclass adds fields that are named as those of `SurveyDescription`.
    """

    notes: Sequence[str] = ()
    flags: Sequence[str] = ()


@dataclass(frozen=True)
class SurveyDescription:
    """What a survey's file was found to be. It never changes once it is made.

    It is stored as `2_tidy/facts.json`. Every field has a default, so that the descriptions
    stored by earlier releases still load.

    Parameters
    ----------
    code, round, india, simulated
        v000; the NFHS round, as "nfhs3"; whether the survey is Indian; whether it is simulated.
    year, odd_year
        The mean date of interview, and whether it is implausible for the recode's phase.
    calendar_offset
        The months to add to the file's dates to reach the Gregorian calendar.
    first_interview, last_interview
        Century month codes, in the file's own calendar.
    ever_married
        Whether only ever-married women were interviewed.
    subset
        Whether `sample: subset` asks to study the women in the file, whoever they are.
    declared
        Whether `sample` declares all women or ever-married women. Doubts about who is in the
        file are then only in `flags` and `notes`.
    selections
        The ways in which the women were selected, as keys of `SELECTIONS`.
    lowest_parity
        Above 0 if the women with fewer children were dropped.
    youngest_age, oldest_age, missing_ages
        The ages that the sample was meant to cover, and those dropped from between them.
    selected_in_part
        The selection made in each region or residence that differs from the rest of the file.
    history_months
        How far back the birth histories are complete. None if they are complete throughout.
    unusable_factors
        The all-women factors that are in the file, but blank or 100 for every woman.
    regions, absent_regions
        The regions that have women with a weight, and the labelled regions that have none.
    only
        What all the women have in common, as {"residence": "urban"}.
    women_read, women, births, clusters
        Counts. `women_read` includes the women set aside, but not men or empty or repeated rows.
    variables
        The standard variables that the file has.
    flags, notes
        The flags that every estimate inherits, and the sentences to show to the user.

    Examples
    --------
    >>> wives = SurveyDescription(ever_married=True, oldest_age=44, variables=("awfactt",))
    >>> wives.sample
    'ever-married women aged 15-44, with all-women factors'
    >>> wives.counts_all_women
    True
    """

    code: str | None = None
    round: str | None = None
    india: bool = False
    simulated: bool = False

    year: float | None = None
    odd_year: bool = False
    calendar_offset: int = 0
    first_interview: int | None = None
    last_interview: int | None = None

    ever_married: bool = False
    subset: bool = False
    declared: bool = False
    selections: tuple[str, ...] = ()
    lowest_parity: int = 0
    youngest_age: int = USUAL_AGES[0]
    oldest_age: int = USUAL_AGES[1]
    missing_ages: tuple[int, ...] = ()
    selected_in_part: Mapping[str, str] = field(default_factory=dict)
    history_months: int | None = None
    unusable_factors: tuple[str, ...] = ()

    regions: tuple[str, ...] = ()
    absent_regions: tuple[str, ...] = ()
    only: Mapping[str, str] = field(default_factory=dict)

    women_read: int = 0
    women: int = 0
    births: int = 0
    clusters: int = 0
    variables: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        # JSON gives lists, which could be changed in place.
        for name, value in vars(self).items():
            if isinstance(value, list):
                object.__setattr__(self, name, tuple(value))

    @classmethod
    def from_findings(cls, *findings: Findings, **counts: int) -> Self:
        """Join the findings of every check. Their notes and flags keep the order given."""
        values: dict[str, Any] = {k: v for each in findings for k, v in vars(each).items()}
        values["notes"] = [note for each in findings for note in each.notes]
        values["flags"] = list(dict.fromkeys(flag for each in findings for flag in each.flags))
        return cls(**values | counts)

    @property
    def factors(self) -> list[str]:
        """The all-women factors that apply."""
        if not self.ever_married or self.subset:
            return []
        usable = set(self.variables) - set(self.unusable_factors)
        return [factor for factor in FACTORS.values() if factor in usable]

    @property
    def lacks_factors(self) -> bool:
        return self.ever_married and not self.subset and not self.factors

    @property
    def counts_all_women(self) -> bool:
        """Whether the women, with their factors, add up to a whole population."""
        # The factors were made for all ever-married women, and are wrong for a selection of them.
        harmless = {"no_child_died"} if self.ever_married else _MILD
        return self.subset or (not self.lacks_factors and set(self.selections) <= harmless)

    @property
    def lacks_childless_share(self) -> bool:
        """Whether childless women are missing, or are not in their true proportion."""
        return not self.subset and not _BY_MOTHERHOOD.isdisjoint(self.selections)

    @property
    def is_chosen_by_outcome(self) -> bool:
        """Whether the women were selected in a way that biases every ratio and rate."""
        return not self.subset and not _BY_OUTCOME.isdisjoint(self.selections)

    @property
    def has_limited_ages(self) -> bool:
        is_cut = self.youngest_age > USUAL_AGES[0] or self.oldest_age < USUAL_AGES[1]
        return is_cut or bool(self.missing_ages)

    @property
    def ages(self) -> str:
        """As '15-24, 35-49'."""
        held = sorted({*range(self.youngest_age, self.oldest_age + 1)} - {*self.missing_ages})
        firsts = [age for age in held if age - 1 not in held]
        lasts = [age for age in held if age + 1 not in held]
        spans = zip(firsts, lasts, strict=True)
        return ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in spans)

    @property
    def nfhs(self) -> Round | None:
        return ROUNDS.get(self.round or "")

    @property
    def country(self) -> str:
        """The two letters that begin v000, or "" if the file has none."""
        return "IA" if self.india else (self.code or "")[:2]

    @property
    def phase(self) -> int | None:
        """The number of the DHS recode, which ends v000."""
        digit = (self.code or "")[2:3]
        return int(digit) if digit.isdecimal() else None

    @property
    def who(self) -> str:
        """The women in words, as 'currently married women aged 15-44'."""
        words = ["mothers" if "mothers" in self.selections else "women"]
        if "married" in self.selections:
            words.insert(0, "currently married")
        elif self.ever_married:
            words.insert(0, "ever-married")
        if self.lowest_parity > 1:
            words.append(f"of {self.lowest_parity} or more children")
        if self.has_limited_ages or self.oldest_age > USUAL_AGES[1]:
            words.append(f"aged {self.ages}")
        clauses = " and ".join(filter(None, (SELECTIONS[each] for each in self.selections)))
        return " ".join([*words, clauses]).strip()

    @property
    def sample(self) -> str:
        """Who is in the file, and whom the estimates describe."""
        if self.subset:
            return f"{self.who}, studied as a subset"
        if self.selections:
            return f"only {self.who}"
        if self.selected_in_part:
            areas = listed(list(self.selected_in_part))
            return f"only a selection of the {self.who} in {areas}, and all of them elsewhere"
        if self.ever_married:
            return f"{self.who}, {'with' if self.factors else 'without'} all-women factors"
        return f"all {self.who}"

    @property
    def histories(self) -> str:
        if self.history_months is None:
            return "whole"
        if self.history_months == 0:
            return "incomplete"
        return f"whole only for the last {self.history_months} months"

    @property
    def area(self) -> str:
        """The regions, and the one residence, education or the like that every woman has."""
        parts = [f"{name} {label} only" for name, label in self.only.items()]
        if len(self.regions) > 3:
            parts.insert(0, f"{len(self.regions)} {'states' if self.india else 'regions'}")
        elif self.regions:
            parts.insert(0, ", ".join(map(as_region, self.regions)))
        return "; ".join(parts)


def listed(names: Sequence[str], most: int = 5) -> str:
    """The first few names, and a count of the others."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def as_region(name: str) -> str:
    """A region's name for a sentence: "region 3" if it has only a number."""
    return f"region {name}" if name.isdecimal() else name
