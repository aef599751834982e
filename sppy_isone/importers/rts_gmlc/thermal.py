"""Thermal units: heat-rate curves, start costs and the initial state."""

from itertools import pairwise, takewhile

import numpy as np

from sppy_isone.errors import InputError
from sppy_isone.importers.assembly import Assembly
from sppy_isone.importers.cost_curves import convex_envelope, cut
from sppy_isone.importers.hourly_units import range_with_initial
from sppy_isone.importers.rts_gmlc.folder import Folder
from sppy_isone.importers.rts_gmlc.pointers import Pointers
from sppy_isone.importers.rts_gmlc.rows import Row
from sppy_isone.system.equipment.cost_curves import Points
from sppy_isone.tables.columns import Table
from sppy_isone.tables.reading import read_wide_table

_ROUNDING_MMBTU = 0.01
_FAST_START_H = 3
_MOST_POINTS = 50
_WARMTHS = ("Hot", "Warm", "Cold")
COLUMNS = (
    *("Min Down Time Hr", "Min Up Time Hr", "Ramp Rate MW/Min"),
    *(f"Start Time {warmth} Hr" for warmth in _WARMTHS),
    *(f"Start Heat {warmth} MBTU" for warmth in _WARMTHS),
    *("Non Fuel Start Cost $", "Non Fuel Shutdown Cost $", "Fuel Price $/MMBTU", "VOM", "HR_avg_0"),
    *(f"Output_pct_{number}" for number in range(_MOST_POINTS)),
    *(f"HR_incr_{number}" for number in range(1, _MOST_POINTS)),
)
EXTRA_COSTS = "VOM and shutdown costs are charged, although Prescient ignores them"


def read_initial_status(folder: Folder) -> Table | None:
    """The table with a column a unit: its hours on or off in the first row, and its output in the second."""
    path = folder.file("initial_status.csv")
    table = read_wide_table(path, ()) if path else None
    if table is not None and not len(table):
        raise InputError(f"{table.source}: there is no row of hours on or off below the units' names")
    return table


def add_thermal(
    row: Row, zone: str, fuel: str, initial_status: Table | None, pointers: Pointers, assembly: Assembly
) -> None:
    """Adds the unit, with a range that also holds its initial output and the peak of its series."""
    highest = pointers.take("Generator", "PMax MW", row.name)
    p_min_mw, p_max_mw = row.number("PMin MW"), assembly.finite(row.name, row.number("PMax MW"))
    if p_min_mw > p_max_mw:
        raise row.error("PMin MW", f"{p_min_mw:g} is above PMax MW, {p_max_mw:g}")
    min_up_h, min_down_h = row.number("Min Up Time Hr"), row.number("Min Down Time Hr")
    ramp_mw = round(60 * row.limit("Ramp Rate MW/Min"), 9)
    if row.signed("VOM", 0.0) or row.number("Non Fuel Shutdown Cost $", 0.0):
        row.assumed(EXTRA_COSTS)
    if initial_status is not None and row.name in initial_status:
        initial_h, initial_mw = _initial_state(initial_status, row.name, p_min_mw, p_max_mw, ramp_mw)
    else:
        initial_h, initial_mw = min_up_h + 1, None
        row.assumed("a unit with no initial state is on and free to stop, with no ramp limit into hour 1")
    peak_mw = max(p_max_mw, highest.extremes[1] if highest else 0.0)
    low_mw, high_mw = range_with_initial(p_min_mw, peak_mw, initial_h, initial_mw)
    is_fast = row.text("Unit Type").upper() == "CT" and max(min_up_h, min_down_h) <= _FAST_START_H
    if is_fast:
        row.assumed(f"a combustion turbine with minimum times of at most {_FAST_START_H} h is fast-start")
    name = assembly.add_unit(
        row.name,
        _start_costs(row, min_down_h),
        {"p_min_mw": low_mw, "p_max_mw": high_mw},
        zone=zone,
        fuel=fuel,
        p_min_mw=np.array([p_min_mw]),
        p_max_mw=np.array([high_mw if highest else p_max_mw]),
        min_up_h=min_up_h,
        min_down_h=min_down_h,
        ramp_up_mw=ramp_mw,
        ramp_down_mw=ramp_mw,
        startup_ramp_mw=p_min_mw,
        shutdown_ramp_mw=p_min_mw,
        shutdown_usd=row.number("Non Fuel Shutdown Cost $", 0.0),
        cost_points=_cost_points(row, low_mw, high_mw),
        initial_h=initial_h,
        initial_mw=initial_mw,
        fast_start=is_fast,
    )
    pointers.add_series(("generators", name, "p_max_mw"), highest)
    lowest = pointers.take("Generator", "PMin MW", row.name)
    if lowest and lowest.extremes != (p_min_mw, p_min_mw):
        row.unsupported("a series of PMin MW for a thermal unit")


