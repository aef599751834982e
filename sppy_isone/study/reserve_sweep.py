"""A reserve sweep is one day of one trial, solved over rising reserve by one rank.

Hints and bounds pass along a sweep and never between sweeps. So no result depends on the number of
ranks, on their timing, or on where an earlier job was stopped.
"""

import math
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeAlias

from sppy_isone.errors import InfeasibleError, SolveError
from sppy_isone.operation.days import operate
from sppy_isone.operation.levels import within_reach
from sppy_isone.runtime.clock import raise_if_stopped
from sppy_isone.solve.commit import commit_deterministic, commit_stochastic
from sppy_isone.solve.settings import Settings
from sppy_isone.solve.solution import Solution
from sppy_isone.study.real_time import evaluate_plan
from sppy_isone.study.steps import Plan, Step, Steps
from sppy_isone.study.trials import Trial
from sppy_isone.system.case import Case
from sppy_isone.system.state import State

# Rough ratios of running times, used only to balance the work between ranks.
_DISPATCHES_IN_A_SOLVE = 40
_SCENARIOS_IN_A_SOLVE = 8
_SOLVES_FOR_CVAR = 3

_LowerPlans: TypeAlias = list[tuple[State | None, Plan | None]]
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
            if steps.is_reached(*place):
                run_day = partial(_run_day, step, trial, state, lower, settings)
                (step,) = operate([sweep.day], trial.horizon, run_day, state)
            yield step
        if steps.is_reached(*place):
            lower.append((state, step.plan))


def _run_day(
    step: Step,
    trial: Trial,
    state: State | None,
    lower: _LowerPlans,
    settings: Settings,
    number: int,
    horizon: Case,
) -> tuple[Step, None]:
    """The truths part ways here, so no one state follows. Each outcome has its own, for a later sweep."""
    started, truths = time.monotonic(), [trial.truth_on(number, place) for place in step.truths]
    hours = trial.case.hours_per_day
    raise_if_stopped()
    try:
        solution = _commit(trial, within_reach(horizon), state, step.reserve_mw, lower, settings)
        raise_if_stopped()
        plan = solution and _plan(solution)
        outcomes = tuple(evaluate_plan(horizon, hours, plan, truth, settings) for truth in truths if plan)
    except SolveError as error:
        raise_if_stopped()
        reserve = "" if step.reserve_mw is None else f" at {step.reserve_mw} MW of reserve"
        where = f"case {trial.case.name!r}, {trial.name}, {trial.policy} policy{reserve}, day {number}"
        raise type(error)(f"{where}: {error}") from error
    raise_if_stopped()
    seconds = time.monotonic() - started
    return step.model_copy(update={"plan": plan, "outcomes": outcomes, "seconds": seconds}), None


def _commit(
    trial: Trial,
    day: Case,
    state: State | None,
    reserve_mw: int | None,
    lower: _LowerPlans,
    settings: Settings,
) -> Solution | None:
    # From one state, more reserve only removes commitments: a bound stays valid, and so does infeasibility.
    same_state = [plan for other, plan in lower if other == state]
    if None in same_state:
        return None
    bound = max((plan.bound for plan in same_state if plan), default=-math.inf)
    hints = [plan.commitment for _, plan in lower[-1:] if plan]
    try:
        if trial.policy == "stochastic":
            return commit_stochastic(day, replace(settings, risk=trial.risk))
        return commit_deterministic(day, reserve_mw, settings, hints=hints, known_bound=bound)
    except InfeasibleError:
        return None


def _plan(solution: Solution) -> Plan:
    assert solution.status != "interrupted"
    return Plan(
        statuses=tuple("".join(map(str, hours)) for hours in solution.commitment.tolist()),
        other_decisions=solution.decisions[solution.commitment.size :].tolist(),
        objective=solution.objective,
        bound=solution.bound,
        status=solution.status,
        scenario_usd=solution.scenario_usd.tolist(),
    )
