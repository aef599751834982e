"""A step is one day-ahead solve with its real-time outcomes: the unit of work that is saved."""

import math
from collections.abc import Iterable, Iterator
from typing import Literal

import numpy as np

from sppy_isone.errors import InfeasibleError
from sppy_isone.operation.simulator import Simulator
from sppy_isone.operation.totals import Totals, totals_of
from sppy_isone.resuming.checkpoint_file import Record
from sppy_isone.study.trials import Trial
from sppy_isone.system.case import Case, Commitment, Floats, Scenario
from sppy_isone.system.state import State
from sppy_isone.twostage.result import relative_gap

COST_KINDS = ("start_up_usd", "no_load_usd", "shutdown_usd", "dispatch_usd", "penalty_usd")


class SavedPlan(Record):
    statuses: tuple[str, ...]
    """A 0 or 1 for each hour of the horizon, for each unit that is committed the day before."""
    other_decisions: tuple[float, ...] = ()
    """The values of the first-stage variables that a creator adds."""
    objective: float
    bound: float
    status: Literal["converged", "time_limit", "iteration_limit"]
    scenario_usd: tuple[float, ...]
    """Its cost in each scenario that it was made for."""

    @property
    def commitment(self) -> Commitment:
        digits = np.frombuffer("".join(self.statuses).encode(), np.int8)
        return (digits - ord("0")).astype(np.int8).reshape(len(self.statuses), -1 if self.statuses else 0)

    @property
    def decisions(self) -> Floats:
        """As `Solution.decisions` holds them."""
        return np.concatenate([self.commitment.ravel(), self.other_decisions], dtype=float)

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)


class Outcome(Record):
    """A plan's day under one truth."""

    totals: Totals
    final_state: State


def outcome_of(simulator: Simulator, horizon: Case, plan: SavedPlan, truth: Scenario) -> Outcome | None:
    """Dispatches the plan in real time. Returns None if it has no feasible dispatch."""
    try:
        dispatched = simulator.dispatch(horizon, plan.decisions, truth)
    except InfeasibleError:
        return None
    return Outcome(totals=totals_of(dispatched), final_state=dispatched.final_state)


class Step(Record):
    trial: str
    reserve_mw: int | None
    day: int
    truths: tuple[int, ...]
    """The places, in the trial, of the truths that begin this day in the same state."""
    plan: SavedPlan | None = None
    """None if no commitment is feasible, or an earlier day had none."""
    outcomes: tuple[Outcome | None, ...] = ()
    """One for each truth if there is a plan; None where it has no feasible dispatch."""
    seconds: float = 0.0

    @property
    def solves(self) -> int:
        """How many of `Trial.solves` it stands for."""
        return 1 if self.day == 1 else len(self.truths)


class Steps:
    """The steps done so far, by trial, reserve, day and truth."""

    def __init__(self, steps: Iterable[Step] = ()) -> None:
        self._steps: list[Step] = []
        self._index: dict[tuple[str, int | None, int, int], Step] = {}
        self.solves = 0
        for step in steps:
            self.add(step)

    def __iter__(self) -> Iterator[Step]:
        return iter(self._steps)

    def add(self, step: Step) -> None:
        places = [(step.trial, step.reserve_mw, step.day, truth) for truth in step.truths or (0,)]
        if places[0] not in self._index:
            self._steps.append(step)
            self._index.update(dict.fromkeys(places, step))
            self.solves += step.solves

    def find(self, trial: Trial, reserve_mw: int | None, day: int, truth: int) -> Step | None:
        return self._index.get((trial.key, reserve_mw, day, truth))

    def plan(
        self, trial: Trial, reserve_mw: int | None = None, day: int = 1, truth: int = 0
    ) -> SavedPlan | None:
        return self._index[trial.key, reserve_mw, day, truth].plan

    def outcome(self, trial: Trial, reserve_mw: int | None, day: int, truth: int) -> Outcome | None:
        step = self._index[trial.key, reserve_mw, day, truth]
        return step.outcomes[step.truths.index(truth)] if step.plan else None

    def is_reached(self, trial: Trial, reserve_mw: int | None, day: int, truth: int) -> bool:
        """Whether every earlier day was feasible."""
        return day == 1 or self.outcome(trial, reserve_mw, day - 1, truth) is not None

    def state_before(self, trial: Trial, reserve_mw: int | None, day: int, truth: int) -> State | None:
        """The state that the day begins in. It is None on day 1, and on a day that is not reached."""
        outcome = self.outcome(trial, reserve_mw, day - 1, truth) if day > 1 else None
        return outcome.final_state if outcome else None

    def first_day_usd(self, trial: Trial, reserve_mw: int | None = None) -> list[float]:
        """Each truth's term of (2), or NaN where it is infeasible."""
        outcomes = (self.outcome(trial, reserve_mw, 1, truth) for truth in range(len(trial.truths)))
        return [outcome.totals.objective_usd if outcome else math.nan for outcome in outcomes]
