"""The scenarios' dispatch problems, each on the rank that owns it, answering the master on the root."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

import numpy as np

from sppy_isone.runtime.clock import Clock
from sppy_isone.runtime.ranks import SHARED_FAILURES, Ranks
from sppy_isone.solve.dispatch import Dispatcher
from sppy_isone.solve.lshaped.cuts import Cuts, Subgradient, cuts_from
from sppy_isone.solve.lshaped.groups import Groups
from sppy_isone.solve.lshaped.store_copies import StoreCopies
from sppy_isone.solve.matrices.day import DayMatrices
from sppy_isone.solve.matrices.matrix_lp import Indices, MatrixLP
from sppy_isone.solve.matrices.recourse import Recourse
from sppy_isone.system.case import Floats

T = TypeVar("T")
_Answer: TypeAlias = tuple[list[float], list[Subgradient], set[tuple[int, int]]]
"""A rank's costs, subgradients and monitored outages."""
_Problem: TypeAlias = tuple[int, MatrixLP, Recourse, int, float]
"""A key for its warm start (negative for a mean), its program and LP, its group, and its weight there."""
_Request: TypeAlias = tuple[Floats, float | None]
"""A first stage to dispatch, and any limit on the time for that."""
_Call: TypeAlias = tuple[Callable[..., Any], tuple[Any, ...]]

_FEASIBILITY_CUTS_A_RANK = 8


@dataclass(frozen=True, eq=False)
class Evaluation:
    scenario_usd: Floats
    """Both stages' cost in each scenario; infinite where there is no dispatch."""
    hourly_usd: Floats
    """The second stage's mean cost by [group, hour], if every scenario has a dispatch."""
    cuts: Cuts


