"""The scenarios' dispatch problems, each on the rank that owns it, answering the master on the root."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

import numpy as np

from sppy_isone.errors import InputError, SolveError
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.solve.dispatch import Dispatcher
from sppy_isone.solve.lshaped.cuts import Cuts, Subgradient, cuts_from
from sppy_isone.solve.lshaped.groups import Groups
from sppy_isone.solve.matrices.day import DayMatrices
from sppy_isone.solve.matrices.matrix_lp import Indices, MatrixLP
from sppy_isone.solve.matrices.recourse import Recourse
from sppy_isone.system.case import Floats

T = TypeVar("T")
_Answer: TypeAlias = tuple[list[float], list[Subgradient], set[tuple[int, int]]]
"""A rank's costs, subgradients and monitored outages."""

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
        self._recourses: dict[int, Recourse] = {}
        self._dispatcher = Dispatcher(matrices)

    def recourse(self, scenario: int) -> Recourse:
        model = self.matrices.compiled(scenario)
        if id(model) not in self._recourses:
            self._recourses[id(model)] = self.matrices.recourse(scenario)
        return self._recourses[id(model)]

    def lead(self, work: Callable[[], T]) -> T:
        """Runs `work` on the root while the other ranks serve its `evaluate` calls. All get its result."""

        def lead_then_release() -> T:
            try:
                result = work()
            except (InputError, SolveError, OSError):  # Those that `on_root` passes on to all ranks.
                self.ranks.broadcast(None)
                raise
            self.ranks.broadcast(None)
            return result

        while not self.ranks.is_root and (request := self.ranks.broadcast(None)) is not None:
            self.ranks.gather(self._answer(*request))
        return self.ranks.on_root(lead_then_release)

    def integer_costs(self, decisions: Floats) -> Floats:
        """Each scenario's true cost, where its second stage has integer decisions that `evaluate` relaxes."""
        return np.concatenate(self._ask("_integer_costs_owned", decisions))

    @property
    def has_means(self) -> bool:
        return self.matrices.is_shared and self.groups.count < len(self.groups.of_scenario)

    def evaluate(self, first_stage: Floats) -> Evaluation:
        return self._evaluation(
            self._ask("_dispatch_owned", first_stage), first_stage, self.groups.of_scenario
        )

    def evaluate_means(self, first_stage: Floats) -> Evaluation:
        """As `evaluate`, with each group's mean scenario in place of its members.

        A dispatch's cost is convex in its right-hand sides, so these costs are too low, and these cuts valid.
        """
        return self._evaluation(
            self._ask("_dispatch_means", first_stage), first_stage, np.arange(self.groups.count)
        )

    def _evaluation(self, answers: list[_Answer], first_stage: Floats, group_of: Indices) -> Evaluation:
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
        return Evaluation(scenario_usd, hourly_usd, cuts_from(subgradients, first_stage, self.groups.count))

    def _ask(self, method: str, values: Floats) -> list[Any]:
        """Every rank's answer from one of the methods below."""
        self.ranks.broadcast((method, values))
        answers = self.ranks.gather(self._answer(method, values))
        for answer in answers:
            if isinstance(answer, SolveError):
                raise answer
        return answers

    def _answer(self, method: str, values: Floats) -> Any:
        try:
            return getattr(self, method)(values)
        except SolveError as error:
            return error

    def _integer_costs_owned(self, decisions: Floats) -> Floats:
        return np.array([self._dispatcher.cost(decisions, scenario) for scenario in self.owned])

    def _dispatch_owned(self, first_stage: Floats) -> _Answer:
        groups = self.groups
        return self._dispatch(
            first_stage,
            (
                (s, self.matrices.program(s), self.recourse(s), int(groups.of_scenario[s]), groups.weight[s])
                for s in self.owned
            ),
        )

    def _dispatch_means(self, first_stage: Floats) -> _Answer:
        means = self._mean_programs.items()
        return self._dispatch(
            first_stage, ((-1 - group, mean, self.recourse(0), group, 1.0) for group, mean in means)
        )

    @cached_property
    def _mean_programs(self) -> dict[int, MatrixLP]:
        members = {
            g: np.flatnonzero(self.groups.of_scenario == g) for g in self.ranks.share(self.groups.count)
        }
        return {
            group: self.matrices.mean_program(own, self.groups.weight[own]) for group, own in members.items()
        }

    def _dispatch(
        self, first_stage: Floats, problems: Iterable[tuple[int, MatrixLP, Recourse, int, float]]
    ) -> _Answer:
        """Each problem is a key for its warm start, its program and LP, its group, and its weight there."""
        costs: list[float] = []
        violations: list[Subgradient] = []
        sums: dict[tuple[int, Recourse], list] = defaultdict(lambda: [0.0, 0.0, False])
        for key, program, recourse, group, weight in problems:
            response = recourse.respond(program, first_stage, key)
            if not response.feasible:
                costs.append(math.inf)
                if len(violations) < _FEASIBILITY_CUTS_A_RANK:
                    violations.append(
                        Subgradient(
                            None, response.hourly_cost, recourse.gradients(response.duals), response.ties
                        )
                    )
                continue
            costs.append(
                program.cost[: len(first_stage)] @ first_stage + program.offset + response.hourly_cost.sum()
            )
            total = sums[group, recourse]
            total[0] += weight * response.hourly_cost
            total[1] += weight * response.duals
            total[2] |= response.ties
        subgradients = [
            Subgradient(group, cost, recourse.gradients(duals), ties)
            for (group, recourse), (cost, duals, ties) in sums.items()
        ]
        return costs, violations + subgradients, self.matrices.monitored
