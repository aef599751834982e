"""The limits after a line outage, added to a dispatch LP only once a solution breaks them.

There is one for every pair of lines and every hour, and very few ever bind. Leaving some out only relaxes a
problem, so its bounds and cuts stay valid.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack

from sppy_isone.model.contingencies import Contingencies, OutageLimit
from sppy_isone.model.topology import topologies
from sppy_isone.runtime.clock import Clock
from sppy_isone.solve.matrices.highs import Highs, SolveStatus
from sppy_isone.solve.matrices.matrix_lp import MatrixLP
from sppy_isone.solve.matrices.two_stage import TwoStageModel
from sppy_isone.system.case import Case, Floats, Scenario


class OutageRows:
    def __init__(
        self, day: Case, scenario: Scenario, model: TwoStageModel, monitored: set[tuple[int, int]]
    ) -> None:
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


class SecureHighs(Highs):
    """An LP that re-solves, with more rows, until its flows are secure.

    Its columns are the model's from `first_column` on, and then any others.
    """

    def __init__(
        self, program: MatrixLP, outages: OutageRows | None, first_column: int = 0, **options: Any
    ) -> None:
        super().__init__(program, **options)
        self._outages, self._first_column = outages, first_column
        self._known: set[OutageLimit] = set()
        self.added = csr_array((0, len(program.cost))), np.zeros(0)
        """The rows added so far, and their upper limits."""

    def solve(self, clock: Clock | None = None, doubt_infeasible: bool = False) -> SolveStatus:
        while (status := super().solve(clock, doubt_infeasible)) == "optimal" and self._outages:
            values = np.concatenate([np.zeros(self._first_column), self.values()])
            fresh = [limit for limit in self._outages.broken_by(values) if limit not in self._known]
            if not fresh:
                break
            self._known.update(fresh)
            matrix, upper = self._outages.rows(fresh)
            matrix = matrix[:, self._first_column :]
            matrix.resize((len(upper), self.added[0].shape[1]))
            self.add_rows(matrix, np.full(len(upper), -np.inf), upper)
            self.added = vstack([self.added[0], matrix], format="csr"), np.concatenate([self.added[1], upper])
        return status
