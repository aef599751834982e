"""From a `Case` to a folder that reads back as the same case."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import tomli_w

from sppy_isone import limits
from sppy_isone.casefiles import layout
from sppy_isone.casefiles.history import history_files
from sppy_isone.casefiles.hourly import hourly_rows
from sppy_isone.casefiles.records import record_rows
from sppy_isone.casefiles.settings import DEFAULTS, FORMAT_2_KEYS, KEYS, stored_format
from sppy_isone.errors import InputError
from sppy_isone.outputs.writing import csv_bytes, write_files
from sppy_isone.system.case import Case
from sppy_isone.system.equipment import KINDS
from sppy_isone.system.validate import tidied, validate_case
from sppy_isone.tables.decoding import FilePath


def write_case(case: Case, path: FilePath) -> None:
    """Checks the case and writes it, replacing any case in that folder. Other files there are left alone."""
    case = tidied(case.in_whole_days())
    validate_case(case)
    folder, case_format = Path(path), oldest_format(case)
    contents = {}
    for table, header, rows in _tables(case):
        limits.require_at_most(len(rows), limits.MAX_ROWS - 1, "rows", path)
        contents[folder / table.file_name] = csv_bytes(header, (map(_cell, row) for row in rows))
    contents |= history_files(case, folder)
    contents[folder / layout.SETTINGS_FILE] = _settings(case, case_format)
    limits.require_at_most(max(map(len, contents.values())), limits.MAX_FILE_BYTES, "bytes in one file", path)
    stale = _stale_tables(folder, contents, case_format)
    write_files(contents)
    for table_file in stale:
        table_file.unlink()


def oldest_format(case: Case) -> int:
    """The first format that has every part which the case uses."""
    has_newer_keys = any(getattr(case, key) != DEFAULTS[key] for key in FORMAT_2_KEYS)
    formats = [2 if case.hourly_keys or has_newer_keys else 1]
    if case.history:
        formats.append(layout.FORECASTS.format)
    for table, kind in KINDS.items():
        if records := case.records(table):
            formats += [kind.columns[name].format for name in record_rows(kind, records)[0]]
    return max(formats)


def _stale_tables(folder: Path, written: Iterable[Path], case_format: int) -> list[Path]:
    """The earlier case's optional tables, which would otherwise be read as part of the new one."""
    stale = []
    settings_file = folder / layout.SETTINGS_FILE
    earlier_format = max(stored_format(settings_file), 1) if settings_file.exists() else 0
    for table in (*layout.TABLES, *layout.HISTORY) if folder.is_dir() else ():
        # A file that the earlier case did not read is the user's own, whatever its name.
        was_read, will_be_read = table.format <= earlier_format, table.format <= case_format
        is_replaced = folder / table.file_name in written and (was_read or table.format == 1)
        for path in layout.table_files(folder, table) if not is_replaced else ():
            if was_read and path.name == table.file_name:
                stale.append(path)
            elif will_be_read:
                raise InputError(f"{path} would be read as part of the case; move it or write elsewhere")
    return stale


def _settings(case: Case, case_format: int) -> bytes:
    stated = {key: _short(KEYS[key](value)) for key in KEYS if (value := getattr(case, key)) != DEFAULTS[key]}
    return tomli_w.dumps({"format": case_format} | stated).encode()


def _tables(case: Case) -> Iterator[tuple[layout.Layout, Sequence[str], Sequence[Iterable[object]]]]:
    """Each table's layout, header and rows."""
    limits.require_at_most(
        len(case.scenarios) * len(case.zones) * case.hours, limits.MAX_ROWS - 1, "rows", "series.csv"
    )
    header: Sequence[str] = layout.SERIES.columns + ("curtailable_mw",) * case.has_curtailable_wind
    yield layout.SERIES, header, list(_series_rows(case, header[3:]))
    for table, kind in KINDS.items():
        if case.records(table) or table in layout.ALWAYS_WRITTEN:
            header, records = record_rows(kind, case.records(table))
            yield layout.RECORDS[table], header, list(records)
        header, hours = hourly_rows(case, kind)
        if hours:
            yield layout.HOURLY[table], header, hours
    units = case.generators
    others: dict[layout.Layout, Sequence[Iterable[object]]] = {
        layout.SCENARIOS: [(scenario.name, scenario.probability) for scenario in case.scenarios],
        layout.COST_POINTS: [(unit.name, *point) for unit in units for point in unit.cost_points],
        layout.START_COSTS: [(unit.name, *step) for unit in units for step in unit.start_costs],
        layout.RESERVES: list(enumerate(case.spinning_reserve_mw, 1)),
    }
    yield from ((other, other.columns, rows) for other, rows in others.items() if rows)


def _series_rows(case: Case, columns: Sequence[str]) -> Iterator[tuple[object, ...]]:
    for scenario in case.scenarios:
        arrays = [getattr(scenario, column) for column in columns]
        for place, zone in enumerate(case.zones):
            series = [[None] * case.hours if array is None else array[place].tolist() for array in arrays]
            for hour, values in enumerate(zip(*series, strict=True), 1):
                yield (scenario.name, zone, hour, *values)


def _cell(value: Any) -> object:
    return value if value is None or isinstance(value, str) else _short(float(value))


def _short(value: object) -> object:
    """A whole number without its decimal point: 100.0 as 100."""
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value
