"""One spelling for each variable's name, whichever program wrote the file."""

import re
from collections.abc import Callable, Sequence

from parityflow.errors import ParityflowError

_SLOT = re.compile(r"(.+)[$_.]([0-9]{1,2})")


def normalise(name: str) -> str:
    """Trim and lower-case a name, and write `B3$01`, `b3_1` and `b3.1` as `b3_01`."""
    name = name.strip().lower()
    slot = _SLOT.fullmatch(name)
    return f"{slot[1]}_{slot[2]:0>2}" if slot else name


def choose(names: Sequence[str], wanted: Callable[[str], bool], file: str) -> dict[str, int]:
    """The position of each wanted column by its normalised name, in the file's order."""
    chosen: dict[str, int] = {}
    for position, name in enumerate(map(normalise, names)):
        if not name or not wanted(name):
            continue
        if name in chosen:
            raise ParityflowError(
                f"{file} has two columns that both mean {name}: '{names[chosen[name]]}' and "
                f"'{names[position]}'. Drop or rename one of them."
            )
        chosen[name] = position
    return chosen