class ScenarioPool:
    def __init__(self, matrices: DayMatrices, groups: Groups, ranks: Ranks) -> None:
        self.matrices, self.groups, self.ranks = matrices, groups, ranks
        self.owned = ranks.share(len(matrices.day.scenarios))
        self._dispatcher = Dispatcher(matrices)
        self.copies = StoreCopies(matrices, groups) if matrices.is_shared and matrices.day.stores else None

    def lead(self, work: Callable[[], T]) -> T:
        """Runs `work` on the root while the other ranks serve its `evaluate` calls. All get its result."""

        def lead_then_release() -> T:
            try:
                result = work()
            except SHARED_FAILURES:
                self.ranks.broadcast(None)
                raise
            self.ranks.broadcast(None)
            return result

        while not self.ranks.is_root and (request := self.ranks.broadcast(None)) is not None:
            self.ranks.gather(self._answer(*request))
        return self.ranks.on_root(lead_then_release)

    def create_workers(self, kind: Callable[..., T], *arguments: Any) -> T:
        """Makes `kind(matrices, ranks, *arguments)` on every rank, in place of any earlier one."""
        self._ask("_create_worker", (kind, arguments))
        return self._worker

    def ask_workers(self, method: Callable[..., T], *arguments: Any) -> list[T]:
        """Calls a method of each rank's worker."""
        return self._ask("_call_worker", (method, arguments))

    def integer_costs(self, decisions: Floats, is_hasty: bool, clock: Clock | None) -> tuple[Floats, Floats]:
        """Each scenario's cost with the integers that `evaluate` relaxes, and the least that it can be."""
        request = decisions, clock and clock.remaining_s, is_hasty
        costs_usd, least_usd = np.hstack(self._ask("_integer_costs_owned", request))
        return costs_usd, least_usd

    @property
    def has_means(self) -> bool:
        return self.matrices.is_shared and self.groups.count < len(self.groups.of_scenario)

    def evaluate(self, first_stage: Floats, clock: Clock | None) -> Evaluation | None:
        """Dispatches every scenario, or gives None if the clock runs out first."""
        answers = self._ask("_dispatch_owned", (first_stage, clock and clock.remaining_s))
        return self._evaluation(answers, first_stage, self.groups.of_scenario)

    def evaluate_means(self, first_stage: Floats, clock: Clock | None) -> Evaluation | None:
        """As `evaluate`, with each cell's mean scenario in place of its members.

        A dispatch's cost is convex in its right-hand sides, so these costs are too low, and these cuts valid.
        """
        answers = self._ask("_dispatch_means", (first_stage, clock and clock.remaining_s))
        return self._evaluation(answers, first_stage, np.array([group for group, _ in self._cells]))

    @property
    def mean_probabilities(self) -> Floats:
        return np.array([self.matrices.day.probabilities[cell].sum() for _, cell in self._cells])

    def cuts_from(self, subgradients: list[Subgradient], first_stage: Floats) -> Cuts:
        return cuts_from(
            subgradients,
            np.append(first_stage, np.zeros(self.copies.width if self.copies else 0)),
            self.groups.count,
        )

    def cuts_at(self, first_stage: Floats, clock: Clock) -> Cuts | None:
        """The cuts at a first stage, from few dispatches where the scenarios allow it."""
        evaluation = (self.evaluate_means if self.has_means else self.evaluate)(first_stage, clock)
        return evaluation.cuts if evaluation else None

    def _evaluation(
        self, answers: list[_Answer], first_stage: Floats, group_of: Indices
    ) -> Evaluation | None:
        if None in answers:
            return None
        costs, violations = [], []
        sums: dict[int, Subgradient] = {}
        for own_costs, subgradients, monitored in answers:
            costs += own_costs
            self.matrices.monitored.update(monitored)
            for own in subgradients:
                if own.group is None:
                    violations.append(own)
                else:
                    sums[own.group] = sums[own.group] + own if own.group in sums else own
        scenario_usd = np.array(costs)
        incomplete = set(group_of[np.isinf(scenario_usd)])
        subgradients = violations + [sums[group] for group in sorted(sums) if group not in incomplete]
        hourly_usd = np.array([sums[group].hourly_cost for group in sorted(sums)])
        return Evaluation(scenario_usd, hourly_usd, self.cuts_from(subgradients, first_stage))

    def _ask(self, method: str, values: Any) -> list[Any]:
        """Every rank's answer from one of the methods below."""
        self.ranks.broadcast((method, values))
        answers = self.ranks.gather(self._answer(method, values))
        for answer in answers:
            if isinstance(answer, SHARED_FAILURES):
                raise answer
        return answers

    def _answer(self, method: str, values: Any) -> Any:
        try:
            return getattr(self, method)(values)
        except SHARED_FAILURES as error:
            return error

    def _create_worker(self, call: _Call) -> None:
        self._worker: Any = call[0](self.matrices, self.ranks, *call[1])

    def _call_worker(self, call: _Call) -> Any:
        return call[0](self._worker, *call[1])

    def _integer_costs_owned(self, request: tuple[Floats, float | None, bool]) -> Floats:
        decisions, limit_s, self._dispatcher.is_hasty = request
        clock = Clock(limit_s)
        ranges = [self._dispatcher.cost_range(decisions, scenario, clock=clock) for scenario in self.owned]
        return np.reshape(ranges, (-1, 2)).T

    def _dispatch_owned(self, request: _Request) -> _Answer | None:
        groups = self.groups
        return self._dispatch(
            *request,
            (
                (
                    s,
                    self.matrices.program(s),
                    self.matrices.recourse(s),
                    int(groups.of_scenario[s]),
                    groups.weight[s],
                )
                for s in self.owned
            ),
        )

    def _dispatch_means(self, request: _Request) -> _Answer | None:
        return self._dispatch(*request, self._own_means)

    @cached_property
    def _cells(self) -> list[tuple[int, Indices]]:
        """Each with its group. A copy of the stores stands for a whole group's mean."""
        groups = self.groups
        if self.copies:
            return [(group, groups.members(group)) for group in range(groups.count)]
        return [(group, cell) for group in range(groups.count) for cell in groups.cells(group)]

    @cached_property
    def _own_means(self) -> list[_Problem]:
        matrices, weight, problems = self.matrices, self.groups.weight, []
        for number in self.ranks.share(len(self._cells)):
            group, cell = self._cells[number]
            mean = matrices.mean_program(cell, weight[cell])
            problems.append((-1 - number, mean, matrices.recourse(0), group, weight[cell].sum()))
        return problems

    def _dispatch(
        self, first_stage: Floats, limit_s: float | None, problems: Iterable[_Problem]
    ) -> _Answer | None:
        clock = Clock(limit_s)
        costs: list[float] = []
        violations: list[Subgradient] = []
        subgradients: list[Subgradient] = []
        sums: dict[tuple[int, Recourse], list] = defaultdict(lambda: [0.0, 0.0, False])
        for key, program, recourse, group, weight in problems:
            if (response := recourse.respond(program, first_stage, key, clock)) is None:
                return None
            cost, duals = response.hourly_cost, response.duals
            if not response.feasible:
                costs.append(math.inf)
                if len(violations) < _FEASIBILITY_CUTS_A_RANK:
                    violations.append(
                        Subgradient(None, cost, recourse.gradients(duals), recourse.ties(duals))
                    )
                continue
            costs.append(program.cost[: len(first_stage)] @ first_stage + program.offset + cost.sum())
            if self.copies and (key < 0 or not self.has_means):
                subgradients.append(self.copies.subgradient(group, recourse, response))
                continue
            total = sums[group, recourse]
            total[0] += weight * cost
            total[1] += weight * duals
            total[2] |= recourse.ties(duals)
        subgradients += [
            Subgradient(group, cost, recourse.gradients(duals), ties)
            for (group, recourse), (cost, duals, ties) in sums.items()
        ]
        return costs, violations + subgradients, self.matrices.monitored
