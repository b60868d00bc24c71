"""Recompute the papers' tables from the inputs that they print."""

from pathlib import Path

from parityflow.evidence.papers import recompute_papers
from parityflow.evidence.papers.overview import overview
from parityflow.files import write_text
from parityflow.pipeline.store.folder import new_folder


def run(folder: Path) -> None:
    papers = recompute_papers()
    with new_folder(folder) as out:
        for paper in papers:
            out.csv(paper.name, paper.frame())
        write_text(out.path / "overview.md", overview(papers))
