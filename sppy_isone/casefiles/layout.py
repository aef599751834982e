"""The files and columns of a case folder, and where in a folder each table is."""

from dataclasses import dataclass, fields
from pathlib import Path

from sppy_isone.errors import InputError
from sppy_isone.notices import listing, suggestion, warn_input
from sppy_isone.system.equipment import DemandBid, Generator, Line

FORMAT = 1
SETTINGS_FILE = "case.toml"


@dataclass(frozen=True)
class Layout:
    stem: str
    columns: tuple[str, ...]
    optional_columns: tuple[str, ...] = ()
    needed: bool = False

    @property
    def file_name(self) -> str:
        return f"{self.stem}.csv"


_UNIT_FIELDS = tuple(field.name for field in fields(Generator))

GENERATORS = Layout("generators", _UNIT_FIELDS[: _UNIT_FIELDS.index("initial_mw") + 1], ("must_run",), True)
LINES = Layout("lines", tuple(field.name for field in fields(Line)))
SCENARIOS = Layout("scenarios", ("scenario", "probability"), needed=True)
SERIES = Layout("series", ("scenario", "zone", "hour", "load_mw", "wind_mw"), ("curtailable_mw",), True)
COST_POINTS = Layout("cost_points", ("generator", "mw", "usd_per_h"))
START_COSTS = Layout("start_costs", ("generator", "after_h", "usd"))
RESERVES = Layout("reserves", ("hour", "reserve_mw"))
DEMAND_BIDS = Layout("demand_bids", tuple(field.name for field in fields(DemandBid)))
TABLES = (GENERATORS, LINES, SCENARIOS, SERIES, COST_POINTS, START_COSTS, RESERVES, DEMAND_BIDS)

NAME_COLUMNS = ("name", "zone", "fuel", "from_zone", "to_zone", "scenario", "generator")

_SUFFIXES = ("csv", "csv.gz", "tsv", "txt", "csv.txt", "csv.csv", "xlsx", "xlsm", "xlsb", "xls", "ods")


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


def warn_of_misnamed_tables(folder: Path) -> None:
    found = {layout.stem: table_files(folder, layout) for layout in TABLES}
    absent = [stem for stem, paths in found.items() if not paths]
    for path in sorted(set(folder.iterdir()).difference(*found.values())):
        if path.is_file() and (hint := suggestion(path.name.split(".")[0], absent, cutoff=0.72)):
            warn_input(f"{path} is no table of a case and is ignored{hint}")
