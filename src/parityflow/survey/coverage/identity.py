"""Which survey a file is: its country and round."""

import numpy as np

from parityflow.errors import ParityflowError
from parityflow.survey import india
from parityflow.survey.description import SurveyDescription
from parityflow.survey.layouts.variables import PER_BIRTH, PER_WOMAN
from parityflow.survey.records.recode import Recode
from parityflow.survey.settings import SurveySettings


def identify(recode: Recode, settings: SurveySettings) -> SurveyDescription:
    description = SurveyDescription(notes=list(recode.notes), subset=settings.sample == "subset")
    description.variables = [name for name in (*PER_WOMAN, *PER_BIRTH) if name in recode]
    description.simulated = "simulated" in recode and bool((recode.numbers("simulated") == 1).any())
    description.code = _survey_code(recode)
    nfhs = _round(description, settings.round)
    description.round = nfhs.name if nfhs else None
    description.india = (
        description.code.startswith("IA") if description.code else bool(nfhs) or _has_states(recode)
    )
    return description


def _survey_code(recode: Recode) -> str | None:
    if "v000" not in recode:
        return None
    column = recode.data["v000"]
    # A number is a fill value, or a code that has lost its label.
    written = {str(each).strip().upper(): each for each in column.dropna().unique()}
    codes = {code: each for code, each in written.items() if code[:1].isalpha()}
    if len(codes) > 1:
        places = [
            f"{code} from row {np.argmax(column.isin([each])) + 1}" for code, each in codes.items()
        ]
        raise ParityflowError(
            f"The file pools several surveys (v000 is {', '.join(places[:4])}), whose weights and "
            "region codes do not mix. Run each survey from its own file."
        )
    return next(iter(codes), None)


def _round(description: SurveyDescription, expected_name: str | None) -> india.Round | None:
    found, expected = india.find_round(description.code), india.ROUNDS.get(expected_name or "")
    if expected is None or description.code is None:
        return found or expected
    if found and found is not expected:
        raise ParityflowError(
            f"The config expects {expected.title}, but the file is {found.title} (v000 is "
            f"{description.code}). Run it as `{found.name}`, or give {expected.file}."
        )
    if found is None:
        description.notes.append(
            f"The config expects {expected.title}, but v000 is {description.code}, which is no "
            "NFHS round. Check that this is the file you meant."
        )
    return found


def _has_states(recode: Recode) -> bool:
    if "v024" not in recode:
        return False
    labels = recode.labels.get("v024", {})
    names = [labels.get(value, str(value)) for value in recode.data["v024"].dropna().unique()]
    return all(india.state_name(name) for name in names)
