"""What a kind of equipment may ask of a case: its records, and their values by hour.

`Case` is built from the kinds, so their rules are written against this base class of it.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from sppy_isone.system.arrays import Floats
from sppy_isone.system.scenario import Hourly, HourlyKey, Scenario
from sppy_isone.system.timeline import Timeline


class CaseTables(ABC):
    name: str
    zones: tuple[str, ...]
    hours_per_day: int
    scenarios: tuple[Scenario, ...]
    hourly: Hourly
    _step_minutes: int
    _horizon_steps: int | None

    @property
    @abstractmethod
    def supplier_tables(self) -> list[str]:
        """The tables of the kinds that can supply power, and so hold reserve."""

    @property
    def hours(self) -> int:
        """The length of every array by hour: the timeline's steps."""
        return int(self.scenarios[0].load_mw.shape[1])

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline(self.hours, int(self.hours_per_day) * 60 // self._step_minutes, self._step_minutes)

    @property
    def steps_per_plan(self) -> int:
        """The steps that one commitment covers: those of a day, or all of a window."""
        return self._horizon_steps or self.timeline.steps_per_day

    @cached_property
    def hourly_keys(self) -> frozenset[HourlyKey]:
        """Everything that varies by hour, in any scenario."""
        return frozenset(self.hourly).union(*(scenario.hourly for scenario in self.scenarios))

    def records(self, table: str) -> tuple[Any, ...]:
        return tuple(getattr(self, table))

    def names(self, table: str) -> list[str]:
        return list(self.zones) if table == "zones" else [record.name for record in self.records(table)]

    def rows(self, table: str) -> dict[str, int]:
        """Each name's place in `zones` or in a table."""
        if table not in self._rows:
            self._rows[table] = {name: row for row, name in enumerate(self.names(table))}
        return self._rows[table]

    def values(self, table: str, column: str, scenario: Scenario | None = None) -> Floats:
        """A column by [record, hour], in that scenario or else as all share it. An empty cell is NaN."""
        own = np.array([getattr(record, column) for record in self.records(table)], dtype=float)
        values = np.repeat(own[:, None], self.hours, axis=1)
        for hourly in (self.hourly, scenario.hourly if scenario else {}):
            for (its_table, name, its_column), series in hourly.items():
                if its_column == column and its_table == table:
                    np.copyto(values[self.rows(table)[name]], series, where=~np.isnan(series))
        return values

    @cached_property
    def _rows(self) -> dict[str, dict[str, int]]:
        return {}
