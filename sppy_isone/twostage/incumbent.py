"""The best plan and the best bound of one solve, and the record of how they improved."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from sppy_isone.errors import SolveError
from sppy_isone.runtime.clock import Clock, stop_requested
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.bounds import Bound, confirmed
from sppy_isone.twostage.problem import Problem
from sppy_isone.twostage.result import Progress, Result, Status, Step, relative_gap
from sppy_isone.twostage.risk import objective_value

Listener: TypeAlias = Callable[[Progress], None]


class Incumbent:
    def __init__(self, problem: Problem, listener: Listener | None = None) -> None:
        self.problem, self.clock = problem, problem.clock
        self.objective, self._bound = math.inf, -math.inf
        self.decisions: Floats | None = None
        self.scenario_costs: Floats = np.zeros(0)
        self.iteration = 0
        self.step: Step = "hint"
        """The step that is running. It gets the credit for each better plan or bound."""
        self.plan_from: Step | None = None
        self.bound_from: Step | None = None
        self.notes: dict[str, str] = {}
        """By topic: what the search saw that the user may not have meant."""
        self._settings, self._listener = problem.settings, listener
        self._progress: list[Progress] = []
        self._trace: list[Progress] = []

    def offer(self, decisions: Floats, scenario_costs: Floats) -> None:
        """Keeps the decisions if their true costs are the best so far."""
        if self.is_beaten_by(scenario_costs):
            self.objective = self.objective_of(scenario_costs)
            self.decisions, self.scenario_costs = decisions, scenario_costs
            self.plan_from = self.step
            self._record()

    def is_beaten_by(self, scenario_costs: Floats) -> bool:
        return self.objective_of(scenario_costs) < self.objective

    def objective_of(self, scenario_costs: Floats) -> float:
        if not np.isfinite(scenario_costs).all():
            return math.inf
        return objective_value(scenario_costs, self.problem.probabilities, self._settings.risk)

    def count_iteration(self, method: str) -> None:
        """Counts a step of `method`, if that is the one being run; hedging also takes L-shaped steps."""
        self.iteration += method == self._settings.method

    def trace(self, convergence: float, disputed: int) -> None:
        """Records the end of a hedging iteration."""
        self._trace.append(replace(self._state(), convergence=convergence, disputed=disputed))
        if self._listener:
            self._listener(self._trace[-1])

    def amend_trace(self) -> None:
        """Counts what was found since the last iteration as part of it."""
        if self._trace:
            last = self._trace[-1]
            self._trace[-1] = replace(self._state(), convergence=last.convergence, disputed=last.disputed)

    def share(self, ranks: Ranks) -> None:
        """Gives every rank the root's plan, bound and iteration. All call this together."""
        state = self.objective, self.decisions, self.scenario_costs, self._bound, self.iteration
        self.objective, self.decisions, self.scenario_costs, self._bound, self.iteration = ranks.broadcast(
            state
        )

    @property
    def bound(self) -> float:
        """The best lower bound on the whole problem."""
        return self._bound

    def raise_bound(self, bound: Bound) -> None:
        """The one way in for a bound. It counts only as far as it holds for the whole problem."""
        if bound.on_whole_problem > self._bound:
            self._bound, self.bound_from = bound.on_whole_problem, self.step
            self._record()

    @property
    def costing_clock(self) -> Clock | None:
        """The limit on costing a plan. The first has none, since there is no answer without it."""
        return None if self.decisions is None else Clock(self.clock.grace_s)

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)

    @property
    def converged(self) -> bool:
        return self.certified_by(self.bound)

    def certified_by(self, bound: float) -> bool:
        return relative_gap(self.objective, bound) <= self._settings.target_gap

    @property
    def needed_bound(self) -> float:
        """The bound that would certify the present plan, with a hair to spare for rounding."""
        if self.decisions is None:
            return math.inf
        return self.objective - (1 - 1e-6) * self._settings.target_gap * abs(self.objective)

    @property
    def finished(self) -> bool:
        limit = self._settings.max_iterations
        return self.converged or self.clock.expired or (limit is not None and self.iteration >= limit)

    @property
    def status(self) -> Status:
        if self.converged:
            return "converged"
        return (
            "interrupted" if stop_requested() else "time_limit" if self.clock.expired else "iteration_limit"
        )

    def result(self) -> Result:
        if self.decisions is None:
            plan = self.problem.wording.plan
            raise SolveError(f"the solve stopped ({self.status}) before it found any feasible {plan}")
        return Result(
            objective=self.objective,
            bound=self.bound,
            status=self.status,
            seconds=self.clock.seconds,
            iterations=self.iteration,
            scenario_costs=self.scenario_costs,
            progress=tuple(self._progress),
            decisions=self.decisions,
            least_objective=self.bound,
            plan_from=self.plan_from,
            bound_from=self.bound_from,
            trace=tuple(self._trace),
        )

    def _state(self) -> Progress:
        sources = self.plan_from, self.bound_from
        return Progress(self.clock.seconds, self.iteration, self.bound, self.objective, *sources)

    def _record(self) -> None:
        self._bound = confirmed(self._bound, self.objective)
        self._progress.append(self._state())
        if self._listener:
            self._listener(self._progress[-1])
