"""Evaluates hedging's candidates on all scenarios, and offers them to the incumbent."""

import hashlib
from functools import partial

import numpy as np

from sppy_isone.runtime.ranks import Ranks
from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.hedging.candidates import Candidates
from sppy_isone.twostage.hedging.steering import Iterate
from sppy_isone.twostage.incumbent import Incumbent
from sppy_isone.twostage.second_stages import SecondStages


class Evaluator:
    """All ranks call its methods together. The root chooses the candidates."""

    def __init__(self, incumbent: Incumbent, ranks: Ranks) -> None:
        problem, settings = incumbent.problem, incumbent.problem.settings
        self._second_stages, self._ranks, self._incumbent = SecondStages(problem), ranks, incumbent
        self._swaps = settings.hedging.swaps
        first = self._second_stages.first_stage()
        self._candidates = Candidates(first, settings.hedging.candidates)
        self._has_integer_recourse = problem.compiled().recourse_integers > 0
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
            self._second_stages.relaxed_costs(decisions, self._ranks, clock)
        ):
            return
        self._incumbent.offer(decisions, self._second_stages.costs(decisions, self._ranks, clock=clock))

    def swap(self, iterate: Iterate, until_none_helps: bool) -> None:
        """Gives the incumbent's blocks, one at a time, the values that they have had or would like."""
        incumbent = self._incumbent
        while self._swaps:
            if incumbent.decisions is not None and not incumbent.converged:
                slopes = self._second_stages.slopes(incumbent.decisions, self._ranks, incumbent.clock)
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
