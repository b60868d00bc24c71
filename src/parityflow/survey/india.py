"""India's survey rounds, states and zones, from `india.toml`."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path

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
    name: Round(name=name, **{**facts, "states": {int(k): v for k, v in facts["states"].items()}})
    for name, facts in _DATA["rounds"].items()
}
AREAS = [Area(**area) for area in _DATA["areas"]]
ZONES: dict[str, list[str]] = _DATA["zones"]


def _letters(label: str) -> str:
    return re.sub(r"\[.*?\]|[^a-z]", "", label.lower().replace("&", "and"))


_STATES = {_letters(state): state for states in ZONES.values() for state in states} | {
    _letters(spelling): state for spelling, state in _DATA["spellings"].items()
}


def state_name(label: str) -> str | None:
    """The one spelling of the state that a label names, if it names one."""
    return _STATES.get(_letters(label))


def find_round(v000: str | None) -> Round | None:
    """The round with this country and phase code."""
    return next((each for each in ROUNDS.values() if each.v000 == v000), None)
