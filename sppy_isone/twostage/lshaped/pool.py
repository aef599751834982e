"""The scenarios' second stages, each on the rank that owns it, answering the master on the root."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

import numpy as np

from sppy_isone.runtime.clock import Clock
from sppy_isone.runtime.ranks import SHARED_FAILURES, Ranks
from sppy_isone.twostage.arrays import Floats, Indices
from sppy_isone.twostage.lshaped.cuts import Cuts, Subgradient, cuts_from
from sppy_isone.twostage.lshaped.groups import Groups
from sppy_isone.twostage.lshaped.state_copies import StateCopies
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP
from sppy_isone.twostage.matrices.recourse import Recourse
from sppy_isone.twostage.problem import Problem
from sppy_isone.twostage.second_stages import SecondStages

T = TypeVar("T")
_Answer: TypeAlias = tuple[list[float], list[Subgradient], set[Hashable]]
"""A rank's costs, subgradients and monitored lazy rows."""
_Subproblem: TypeAlias = tuple[int, MatrixLP, Recourse, int, float]
"""A key for its warm start (negative for a mean), its program and LP, its group, and its weight there."""
_Request: TypeAlias = tuple[Floats, float | None]
"""A first stage to answer, and any limit on the time for that."""
_Call: TypeAlias = tuple[Callable[..., Any], tuple[Any, ...]]

_FEASIBILITY_CUTS_A_RANK = 8


@dataclass(frozen=True, eq=False)
class Evaluation:
    scenario_costs: Floats
    """Both stages' cost in each scenario; infinite where the second stage is infeasible."""
    period_costs: Floats
    """The second stage's mean cost by [group, period], if it is feasible in every scenario."""
    cuts: Cuts


class ScenarioPool:
    def __init__(self, problem: Problem, groups: Groups, ranks: Ranks) -> None:
        self.problem, self.groups, self.ranks = problem, groups, ranks
        self.owned = ranks.share(problem.scenarios)
        self._second_stages = SecondStages(problem)
        self.copies = (
            StateCopies(problem, groups) if problem.is_shared and len(problem.state_columns()) else None
        )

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

    def integer_costs(self, decisions: Floats, is_rough: bool, clock: Clock | None) -> tuple[Floats, Floats]:
        """Each scenario's cost with the integers that `evaluate` relaxes, and the least that it can be."""
        request = decisions, clock and clock.remaining_s, is_rough
        costs, least = np.hstack(self._ask("_integer_costs_owned", request))
        return costs, least

    @property
    def has_means(self) -> bool:
        return self.problem.is_shared and self.groups.count < len(self.groups.of_scenario)

    def evaluate(self, first_stage: Floats, clock: Clock | None) -> Evaluation | None:
        """Solves every scenario's LP, or gives None if the clock runs out first."""
        answers = self._ask("_respond_owned", (first_stage, clock and clock.remaining_s))
        return self._evaluation(answers, first_stage, self.groups.of_scenario)

    def evaluate_means(self, first_stage: Floats, clock: Clock | None) -> Evaluation | None:
        """As `evaluate`, with each cell's mean scenario in place of its members.

        An LP's cost is convex in its right-hand sides, so these costs are too low, and these cuts valid.
        """
        answers = self._ask("_respond_means", (first_stage, clock and clock.remaining_s))
        return self._evaluation(answers, first_stage, np.array([group for group, _ in self._cells]))

    @property
    def mean_probabilities(self) -> Floats:
        return np.array([self.problem.probabilities[cell].sum() for _, cell in self._cells])

    def cuts_from(self, subgradients: list[Subgradient], first_stage: Floats) -> Cuts:
        return cuts_from(
            subgradients,
            np.append(first_stage, np.zeros(self.copies.width if self.copies else 0)),
            self.groups.count,
        )

    def cuts_at(self, first_stage: Floats, clock: Clock) -> Cuts | None:
        """The cuts at a first stage, from few LPs where the scenarios allow it."""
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
            self.problem.monitored.update(monitored)
            for own in subgradients:
                if own.group is None:
                    violations.append(own)
                else:
                    sums[own.group] = sums[own.group] + own if own.group in sums else own
        scenario_costs = np.array(costs)
        incomplete = set(group_of[np.isinf(scenario_costs)])
        subgradients = violations + [sums[group] for group in sorted(sums) if group not in incomplete]
        period_costs = np.array([sums[group].period_cost for group in sorted(sums)])
        return Evaluation(scenario_costs, period_costs, self.cuts_from(subgradients, first_stage))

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
        self._worker: Any = call[0](self.problem, self.ranks, *call[1])

    def _call_worker(self, call: _Call) -> Any:
        return call[0](self._worker, *call[1])

    def _integer_costs_owned(self, request: tuple[Floats, float | None, bool]) -> Floats:
        decisions, limit_s, self._second_stages.is_rough = request
        clock = Clock(limit_s)
        ranges = [self._second_stages.cost_range(decisions, scenario, clock=clock) for scenario in self.owned]
        return np.reshape(ranges, (-1, 2)).T

    def _respond_owned(self, request: _Request) -> _Answer | None:
        groups = self.groups
        return self._respond(
            *request,
            (
                (
                    s,
                    self.problem.program(s),
                    self.problem.recourse(s),
                    int(groups.of_scenario[s]),
                    groups.weight[s],
                )
                for s in self.owned
            ),
        )

    def _respond_means(self, request: _Request) -> _Answer | None:
        return self._respond(*request, self._own_means)

    @cached_property
    def _cells(self) -> list[tuple[int, Indices]]:
        """Each with its group. A copy of the state stands for a whole group's mean."""
        groups = self.groups
        if self.copies:
            return [(group, groups.members(group)) for group in range(groups.count)]
        return [(group, cell) for group in range(groups.count) for cell in groups.cells(group)]

    @cached_property
    def _own_means(self) -> list[_Subproblem]:
        problem, weight, subproblems = self.problem, self.groups.weight, []
        for number in self.ranks.share(len(self._cells)):
            group, cell = self._cells[number]
            mean = problem.mean_program(cell, weight[cell])
            subproblems.append((-1 - number, mean, problem.recourse(0), group, weight[cell].sum()))
        return subproblems

    def _respond(
        self, first_stage: Floats, limit_s: float | None, subproblems: Iterable[_Subproblem]
    ) -> _Answer | None:
        clock = Clock(limit_s)
        costs: list[float] = []
        violations: list[Subgradient] = []
        subgradients: list[Subgradient] = []
        sums: dict[tuple[int, Recourse], list] = defaultdict(lambda: [0.0, 0.0, False])
        for key, program, recourse, group, weight in subproblems:
            if (response := recourse.respond(program, first_stage, key, clock)) is None:
                return None
            cost, duals = response.period_cost, response.duals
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
        return costs, violations + subgradients, self.problem.monitored
