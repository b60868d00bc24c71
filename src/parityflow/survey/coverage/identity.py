"""Which survey a file is: its country and round."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from parityflow.errors import ParityflowError
from parityflow.survey.chance import hardly_any
from parityflow.survey.description import Findings
from parityflow.survey.india import ROUNDS, Round, find_round, state_name
from parityflow.survey.layouts.variables import PER_BIRTH, PER_WOMAN
from parityflow.survey.records.labels import label_or_code, labelled, plain
from parityflow.survey.records.recode import Recode
from parityflow.survey.records.rows import row_in_file


@dataclass(frozen=True, kw_only=True)
class Identity(Findings):
    code: str | None
    round: str | None
    india: bool
    simulated: bool
    variables: tuple[str, ...]

    @property
    def nfhs(self) -> Round | None:
        return ROUNDS.get(self.round or "")


def identify(recode: Recode, expected_round: str | None) -> Identity:
    """The survey's code and NFHS round. A file that names several surveys is refused."""
    _only_value(recode, "surveyid")
    code = _only_value(recode, "v000")
    nfhs, notes = _round(code, ROUNDS.get(expected_round or ""))
    return Identity(
        code=code,
        round=nfhs.name if nfhs else None,
        india=code.startswith("IA") if code else bool(nfhs) or _regions_are_states(recode),
        simulated="simulated" in recode and bool((recode.numbers("simulated") == 1).any()),
        variables=tuple(name for name in (*PER_WOMAN, *PER_BIRTH) if name in recode),
        notes=[*recode.notes, *notes],
        flags=recode.flags,
    )


def _only_value(recode: Recode, variable: str) -> str | None:
    """The one value, apart from strays, of a variable that names the survey."""
    if variable not in recode:
        return None

    def name(value: object) -> str | None:
        text = plain(value).strip().upper()
        # A number in v000 is a fill value, or a code that has lost its label.
        return text if text[:1].isalpha() or (text and variable != "v000") else None

    surveys = labelled(recode.data[variable], name)
    rows = {each: surveys == each for each in surveys.categories}
    first_row = {each: int(np.argmax(own)) for each, own in rows.items() if not hardly_any(own)}
    if len(first_row) > 1:
        first_row = dict(sorted(first_row.items(), key=lambda item: item[1]))
        places = [f"{each} from row {row_in_file(recode, row)}" for each, row in first_row.items()]
        value = recode.data[variable].iloc[next(iter(first_row.values()))]
        raise ParityflowError(
            f"The file pools several surveys ({variable} is {', '.join(places[:4])}), whose "
            "weights and region codes do not mix. Run each survey from its own file, or choose "
            f"one with `keep: {{{variable}: {plain(value)}}}`."
        )
    return next(iter(first_row or rows), None)


def _round(code: str | None, expected: Round | None) -> tuple[Round | None, list[str]]:
    found = find_round(code)
    if expected is None or code is None:
        return found or expected, []
    if found is None:
        return None, [
            f"The config expects {expected.title}, but v000 is {code}, which is no NFHS round. "
            "Check that this is the file you meant."
        ]
    if found is not expected:
        raise ParityflowError(
            f"The config expects {expected.title}, but the file is {found.title} (v000 is "
            f"{code}). Run it as `{found.name}`, or give {expected.file}."
        )
    return found, []


def _regions_are_states(recode: Recode) -> bool:
    if "v024" not in recode:
        return False
    column, labels = recode.data["v024"], recode.labels.get("v024", {})
    states = labelled(column, lambda code: state_name(label_or_code(code, labels)))
    return hardly_any(pd.isna(states) & column.notna().to_numpy())
