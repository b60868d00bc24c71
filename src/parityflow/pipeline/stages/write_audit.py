"""Write a survey's audit workbook."""

from pathlib import Path

from parityflow.audit.workbook import audit_workbook
from parityflow.report.results.load import load_results


def run(about: Path, audit: Path) -> None:
    audit.write_bytes(audit_workbook(load_results(about.parent)))
