"""From a `Case` to a folder that reads back as the same case."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, fields
from pathlib import Path
from typing import Any

import tomli_w

from sppy_isone import limits
from sppy_isone.casefiles import layout
from sppy_isone.casefiles.settings import OPTIONAL_KEYS, REQUIRED_KEYS
from sppy_isone.errors import InputError
from sppy_isone.outputs.writing import csv_bytes, write_files
from sppy_isone.system.case import Case
from sppy_isone.system.validate import validate_case
from sppy_isone.tables.decoding import FilePath


def write_case(case: Case, path: FilePath) -> None:
    """Checks the case and writes it, replacing any case in that folder. Other files there are left alone."""
    validate_case(case)
    folder = Path(path)
    limits.require_at_most(
        len(case.scenarios) * len(case.zones) * case.hours, limits.MAX_ROWS - 1, "rows", path
    )
    contents = {folder / name: data for name, data in _tables(case)}
    contents[folder / layout.SETTINGS_FILE] = _settings(case)
    limits.require_at_most(max(map(len, contents.values())), limits.MAX_FILE_BYTES, "bytes in one file", path)
    stale = _stale_tables(folder, contents)
    write_files(contents)
    for table in stale:
        table.unlink()


def _stale_tables(folder: Path, written: Iterable[Path]) -> list[Path]:
    """The earlier case's optional tables, which would otherwise be read as part of the new one."""
    stale = []
    for table in layout.TABLES if folder.is_dir() else ():
        for path in () if folder / table.file_name in written else layout.table_files(folder, table):
            if path.name != table.file_name or not (folder / layout.SETTINGS_FILE).exists():
                raise InputError(f"{path} would be read as part of the case; move it or write elsewhere")
            stale.append(path)
    return stale


def _settings(case: Case) -> bytes:
    defaults = {field.name: field.default for field in fields(Case)}
    settings: dict[str, object] = {"format": layout.FORMAT}
    for key, kind in (REQUIRED_KEYS | OPTIONAL_KEYS).items():
        value = getattr(case, key)
        if key in REQUIRED_KEYS or value != defaults[key]:
            settings[key] = _short(kind(value))
    return tomli_w.dumps(settings).encode()


def _tables(case: Case) -> Iterator[tuple[str, bytes]]:
    units = case.generators
    columns = layout.GENERATORS.columns + ("must_run",) * any(unit.must_run for unit in units)
    yield _table(layout.GENERATORS, ([getattr(unit, c) for c in columns] for unit in units), columns)
    yield _table(layout.LINES, map(astuple, case.lines))
    yield _table(layout.SCENARIOS, ((scenario.name, scenario.probability) for scenario in case.scenarios))
    curtailing = any(scenario.curtailable_mw is not None for scenario in case.scenarios)
    columns = layout.SERIES.columns + ("curtailable_mw",) * curtailing
    yield _table(layout.SERIES, _series_rows(case, columns[3:]), columns)
    optional: dict[layout.Layout, Sequence[Iterable[object]]] = {
        layout.COST_POINTS: [(unit.name, *point) for unit in units for point in unit.cost_points],
        layout.START_COSTS: [(unit.name, *step) for unit in units for step in unit.start_costs],
        layout.RESERVES: list(enumerate(case.spinning_reserve_mw, 1)),
        layout.DEMAND_BIDS: list(map(astuple, case.demand_bids)),
    }
    yield from (_table(table, rows) for table, rows in optional.items() if rows)


def _series_rows(case: Case, columns: Sequence[str]) -> Iterator[tuple[object, ...]]:
    for scenario in case.scenarios:
        arrays = [getattr(scenario, column) for column in columns]
        for place, zone in enumerate(case.zones):
            series = [[None] * case.hours if array is None else array[place].tolist() for array in arrays]
            for hour, values in enumerate(zip(*series, strict=True), 1):
                yield (scenario.name, zone, hour, *values)


def _table(
    table: layout.Layout, rows: Iterable[Iterable[object]], columns: Sequence[str] = ()
) -> tuple[str, bytes]:
    return table.file_name, csv_bytes(columns or table.columns, (map(_cell, row) for row in rows))


def _cell(value: Any) -> object:
    return value if value is None or isinstance(value, str) else _short(float(value))


def _short(value: object) -> object:
    """100.0 as 100."""
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value
