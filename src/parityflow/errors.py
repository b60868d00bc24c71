"""The exception and the warning that users are meant to see."""

import errno
from collections.abc import Iterable
from difflib import get_close_matches

DISK_FULL = "The disk is full. Free some space and run again; finished steps are kept."
_LEAST_SIMILARITY = 0.4
_MOST_CHOICES_LISTED = 10


class ParityflowError(Exception):
    """A mistake in the input or the config. The message gives the cause, then the remedy."""


class ParityflowNote(UserWarning):
    """A warning that something was left out, assumed or found doubtful. The analysis goes on."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence naming the choice nearest to a mistyped word, or the choices if none is near."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    if nearest := get_close_matches(word.lower(), by_lower_case, n=1, cutoff=_LEAST_SIMILARITY):
        return f"The nearest valid one is '{by_lower_case[nearest[0]]}'."
    listed = [f"'{choice}'" for choice in by_lower_case.values()]
    verb = "are" if len(listed) <= _MOST_CHOICES_LISTED else "include"
    return f"The valid ones {verb} {', '.join(listed[:_MOST_CHOICES_LISTED])}." if listed else ""


def message_of(error: ParityflowError | OSError) -> str:
    """The message that the user sees for an error that is not a fault of the program."""
    return explain_os_error(error) if isinstance(error, OSError) else str(error)


def explain_os_error(error: OSError) -> str:
    """The cause and the remedy of a failure to read or write."""
    # pyarrow gives the system's words and no errno, and Windows has words of its own.
    says_full = any(words in str(error) for words in ("No space left", "not enough space"))
    if says_full or error.errno in (errno.ENOSPC, errno.EDQUOT):
        return DISK_FULL
    where = error.filename or "A file"
    if isinstance(error, PermissionError):
        return f"{where} cannot be opened. Close it in other programs, or check its permissions."
    return f"{where} cannot be used: {error.strerror or error}. Check the path and run again."
