"""The limits after a line outage, as lazy rows. There is one for each hour and pair of lines; few bind."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.sparse import csr_array, diags_array

from sppy_isone.commitment.day_model import DayModel
from sppy_isone.model.contingencies import Contingencies, OutageLimit
from sppy_isone.model.topology import topologies
from sppy_isone.system.case import Case, Floats, Scenario


class OutageRows:
    def __init__(self, day: Case, scenario: Scenario, model: DayModel, monitored: set[Any]) -> None:
        """`monitored` gains each (lost line, line) pair whose limit is broken."""
        self._contingencies = Contingencies(day, scenario, topologies(day))
        self._model, self._hours, self._monitored = model, day.hours, monitored

    def broken_by(self, values: Floats) -> list[OutageLimit]:
        flow_mw, overload_mw = (
            self._model.report(name, values).reshape(-1, self._hours)
            for name in ("flow_mw", "emergency_overload_mw")
        )
        broken = list(self._contingencies.broken_by(flow_mw, overload_mw))
        self._monitored.update((limit.lost, limit.line) for limit in broken)
        return broken

    def monitored(self) -> tuple[csr_array, Floats]:
        return self.rows(self._contingencies.limits(frozenset(self._monitored)))

    def rows(self, limits: Iterable[OutageLimit]) -> tuple[csr_array, Floats]:
        """The matrix over all of the model's columns, and its upper limits."""
        table = np.array(list(limits), dtype=float).reshape(-1, len(OutageLimit._fields))
        lost, line, hour = table[:, :3].T.astype(int)
        sign, factor, limit_mw = table[:, 3:].T
        own, other = line * self._hours + hour, lost * self._hours + hour
        (flow, fixed_mw), (overload, _) = (
            self._model.reports["flow_mw"],
            self._model.reports["emergency_overload_mw"],
        )
        matrix = diags_array(sign) @ flow[own] + diags_array(sign * factor) @ flow[other] - overload[own]
        return csr_array(matrix), limit_mw - sign * (fixed_mw[own] + factor * fixed_mw[other])
