"""Turbine output curves from `.pow`, WAsP `.wtg` and CSV files."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from numpy.typing import ArrayLike

from sppy_isone.errors import InputError
from sppy_isone.notices import listing, quoted, warn_input
from sppy_isone.sources.hourly.layout import find_hourly_header, with_row_of_units
from sppy_isone.sources.hourly.quantities import meaning_of
from sppy_isone.sources.hourly.series import SPEED
from sppy_isone.sources.units import M_PER_S, split_unit
from sppy_isone.system.case import Floats
from sppy_isone.tables.decoding import in_file
from sppy_isone.tables.numerals import readings
from sppy_isone.tables.reading import Sheet, Table, heading_key, table_from
from sppy_isone.tables.sheets import HEAD_ROWS
from sppy_isone.wind.published_curves import contradictions, read_curve
from sppy_isone.wind.turbines import TurbineType

_STANDARD_DENSITY_KG_PER_M3 = 1.225
_FIGURES = {"rotordiameter": "rotor_diameter_m", "cutin": "cut_in_m_per_s", "cutout": "cut_out_m_per_s"}
"""How the heading of each figure of a whole turbine starts."""
_TURBINE = ("turbine", "turbinetype", "turbinename", "model")
_PLAIN_POWER = ("", "p", "electricalpower", "generatorpower")
_NOT_OUTPUT = re.compile("aero|mech|rotor|shaft|rated|nominal|coefficient|uncertainty", re.IGNORECASE)


@dataclass(frozen=True)
class Curves:
    """A file with one curve gives it the file's own name, unless a `turbine` column says otherwise."""

    kind: str
    turbines: tuple[TurbineType, ...]
    notes: tuple[str, ...] = ()


def read_pow(text: str, path: Path) -> Curves:
    """Lines: name, rotor diameter, one unused, cut-out, cut-in, kW at 1, 2, 3... m/s, and then notes."""
    lines = [
        (row, line.strip().strip('"').strip()) for row, line in enumerate(text.split("\n"), 1) if line.strip()
    ]
    numbers = []
    for place, (row, line) in enumerate(lines[1:], 1):
        if not (values := readings(line)):
            # Notes end the file. Text with numbers after it is a damaged value.
            if place <= 5 or any(readings(later) for _, later in lines[place + 1 : place + 2]):
                raise InputError(f"{path}, row {row}: {quoted(line)} is not a number")
            break
        numbers.append(next(iter(values.values())))
    if len(numbers) < 6:
        raise InputError(f"{path}: a .pow file needs a name, four numbers, and then kW at 1, 2, 3... m/s")
    (rotor_m, _, cut_out, cut_in), kilowatts = numbers[:4], np.array(numbers[4:])
    is_level = kilowatts[-1] >= 0.99 * kilowatts.max() and kilowatts[-1] <= 1.01 * kilowatts[-2]
    if len(kilowatts) < int(cut_out) and not is_level:
        raise InputError(
            f"{path}: the powers stop at {len(kilowatts)} m/s, before the cut-out at {cut_out:g} m/s"
        )
    speeds = np.arange(len(kilowatts)) + 1
    figures = {"rotor_diameter_m": rotor_m or None, "cut_in_m_per_s": cut_in, "cut_out_m_per_s": cut_out}
    curve = _curve(path, _stem(path), speeds, kilowatts / 1e3, figures)
    return Curves("turbine curve (.pow)", (curve,), (f"the file calls it {quoted(lines[0][1])}",))


def read_wtg(text: str, path: Path) -> Curves:
    """The curve of the file's first table that is nearest to standard air density."""
    if re.search(r"<!(DOCTYPE|ENTITY)", text):
        raise InputError(f"{path}: a .wtg file declares no document type or entities, and this one does")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"{path}: the XML is damaged: {error}") from None
    tables = root.findall(".//{*}PerformanceTable")
    if not tables:
        raise InputError(f"{path}: there is no PerformanceTable")
    with in_file(path):
        table = min(tables, key=lambda t: abs(_attribute(t, "AirDensity") - _STANDARD_DENSITY_KG_PER_M3))
        points = sorted(
            (_attribute(point, "WindSpeed"), _attribute(point, "PowerOutput") / 1e6)
            for point in table.iterfind(".//{*}DataPoint")
        )
        figures: dict[str, float | None] = {}
        if "RotorDiameter" in root.attrib:
            figures["rotor_diameter_m"] = _attribute(root, "RotorDiameter")
        if (limits := table.find("{*}StartStopStrategy")) is not None:
            figures["cut_in_m_per_s"] = _attribute(limits, "LowSpeedCutIn")
            figures["cut_out_m_per_s"] = _attribute(limits, "HighSpeedCutOut")
    curve = _curve(path, _stem(path), [p[0] for p in points], [p[1] for p in points], figures)
    note = f"of {len(tables)} table(s), the one for {table.get('AirDensity')} kg/m³ is used"
    return Curves("turbine curve (WAsP .wtg)", (curve,), (note,))


def is_curve_table(sheet: Sheet) -> bool:
    """Speeds and powers with times beside them are a record, and no curve."""
    return _header(sheet) is not None and find_hourly_header(sheet) is None


