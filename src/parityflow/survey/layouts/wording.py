"""Rewriting messages in the variable names of the user's own file.

Notes and errors are written with DHS's names. Where one reaches the user, `in_own_names` replaces
each name by the file's own, or by a description if the file has no such variable.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from parityflow.errors import ParityflowError
from parityflow.survey.layouts.variables import MEANINGS

# Settings stand in backticks and the user's values in quotes. Both must stay as they are.
_LITERAL = r"`[^`]*`|(?<!\w)'[^']*'(?!\w)"
_NAME = r"[a-z]+\d*[a-z]?"
_ONE = re.compile(rf"{_LITERAL}|\b(?P<name>{_NAME})(?:_(?P<slot>\d\d))?\b")
_IN_BRACKETS = re.compile(rf"{_LITERAL}| \((?P<name>{_NAME})\)")
_PAIR = re.compile(rf"{_LITERAL}|\b(?P<first>{_NAME}) (?:or|and) (?P<second>{_NAME})\b")


def in_own_names(text: str, names: Mapping[str, str]) -> str:
    """Replace DHS's variable names in a message.

    >>> in_own_names("It needs v312: see `columns.v312`.", {"v312": "CP2"})
    'It needs CP2: see `columns.v312`.'
    """
    if not names:
        return text

    def once(pair: re.Match[str]) -> str:
        """Two of DHS's variables may have one counterpart, which would give "PSU or PSU"."""
        first, second = pair["first"], pair["second"]
        return first if first in names and names[first] == names.get(second) else pair[0]

    def own_name(match: re.Match[str]) -> str:
        if match["name"] not in names:
            return match[0]
        own, before = names[match["name"]], match.string[: match.start()]
        if match["slot"]:
            return own.replace("*", match["slot"])
        # A name in brackets follows its description, which need not be repeated.
        if before.count("(") > before.count(")") and own.endswith(")"):
            return own.rpartition("(")[2][:-1]
        return own.removesuffix("_*")

    def unless_unnamed(bracket: re.Match[str]) -> str:
        """Drop a name in brackets if the file has no such variable, since it would say nothing."""
        own = names.get(bracket["name"], "")
        return "" if own == MEANINGS.get(bracket["name"]) else bracket[0]

    return _ONE.sub(own_name, _PAIR.sub(once, _IN_BRACKETS.sub(unless_unnamed, text)))


@contextmanager
def errors_in_own_names(names: Mapping[str, str]) -> Iterator[None]:
    """Rewrite the message of any `ParityflowError` that is raised inside."""
    try:
        yield
    except ParityflowError as error:
        error.args = (in_own_names(str(error), names),)
        raise
