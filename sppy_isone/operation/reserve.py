"""The added reserve (29): which levels are valid, and what is done about one that is out of reach."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.model.initial_state import most_available_mw
from sppy_isone.system.arrays import Reserve
from sppy_isone.system.case import Case, Floats

_NOISE_MW = 1e-6
_RELAXED_SHARES = (1.0, 0.75, 0.5, 0.25, 0.0)


def checked_reserve(reserve_mw: Any, hours: int) -> Reserve:
    wanted = f"reserve_mw must be one number, or one for each of the horizon's {hours} hours"
    try:
        values = np.asarray(reserve_mw, dtype=float)
    except (TypeError, ValueError):
        raise InputError(wanted) from None
    if values.shape not in ((), (hours,)):
        raise InputError(f"{wanted}, but has the shape {values.shape}")
    if len(wrong := values[~((values >= 0) & (values <= limits.MAX_MAGNITUDE))]):
        raise InputError(f"reserve_mw holds {wrong[0]:g}, but must be finite and 0 or more")
    return tuple(values.tolist()) if values.ndim else float(values)


def relaxed_levels(reserve_mw: Reserve) -> list[Reserve]:
    """The levels to try in turn, since a day's initial state may put the whole reserve out of reach."""
    levels = (
        tuple(share * mw for mw in reserve_mw) if isinstance(reserve_mw, tuple) else share * reserve_mw
        for share in _RELAXED_SHARES
    )
    return list(dict.fromkeys(levels))


def require_reachable(day: Case, reserves_mw: Sequence[int]) -> None:
    """Refuses, before any solve, a reserve level that the whole fleet could not meet."""
    for reserve_mw in reserves_mw:
        if reserve_mw > most_reserve_mw(day):
            raise InputError(out_of_reach(day, reserve_mw))


def most_reserve_mw(day: Case) -> int:
    """No commitment meets a higher level."""
    return math.floor(max(_spare_mw(day).min(), 0) + _NOISE_MW)


def _spare_mw(day: Case) -> Floats:
    expected = day.expected().scenarios[0]
    spare_mw = -expected.net_load_mw.sum(axis=0) + sum(
        most_available_mw(unit, day.timeline) for unit in day.generators
    )
    for kind, _ in day.suppliers():
        if kind.table != "generators":
            spare_mw += day.values(kind.table, kind.capacity_column, expected).sum(axis=0)
    return spare_mw


def out_of_reach(day: Case, reserve_mw: int) -> str:
    spare_mw = _spare_mw(day)
    return (
        f"no commitment meets a reserve of {reserve_mw} MW: in hour {spare_mw.argmin() + 1} all units "
        f"together can reach at most {spare_mw.min():,.0f} MW above the expected net load of {day.name!r}"
    )
