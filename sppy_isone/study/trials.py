"""A trial is one way of committing, followed from day to day under each of some truths."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from sppy_isone.system.case import Case, Scenario
from sppy_isone.system.state import State
from sppy_isone.twostage.settings import Risk


@dataclass(frozen=True, eq=False)
class Trial:
    name: str
    case: Case
    """The system, with the scenarios that the day-ahead market plans for."""
    policy: Literal["stochastic", "deterministic"]
    truths: tuple[Scenario, ...] = ()
    """What happens in real time. With none, the first day is only planned."""
    reserves_mw: tuple[int | None, ...] = (None,)
    """The levels, rising. None stands for no constraint (29)."""
    days: int = 1
    risk: Risk | None = None
    look_ahead_h: int = 0

    @cached_property
    def key(self) -> str:
        return json.dumps([self.case.name, self.name, self.policy])

    def horizon(self, day: int, state: State | None) -> Case:
        horizon = self.case.day(day, self.look_ahead_h)
        return state.starting(horizon) if state else horizon

    def truth_on(self, day: int, place: int) -> Scenario:
        """The truth over that day's horizon."""
        steps, ahead = self.case.steps_per_plan, self.case.timeline.steps_in(self.look_ahead_h)
        return self.truths[place].window(slice((day - 1) * steps, day * steps + ahead))

    @property
    def solves(self) -> int:
        """An upper limit: at each reserve, day 1 needs one solve, and each later day one for each truth."""
        return len(self.reserves_mw) * (1 + (self.days - 1) * len(self.truths))


class Comparison(NamedTuple):
    """Both policies, with the same knowledge and the same truths (figure 7)."""

    stochastic: Trial
    deterministic: Trial
