"""What a survey is: its round, its sample, and the variables that it has."""

from dataclasses import dataclass, field

import numpy as np

from parityflow.errors import ParityflowError
from parityflow.survey import india
from parityflow.survey.recode import Recode
from parityflow.survey.settings import SurveySettings
from parityflow.survey.variables import FACTORS, PER_BIRTH, PER_WOMAN

# Months to add to a survey's own calendar to reach the Gregorian one.
_CALENDARS = {"ET": 92, "NP3": 519, "NP": -681, "AF": 255}
_TOO_MANY_TO_ALL_BE_MARRIED = 500


@dataclass
class Facts:
    """Saved as JSON beside the tidy data, and shown in the report."""

    code: str | None = None  # v000
    round: str | None = None
    india: bool = False
    simulated: bool = False
    ever_married: bool = False
    year: float | None = None  # the mean date of interview
    calendar_offset: int = 0  # months to add to the file's dates to reach the Gregorian calendar
    first_interview: int | None = None  # month codes, in the file's own calendar
    last_interview: int | None = None
    youngest_age: int = 15  # of the sample's design, in completed years
    oldest_age: int = 49
    history_months: int | None = None  # how far back births were asked; None if all were
    women_read: int = 0
    women: int = 0
    births: int = 0
    clusters: int = 0
    variables: list[str] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)  # words that estimates inherit
    notes: list[str] = field(default_factory=list)

    @property
    def factors(self) -> list[str]:
        """The all-women factors that apply."""
        return [f for f in FACTORS.values() if f in self.variables and self.ever_married]

    @property
    def lacks_factors(self) -> bool:
        return self.ever_married and not self.factors


def identify(recode: Recode, settings: SurveySettings) -> Facts:
    facts = Facts(women_read=len(recode.data))
    facts.variables = [name for name in (*PER_WOMAN, *PER_BIRTH) if name in recode]
    facts.simulated = "simulated" in recode and bool((recode.numbers("simulated") == 1).any())
    facts.code = _survey_code(recode)
    nfhs = _round(facts, settings.round)
    facts.round = nfhs.name if nfhs else None
    facts.india = facts.code.startswith("IA") if facts.code else bool(nfhs) or _has_states(recode)
    facts.ever_married = _is_ever_married(recode, settings.sample, nfhs, facts.notes)
    if facts.lacks_factors:
        facts.notes.append(
            "Only ever-married women were interviewed, and the file has no all-women factors "
            "(awfactt), so nothing that counts all women can be estimated. If single women were "
            "interviewed too, set `sample: all_women`."
        )
    return facts


def calendar_offset(code: str | None) -> int:
    return _CALENDARS.get(code or "", _CALENDARS.get((code or "")[:2], 0))


def gregorian_year(month_code: float, offset: int) -> float:
    return round(1900 + (month_code + offset - 0.5) / 12, 2)


def _survey_code(recode: Recode) -> str | None:
    if "v000" not in recode:
        return None
    codes = sorted({str(code).strip().upper() for code in recode.data["v000"].dropna().unique()})
    if len(codes) > 1:
        raise ParityflowError(
            f"The file pools several surveys (v000 is {', '.join(codes[:4])}), whose weights and "
            "region codes do not mix. Run each survey from its own file."
        )
    return codes[0]


def _round(facts: Facts, expected_name: str | None) -> india.Round | None:
    found, expected = india.find_round(facts.code), india.ROUNDS.get(expected_name or "")
    if expected is None or facts.code is None:
        return found or expected
    if found and found is not expected:
        raise ParityflowError(
            f"The config expects {expected.title}, but the file is {found.title} (v000 is "
            f"{facts.code}). Run it as `{found.name}`, or give {expected.file}."
        )
    if found is None:
        facts.notes.append(
            f"The config expects {expected.title}, but v000 is {facts.code}, which is no NFHS "
            "round. Check that this is the file you meant."
        )
    return found


def _has_states(recode: Recode) -> bool:
    if "v024" not in recode:
        return False
    labels = recode.labels.get("v024", {})
    names = [labels.get(value, str(value)) for value in recode.data["v024"].dropna().unique()]
    return all(india.state_name(name) for name in names)


def _is_ever_married(
    recode: Recode, sample: str, nfhs: india.Round | None, notes: list[str]
) -> bool:
    if sample != "auto":
        return sample == "ever_married"
    declared = recode.numbers("v020")
    if (declared == 1).any():
        return True
    status = recode.numbers("v501" if "v501" in recode else "v502")
    has_single_women = bool((status == 0).any())
    if any((recode.numbers(factor) > 100).any() for factor in FACTORS.values()):
        if has_single_women:
            notes.append(
                "The all-women factors were not used, since the file holds never-married women. "
                "Set `sample: ever_married` to use them."
            )
        return not has_single_women
    if has_single_women:
        return False
    all_married = np.isfinite(status).sum() > _TOO_MANY_TO_ALL_BE_MARRIED
    return bool(all_married or (nfhs and nfhs.ever_married))
