"""The answer to one of the report's questions."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from parityflow.report.charts.data import Chart
from parityflow.report.tables.table import Table


class Remarks(NamedTuple):
    kind: Literal["warning", "note"]
    texts: Sequence[str]

    def __bool__(self) -> bool:
        return bool(self.texts)


Exhibit = Table | Chart | Remarks
Folds = Mapping[str, Sequence[Exhibit | None]]  # what is on demand, by its heading


@dataclass
class Answer:
    """A reply in words, the tables and charts shown under it, and those that open on demand."""

    reply: str
    also: str = ""  # further sentences, in smaller type
    shown: Sequence[Exhibit | None] = ()
    more: Callable[[], Folds] = dict  # called only if someone asks

    @property
    def is_answered(self) -> bool:
        return any(each and not isinstance(each, Remarks) for each in self.shown)

    @cached_property
    def on_demand(self) -> Folds:
        return self.more()
