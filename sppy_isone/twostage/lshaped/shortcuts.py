"""The steps of the L-shaped method that a kind of problem can do faster by itself. Each is optional."""

from collections.abc import Callable
from typing import Literal, TypeAlias

from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.incumbent import Incumbent
from sppy_isone.twostage.lshaped.cuts import Cuts
from sppy_isone.twostage.lshaped.pool import ScenarioPool
from sppy_isone.twostage.lshaped.scenario_summary import ScenarioSummary

Reach: TypeAlias = Literal["opening", "here", "nearby", "far"]
"""Where cuts should be tight: for a first bound, at a point, at integer plans near it, or well beyond."""


class Shortcuts:
    """The root makes one for each search."""

    def __init__(self, pool: ScenarioPool, summary: ScenarioSummary, incumbent: Incumbent) -> None:
        self.pool, self.summary, self.incumbent = pool, summary, incumbent

    def start(self, offer: Callable[[Floats], bool]) -> Floats | None:
        """May raise the bound and offer plans before any cut is made. Returns any binaries left to round."""
        return None

    def quick_cuts(self, first_stage: Floats, reach: Reach) -> Cuts | None:
        """Valid cuts that need no second-stage LP."""
        return None

    def inspect_relaxation(self, first_stage: Floats) -> None:
        """Sees the relaxation's optimum, and may add to the incumbent's notes."""
