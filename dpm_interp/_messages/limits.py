"""Sizes past which input is refused, before the memory for it is taken."""

from __future__ import annotations

from .errors import InputError

MAX_CELLS = 250_000_000
MAX_BYTES = 4 * 2**30
MAX_LEVELS = 1_000
MAX_JSON_DEPTH = 100

# Counts beyond these are slips of the hand, which would run for days or fill the memory.
MAX_POINTS = MAX_REPEATS = MAX_TERMS = 10_000
MAX_GRID_POINTS = 1_000
MAX_FOLDS = 100_000
MAX_ROUNDS = 1_000_000
MAX_JOBS = 1_024
# xgboost holds a depth or a number of bins in 32 bits.
MAX_INTEGER = 2**31 - 1


def check_cells(n_rows: int, n_columns: int, what: str) -> None:
    """Refuse a table that would be too large once every cell is stored."""
    if int(n_rows) * int(n_columns) > MAX_CELLS:
        raise InputError(
            f"{what} would have {n_rows:,} × {n_columns:,} cells, and the limit is {MAX_CELLS:,}. "
            "Drop rare columns, or take a sample of the rows."
        )


# Compressed input may always grow to ALWAYS_UNPACKED bytes, and past that to MAX_EXPANSION times its size.
MAX_EXPANSION = 300
ALWAYS_UNPACKED = 64 * 2**20


def check_unpacked(n_bytes: int, packed_bytes: int, what: str) -> None:
    """Refuse compressed input that grows far beyond what a real table does."""
    limit = min(MAX_BYTES, max(ALWAYS_UNPACKED, MAX_EXPANSION * packed_bytes))
    if n_bytes > limit:
        raise InputError(
            f"{what} unpacks to more than {limit / 2**20:,.0f} MiB, the limit for a file of its size. "
            "If you trust it, save it without compression, or take a sample of the rows."
        )
