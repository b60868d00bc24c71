"""Published tables, as people save them, to tidy frames. Importing this loads no pandas."""

from parityflow.read.tables.detect import is_table
from parityflow.read.tables.reader import PublishedTable, read_table

__all__ = ["PublishedTable", "is_table", "read_table"]
