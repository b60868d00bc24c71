"""Reading published tables from CSV, text or Excel. Importing this loads no pandas."""

from parityflow.published.read.reader import PublishedTable, read_table
from parityflow.read.table_or_records import is_table

__all__ = ["PublishedTable", "is_table", "read_table"]
