"""The state that one day hands to the next."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sppy_isone.system.case import Case, Commitment, Floats
from sppy_isone.system.equipment import KINDS


@dataclass(frozen=True)
class State:
    """Units' hours on or off and their outputs, stores' energy, and whatever else a kind carries.

    Two days that begin in equal states are the same problem.
    """

    columns: tuple[tuple[str, str, tuple[Any, ...]], ...]
    """A table, one of its carried columns, and the value of each record."""

    @staticmethod
    def at_start(day: Case) -> "State":
        # Python's own numbers, in place of any of numpy's, so that a state can be saved as JSON.
        return State(
            tuple(
                (kind.table, name, tuple(np.array(getattr(r, name)).item() for r in day.records(kind.table)))
                for kind in KINDS.values()
                for name, column in kind.columns.items()
                if column.is_carried and day.records(kind.table)
            )
        )

    @staticmethod
    def after(day: Case, commitment: Commitment, quantities: Mapping[str, Floats]) -> "State":
        """Where a schedule leaves the system after the last hour of `commitment`.

        Only the last hour of each quantity counts, so the earlier ones may be left out.
        """
        tables: dict[str, Any] = {}
        for kind in KINDS.values():
            if kind.carry:
                own: dict[str, Any] = {q: quantities[q] for q in kind.quantities if q in quantities}
                own |= {"on": commitment} if kind.table == "generators" else {}
                tables[kind.table] = tuple(
                    replace(record, **kind.carry(record, {q: own[q][row] for q in own}, day.timeline))
                    for row, record in enumerate(day.records(kind.table))
                )
        return State.at_start(replace(day, **tables))

    def starting(self, day: Case) -> Case:
        """`day`, begun in this state."""
        tables: dict[str, Any] = {}
        for table, column, values in self.columns:
            records = tables.get(table, day.records(table))
            tables[table] = tuple(
                replace(record, **{column: value}) for record, value in zip(records, values, strict=True)
            )
        return _without_impossible_ramps(replace(day, **tables))


def _without_impossible_ramps(day: Case) -> Case:
    """Forgets a unit's initial output if its ramps cannot take it from there to today's hourly limits.

    Yesterday's plan may not have seen those limits, and the day would otherwise be infeasible.
    """
    if not any(table == "generators" for table, _, _ in day.hourly_keys):
        return day
    elapsed_h = day.timeline.step_h * np.arange(1, day.hours + 1)
    lowest_mw = day.values("generators", "p_min_mw")
    highest_mw = np.min([day.values("generators", "p_max_mw", s) for s in day.scenarios], axis=0)
    is_stopped = day.values("generators", "forced_status") == 0
    units = list(day.generators)
    for row, unit in enumerate(units):
        if unit.initially_on and unit.initial_mw is not None:
            falls_to_mw = unit.initial_mw - unit.ramp_down_mw * elapsed_h
            before_mw = np.append(unit.initial_mw, falls_to_mw[:-1])
            is_too_high = (falls_to_mw > highest_mw[row]) & (highest_mw[row] >= lowest_mw[row])
            is_too_low = unit.initial_mw + unit.ramp_up_mw * elapsed_h < lowest_mw[row]
            if (is_too_high | is_too_low | (is_stopped[row] & (before_mw > unit.shutdown_ramp_mw))).any():
                units[row] = replace(unit, initial_mw=None)
    return replace(day, generators=tuple(units))
