"""What speeds up the L-shaped method on unit commitment."""

from collections.abc import Callable

from sppy_isone.check.lines import angle_note
from sppy_isone.commitment.day import DayMatrices
from sppy_isone.commitment.fleet.start import is_large_fleet, start_large_fleet
from sppy_isone.commitment.merit_order import MeritOrder, capacity_cuts
from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.incumbent import Incumbent
from sppy_isone.twostage.lshaped.cuts import Cuts
from sppy_isone.twostage.lshaped.pool import ScenarioPool
from sppy_isone.twostage.lshaped.scenario_summary import ScenarioSummary
from sppy_isone.twostage.lshaped.shortcuts import Reach, Shortcuts

# Merit-order cuts are taken at the prices that would clear these shares of peak net load more.
_SHIFTS: dict[Reach, tuple[float, ...]] = {
    "opening": (0.0, 0.08, 0.25),  # A fleet that is all on clears at lower prices than a committed one.
    "here": (0.0,),
    "nearby": (-0.04, -0.015, 0.015, 0.04),  # About a unit's size, where integer commitments will clear.
    "far": (-0.1, 0.1, 1.0),  # Rounding needs cuts at the prices of surplus and shortage too.
}


class DayShortcuts(Shortcuts):
    def __init__(self, pool: ScenarioPool, summary: ScenarioSummary, incumbent: Incumbent) -> None:
        super().__init__(pool, summary, incumbent)
        assert isinstance(pool.problem, DayMatrices)
        self._matrices, self._model = pool.problem, pool.problem.compiled()
        applies = pool.problem.settings.merit_order and MeritOrder.applies(
            self._model, pool.problem.recourse(0), summary
        )
        self._merit = MeritOrder(self._model, pool, summary) if applies else None

    def start(self, offer: Callable[[Floats], bool]) -> Floats | None:
        if not is_large_fleet(self._matrices):
            return None
        return start_large_fleet(self._matrices, self.pool, self.incumbent, offer)

    def quick_cuts(self, first_stage: Floats, reach: Reach) -> Cuts | None:
        capacity = capacity_cuts(self._model, self.pool, first_stage) if reach == "opening" else None
        merit = self._merit.cuts(first_stage, _SHIFTS[reach]) if self._merit else None
        return capacity + merit if capacity and merit else capacity or merit

    def inspect_relaxation(self, first_stage: Floats) -> None:
        """The bound on angles can keep a unit off, and then no angle of the final schedule shows it."""
        matrices, rows = self._matrices, self._model.named_rows["angle_bound"]
        if len(rows) and not matrices.clock.expired:
            result = matrices.recourse(0).respond(matrices.program(0), first_stage, 0, matrices.clock)
            if result and result.feasible and result.duals[rows].any():
                self.incumbent.notes["angles"] = angle_note("limits flows that a cheaper plan might use")
