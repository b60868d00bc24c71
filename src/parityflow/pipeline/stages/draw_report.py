"""Write the report and the closing summary, which share their answers and maps."""

from collections.abc import Callable
from pathlib import Path

from parityflow.files import write_text
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.maps.atlas import Maps
from parityflow.report.questions import QUESTIONS
from parityflow.report.results.load import load_results, load_trends
from parityflow.report.results.selection import MANY_SURVEYS
from parityflow.report.write import terminal
from parityflow.report.write.html.page import ReportPage
from parityflow.report.write.html.places import places


def run(
    surveys: list[str],
    failed: list[str],
    html: Path,
    summary: Path,
    progress: Callable[[float], None],
) -> None:
    run = [load_results(Path(name)) for name in surveys]
    trends, maps, page = load_trends(run, followed_only=True), Maps(run), ReportPage(run)
    is_few = len(run) <= MANY_SURVEYS
    for done, results in enumerate(run):
        progress(done / len(run))
        subject = ChosenGroup(results, results.main_group, trends, in_depth=is_few)
        answers = {question.key: question.answer(subject) for question in QUESTIONS}
        page.add(subject, answers, places(results, maps))
        if len(run) > terminal.MOST_IN_DETAIL:
            results.forget()
    write_text(html, page.html(failed))
    write_text(summary, terminal.summary(run, trends, maps))
