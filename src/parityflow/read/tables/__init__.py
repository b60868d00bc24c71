"""Published tables, as people save them, to tidy frames. Importing this loads no pandas."""

from parityflow.read.tables.detect import is_table
from parityflow.read.tables.reader import Table, read_table

__all__ = ["Table", "is_table", "read_table"]
