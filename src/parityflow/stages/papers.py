"""Recompute the papers' tables from the inputs that they print."""

from parityflow.evidence.papers import recompute_papers
from parityflow.evidence.papers.overview import overview
from parityflow.files import write_text
from parityflow.runner.task import Task
from parityflow.store.folder import new_folder


def run(task: Task) -> None:
    papers = recompute_papers()
    with new_folder(task.folder) as folder:
        for paper in papers:
            folder.csv(paper.name, paper.frame())
        write_text(folder.path / "overview.md", overview(papers))
