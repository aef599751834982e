"""Evaluates hedging's candidates on all scenarios, and offers them to the incumbent."""

import hashlib
from functools import partial

import numpy as np

from sppy_isone.runtime.ranks import Ranks
from sppy_isone.solve.dispatch import Dispatcher
from sppy_isone.solve.hedging.candidates import Candidates
from sppy_isone.solve.hedging.steering import Iterate
from sppy_isone.solve.incumbent import Incumbent
from sppy_isone.solve.matrices.day import DayMatrices
from sppy_isone.solve.settings import Settings
from sppy_isone.system.case import Floats


class Evaluator:
    """All ranks call its methods together. The root chooses the candidates."""

    def __init__(self, matrices: DayMatrices, settings: Settings, ranks: Ranks, incumbent: Incumbent) -> None:
        self._dispatcher, self._ranks, self._incumbent = Dispatcher(matrices), ranks, incumbent
        self._swaps = settings.hedging.swaps
        first = self._dispatcher.first_stage()
        self._candidates = Candidates(first, matrices.day.hours, settings.hedging.candidates)
        model = matrices.compiled()
        self._has_integer_recourse = bool(model.base.integer[model.first_stage :].any())
        self._evaluated: set[bytes] = set()

    def evaluate(self, iterate: Iterate) -> None:
        for decisions in self._ranks.on_root(lambda: self._candidates.of(iterate)):
            if not self._incumbent.converged:
                self.offer(decisions)

    def offer(self, decisions: Floats) -> None:
        if (key := _key(decisions)) in self._evaluated:
            return
        self._evaluated.add(key)
        clock = self._incumbent.costing_clock
        # A MIP for each scenario is worth solving only if the LPs leave room to beat the incumbent.
        if self._has_integer_recourse and not self._incumbent.is_beaten_by(
            self._dispatcher.relaxed_costs(decisions, self._ranks, clock)
        ):
            return
        self._incumbent.offer(decisions, self._dispatcher.costs(decisions, self._ranks, clock=clock))

    def swap(self, iterate: Iterate, until_none_helps: bool) -> None:
        """Gives the incumbent's units, one at a time, the schedules that they have had or would like."""
        incumbent = self._incumbent
        while self._swaps:
            if incumbent.decisions is not None and not incumbent.converged:
                slopes = self._dispatcher.slopes(incumbent.decisions, self._ranks, incumbent.clock)
                self._ranks.on_root(partial(self._candidates.add_best_responses, slopes))
            before, swaps, count = incumbent.objective, self._candidates.swaps(iterate), 0

            def next_untried() -> Floats | None:
                if incumbent.decisions is None or incumbent.converged or incumbent.clock.expired:
                    return None
                changed = (self._candidates.swapped(incumbent.decisions, *swap) for swap in swaps)  # noqa: B023
                return next((one for one in changed if _key(one) not in self._evaluated), None)

            while until_none_helps or count < self._swaps:
                if (decisions := self._ranks.on_root(next_untried)) is None:
                    break
                self.offer(decisions)
                count += 1
            if not until_none_helps or incumbent.objective >= before:
                return


def _key(decisions: Floats) -> bytes:
    return hashlib.sha1((np.round(decisions, 5) + 0.0).tobytes()).digest()
