"""From a case folder to a checked `Case`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sppy_isone.casefiles import layout
from sppy_isone.casefiles.history import with_history
from sppy_isone.casefiles.hourly import row_of, with_hourly
from sppy_isone.casefiles.hours import read_hours
from sppy_isone.casefiles.records import read_records
from sppy_isone.casefiles.series import read_reserves, read_scenarios
from sppy_isone.casefiles.settings import read_settings
from sppy_isone.errors import InputError
from sppy_isone.notices import listing, warn_input
from sppy_isone.system.case import Case
from sppy_isone.system.equipment import KINDS
from sppy_isone.system.rules import CaseFault
from sppy_isone.system.validate import check_names, check_zones, tidied, validate_case
from sppy_isone.tables.decoding import FilePath
from sppy_isone.tables.reading import Table, read_table

_CONNECTING_TABLES = [table for table, kind in KINDS.items() if "to_zone" in kind.columns]


def read_case(path: FilePath) -> Case:
    """Reads and checks a case folder, given as itself or as its `case.toml`."""
    settings_file = _find_settings(Path(path))
    folder = settings_file.parent
    case_format, settings = read_settings(settings_file)
    layout.warn_of_unread_tables(folder, case_format)
    tables = {table.stem: _read(folder, table, case_format) for table in layout.TABLES}
    case = None
    try:
        case = tidied(_assemble(settings, tables, case_format))
        validate_case(case)
    except CaseFault as fault:
        raise InputError(f"{_locate(fault, settings_file, case, tables)}: {fault}") from None
    if len(case.zones) > 1 and not any(case.records(table) for table in _CONNECTING_TABLES):
        warn_input(f"{tables['lines'].source} is absent or has no rows, so each zone must balance alone")
    return with_history(case, folder) if case_format >= layout.FORECASTS.format else case


def _find_settings(path: Path) -> Path:
    try:
        if path.is_file():
            if path.name.casefold() != layout.SETTINGS_FILE:
                raise InputError(f"{path}: this is a file, but a case is a folder with a case.toml")
            return path
        entries = sorted(path.iterdir())
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such case folder") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    for entry in reversed(entries):  # The lower-case spelling sorts last.
        if entry.name.casefold() == layout.SETTINGS_FILE:
            return entry
    inner = [case.parent.name for case in sorted(path.glob(f"*/{layout.SETTINGS_FILE}"))]
    hint = f"; the cases inside it are {listing(inner)}" if inner else ""
    raise InputError(f"{path}: the folder has no {layout.SETTINGS_FILE}{hint}")


def _read(folder: Path, table: layout.Layout, case_format: int) -> Table:
    if case_format == 1 and table.stem == "generators":
        table = replace(table, needed=True)
    path = layout.find_table(folder, table) if table.format <= case_format else None
    if path is None:
        return Table(str(folder / table.file_name), dict.fromkeys(table.columns, ()), ())
    content = read_table(path, table.columns, table.optional_columns, names=layout.NAME_COLUMNS)
    if not len(content) and not table.needed and table.stem not in layout.ALWAYS_WRITTEN:
        warn_input(f"{path} has no rows, so the case is read without it")
    return content


def _assemble(settings: Mapping[str, Any], tables: Mapping[str, Table], case_format: int) -> Case:
    zones = settings["zones"]
    check_zones(zones)
    # Other tables refer to these names, so a fault among them must be found first.
    names = {table: tables[table].texts("name") for table, kind in KINDS.items() if "name" in kind.columns}
    for table, own in (names | {"scenarios": tables["scenarios"].texts("scenario")}).items():
        check_names(table, own)
    if not len(tables["series"]):
        raise InputError(f"{tables['series'].source}: the table has no rows")
    known = names | {"zones": zones, "eligible": _names_and_fuels(tables)}
    rows = {table: read_records(kind, tables[table], known, case_format) for table, kind in KINDS.items()}
    _add_steps(rows["generators"], tables)
    records: dict[str, Any] = {
        table: tuple(kind.record(**fields) for fields in rows[table]) for table, kind in KINDS.items()
    }
    scenarios = read_scenarios(tables["scenarios"], tables["series"], zones)
    reserves_mw = read_reserves(tables["reserves"], scenarios[0].load_mw.shape[1])
    case = Case(**settings, **records, scenarios=scenarios, spinning_reserve_mw=reserves_mw)
    for table, hourly in layout.HOURLY.items():
        case = with_hourly(case, KINDS[table], tables[hourly.stem])
    return case


def _names_and_fuels(tables: Mapping[str, Table]) -> list[str]:
    """The words by which a reserve product may list those that hold it."""
    suppliers = [tables[table] for table, kind in KINDS.items() if kind.capacity_column]
    columns = (
        t.texts(column, allow_empty=True) for t in suppliers for column in ("name", "fuel") if column in t
    )
    return sorted(set().union(*columns))


def _add_steps(units: Sequence[dict[str, Any]], tables: Mapping[str, Table]) -> None:
    for steps in (layout.COST_POINTS, layout.START_COSTS):
        table = tables[steps.stem]
        levels, costs = (table.numbers(column).tolist() for column in steps.columns[1:])
        for unit, rows in zip(units, _rows_by_unit(tables, steps), strict=True):
            unit[steps.stem] = tuple((levels[row], costs[row]) for row in rows)


def _rows_by_unit(tables: Mapping[str, Table], steps: layout.Layout) -> list[list[int]]:
    """The indices of each unit's cost points or start costs, in rising order."""
    table, names = tables[steps.stem], tables["generators"].texts("name")
    owners = table.references("generator", names, "the generators table")
    rows: list[list[int]] = [[] for _ in names]
    for row in np.argsort(table.numbers(steps.columns[1]), kind="stable").tolist():
        rows[owners[row]].append(row)
    return rows


def _locate(fault: CaseFault, settings_file: Path, case: Case | None, tables: Mapping[str, Table]) -> str:
    """The file, row and column that a broken rule came from."""
    if fault.place is None or fault.place.table not in tables:
        return f"{settings_file}, key {fault.column}"
    table, position = tables[fault.place.table], fault.place.position
    column = f", column {fault.column}" if fault.column else ""
    if not position:
        return table.source + column
    match fault.place.table:
        case _ if case is None:  # Only names are checked before there is a case.
            index = position[0]
        case "cost_points" | "start_costs" as stem:
            steps = layout.COST_POINTS if stem == "cost_points" else layout.START_COSTS
            # A curve may have been cut to the unit's range, so its points are found by their output.
            level = getattr(case.generators[position[0]], stem)[position[1]][0]
            levels, rows = table.numbers(steps.columns[1]), _rows_by_unit(tables, steps)[position[0]]
            index = min(reversed(rows), key=lambda row: abs(levels[row] - level))
        case "reserves":
            index = int(np.argmax(read_hours(table, case.hours) == position[0] + 1))
        case "series":
            scenario = table.references("scenario", tables["scenarios"].texts("scenario"), "")
            zone = table.references("zone", case.zones, "")
            keys = np.column_stack([scenario, zone, read_hours(table) - 1])
            index = int(np.argmax((keys == position).all(axis=1)))
        case stem if stem.endswith("_hourly"):
            index = row_of(case, KINDS[stem.removesuffix("_hourly")], table, position, fault.column)
        case _:
            index = position[0]
    return f"{table.source}, row {table.row_numbers[index]}{column}"
