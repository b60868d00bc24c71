import re


def test_the_tables_in_the_manual_are_read(examples, read):
    page = (examples.parent / "docs" / "tables.md").read_text(encoding="utf-8")
    kinds = [read(block).kind for block in re.findall(r"```csv\n(.*?)```", page, re.DOTALL)]
    assert kinds == ["births_by_order", "women_by_parity", "interval_moments", "recent_intervals"]
