"""Evaluates plans: their true costs go to the incumbent, and their cuts to the master."""

import math

import numpy as np

from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.incumbent import Incumbent
from sppy_isone.twostage.integer_recourse import is_solved_exactly
from sppy_isone.twostage.lshaped.cuts import Cuts
from sppy_isone.twostage.lshaped.master import Master
from sppy_isone.twostage.lshaped.pool import ScenarioPool
from sppy_isone.twostage.matrices.first_stage import FirstStage


class Evaluator:
    def __init__(
        self,
        first: FirstStage,
        master: Master,
        pool: ScenarioPool,
        incumbent: Incumbent,
        has_integer_recourse: bool,
    ) -> None:
        self.first, self.has_integer_recourse = first, has_integer_recourse
        self._master, self._pool, self._incumbent = master, pool, incumbent
        self._evaluated: dict[bytes, Cuts] = {}
        """For each plan, those of its cuts that the master has not needed yet."""
        self._least_costs: dict[bytes, float] = {}
        self.start: Floats | None = None
        """The incumbent as a point of the master."""
        self._is_rough = False

    @property
    def progress(self) -> tuple[int, int]:
        """Changes whenever the master has learnt anything."""
        return len(self._evaluated), len(self._master.cuts)

    def offer(self, decisions: Floats, estimated: Floats | None = None) -> bool:
        """Evaluates decisions, and adds the cuts that the master's `estimated` point violates, or else all.

        False if that teaches the master nothing new.
        """
        if (first_stage := self.first.complete(decisions)) is None:
            return False
        if (key := first_stage[: self.first.decisions].tobytes()) in self._evaluated:
            return self._add_spare_cuts(key, estimated)
        if (evaluation := self._pool.evaluate(first_stage, self._incumbent.costing_clock)) is None:
            return False
        self._evaluated[key] = evaluation.cuts
        self._add_spare_cuts(key, estimated)
        decisions = first_stage[: self.first.decisions]
        scenario_costs = least = evaluation.scenario_costs
        # With integer recourse these costs are a relaxation's. The MIPs are solved only if they could win.
        is_promising = self._incumbent.is_beaten_by(scenario_costs)
        if self.has_integer_recourse and is_promising:
            scenario_costs, least = self._pool.integer_costs(
                decisions, self._is_rough, self._incumbent.costing_clock
            )
        self._least_costs[key] = self._incumbent.objective_of(np.maximum(least, evaluation.scenario_costs))
        if self.has_integer_recourse and not is_promising:
            return True
        self._incumbent.offer(decisions, scenario_costs)
        kept = self._incumbent.decisions
        if kept is not None and np.allclose(kept, decisions, rtol=0, atol=1e-9):
            self.start = self._master.point(first_stage, evaluation.period_costs)
        return True

    def least_cost(self, decisions: Floats) -> float:
        """The least that these decisions can cost, as far as `offer` has shown."""
        if (first_stage := self.first.complete(decisions)) is None:
            return math.inf
        return self._least_costs.get(first_stage[: self.first.decisions].tobytes(), -math.inf)

    def cost_roughly(self) -> None:
        """Lets integer second stages stop early. That is much quicker, and usually certifies a plan too."""
        self._is_rough = self.has_integer_recourse and not is_solved_exactly(self._pool.problem)

    def cost_fully(self) -> None:
        """Ends the rough costing. If the gap is still open, the best plan is costed again."""
        was_rough, self._is_rough, incumbent = self._is_rough, False, self._incumbent
        if was_rough and incumbent.decisions is not None and not incumbent.finished:
            incumbent.offer(
                incumbent.decisions,
                self._pool.integer_costs(incumbent.decisions, False, incumbent.costing_clock)[0],
            )

    def _add_spare_cuts(self, key: bytes, estimated: Floats | None) -> bool:
        cuts = self._evaluated[key]
        is_needed = (
            np.ones(len(cuts), dtype=bool) if estimated is None else self._master.violated(cuts, estimated)
        )
        self._evaluated[key] = cuts[~is_needed]
        return self._master.add(cuts[is_needed]) > 0
