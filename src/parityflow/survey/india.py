"""India's survey rounds, states and zones, from `india.toml`."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

_DATA = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Round:
    """What is known of one NFHS round before its file is opened."""

    name: str
    number: int
    years: str
    file: str
    v000: str
    women: int
    ever_married: bool
    birth_slots: int
    tfr: float
    tfr_confirmed: bool
    caste: str
    states: dict[int, str]
    district: str | None = None
    health_years: int = 5  # the child-health questions cover births since January this long ago

    @property
    def calendar_years(self) -> range:
        first = int(self.years[:4])
        return range(first, first + (int(self.years[-2:]) - first) % 100 + 1)

    @property
    def state_names(self) -> set[str]:
        return {state_name(label) or label for label in self.states.values()}

    @property
    def title(self) -> str:
        return f"NFHS-{self.number} ({self.years})"


@dataclass(frozen=True)
class Area:
    """States that must be merged to compare rounds on both sides of a boundary change."""

    name: str
    states: list[str]
    changed_in: int

    @property
    def label(self) -> str:
        others = [state for state in self.states if state not in self.name]
        return f"{self.name} (with {', '.join(others)})" if others else self.name


ROUNDS = {
    name: Round(
        name=name,
        **{**description, "states": {int(k): v for k, v in description["states"].items()}},
    )
    for name, description in _DATA["rounds"].items()
}
AREAS = [Area(**area) for area in _DATA["areas"]]
ZONES: dict[str, list[str]] = _DATA["zones"]


def _letters(label: str) -> str:
    return re.sub(r"\[.*?\]|[^a-z]", "", label.lower().replace("&", "and"))


_STATES = {_letters(state): state for states in ZONES.values() for state in states} | {
    _letters(spelling): state for spelling, state in _DATA["spellings"].items()
}


@cache
def state_name(label: str) -> str | None:
    """The one spelling of the state that a label names, if it names one."""
    return _STATES.get(_letters(label))


def name_states(labels: Mapping[Any, str], nfhs: Round | None) -> dict[Any, str]:
    """The state of each code: by its label, a near spelling, or else the round's own code.

    In the file of a single state the codes are regions within it, and they keep their labels.
    """
    states = {code: state_name(label) or _near_spelling(label) for code, label in labels.items()}
    with_label = [code for code, label in labels.items() if not label.isdecimal()]
    if 2 * sum(states[code] is not None for code in with_label) < len(with_label):
        return dict(labels)
    by_code = {code: state_name(label) for code, label in nfhs.states.items()} if nfhs else {}
    # Once a file has been renumbered, as by Stata's encode, the round's codes name other states.
    labels_agree = all(by_code.get(code) == state for code, state in states.items() if state)
    # Unlabelled codes that start at 1, in a round that has no state 1, are not the round's codes.
    codes_agree = bool(with_label) or 1 not in labels or 1 in by_code
    if labels_agree and codes_agree:
        states = {code: state or by_code.get(code) for code, state in states.items()}
    return {code: state or labels[code] for code, state in states.items()}


def _near_spelling(label: str) -> str | None:
    nearest = get_close_matches(_letters(label), _STATES, n=1, cutoff=0.88)
    return _STATES[nearest[0]] if nearest else None


def find_round(v000: str | None) -> Round | None:
    """The round with this country and phase code."""
    return next((each for each in ROUNDS.values() if each.v000 == v000), None)
