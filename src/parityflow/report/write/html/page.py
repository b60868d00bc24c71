"""report.html: one file, with the first answers written out and every view packed inside."""

import base64
import gzip
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import TypedDict

from jinja2 import Environment, FileSystemLoader
from markupsafe import Markup
from pydantic_core import to_json

from parityflow.methods.base.estimates import VERY_SMALL_SAMPLE
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.questions import QUESTIONS
from parityflow.report.questions.answer import Answer
from parityflow.report.results.selection import MANY_SURVEYS, detailed_groups
from parityflow.report.results.survey import Group, Results
from parityflow.report.tables.fertility import surveys_table
from parityflow.report.wording import words
from parityflow.report.wording.paragraph import methods_paragraph
from parityflow.report.write.html import markup

_TEMPLATES = Path(__file__).parent / "templates"
Slots = dict[str, str]  # HTML, by the id of the element that it fills


class PackedGroup(TypedDict):
    by: str
    name: str
    packed: str


class PackedSurvey(TypedDict):
    name: str
    packed: str
    groups: list[PackedGroup]


@dataclass
class ReportPage:
    """Surveys are added one at a time, and only their packed views are kept."""

    run: Sequence[Results]
    _surveys: list[PackedSurvey] = field(default_factory=list)
    _opening: Slots = field(default_factory=dict)

    def add(self, main: ChosenGroup, answers: Mapping[str, Answer], places: str) -> None:
        """`answers` are the main group's, and `places` is the survey's maps and districts."""
        results = main.results
        of_survey = {"paragraph": escape(methods_paragraph(results)), "groups-places": places}
        of_main = _heading(main)
        for question in QUESTIONS:
            slots = of_main if question.of_each_group else of_survey
            slots |= _slots(question.key, answers[question.key])
        views = [_view(main, of_main)]
        for group in self._other_groups(results):
            subject = main.about(group)
            slots = _heading(subject)
            for question in (each for each in QUESTIONS if each.of_each_group):
                slots |= _slots(question.key, question.answer(subject))
            views.append(_view(subject, slots))
        self._surveys.append(
            {"name": words.survey_name(results), "packed": _pack(of_survey), "groups": views}
        )
        self._opening = self._opening or of_survey | of_main

    def _other_groups(self, results: Results) -> list[Group]:
        groups = [
            group for group in detailed_groups(results)[1:] if not results.is_too_small(group)
        ]
        if len(self.run) > MANY_SURVEYS:
            return [group for group in groups if group.by == "region"]
        return groups

    def html(self, failed: Sequence[str]) -> str:
        environment = Environment(loader=FileSystemLoader(_TEMPLATES), autoescape=True)
        overview = markup.exhibits([surveys_table(self.run)]) if len(self.run) > 1 else ""
        return environment.get_template("report.html").render(
            questions=QUESTIONS,
            surveys=self._surveys,
            opening={slot: Markup(html) for slot, html in self._opening.items()},
            overview=Markup(overview),
            simulated=any(results.simulated for results in self.run),
            failed=failed,
            fewest=VERY_SMALL_SAMPLE,
        )


def _heading(subject: ChosenGroup) -> Slots:
    return {"whose": escape(words.whose(subject.results, subject.group))}


def _slots(key: str, answer: Answer) -> Slots:
    return {
        f"{key}-answer": markup.answer(answer),
        f"{key}-more": markup.on_demand(answer.on_demand),
    }


def _view(subject: ChosenGroup, slots: Slots) -> PackedGroup:
    return {
        "by": words.capitalised(words.grouping_name(subject.group.by)),
        "name": words.group_name(subject.results, subject.group),
        "packed": _pack(slots),
    }


def _pack(slots: Slots) -> str:
    return base64.b64encode(gzip.compress(to_json(slots), 6, mtime=0)).decode()
