"""A reserve sweep is one day of one trial, solved over rising reserve by one rank.

Hints and bounds pass along a sweep and never between sweeps. So no result depends on the number of
ranks, on their timing, or on where an earlier job was stopped.
"""

import math
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeAlias

from sppy_isone.commitment.settings import Settings
from sppy_isone.commitment.solution import Solution
from sppy_isone.errors import InfeasibleError
from sppy_isone.operation.planner import Planner
from sppy_isone.operation.policies import built_in
from sppy_isone.operation.simulator import Simulator
from sppy_isone.operation.view import View
from sppy_isone.study.steps import SavedPlan, Step, Steps, outcome_of
from sppy_isone.study.trials import Trial
from sppy_isone.system.state import State

# Rough ratios of running times, used only to balance the work between ranks.
_DISPATCHES_IN_A_SOLVE = 40
_SCENARIOS_IN_A_SOLVE = 8
_SOLVES_FOR_CVAR = 3

_LowerPlans: TypeAlias = list[tuple[State | None, SavedPlan | None]]
"""For each lower reserve of a sweep: the state that it began the day in, and its plan."""


@dataclass(frozen=True, eq=False)
class ReserveSweep:
    trial: Trial
    day: int
    truths: tuple[int, ...]

    @property
    def first_truth(self) -> int:
        """All its truths begin the day in one state, so this one's steps serve for all."""
        return self.truths[0] if self.truths else 0

    def effort(self, steps: Steps) -> float:
        """The work that is left, in solves."""
        trial = self.trial
        left = sum(not steps.find(trial, mw, self.day, self.first_truth) for mw in trial.reserves_mw)
        scenarios = len(trial.case.scenarios) if trial.policy == "stochastic" else 1
        solve = max(scenarios / _SCENARIOS_IN_A_SOLVE, 1) * (_SOLVES_FOR_CVAR if trial.risk else 1)
        return left * (solve + len(self.truths) / _DISPATCHES_IN_A_SOLVE)


def sweeps_of(trial: Trial, day: int, steps: Steps) -> list[ReserveSweep]:
    """Truths that left the same state at every reserve share a sweep. The earlier days must be done."""
    if day > trial.days:
        return []
    alike = defaultdict(list)
    for truth in range(len(trial.truths)):
        states = tuple(steps.state_before(trial, mw, day, truth) for mw in trial.reserves_mw)
        # A sweep that an earlier job began keeps its truths, since a release may have grouped them otherwise.
        begun = steps.find(trial, trial.reserves_mw[0], day, truth)
        alike[states, begun and begun.truths].append(truth)
    return [ReserveSweep(trial, day, tuple(truths)) for truths in list(alike.values()) or [[]]]


def solve_sweep(sweep: ReserveSweep, steps: Steps, settings: Settings) -> Iterator[Step]:
    """Gives each step of the sweep that `steps` lacks, as soon as it is done."""
    trial, lower = sweep.trial, _LowerPlans()
    for reserve_mw in trial.reserves_mw:
        place = trial, reserve_mw, sweep.day, sweep.first_truth
        step, state = steps.find(*place), steps.state_before(*place)
        if step is None:
            step = Step(trial=trial.key, reserve_mw=reserve_mw, day=sweep.day, truths=sweep.truths)
            # From one state, more reserve only removes commitments, so what was infeasible stays so.
            if steps.is_reached(*place) and (state, None) not in lower:
                step = _solved(step, trial, state, lower, settings)
            yield step
        if steps.is_reached(*place):
            lower.append((state, step.plan))


def _solved(step: Step, trial: Trial, state: State | None, lower: _LowerPlans, settings: Settings) -> Step:
    """One plan serves all of the step's truths. From this day on, each of them has its own state."""
    started, horizon = time.monotonic(), trial.horizon(step.day, state)
    planner = Planner(
        replace(settings, risk=trial.risk),
        hints=[plan.commitment for _, plan in lower[-1:] if plan],
        known_bound=max((plan.bound for other, plan in lower if plan and other == state), default=-math.inf),
    )
    simulator, policy = (
        Simulator(trial.case.steps_per_plan, settings),
        built_in(trial.policy, step.reserve_mw),
    )
    reserve = "" if step.reserve_mw is None else f" at {step.reserve_mw} MW of reserve"
    label = f"case {trial.case.name!r}, {trial.name}, {trial.policy} policy{reserve}, day {step.day}"
    with simulator.working_on(label), suppress(InfeasibleError):
        plan = _plan(simulator.plan(policy, View(horizon, planner), horizon).solution)
        outcomes = (outcome_of(simulator, horizon, plan, trial.truth_on(step.day, t)) for t in step.truths)
        step = step.model_copy(update={"plan": plan, "outcomes": tuple(outcomes)})
    return step.model_copy(update={"seconds": time.monotonic() - started})


def _plan(solution: Solution) -> SavedPlan:
    assert solution.status != "interrupted"
    return SavedPlan(
        statuses=tuple("".join(map(str, hours)) for hours in solution.commitment.tolist()),
        other_decisions=solution.decisions[solution.commitment.size :].tolist(),
        objective=solution.objective,
        bound=solution.bound,
        status=solution.status,
        scenario_usd=solution.scenario_costs.tolist(),
    )