def _initial_state(
    table: Table, name: str, p_min_mw: float, p_max_mw: float, ramp_mw: float
) -> tuple[float, float]:
    hours = table.number(0, name)
    if hours == 0:
        raise table.error(
            0, name, "0 is neither on nor off; give the hours on as positive, or off as negative"
        )
    if hours < 0:
        return hours, 0.0
    output_mw = table.number(1, name) if len(table) > 1 else p_min_mw
    if not max(p_min_mw - ramp_mw, 0) <= output_mw <= p_max_mw + ramp_mw:
        span = f"{p_min_mw:g} to {p_max_mw:g} MW"
        raise table.error(
            1, name, f"the unit is on, but {output_mw:g} is more than an hour's ramp outside {span}"
        )
    return hours, output_mw


def _start_costs(row: Row, min_down_h: float) -> Points:
    """Each warmth applies from its start time on, rounded to an hour. In a tie, the colder counts."""
    fixed_usd, steps = row.number("Non Fuel Start Cost $", 0.0), {}
    for warmth in _WARMTHS:
        time, heat = f"Start Time {warmth} Hr", f"Start Heat {warmth} MBTU"
        if row.has(time) and row.has(heat):
            after_h = max(round(max(row.number(time), min_down_h)), 1)
            steps[float(after_h)] = round(row.number(heat) * row.number("Fuel Price $/MMBTU") + fixed_usd, 6)
    if any(later[0] < earlier[0] or later[1] < earlier[1] for earlier, later in pairwise(steps.items())):
        row.unsupported("a colder start that costs less, or comes sooner, than a warmer one")
        return ((1.0, max(steps.values())),)
    return tuple(steps.items()) or ((1.0, fixed_usd),)


def _cost_points(row: Row, p_min_mw: float, p_max_mw: float) -> Points:
    heat = _heat_points(row, row.number("PMax MW"))
    if not heat:
        row.assumed("a unit with no heat-rate curve burns no fuel")
        heat = ((0.0, 0.0), (1.0, 0.0))
    elif len(heat) == 1 and row.number("PMin MW") < row.number("PMax MW"):
        raise row.error("Output_pct_1", "the heat-rate curve has one point, but PMin MW is below PMax MW")
    elif heat[0][0] > p_min_mw + 0.05 or heat[-1][0] < p_max_mw - 0.05:
        row.assumed("a heat-rate curve that falls short of PMin or PMax is carried on by its end segment")
    hull, excess_mmbtu = convex_envelope(cut(heat, p_min_mw, p_max_mw))
    if excess_mmbtu.max() > _ROUNDING_MMBTU:
        row.unsupported("a heat-rate curve that is not convex")
    price = row.number("Fuel Price $/MMBTU", None if any(mmbtu for _, mmbtu in hull) else 0.0)
    return tuple((mw, price * mmbtu + row.signed("VOM", 0.0) * mw) for mw, mmbtu in hull)


def _heat_points(row: Row, p_max_mw: float) -> Points:
    """The (MW, MMBtu/h) points, from heat rates in Btu/kWh, rounded to 0.1 and 0.01 as in Prescient."""
    points: dict[float, float] = {}
    last_mw = mmbtu = 0.0
    for number, column in enumerate(takewhile(row.has, (f"Output_pct_{n}" for n in range(_MOST_POINTS)))):
        mw = round(row.number(column) * p_max_mw, 1)
        if mw < last_mw:
            raise row.error(column, "the outputs of its heat-rate curve must rise")
        mmbtu += (mw - last_mw) * row.signed(f"HR_incr_{number}" if number else "HR_avg_0") / 1000
        points[mw], last_mw = round(mmbtu, 2), mw
    return tuple(points.items())
