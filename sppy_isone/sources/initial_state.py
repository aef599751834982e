"""A starting state for a fleet whose source gives none."""

from dataclasses import replace

from sppy_isone.system.case import Case
from sppy_isone.system.equipment import Generator

_SETTLED_H = 72.0


def with_merit_order_start(case: Case) -> Case:
    """The cheapest units serve the first hour's expected net load, and all minimum times are served.

    Units that cost nothing to commit are on, even if idle.
    """
    unserved_mw = float(case.expected().scenarios[0].net_load_mw[:, 0].sum())
    started = {}
    for unit in sorted(case.generators, key=_full_load_usd_per_mwh):
        hours = max(_SETTLED_H, unit.min_up_h, unit.min_down_h)
        on = unserved_mw > 0 or _is_free(unit)
        output_mw = min(max(round(unserved_mw, 1), unit.p_min_mw), unit.p_max_mw) if on else 0.0
        unserved_mw = max(round(unserved_mw - output_mw, 1), 0.0)
        started[unit.name] = replace(unit, initial_h=hours if on else -hours, initial_mw=output_mw)
    return replace(case, generators=tuple(started[unit.name] for unit in case.generators))


def _full_load_usd_per_mwh(unit: Generator) -> float:
    return unit.a_usd_per_mwh + unit.b_usd_per_mw2h * unit.p_max_mw + unit.no_load_usd_per_h / unit.p_max_mw


def _is_free(unit: Generator) -> bool:
    return not any((unit.p_min_mw, unit.no_load_usd_per_h, unit.cold_start_usd, unit.shutdown_usd))
