"""The comparisons as one Markdown page."""

from decimal import Decimal

import numpy as np
import pandas as pd

from parityflow.evidence.markdown import markdown_table
from parityflow.evidence.papers.comparison import Paper, PrintedFigure, RecomputedTable

_HEADING = """# The papers' tables, recomputed

Each cell reads published / **recomputed**, and a dash stands for a figure that is not printed or
cannot be recomputed. The inputs are rounded as printed, so last digits can differ. The CSV files
hold the same cells at full precision, and docs/papers.md explains the larger differences.
"""
_PLACES_IF_UNPRINTED = 4


def overview(papers: list[Paper]) -> str:
    sections = [_HEADING]
    for paper in papers:
        sections.append(f"## {paper.authors}\n\n{paper.source}. See `{paper.name}.csv`.\n")
        sections += map(_section, paper.comparisons)
    return "\n".join(sections)


def _section(comparison: RecomputedTable) -> str:
    """One table as Markdown. Each distinct remark on its cells becomes a numbered note."""
    remarks = list(dict.fromkeys(cell.remark for cell in comparison.cells if cell.remark))
    rows: dict[str, dict[str, str]] = {}
    for cell in comparison.cells:
        note = f" ({remarks.index(cell.remark) + 1})" if cell.remark else ""
        rows.setdefault(cell.row, {"": cell.row})[cell.column] = _pair(cell) + note
    table = markdown_table(pd.DataFrame(rows.values()))
    notes = "".join(f"{number}. {remark}\n" for number, remark in enumerate(remarks, start=1))
    sections = [f"### {comparison.table}\n", f"{comparison.basis}\n", table, notes]
    return "\n".join(filter(None, sections))


def _pair(cell: PrintedFigure) -> str:
    if cell.published is None:
        published, places = "–", _PLACES_IF_UNPRINTED
    else:
        published, places = str(cell.published), -int(Decimal(cell.published).as_tuple().exponent)
    recomputed = "–" if np.isnan(cell.recomputed) else f"**{cell.recomputed:.{places}f}**"
    return f"{published} / {recomputed}"
