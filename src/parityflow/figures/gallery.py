"""Finding a survey's figures by name, each with the words that a reader of it alone needs."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

from parityflow.glossary import flag
from parityflow.report.charts.catalogue import ACROSS_SURVEYS, CHARTS
from parityflow.report.charts.data import Chart
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.maps import Maps
from parityflow.report.maps.choropleth import Choropleth
from parityflow.report.results.load import load_trends
from parityflow.report.results.rounds import Trends
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.report.wording import caveats, words

_MOST_SURVEYS_NAMED = 5
_MOST_CAUTIONS_STATED = 2


class Exhibit(NamedTuple):
    """A chart or a map, with its caption."""

    content: Chart | Choropleth
    whose: str  # the survey and the group
    note: str
    simulated: bool


class Gallery:
    """The figures of a run. `load_run` is called only for a figure that depends on other surveys:
    a trend, or a map with its shared colour scale."""

    def __init__(self, load_run: Callable[[], Sequence[Results]]) -> None:
        self._load_run = load_run

    @cached_property
    def _run(self) -> Sequence[Results]:
        return self._load_run()

    @cached_property
    def _trends(self) -> Trends:
        return load_trends(self._run, followed_only=True)

    @cached_property
    def maps(self) -> Maps:
        return Maps(self._run)

    def chart(self, name: str, results: Results, group: Group) -> Exhibit | None:
        """None if the group has nothing that this chart can show."""
        trends = self._trends if name in ACROSS_SURVEYS else load_trends([])
        chart = CHARTS[name](ChosenGroup(results, group, trends))
        if not chart:
            return None
        surveys = chart.surveys or [results]
        method = (chart.interval_method or _design(surveys)) if chart.has_intervals else ""
        note = words.sentences(chart.note, _caution(chart), method)
        return Exhibit(chart, chart.whose or _whose(surveys, group), note, results.simulated)

    def all_maps(self, results: Results, group: Group) -> dict[str, Exhibit]:
        whose = words.whose(results, group)
        return {
            each.name: Exhibit(each, whose, words.sentences(*each.notes), results.simulated)
            for each in self.maps.choropleths(results, group)
        }

    def find(self, name: str, results: Results, group: Group) -> Exhibit | None:
        if name in CHARTS:
            return self.chart(name, results, group)
        return self.all_maps(results, group).get(name)

    def titles(self, results: Results, group: Group) -> dict[str, str]:
        """The title of every figure that can be drawn for the group, by its name."""
        charts = {name: self.chart(name, results, group) for name in CHARTS}
        found = charts | self.all_maps(results, group)
        return {name: each.content.title for name, each in found.items() if each}


def _design(surveys: Sequence[Results]) -> str:
    """Surveys whose designs differ only in the number of clusters share one sentence."""
    designs = set(map(caveats.design, surveys))
    shared = {re.sub(r"over [\d,]+ clusters", "over each survey’s clusters", d) for d in designs}
    return shared.pop() if len(designs) > len(shared) == 1 else caveats.designs(surveys)


def _caution(chart: Chart) -> str:
    """A saved figure is read without the report's tables, so it states their cautions itself."""
    if len(chart.cautions) > _MOST_CAUTIONS_STATED:
        return "The report’s tables give the caution for each hollow mark."
    meanings = words.sentences(*(flag(word).meaning for word in chart.cautions))
    return f"Caution for hollow marks: {meanings}" if meanings else ""


def _whose(surveys: Sequence[Results], group: Group) -> str:
    if len(surveys) == 1:
        return words.whose(surveys[0], group)
    names = [words.whose(results, TOTAL) for results in surveys]
    text = words.listed(names)
    if len(names) > _MOST_SURVEYS_NAMED:
        text = f"{len(names)} surveys, from {names[0]} to {names[-1]}"
    return text if group == TOTAL else f"{words.group_name(surveys[0], group)}: {text}"
