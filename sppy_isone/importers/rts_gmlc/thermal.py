"""Thermal units: heat-rate curves, start costs and the initial state."""

import math
from itertools import pairwise, takewhile

import numpy as np

from sppy_isone.errors import InputError
from sppy_isone.importers.log import ImportLog
from sppy_isone.importers.rts_gmlc import folder
from sppy_isone.importers.rts_gmlc.gen_rows import MOST_POINTS, WARMTHS, GenRow
from sppy_isone.system.equipment import Generator
from sppy_isone.system.equipment.cost_curves import Points, lower_hull
from sppy_isone.tables.columns import Table
from sppy_isone.tables.reading import read_wide_table

_ROUNDING_MMBTU = 0.01

_FAST_START_H = 3


def read_initial_status(tables: folder.Folder) -> Table | None:
    """A column for each unit. The first row has its hours on or off, and the second its output."""
    path = tables.file("initial_status.csv")
    table = read_wide_table(path, ()) if path else None
    if table is not None and not len(table):
        raise InputError(f"{table.source}: there is no row of hours on or off below the units' names")
    return table


def thermal_unit(row: GenRow, initial_status: Table | None, peak_mw: float, log: ImportLog) -> Generator:
    """The unit. Its range is widened to hold its initial output and `peak_mw`, the peak of its series."""
    p_min_mw, p_max_mw = row.number("PMin MW"), row.number("PMax MW")
    if p_min_mw > p_max_mw:
        raise row.error("PMin MW", f"{p_min_mw:g} is above PMax MW, {p_max_mw:g}")
    min_up_h, min_down_h = row.number("Min Up Time Hr"), row.number("Min Down Time Hr")
    ramp_mw = round(60 * row.limit("Ramp Rate MW/Min"), 9)
    if row.signed("VOM", 0.0) or row.number("Non Fuel Shutdown Cost $", 0.0):
        log.assumed("VOM and shutdown costs are charged, although Prescient ignores them", row.name)
    if initial_status is not None and row.name in initial_status:
        initial_h, initial_mw = _initial_state(initial_status, row.name, p_min_mw, p_max_mw, ramp_mw)
    else:
        initial_h, initial_mw = min_up_h + 1, None
        log.assumed(
            "a unit with no initial state is on and free to stop, with no ramp limit into hour 1", row.name
        )
    outputs = (p_min_mw, p_max_mw, *([initial_mw] if initial_h > 0 and initial_mw is not None else []))
    low_mw, high_mw = min(outputs), max(*outputs, peak_mw)
    start_costs = _start_costs(row, min_down_h, log)
    is_fast = row.unit_type == "CT" and max(min_up_h, min_down_h) <= _FAST_START_H
    if is_fast:
        log.assumed(
            f"a combustion turbine with minimum times of at most {_FAST_START_H} h is fast-start", row.name
        )
    return Generator(
        fast_start=is_fast,
        name=row.name,
        zone=row.zone,
        fuel=row.fuel,
        p_min_mw=low_mw,
        p_max_mw=high_mw,
        min_up_h=min_up_h,
        min_down_h=min_down_h,
        ramp_up_mw=ramp_mw,
        ramp_down_mw=ramp_mw,
        startup_ramp_mw=p_min_mw,
        shutdown_ramp_mw=p_min_mw,
        hot_start_usd=start_costs[0][1],
        cold_start_usd=start_costs[-1][1],
        cold_after_h=start_costs[-1][0],
        start_costs=start_costs if len(start_costs) > 2 else (),
        shutdown_usd=row.number("Non Fuel Shutdown Cost $", 0.0),
        no_load_usd_per_h=0.0,
        a_usd_per_mwh=0.0,
        b_usd_per_mw2h=0.0,
        cost_points=_cost_points(row, low_mw, high_mw, log),
        initial_h=initial_h,
        initial_mw=initial_mw,
    )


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


def _start_costs(row: GenRow, min_down_h: float, log: ImportLog) -> Points:
    """Each warmth applies from its start time on, rounded to an hour. In a tie, the colder counts."""
    fixed_usd, steps = row.number("Non Fuel Start Cost $", 0.0), {}
    for warmth in WARMTHS:
        time, heat = f"Start Time {warmth} Hr", f"Start Heat {warmth} MBTU"
        if row.has(time) and row.has(heat):
            after_h = max(round(max(row.number(time), min_down_h)), 1)
            steps[float(after_h)] = round(row.number(heat) * row.number("Fuel Price $/MMBTU") + fixed_usd, 6)
    if any(later[0] < earlier[0] or later[1] < earlier[1] for earlier, later in pairwise(steps.items())):
        log.unsupported("a colder start that costs less, or comes sooner, than a warmer one", row.name)
        return ((1.0, max(steps.values())),)
    return tuple(steps.items()) or ((1.0, fixed_usd),)


def _cost_points(row: GenRow, p_min_mw: float, p_max_mw: float, log: ImportLog) -> Points:
    heat = _heat_points(row, row.number("PMax MW"))
    if not heat:
        log.assumed("a unit with no heat-rate curve burns no fuel", row.name)
        heat = ((0.0, 0.0), (1.0, 0.0))
    elif len(heat) == 1 and row.number("PMin MW") < row.number("PMax MW"):
        raise row.error("Output_pct_1", "the heat-rate curve has one point, but PMin MW is below PMax MW")
    elif heat[0][0] > p_min_mw + 0.05 or heat[-1][0] < p_max_mw - 0.05:
        log.assumed(
            "a heat-rate curve that falls short of PMin or PMax is carried on by its end segment", row.name
        )
    outputs = dict.fromkeys((p_min_mw, *(mw for mw, _ in heat if p_min_mw < mw < p_max_mw), p_max_mw))
    curve = [(mw, _heat_at(mw, heat)) for mw in outputs]
    hull = lower_hull(curve)
    if max(mmbtu - np.interp(mw, *np.array(hull).T) for mw, mmbtu in curve) > _ROUNDING_MMBTU:
        log.unsupported("a heat-rate curve that is not convex", row.name)
    price = row.number("Fuel Price $/MMBTU", None if any(mmbtu for _, mmbtu in hull) else 0.0)
    return tuple((mw, price * mmbtu + row.signed("VOM", 0.0) * mw) for mw, mmbtu in hull)


def _heat_points(row: GenRow, p_max_mw: float) -> Points:
    """(MW, MMBtu/h), from heat rates in Btu/kWh. They are rounded as Prescient's are, to 0.1 and 0.01."""
    points: dict[float, float] = {}
    last_mw = mmbtu = 0.0
    for number, column in enumerate(takewhile(row.has, (f"Output_pct_{n}" for n in range(MOST_POINTS)))):
        mw = round(row.number(column) * p_max_mw, 1)
        if mw < last_mw:
            raise row.error(column, "the outputs of its heat-rate curve must rise")
        mmbtu += (mw - last_mw) * row.signed(f"HR_incr_{number}" if number else "HR_avg_0") / 1000
        points[mw], last_mw = round(mmbtu, 2), mw
    return tuple(points.items())


def _heat_at(mw: float, points: Points) -> float:
    """By the nearest segment, which is carried on past an end."""
    for (low_mw, low), (high_mw, high) in pairwise(points):
        if mw <= high_mw or math.isclose(high_mw, points[-1][0]):
            return low + (high - low) * (mw - low_mw) / (high_mw - low_mw)
    return points[0][1]
