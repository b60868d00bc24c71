"""What a survey is: its round, its dates, who is in it, and the variables that it has."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from parityflow.survey.coverage.ages import USUAL_AGES
from parityflow.survey.india import ROUNDS, Round
from parityflow.survey.layouts.variables import FACTORS

# The ways in which a file's women can have been chosen. Those that `SurveyDescription.who` does
# not put before the noun have a clause to follow it.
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
    # These are said of one area of a file, whose other women were not so chosen.
    "wives": "who have married",
    "with_children": "who have children",
    "by_births": "who were chosen by their births",
    "some_ages": "of some ages",
}
# No ratio or rate of these means what it says. Most are chosen by their own births.
_BY_OUTCOME = {"few_children", "recent_mothers", "no_recent_birth", "by_sex"}
_BY_OUTCOME |= {"by_births", "some_ages"}
_BY_MOTHERHOOD = {"mothers", "some_mothers", "few_childless", "with_children"}
# Their figures are those of a large part of all women, or nearly the whole's. They are flagged.
_MILD = {"no_widows", "users", "non_users", "no_child_died"}


@dataclass
class SurveyDescription:
    """Saved as JSON beside the tidy data, and shown in the report.

    Every field has a default, so that the description of an earlier release still load.
    """

    code: str | None = None  # v000
    round: str | None = None
    india: bool = False
    simulated: bool = False

    year: float | None = None  # the mean date of interview
    odd_year: bool = False  # it does not fit the recode's phase
    calendar_offset: int = 0  # months to add to the file's dates to reach the Gregorian calendar
    first_interview: int | None = None  # month codes, in the file's own calendar
    last_interview: int | None = None

    ever_married: bool = False
    subset: bool = False  # the user means to study the women in the file, whoever they are
    selections: list[str] = field(default_factory=list)  # keys of SELECTIONS
    lowest_parity: int = 0  # above 0 where women with fewer children were dropped
    youngest_age: int = USUAL_AGES[0]  # of the sample's design, in completed years
    oldest_age: int = USUAL_AGES[1]
    missing_ages: list[int] = field(default_factory=list)  # dropped from between those two
    selected_in_part: dict[str, str] = field(default_factory=dict)  # an area, and its selection
    history_months: int | None = None  # how far back the histories are whole; None if all the way
    unusable_factors: list[str] = field(default_factory=list)  # blank for every woman

    regions: list[str] = field(default_factory=list)  # those with women who have a weight
    absent_regions: list[str] = field(default_factory=list)  # labelled, with no such women
    only: dict[str, str] = field(default_factory=dict)  # as {"residence": "urban"}

    women_read: int = 0  # without rows that are empty or repeated
    women: int = 0
    births: int = 0
    clusters: int = 0
    variables: list[str] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)  # words that estimates inherit
    notes: list[str] = field(default_factory=list)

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
        # Factors were made for all wives, and fit no selection of them.
        harmless = {"no_child_died"} if self.ever_married else _MILD
        return self.subset or (not self.lacks_factors and set(self.selections) <= harmless)

    @property
    def lacks_childless_share(self) -> bool:
        return not self.subset and not _BY_MOTHERHOOD.isdisjoint(self.selections)

    @property
    def is_chosen_by_outcome(self) -> bool:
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
        if self.has_limited_ages:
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
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def as_region(name: str) -> str:
    """A region that has no label is more than a bare number in a sentence."""
    return f"region {name}" if name.isdecimal() else name
