"""A step is one day-ahead solve with its real-time outcomes: the unit of work that is saved."""

import math
from collections.abc import Iterable, Iterator
from typing import Literal

import numpy as np

from sppy_isone.resuming.checkpoint_file import Record
from sppy_isone.solve.solution import relative_gap
from sppy_isone.study.trials import Trial
from sppy_isone.system.case import Commitment, Floats
from sppy_isone.system.state import State

COST_KINDS = ("start_up_usd", "no_load_usd", "shutdown_usd", "dispatch_usd", "penalty_usd")


class Plan(Record):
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


class RealTimeResult(Record):
    """A plan's day under one truth."""

    start_up_usd: float
    no_load_usd: float
    shutdown_usd: float
    dispatch_usd: float
    penalty_usd: float
    other_usd: float = 0.0
    """What a creator adds to the objective."""
    total_usd: float
    bid_value_usd: float
    shed_mwh: float
    surplus_mwh: float
    spilled_mwh: float
    """Wind that was curtailed, or taken off as a surplus."""
    curtailed_plant_mwh: float = 0.0
    final_state: State


class Step(Record):
    trial: str
    reserve_mw: int | None
    day: int
    truths: tuple[int, ...]
    """The places, in the trial, of the truths that begin this day in the same state."""
    plan: Plan | None = None
    """None if no commitment is feasible, or an earlier day had none."""
    outcomes: tuple[RealTimeResult | None, ...] = ()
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

    def plan(self, trial: Trial, reserve_mw: int | None = None, day: int = 1, truth: int = 0) -> Plan | None:
        return self._index[trial.key, reserve_mw, day, truth].plan

    def outcome(self, trial: Trial, reserve_mw: int | None, day: int, truth: int) -> RealTimeResult | None:
        step = self._index[trial.key, reserve_mw, day, truth]
        return step.outcomes[step.truths.index(truth)] if step.plan else None

    def is_reached(self, trial: Trial, reserve_mw: int | None, day: int, truth: int) -> bool:
        """False if an earlier day was infeasible."""
        return day == 1 or self.outcome(trial, reserve_mw, day - 1, truth) is not None

    def state_before(self, trial: Trial, reserve_mw: int | None, day: int, truth: int) -> State | None:
        """None on day 1, which begins as the case says, and on a day that is not reached."""
        outcome = self.outcome(trial, reserve_mw, day - 1, truth) if day > 1 else None
        return outcome.final_state if outcome else None

    def first_day_usd(self, trial: Trial, reserve_mw: int | None = None) -> list[float]:
        """Each truth's term of (2), or NaN where it is infeasible."""
        outcomes = (self.outcome(trial, reserve_mw, 1, truth) for truth in range(len(trial.truths)))
        return [outcome.total_usd - outcome.bid_value_usd if outcome else math.nan for outcome in outcomes]
