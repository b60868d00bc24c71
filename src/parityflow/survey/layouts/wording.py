"""Rewriting messages in the variable names of the user's own file.

Notes and errors are written with DHS's names. Where one reaches the user, `in_own_names` replaces
each name by the file's own, or by a description if the file has no such variable.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from parityflow.errors import ParityflowError

# Settings stand in backticks and the user's values in quotes. Both must stay as they are.
_LITERAL = r"`[^`]*`|(?<!\w)'[^']*'(?!\w)"
_NAME = r"\b(?P<name>[a-z]+\d*[a-z]?)(?:_(?P<slot>\d\d))?\b"
_JOINED = re.compile(r"(\b[\w' ]{3,80}?) (?:or|and) \1\b")


def in_own_names(text: str, names: Mapping[str, str]) -> str:
    """Replace DHS's variable names in a message.

    >>> in_own_names("It needs v312: see `columns.v312`.", {"v312": "CP2"})
    'It needs CP2: see `columns.v312`.'
    """
    if not names:
        return text

    def own_name(match: re.Match[str]) -> str:
        if match["name"] not in names:
            return match[0]
        own, slot = names[match["name"]], match["slot"]
        if slot is None:
            return own
        return own.replace("*", slot) if "*" in own else own

    rewritten = re.sub(f"{_LITERAL}|{_NAME}", own_name, text)
    # Two of DHS's variables can have one counterpart, as in "HH1 or HH1".
    return text if rewritten == text else _JOINED.sub(r"\1", rewritten)


@contextmanager
def errors_in_own_names(names: Mapping[str, str]) -> Iterator[None]:
    """Rewrite the message of any `ParityflowError` that is raised inside."""
    try:
        yield
    except ParityflowError as error:
        error.args = (in_own_names(str(error), names),)
        raise
