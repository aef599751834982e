"""Reads any data file, telling its format from its content."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeAlias, TypeVar

from sppy_isone.errors import InputError
from sppy_isone.notices import listing, quoted, warn_input
from sppy_isone.sources import curves, grid_tables
from sppy_isone.sources.assumptions import LINE_LIMIT_MW
from sppy_isone.sources.curves import Curves
from sppy_isone.sources.grid_tables import FleetTable, LineTable
from sppy_isone.sources.hourly import iem, noaa
from sppy_isone.sources.hourly.layout import find_hourly_header
from sppy_isone.sources.hourly.series import HourlySeries, Quantity
from sppy_isone.sources.hourly.table import read_hourly
from sppy_isone.sources.plants import eia, iso_ne, own
from sppy_isone.sources.plants.plant_list import PlantList
from sppy_isone.tables.decoding import FilePath, decode, read_bytes
from sppy_isone.tables.sheets import SPACES, Sheet, head_rows, likely_separators, split_text, workbook_sheets
from sppy_isone.tables.workbooks import is_workbook
from sppy_isone.wind.catalogue import Catalogue

DataFile: TypeAlias = HourlySeries | FleetTable | LineTable | Curves | PlantList
_Kind = TypeVar("_Kind", bound=DataFile)
_WORDS = {
    HourlySeries: "hourly data",
    FleetTable: "a fleet table",
    LineTable: "a line table",
    Curves: "turbine curves",
    PlantList: "a list of wind plants",
}


@dataclass(frozen=True)
class Context:
    """What a file may need but cannot say itself."""

    time_zone: str | None = None
    """The zone of times that state none. The default is New England's, or UTC for wind speed."""
    zones: tuple[str, ...] = ()
    catalogue: Catalogue = field(default_factory=Catalogue)
    line_limit_mw: float = LINE_LIMIT_MW


_Reader: TypeAlias = Callable[[Sheet, Path, Context], DataFile]
# The first test that a sheet passes picks its reader. Plain hourly tables, the least marked, are tried last.
_TABLE_FORMATS: tuple[tuple[Callable[[Sheet], bool], _Reader], ...] = (
    (iem.is_iem, lambda sheet, path, context: iem.read_iem(sheet, context.time_zone)),
    (noaa.is_ndbc, lambda sheet, path, context: noaa.read_ndbc(sheet, path)),
    (noaa.is_isd_lite, lambda sheet, path, context: noaa.read_isd_lite(sheet, path)),
    (grid_tables.is_fleet_table, lambda sheet, path, context: grid_tables.read_fleet_table(sheet)),
    (
        grid_tables.is_line_table,
        lambda sheet, path, context: grid_tables.read_line_table(sheet, context.line_limit_mw),
    ),
    (eia.is_eia_list, lambda sheet, path, context: eia.read_eia_list(sheet, context.catalogue)),
    (iso_ne.is_iso_ne_list, lambda sheet, path, context: iso_ne.read_iso_ne_list(sheet, context.catalogue)),
    (own.is_site_table, lambda sheet, path, context: own.read_site_table(sheet, context.catalogue)),
    (curves.is_curve_table, lambda sheet, path, context: curves.read_curve_table(sheet, path)),
)


def read_data_file(path: FilePath, context: Context | None = None) -> DataFile:
    """Hourly load, output or wind speed; a fleet or line table; turbine curves; or wind plants."""
    path, context = Path(path), context or Context()
    data = read_bytes(path)
    if is_workbook(data):
        found = _read_sheets(workbook_sheets(data, path), path, context)
    else:
        found = _read_text(decode(data, path), path, context)
    if found is None:
        raise InputError(
            f"{path}: found no header of a known format. Load needs date, hour_ending and a column a zone; "
            "wind speed needs station, valid and sknt; docs/data-and-wind.md lists the others"
        )
    return found


def read_as(kind: type[_Kind], path: FilePath, context: Context | None = None) -> _Kind:
    found = read_data_file(path, context)
    if not isinstance(found, kind):
        raise InputError(f"{path}: this holds {_WORDS[type(found)]}, where {_WORDS[kind]} should be")
    return found


def read_series(quantity: Quantity, path: FilePath, context: Context | None = None) -> HourlySeries:
    series = read_as(HourlySeries, path, context)
    if quantity not in series.by_quantity:
        raise InputError(f"{path}: this holds {listing(series.by_quantity)}, where {quantity} should be")
    notes = series.notes
    if others := [other for other in series.by_quantity if other != quantity]:
        notes += (f"only its {quantity} is used here, and not its {listing(others)}",)
    return replace(series, by_quantity={quantity: series.by_quantity[quantity]}, notes=notes)


def _read_text(text: str, path: Path, context: Context) -> DataFile | None:
    head = text[:2000].lstrip().lower()
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    if head.startswith("<") and "<windturbinegenerator" in head:
        return curves.read_wtg(text, path)
    if head.startswith(("<!doctype html", "<html")):
        raise InputError(f"{path}: this is a web page, not data; the download probably failed")
    if ".pow" in map(str.lower, path.suffixes):
        return curves.read_pow(text, path)
    # A title or comments can outnumber the rows, so the most regular separator is not always the right one.
    separators = likely_separators(text)
    for separator in separators:
        top = Sheet(str(path), "", head_rows(text, separator), separator)
        # Split at its spaces, any prose with the words "day" and "hour" would pass for a header.
        is_hourly = find_hourly_header(top) is not None and (separator != SPACES or len(separators) == 1)
        if is_hourly or any(recognises(top) for recognises, _ in _TABLE_FORMATS):
            return _read_sheets([split_text(text, path, separator)], path, context)
    return None


def _read_sheets(sheets: Sequence[Sheet], path: Path, context: Context) -> DataFile | None:
    for recognises, read in _TABLE_FORMATS:
        if matching := list(filter(recognises, sheets)):
            if others := [s.name for s in sheets if s is not matching[0] and any(map(any, s.rows))]:
                skipped = listing(map(quoted, others))
                warn_input(f"{path}: only sheet {quoted(matching[0].name)} is read, and not {skipped}")
            return read(matching[0], path, context)
    if any(find_hourly_header(sheet) is not None for sheet in sheets):
        return read_hourly(sheets, context.time_zone, context.zones)
    return None
