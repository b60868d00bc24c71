from pathlib import Path

import openpyxl
import pytest

from parityflow.errors import ParityflowError
from parityflow.published.read import read_table


@pytest.fixture(scope="session")
def examples():
    return Path(__file__).resolve().parents[2] / "examples"


@pytest.fixture
def read(tmp_path):
    """Read text, or a workbook given as rows or as {sheet: rows}."""

    def read(content, encoding="utf-8", **options):
        if isinstance(content, str):
            path = tmp_path / "table.csv"
            path.write_bytes(content.encode(encoding))
        else:
            path, book = tmp_path / "table.xlsx", openpyxl.Workbook()
            book.remove(book.active)
            for title, rows in (content if isinstance(content, dict) else {"S": content}).items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        return read_table(path, **options)

    return read


@pytest.fixture
def refusal(read):
    def refusal(content, **options):
        with pytest.raises(ParityflowError) as error:
            read(content, **options)
        return str(error.value)

    return refusal