def read_curve_table(sheet: Sheet, path: Path) -> Curves:
    header = _header(sheet) or 0
    sheet = with_row_of_units(sheet, header)
    headings = [heading for cell in sheet.rows[header] if (heading := " ".join(cell.split()))]
    speed, outputs = next(filter(_is_speed, headings)), _power_columns(headings)
    if not outputs:
        raise InputError(f"{sheet.source}: the power column needs its unit: power_kw, power_mw or power_w")
    named = [heading for heading in headings if heading_key(heading) in _TURBINE][:1]
    figures = {
        key: h for h in headings for start, key in _FIGURES.items() if heading_key(h).startswith(start)
    }
    used = [speed, *outputs, *named, *figures.values()]
    table = table_from(sheet, used, names=named, warn_unknown=False).require_rows()
    speeds = table.numbers(speed) * (split_unit(speed)[1] or M_PER_S).scale
    table.refuse_where(speed, (speeds < 0) | (speeds > 100), "is not from 0 to 100 m/s")
    stated = {key: _figures(table, heading) for key, heading in figures.items()}

    unused = [heading for heading in headings if heading not in used]
    notes = [f"ignored {listing(map(quoted, unused))}"] if unused else []
    curves = []
    for column, (own_name, scale) in outputs.items():
        powers = table.numbers_with_gaps(column) * scale
        names = np.array(table.categories(named[0]) if named else [own_name or _stem(path)] * len(table))
        if np.isnan(powers).all():
            raise InputError(f"{sheet.source}: column {column} is empty")
        if (powers < 0).any():
            notes.append(f"{column}: what an idle turbine draws counts as no output")
        for name in sorted(set(names.tolist())):
            rows = np.flatnonzero(names == name)
            given = {key: _one_value(table, figures[key], values, rows) for key, values in stated.items()}
            if (empty := rows[np.isnan(powers[rows])]).size:
                notes.append(f"{column}: row {listing(table.row_numbers[row] for row in empty)} has no power")
            rows = np.setdiff1d(rows, empty)
            rows = rows[np.argsort(speeds[rows], kind="stable")]
            _refuse_contradictions(table, speed, column, rows, speeds, powers)
            curves.append(_curve(sheet.source, name, speeds[rows], powers[rows], given))
    return Curves("table of turbine curves", tuple(curves), tuple(notes))


def _header(sheet: Sheet) -> int | None:
    for index, row in enumerate(sheet.rows[:HEAD_ROWS]):
        if any(map(_is_speed, row)) and any(map(_is_power, row)):
            return index
    return None


def _is_speed(heading: str) -> bool:
    meaning = meaning_of(heading.replace("hub height", "").replace("Hub Height", ""))
    is_limit = heading_key(heading).startswith("cut")
    return meaning.quantity == SPEED and meaning.role != "other" and not is_limit


def _is_power(heading: str) -> bool:
    meaning = meaning_of(heading)
    has_unit = meaning.unit is not None and meaning.unit.measures == "power"
    return (has_unit or meaning.is_output) and meaning.role != "other" and not _NOT_OUTPUT.search(heading)


def _power_columns(headings: Sequence[str]) -> dict[str, tuple[str, float]]:
    """Each column of output, with the turbine that it names and its unit in MW.

    A column called just power is the curve. Without one, each column with a unit of power is a turbine's.
    """
    meanings = {heading: meaning_of(heading) for heading in filter(_is_power, headings)}
    columns = {
        h: (m.name, m.unit.scale) for h, m in meanings.items() if m.unit and m.unit.measures == "power"
    }
    plain = [heading for heading, (name, _) in columns.items() if heading_key(name) in _PLAIN_POWER]
    if plain or (len(columns) == 1 and next(iter(meanings.values())).is_output):
        heading = (plain or list(columns))[0]
        return {heading: ("", columns[heading][1])}
    return columns


def _figures(table: Table, column: str) -> Floats:
    values = table.numbers_with_gaps(column)
    table.refuse_where(column, values <= 0, "is not above 0")
    return values * (split_unit(column)[1] or M_PER_S).scale


def _refuse_contradictions(
    table: Table, speed: str, power: str, rows: np.ndarray, speeds: Floats, powers: Floats
) -> None:
    for point, cause in (contradictions(speeds[rows], powers[rows]) if rows.size else {}).items():
        row = int(rows[point])
        at = quoted(table.cells[speed][row].strip())
        raise table.error(row, power, f"{quoted(table.cells[power][row].strip())} at a speed of {at} {cause}")


def _curve(
    source: object, name: str, speeds: ArrayLike, powers_mw: ArrayLike, figures: Mapping[str, float | None]
) -> TurbineType:
    with in_file(source):
        curve, assumptions = read_curve(name, speeds, powers_mw, **figures)
    for assumption in assumptions:
        warn_input(f"{source}: {assumption}")
    return curve


def _one_value(table: Table, column: str, values: Floats, rows: np.ndarray) -> float | None:
    """A turbine's figure, which may stand on any or all of its rows."""
    given = np.isin(np.arange(len(table)), rows) & ~np.isnan(values)
    if not given.any():
        return None
    table.refuse_where(
        column, given & (values != values[given][0]), "differs from an earlier row of this turbine"
    )
    return float(values[given][0])


def _attribute(element: ElementTree.Element, name: str) -> float:
    values = readings(element.get(name, ""))
    if not values:
        raise InputError(f"{name}={quoted(element.get(name, ''))} of a {element.tag} is not a number")
    return next(iter(values.values()))


def _stem(path: Path) -> str:
    return Path(path.name.removesuffix(".gz")).stem
