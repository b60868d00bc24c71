"""The six questions that the report answers, each from the numbers, in a module of its own."""

from collections.abc import Callable
from typing import NamedTuple

from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.questions import change, children, groups, methods, sons, trust
from parityflow.report.questions.answer import Answer


class ReportQuestion(NamedTuple):
    key: str
    short: str
    text: str
    answer: Callable[[ChosenGroup], Answer]
    of_each_group: bool = True


QUESTIONS = (
    ReportQuestion("file", "File", "What is this file, and can I trust it?", trust.answer, False),
    ReportQuestion(
        "children",
        "Children",
        "How many children do women have, and at which birth do they stop?",
        children.answer,
    ),
    ReportQuestion(
        "groups",
        "Groups",
        "Which regions and groups differ, by how much, and at which birth?",
        groups.answer,
    ),
    ReportQuestion("change", "Change", "How has it changed?", change.answer),
    ReportQuestion(
        "sons",
        "Sons",
        "Does progression differ by sons already born, or by son preference?",
        sons.answer,
    ),
    ReportQuestion(
        "methods",
        "Methods",
        "How do the papers’ methods and cases compare with the TFR, and which should I quote?",
        methods.answer,
    ),
)
