"""How large an input may be. Every limit is far above real use, and is tested before the work it bounds."""

from sppy_isone.errors import InputError

MAX_FILE_BYTES = 200_000_000
"""On disk, and again after unpacking a gzip file or a workbook."""
MAX_SETTINGS_BYTES = 1_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 200_000
MAX_CELLS = 30_000_000
"""Empty cells count too, since a table is held as a rectangle."""
MAX_RECORD_HOURS = 100_000_000
"""One kind's records times the case's hours."""
MAX_ZONES = 20_000
MAX_LINES = 50_000
MAX_UNITS = 20_000
MAX_SCENARIOS = 20_000
MAX_HOURS = 100_000
MAX_COST_SEGMENTS = 1_000
"""Also bounds one unit's cost points and start-cost steps."""
MAX_NAME_CHARACTERS = 200
MAX_MAGNITUDE = 1e12
"""Solvers take much larger numbers for infinity."""


def require_at_most(count: int, limit: int, what: str, where: object) -> None:
    if count > limit:
        raise InputError(f"{where}: {count:,} {what} is over the limit of {limit:,}")
