"""Turbine output curves from `.pow`, WAsP `.wtg` and CSV files."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from sppy_isone.errors import InputError
from sppy_isone.notices import quoted
from sppy_isone.sources.cells import bounded, categories, positive, refuse_where, require_rows
from sppy_isone.sources.headings import has_columns, open_table
from sppy_isone.system.case import Floats
from sppy_isone.tables.numerals import readings
from sppy_isone.tables.reading import Sheet, Table
from sppy_isone.wind.turbines import TurbineType, curve_from_points

_STANDARD_DENSITY_KG_PER_M3 = 1.225
_SPEED = ("speed_m_per_s", "wind_speed_m_per_s", "Wind Speed [m/s]", "Speed [m/s]", "wind_speed", "speed")
_MW_BY_POWER_COLUMN = {"power_kw": 1e-3, "power_mw": 1.0, "power_w": 1e-6}
_OPTIONAL_NUMBERS = ("rotor_diameter_m", "cut_in_m_per_s", "cut_out_m_per_s")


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
    if len(kilowatts) < int(cut_out):
        raise InputError(
            f"{path}: the powers stop at {len(kilowatts)} m/s, before the cut-out at {cut_out:g} m/s"
        )
    with _in_file(path):
        curve = curve_from_points(
            _stem(path), np.arange(len(kilowatts)) + 1, kilowatts / 1e3, rotor_m or None
        )
        curve = replace(curve, cut_in_m_per_s=cut_in, cut_out_m_per_s=cut_out)
    return Curves("turbine curve (.pow)", (curve,), (f"the file calls it {quoted(lines[0][1])}",))


def read_wtg(text: str, path: Path) -> Curves:
    """Of the file's tables, the first that is nearest to standard air density."""
    if re.search(r"<!(DOCTYPE|ENTITY)", text):
        raise InputError(f"{path}: a .wtg file declares no document type or entities, and this one does")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"{path}: the XML is damaged: {error}") from None
    tables = root.findall(".//{*}PerformanceTable")
    if not tables:
        raise InputError(f"{path}: there is no PerformanceTable")
    with _in_file(path):
        table = min(tables, key=lambda t: abs(_attribute(t, "AirDensity") - _STANDARD_DENSITY_KG_PER_M3))
        points = sorted(
            (_attribute(point, "WindSpeed"), _attribute(point, "PowerOutput") / 1e6)
            for point in table.iterfind(".//{*}DataPoint")
        )
        rotor_m = _attribute(root, "RotorDiameter") if "RotorDiameter" in root.attrib else None
        curve = curve_from_points(_stem(path), [p[0] for p in points], [p[1] for p in points], rotor_m)
        if (limits := table.find("{*}StartStopStrategy")) is not None:
            cut_in, cut_out = _attribute(limits, "LowSpeedCutIn"), _attribute(limits, "HighSpeedCutOut")
            curve = replace(curve, cut_in_m_per_s=cut_in, cut_out_m_per_s=cut_out)
    note = f"of {len(tables)} table(s), the one for {table.get('AirDensity')} kg/m³ is used"
    return Curves("turbine curve (WAsP .wtg)", (curve,), (note,))


def is_curve_table(sheet: Sheet) -> bool:
    return has_columns(sheet, _SPEED, (*_MW_BY_POWER_COLUMN, "power"))


def read_curve_table(sheet: Sheet, path: Path) -> Curves:
    optional = {column: (column,) for column in (*_MW_BY_POWER_COLUMN, *_OPTIONAL_NUMBERS, "turbine")}
    table, headings = open_table(sheet, {"speed": _SPEED}, optional, names=("turbine",))
    unit = next((column for column in _MW_BY_POWER_COLUMN if column in headings), None)
    if unit is None:
        raise InputError(f"{sheet.source}: the power column needs its unit: power_kw, power_mw or power_w")
    require_rows(table)
    speeds = bounded(table, headings["speed"], 0, 100)
    powers = bounded(table, headings[unit]) * _MW_BY_POWER_COLUMN[unit]
    names = np.array(
        categories(table, headings["turbine"]) if "turbine" in headings else [_stem(path)] * len(table)
    )
    stated = {
        key: positive(table, headings[key], default=np.nan) for key in _OPTIONAL_NUMBERS if key in headings
    }
    curves = []
    for name in sorted(set(names.tolist())):
        rows = np.flatnonzero(names == name)
        rows = rows[np.argsort(speeds[rows], kind="stable")]
        again = np.isin(np.arange(len(table)), rows[1:][np.diff(speeds[rows]) == 0])
        refuse_where(table, headings["speed"], again, f"m/s is given twice for turbine {name!r}")
        given = {key: _one_value(table, headings[key], values, rows) for key, values in stated.items()}
        with _in_file(sheet.source):
            curve = curve_from_points(name, speeds[rows], powers[rows], given.get("rotor_diameter_m"))
            cut_in = given.get("cut_in_m_per_s") or curve.cut_in_m_per_s
            cut_out = given.get("cut_out_m_per_s") or curve.cut_out_m_per_s
            curves.append(replace(curve, cut_in_m_per_s=cut_in, cut_out_m_per_s=cut_out))
    return Curves("table of turbine curves", tuple(curves))


def _one_value(table: Table, column: str, values: Floats, rows: np.ndarray) -> float | None:
    """A turbine's figure, which may stand on any or all of its rows."""
    given = np.isin(np.arange(len(table)), rows) & ~np.isnan(values)
    if not given.any():
        return None
    refuse_where(
        table, column, given & (values != values[given][0]), "differs from an earlier row of this turbine"
    )
    return float(values[given][0])


def _attribute(element: ElementTree.Element, name: str) -> float:
    values = readings(element.get(name, ""))
    if not values:
        raise InputError(f"{name}={quoted(element.get(name, ''))} of a {element.tag} is not a number")
    return next(iter(values.values()))


def _stem(path: Path) -> str:
    return Path(path.name.removesuffix(".gz")).stem


@contextmanager
def _in_file(source: object) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
