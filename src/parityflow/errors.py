"""The exception and the warning that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches


class ParityflowError(Exception):
    """A mistake in the input or the config. The message gives the cause, then the remedy."""


class ParityflowNote(UserWarning):
    """Something was left out or assumed, and the estimates stand."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence naming the choice nearest to a mistyped word."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(word.lower(), by_lower_case, n=1, cutoff=0)
    return f"The nearest valid one is '{by_lower_case[nearest[0]]}'." if nearest else ""
