"""The largest files that are read. NFHS-5 has 724,115 rows and 5,972 columns, in 5.2 GB."""

from parityflow.errors import ParityflowError

MAX_ROWS = 20_000_000
MAX_COLUMNS = 50_000
MAX_BYTES = 200 * 10**9
MAX_MEMBERS = 1_000
MAX_LINE = 4_000_000


def check(file: str, count: int, limit: int, unit: str) -> None:
    if count > limit:
        raise ParityflowError(
            f"{file} declares {count:,} {unit}, and the limit is {limit:,}. If it is not damaged, "
            "make a smaller extract; otherwise download it again."
        )


def check_shape(file: str, rows: int | None, columns: int) -> None:
    check(file, columns, MAX_COLUMNS, "columns")
    check(file, rows or 0, MAX_ROWS, "rows")
    if rows == 0 or columns == 0:
        raise ParityflowError(f"{file} holds no rows of data. Download or save it again.")
