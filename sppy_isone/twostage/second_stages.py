"""What a given plan costs in each scenario: its second stages, solved with any integer decisions."""

import math
from typing import Any

import numpy as np

from sppy_isone.runtime.clock import Clock
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.bounds import confirmed
from sppy_isone.twostage.integer_recourse import solve_integer_recourse, solve_with_integers_fixed
from sppy_isone.twostage.matrices.first_stage import FirstStage
from sppy_isone.twostage.matrices.highs import MipResult
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP
from sppy_isone.twostage.problem import Problem


class SecondStages:
    def __init__(self, problem: Problem) -> None:
        self.notes: dict[str, str] = {}
        """By topic: what `verify` saw that is allowed, but that the user may not have meant."""
        self.is_rough = False
        """Whether integer second stages may stop further from their bounds."""
        self._problem = problem
        self._first_stages: dict[int, FirstStage] = {}
        self._completed: tuple[Any, Floats | None] = (None, None)

    def verify(self, scenario: int, values: Floats, duals: Floats) -> None:
        """A hook that sees each final solution, on the rank that owns its scenario. It may raise."""

    def first_stage(self, scenario: int = 0) -> FirstStage:
        if (key := id(self._problem.compiled(scenario))) not in self._first_stages:
            self._first_stages[key] = self._problem.first_stage(scenario)
        return self._first_stages[key]

    def is_integer(self, scenario: int) -> bool:
        return self._problem.compiled(scenario).recourse_integers > 0

    def solution(self, decisions: Floats, scenario: int) -> tuple[Floats, Floats] | None:
        """Every column's value and every row's dual, or None if the decisions do not fit the scenario."""
        relaxed = self._solve_relaxed(decisions, scenario)
        return relaxed and self._with_integers(relaxed, scenario)

    def cost_range(
        self, decisions: Floats, scenario: int, check: bool = False, clock: Clock | None = None
    ) -> tuple[float, float]:
        """The scenario's whole cost, and the least that any second stage of these decisions can cost.

        The two differ only where a MIP stopped short of a proof. The cost is infinite if the decisions do not
        fit the scenario, or if the clock runs out.
        """
        if (solved := self._solve_relaxed(decisions, scenario, clock)) is None:
            return math.inf, -math.inf
        if not self.is_integer(scenario):
            cost = least = self._cost_of(solved[0], scenario)
        else:
            found = self._integer_result(solved[0], scenario)
            cost, least = found.objective, found.bound
        if check:
            if (solved := self._with_integers(solved, scenario)) is None:
                return math.inf, least
            cost = self._cost_of(solved[0], scenario)
            self.verify(scenario, *solved)
        return cost, confirmed(least, cost)

    def cost_ranges(
        self, decisions: Floats, ranks: Ranks, check: bool = False, clock: Clock | None = None
    ) -> tuple[Floats, Floats]:
        """Every scenario's `cost_range`, each from the rank that owns it. All ranks call this together."""
        owned = ranks.share(self._problem.scenarios)
        shares = ranks.on_each(lambda: [self.cost_range(decisions, s, check, clock) for s in owned])
        costs, least = np.array([pair for share in shares for pair in share]).T
        return costs, least

    def costs(
        self, decisions: Floats, ranks: Ranks, check: bool = False, clock: Clock | None = None
    ) -> Floats:
        return self.cost_ranges(decisions, ranks, check, clock)[0]

    def relaxed_costs(self, decisions: Floats, ranks: Ranks, clock: Clock | None) -> Floats:
        """As `costs`, with any integer decisions of the second stage relaxed: quick, and never higher."""

        def cost(scenario: int) -> float:
            solved = self._solve_relaxed(decisions, scenario, clock)
            return math.inf if solved is None else self._cost_of(solved[0], scenario)

        owned = ranks.share(self._problem.scenarios)
        return np.concatenate(ranks.on_each(lambda: np.array([cost(s) for s in owned])))

    def slopes(self, decisions: Floats, ranks: Ranks, clock: Clock) -> Floats:
        """The expected cost's subgradient in the first stage, at decisions that fit every scenario."""
        problem = self._problem
        width = problem.compiled().first_stage

        def own_share() -> Floats:
            total = np.zeros(width)
            for scenario in ranks.share(problem.scenarios):
                solved, program = self._solve_relaxed(decisions, scenario, clock), problem.program(scenario)
                if solved is not None and problem.compiled(scenario).first_stage == width:
                    slope = (program.cost - solved[1] @ program.matrix)[:width]
                    total += problem.probabilities[scenario] * slope
            return total

        return np.asarray(np.sum(ranks.on_each(own_share), axis=0))

    def _cost_of(self, values: Floats, scenario: int) -> float:
        program = self._problem.program(scenario)
        return float(program.cost @ values + program.offset)

    def _with_integers(self, solved: tuple[Floats, Floats], scenario: int) -> tuple[Floats, Floats] | None:
        """The LP's values and duals again, once any integer decisions are fixed at their best."""
        if not self.is_integer(scenario):
            return solved
        if (integers := self._integer_result(solved[0], scenario).values) is None:
            return None
        program = self._with_first_stage(solved[0], scenario)
        if (solver := solve_with_integers_fixed(self._problem, scenario, program, integers)) is None:
            return None
        values, _, duals = solver.values_and_duals()
        return values, duals

    def _solve_relaxed(
        self, decisions: Floats, scenario: int, clock: Clock | None = None
    ) -> tuple[Floats, Floats] | None:
        problem, first = self._problem, self.first_stage(scenario)
        if self._completed[0] != (key := (id(first), decisions.tobytes())):
            self._completed = key, first.complete(decisions)
        if (first_stage := self._completed[1]) is None:
            return None
        result = problem.recourse(scenario).respond(problem.program(scenario), first_stage, scenario, clock)
        if not (result and result.feasible):
            return None
        return np.concatenate([first_stage, result.values]), result.duals

    def _integer_result(self, relaxed: Floats, scenario: int) -> MipResult:
        known = self._problem.integer_results
        key = scenario, relaxed[: self.first_stage(scenario).decisions].tobytes(), self.is_rough
        if key not in known:
            program = self._with_first_stage(relaxed, scenario)
            known[key] = solve_integer_recourse(self._problem, scenario, program, relaxed, self.is_rough)
        return known[key]

    def _with_first_stage(self, values: Floats, scenario: int) -> MatrixLP:
        first = np.arange(self._problem.compiled(scenario).first_stage)
        return self._problem.program(scenario).fixing(first, values[first])
