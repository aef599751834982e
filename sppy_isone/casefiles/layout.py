"""The files and columns of a case folder, and where in a folder each table is."""

from dataclasses import dataclass
from pathlib import Path

from sppy_isone.errors import InputError
from sppy_isone.notices import listing, suggestion, warn_input
from sppy_isone.system.equipment import KINDS
from sppy_isone.system.kind import Kind

FORMAT = 2
"""The newest. A case is written in the oldest format that holds it."""
SETTINGS_FILE = "case.toml"


@dataclass(frozen=True)
class Layout:
    stem: str
    columns: tuple[str, ...]
    optional_columns: tuple[str, ...] = ()
    needed: bool = False
    format: int = 1

    @property
    def file_name(self) -> str:
        return f"{self.stem}.csv"


def _records_layout(kind: Kind) -> Layout:
    required = tuple(name for name, column in kind.columns.items() if column.is_required)
    optional = tuple(name for name in kind.columns if name not in required)
    return Layout(kind.table, required, optional, format=kind.format)


def _hourly_layout(kind: Kind) -> Layout:
    varying = tuple(column.name for column in kind.hourly_columns)
    return Layout(kind.hourly_table, ("name", "hour"), ("scenario", *varying), format=2)


RECORDS = {table: _records_layout(kind) for table, kind in KINDS.items()}
HOURLY = {table: _hourly_layout(kind) for table, kind in KINDS.items() if kind.hourly_columns}
SCENARIOS = Layout("scenarios", ("scenario", "probability"), needed=True)
SERIES = Layout("series", ("scenario", "zone", "hour", "load_mw", "wind_mw"), ("curtailable_mw",), True)
COST_POINTS = Layout("cost_points", ("generator", "mw", "usd_per_h"))
START_COSTS = Layout("start_costs", ("generator", "after_h", "usd"))
RESERVES = Layout("reserves", ("hour", "reserve_mw"))
TABLES = (*RECORDS.values(), *HOURLY.values(), SCENARIOS, SERIES, COST_POINTS, START_COSTS, RESERVES)
FORECASTS = Layout("forecasts", ("date", "hour"), format=2)
ACTUALS = Layout("actuals", ("date", "hour"), format=2)
HISTORY = (FORECASTS, ACTUALS)
"""Each has a further column for every series."""
ALWAYS_WRITTEN = ("generators", "lines")
"""The tables that are written even if they have no rows."""

_COLUMNS = [column for kind in KINDS.values() for column in kind.columns.values()]
NAME_COLUMNS = ("scenario", "generator", *{column.name for column in _COLUMNS if column.type in (str, tuple)})

_SUFFIXES = ("csv", "csv.gz", "tsv", "txt", "csv.txt", "csv.csv", "xlsx", "xlsm", "xlsb", "xls", "ods")
_NOT_INPUTS = ("turbines", "clusters", "readme", "license", "licence", "notice", "notes")
"""`build` writes the first two beside a case, to describe it."""


def table_files(folder: Path, layout: Layout) -> list[Path]:
    """Every file that could be this table."""
    names = {f"{layout.stem}.{suffix}" for suffix in _SUFFIXES}
    return sorted(path for path in folder.iterdir() if path.name.casefold() in names)


def find_table(folder: Path, layout: Layout) -> Path | None:
    paths = table_files(folder, layout)
    plain = folder / layout.file_name
    if len(paths) > 1:
        others = listing(path.name for path in paths if path != plain)
        if plain not in paths:
            raise InputError(f"{folder}: {others} could each be the {layout.stem} table; keep one")
        warn_input(f"{plain} is read, and {others} beside it is ignored")
        return plain
    if not paths and layout.needed:
        raise InputError(f"{plain}: there is no such file, and every case needs one")
    return paths[0] if paths else None


def warn_of_unread_tables(folder: Path, case_format: int) -> None:
    found = {layout: table_files(folder, layout) for layout in (*TABLES, *HISTORY)}
    for layout, paths in found.items():
        for path in paths if layout.format > case_format else ():
            warn_input(f"{path} is ignored, because it needs format = {layout.format} in {SETTINGS_FILE}")
    absent = [layout.stem for layout, paths in found.items() if not paths]
    for path in sorted(set(folder.iterdir()).difference(*found.values())):
        name = path.name.casefold()
        stem = name.split(".")[0]
        # A spreadsheet's lock file begins with a dot or with ~$.
        if not path.is_file() or name.startswith((".", "~$")) or stem in _NOT_INPUTS:
            continue
        hint = suggestion(stem, absent, cutoff=0.72)
        if hint or name.endswith(tuple(f".{suffix}" for suffix in (*_SUFFIXES, "parquet"))):
            warn_input(f"{path} is no table of a case and is ignored{hint}")
