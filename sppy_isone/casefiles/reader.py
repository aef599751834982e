"""From a case folder to a checked `Case`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sppy_isone.casefiles import layout
from sppy_isone.casefiles.series import read_reserves, read_scenarios
from sppy_isone.casefiles.settings import read_settings
from sppy_isone.errors import InputError
from sppy_isone.notices import listing, warn_input
from sppy_isone.system.case import Case
from sppy_isone.system.equipment import DemandBid, Generator, Line
from sppy_isone.system.rules import CaseFault
from sppy_isone.system.validate import check_names, check_zones, validate_case
from sppy_isone.tables.decoding import FilePath
from sppy_isone.tables.reading import Table, read_table


def read_case(path: FilePath) -> Case:
    """Reads and checks a case folder, given as itself or as its `case.toml`."""
    settings_file = _find_settings(Path(path))
    folder = settings_file.parent
    settings = read_settings(settings_file)
    layout.warn_of_misnamed_tables(folder)
    tables = {table.stem: _read(folder, table) for table in layout.TABLES}
    try:
        case = _assemble(settings, tables)
        validate_case(case)
    except CaseFault as fault:
        raise InputError(f"{_locate(fault, settings_file, settings['zones'], tables)}: {fault}") from None
    if len(case.zones) > 1 and not case.lines:
        warn_input(f"{tables['lines'].source} is absent or has no rows, so each zone must balance alone")
    return case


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


def _read(folder: Path, table: layout.Layout) -> Table:
    path = layout.find_table(folder, table)
    if path is None:
        return Table(str(folder / table.file_name), dict.fromkeys(table.columns, ()), ())
    content = read_table(path, table.columns, table.optional_columns, names=layout.NAME_COLUMNS)
    if not len(content) and not table.needed and table != layout.LINES:
        warn_input(f"{path} has no rows, so the case is read without it")
    return content


def _assemble(settings: Mapping[str, Any], tables: Mapping[str, Table]) -> Case:
    zones = settings["zones"]
    check_zones(zones)
    # Other tables refer to these names, so a fault among them must be found first.
    for table in (layout.GENERATORS, layout.LINES, layout.SCENARIOS):
        check_names(table.stem, tables[table.stem].texts(table.columns[0]))
    if not len(tables["series"]):
        raise InputError(f"{tables['series'].source}: the table has no rows")
    generators = _generators(tables, zones)
    scenarios = read_scenarios(tables["scenarios"], tables["series"], zones)
    return Case(
        **settings,
        generators=generators,
        lines=tuple(Line(**fields) for fields in _records(tables["lines"], zones)),
        scenarios=scenarios,
        spinning_reserve_mw=read_reserves(tables["reserves"], scenarios[0].load_mw.shape[1]),
        demand_bids=tuple(DemandBid(**fields) for fields in _records(tables["demand_bids"], zones)),
    )


def _records(table: Table, zones: Sequence[str]) -> list[dict[str, Any]]:
    def values(column: str) -> list[Any]:
        if column.endswith("zone"):
            return [zones[place] for place in table.references(column, zones, "the zones of case.toml")]
        if column in layout.NAME_COLUMNS:
            return table.texts(column, allow_empty=column == "fuel")
        if column == "must_run":
            return table.flags(column)
        return list((table.integers(column) if column == "hour" else table.numbers(column)).tolist())

    return [dict(zip(table.cells, row, strict=True)) for row in zip(*map(values, table.cells), strict=True)]


def _generators(tables: Mapping[str, Table], zones: Sequence[str]) -> tuple[Generator, ...]:
    units = _records(tables["generators"], zones)
    for steps in (layout.COST_POINTS, layout.START_COSTS):
        table = tables[steps.stem]
        levels, costs = (table.numbers(column).tolist() for column in steps.columns[1:])
        for unit, rows in zip(units, _rows_by_unit(tables, steps), strict=True):
            unit[steps.stem] = tuple((levels[row], costs[row]) for row in rows)
    return tuple(Generator(**unit) for unit in units)


def _rows_by_unit(tables: Mapping[str, Table], steps: layout.Layout) -> list[list[int]]:
    """For each unit, the indices of its cost points or start costs, in rising order."""
    table, names = tables[steps.stem], tables["generators"].texts("name")
    owners = table.references("generator", names, "the generators table")
    rows: list[list[int]] = [[] for _ in names]
    for row in np.argsort(table.numbers(steps.columns[1]), kind="stable").tolist():
        rows[owners[row]].append(row)
    return rows


def _locate(fault: CaseFault, settings_file: Path, zones: Sequence[str], tables: Mapping[str, Table]) -> str:
    """The file, row and column that a broken rule came from."""
    if fault.place is None or fault.place.table not in tables:
        return f"{settings_file}, key {fault.column}"
    table, position = tables[fault.place.table], fault.place.position
    column = f", column {fault.column}" if fault.column else ""
    if not position:
        return table.source + column
    match fault.place.table:
        case "cost_points" | "start_costs" as stem:
            steps = layout.COST_POINTS if stem == "cost_points" else layout.START_COSTS
            index = _rows_by_unit(tables, steps)[position[0]][position[1]]
        case "reserves":
            index = int(np.argmax(table.integers("hour") == position[0] + 1))
        case "series":
            scenario = table.references("scenario", tables["scenarios"].texts("scenario"), "")
            keys = np.column_stack(
                [scenario, table.references("zone", zones, ""), table.integers("hour") - 1]
            )
            index = int(np.argmax((keys == position).all(axis=1)))
        case _:
            index = position[0]
    return f"{table.source}, row {table.row_numbers[index]}{column}"
