"""The commit step: it solves the case that a policy asks for, or costs the commitment that it gives."""

import math
from collections import ChainMap
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from sppy_isone.commitment.commit import commit_stochastic, commit_with_reserve, evaluate_commitment
from sppy_isone.commitment.dispatch import Observer
from sppy_isone.commitment.settings import Settings
from sppy_isone.commitment.solution import Solution
from sppy_isone.errors import InfeasibleError
from sppy_isone.operation.day_dispatch import DayDispatch
from sppy_isone.operation.levels import within_reach
from sppy_isone.operation.reserve import relaxed_levels
from sppy_isone.operation.totals import Totals, mean_totals, totals_of
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.system.arrays import Reserve
from sppy_isone.system.case import Case, Commitment
from sppy_isone.system.schedule import Schedule


@dataclass(frozen=True, eq=False)
class Plan:
    """A commitment for one horizon. Only `commitment`, `objective` and `gap` are public."""

    case: Case
    solution: Solution
    totals: Totals | None
    """The plan's own dispatch of the day, as a mean over its scenarios, if the planner has `day_steps`."""
    asked_reserve_mw: float | None = None
    held_reserve_mw: float | None = None
    """The reserve (29) that could be held, as a mean over the hours."""

    @property
    def commitment(self) -> pd.DataFrame:
        """A new frame of `generator, hour, on`, which a policy may edit and return."""
        names, hours = [unit.name for unit in self.case.committed_units], range(1, self.case.hours + 1)
        index = pd.MultiIndex.from_product([names, hours], names=["generator", "hour"])
        return pd.DataFrame({"on": self.solution.commitment.ravel().astype(int)}, index).reset_index()

    @property
    def objective(self) -> float:
        return self.solution.objective

    @property
    def gap(self) -> float:
        return self.solution.gap


@dataclass(frozen=True, eq=False)
class Planner:
    """All `ranks` call a planner together, and all get the plan."""

    settings: Settings
    ranks: Ranks = field(default_factory=Ranks)
    relaxes_reserve: bool = False
    """Whether to hold less of a reserve that is out of reach. Otherwise that raises `InfeasibleError`."""
    day_steps: int | None = None
    """The steps that a plan's totals cover. None saves the work of finding them."""
    hints: Sequence[Commitment] = ()
    """Commitments of like problems, which can save time."""
    known_bound: float = -math.inf
    """A bound that is valid for `with_reserve`, as that of a lower reserve from the same state is."""

    def stochastic(self, case: Case) -> Plan:
        """Solves by the method of the settings, with the scenarios shared among the ranks."""
        return self._plan(
            case, partial(commit_stochastic, settings=self.settings, ranks=self.ranks, hints=self.hints)
        )

    def with_reserve(self, case: Case, reserve_mw: Reserve | None) -> Plan:
        """Solves on the root, with (29) in every scenario unless the reserve is None."""
        if reserve_mw is None:
            return self._holding(case, None)
        asked_mw = float(np.mean(reserve_mw))
        for held_mw in relaxed_levels(reserve_mw) if self.relaxes_reserve else ():
            with suppress(InfeasibleError):
                return replace(self._holding(case, held_mw), asked_reserve_mw=asked_mw)
        last = self._holding(case, None if self.relaxes_reserve else reserve_mw)
        return replace(last, asked_reserve_mw=asked_mw)

    def evaluate(self, case: Case, commitment: Commitment) -> Plan:
        return self._plan(
            case,
            partial(evaluate_commitment, commitment=commitment, settings=self.settings, ranks=self.ranks),
        )

    def _holding(self, case: Case, reserve_mw: Reserve | None) -> Plan:
        def solve(day: Case, observer: Observer | None) -> Solution:
            commit = partial(commit_with_reserve, hints=self.hints, known_bound=self.known_bound)
            return self.ranks.on_root(lambda: commit(day, reserve_mw, self.settings, observer=observer))

        held_mw = None if reserve_mw is None else float(np.mean(reserve_mw))
        return replace(self._plan(case, solve), held_reserve_mw=held_mw)

    def _plan(self, case: Case, solve: Callable[..., Solution]) -> Plan:
        day, own = within_reach(case), dict[int, Totals]()
        if (steps := self.day_steps) is None:
            return Plan(case, solve(day, observer=None), None)

        def observe(scenario: int, schedule: Schedule) -> None:
            own[scenario] = totals_of(DayDispatch(day, day.scenarios[scenario], schedule).first_hours(steps))

        solution = solve(day, observer=observe)
        totals = ChainMap(*self.ranks.all_gather(own))
        return Plan(case, solution, mean_totals([totals[s] for s in sorted(totals)], day.probabilities))
