"""Checks on the names that a config uses."""

import re
from collections.abc import Callable, Iterable
from difflib import get_close_matches

from parityflow.errors import suggest
from parityflow.survey.variables import NAMED_VARIABLES

# Windows forbids most of these in a folder's name, and Snakemake reads braces as wildcards.
UNSAFE_IN_NAMES = re.compile(r'[<>:"/\\|?*{}%\x00-\x1f]|^[.\s-]|[.\s]$')
LONGEST_NAME = 100


def one_of(choices: Iterable[str]) -> Callable[[str], str]:
    def check(word: str) -> str:
        if word not in choices:
            raise ValueError(f"'{word}' is not known. {suggest(word, choices)}")
        return word

    return check


def check_name(name: str) -> str:
    if not 0 < len(name) <= LONGEST_NAME or UNSAFE_IN_NAMES.search(name):
        raise ValueError(f"'{name}' cannot serve as a name. Use letters, digits, '_' and '-'")
    return name


def check_near_miss(variable: str) -> None:
    """Any variable of the file is allowed, so only a likely slip can be refused this early."""
    nearest = get_close_matches(variable, NAMED_VARIABLES, n=1, cutoff=0.8)
    if nearest and variable not in NAMED_VARIABLES:
        raise ValueError(
            f"'{variable}' in by, cases or covariates is not known. The nearest valid one is "
            f"'{nearest[0]}'. If your file has such a variable, add "
            f"`columns: {{{variable}: {variable}}}`"
        )
