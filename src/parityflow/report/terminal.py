"""The summary that ends a run."""

import textwrap
from collections.abc import Iterator, Sequence

from parityflow.report import provenance
from parityflow.report.across import surveys_table
from parityflow.report.flat import as_text
from parityflow.report.intervals import mrbi_parameters
from parityflow.report.progression import headline_table
from parityflow.report.results import Results

MOST_IN_DETAIL = 5
_WIDTH = 100


def summary(run: Sequence[Results]) -> str:
    blocks = ["\n".join(_survey(results)) for results in run] if len(run) <= MOST_IN_DETAIL else []
    if len(run) > 1:
        table = surveys_table(run)
        table.header, table.rows = table.header[:8], [row[:8] for row in table.rows]
        blocks.append(as_text(table))
    if len(run) > MOST_IN_DETAIL:
        blocks.append("Each survey's notes and warnings are in the report, under Data quality.")
    return "\n\n".join(blocks) + "\n"


def _survey(results: Results) -> Iterator[str]:
    group = results.main_group
    yield results.title(group)
    for text in filter(
        None, (provenance.description(results), provenance.against_published(results))
    ):
        yield textwrap.fill(text, _WIDTH)
    if table := headline_table(results, group) or mrbi_parameters(results, group):
        yield f"\n{as_text(table)}\n"
    remarks = {"Note": results.about["notes"], "Warning": provenance.warnings(results)}
    for kind, texts in remarks.items():
        yield from (
            textwrap.fill(f"{kind}: {text}", _WIDTH, subsequent_indent="  ") for text in texts
        )
