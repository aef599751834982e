"""The steps of the L-shaped method, run on the root. Hedging and the deterministic solves reuse them."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sppy_isone.check.lines import angle_note
from sppy_isone.errors import InputError
from sppy_isone.solve.incumbent import Incumbent
from sppy_isone.solve.lshaped import relaxation
from sppy_isone.solve.lshaped.evaluator import Evaluator
from sppy_isone.solve.lshaped.extensive_form import is_small
from sppy_isone.solve.lshaped.fleet.start import is_large_fleet, start_large_fleet
from sppy_isone.solve.lshaped.master import Master, Relaxed
from sppy_isone.solve.lshaped.master_mips import MOST_UNDERESTIMATED, MasterMips
from sppy_isone.solve.lshaped.merit_order import MeritOrder
from sppy_isone.solve.lshaped.pool import ScenarioPool
from sppy_isone.solve.lshaped.reduced_cost_fixing import flip_costs
from sppy_isone.solve.lshaped.scenario_summary import ScenarioSummary
from sppy_isone.solve.lshaped.tree.tree import Tree
from sppy_isone.solve.matrices.first_stage import FirstStage
from sppy_isone.solve.matrices.matrix_lp import Mask
from sppy_isone.solve.settings import Settings
from sppy_isone.system.case import Commitment, Floats

_NEARBY_SHIFTS = (-0.04, -0.015, 0.015, 0.04)
"""Shares of peak net load, about a unit's size: where integer commitments near the relaxation will clear."""
_FAR_SHIFTS = (-0.1, 0.1, 1.0)
"""Rounding needs cuts at the prices of surplus and shortage too."""
_CORE_FLIP_COST = 1e-4
_BRIEF_PROOFS = 2
_NEAR_GAP, _FEW_STATUSES = 0.01, 500
"""With a wider gap and more statuses, a dive finds a good commitment sooner than HiGHS does."""
_TURNS_BY_CUTS = 60
_ROUNDS_BY_CUTS = 50
"""After this many of either, a small problem is solved as its extensive form."""
_MANY_SCENARIOS = 200
"""With more, one round of their dispatches takes longer than a try at the core without it."""


def refusal(summary: ScenarioSummary, settings: Settings) -> str | None:
    """Why the cuts would not be valid or exact for this creator, if there is a reason."""
    if not np.isfinite(summary.least_hourly_usd).all():
        return "its second stage has a variable that can lower the cost without bound"
    if settings.risk and summary.first_stage_costs_differ:
        return "its first-stage costs differ between scenarios, which CVaR cannot allow for"
    return None


class Search:
    relaxed: Relaxed

    def __init__(
        self, pool: ScenarioPool, summary: ScenarioSummary, settings: Settings, incumbent: Incumbent
    ) -> None:
        if reason := refusal(summary, settings):
            raise InputError(
                f"Benders cuts do not hold for the creator {settings.creator!r}: {reason}; "
                "use --method ef, or --method ph with --no-fixing"
            )
        self._incumbent, self._pool, self._settings = incumbent, pool, settings
        recourse = pool.matrices.recourse(0)
        self.first = FirstStage(recourse.model, summary.first_stage())
        program = self.first.program
        # In the standard model, whole statuses make whole starts and stops.
        is_binary = (
            (program.integer | pool.matrices.is_standard) & (program.lower >= 0) & (program.upper <= 1)
        )
        self._master = Master(
            pool.copies.after(program) if pool.copies else program,
            is_binary,
            pool.groups,
            summary.least_hourly_usd,
            settings.risk,
        )
        has_merit_order = settings.merit_order and MeritOrder.applies(recourse, summary)
        self._merit = MeritOrder(pool, summary) if has_merit_order else None
        self._evaluator = Evaluator(self.first, self._master, pool, incumbent, summary.has_integer_recourse)
        self._mips = MasterMips(self._master, self._evaluator, pool, settings, incumbent)
        self.offer, self.improve = self._evaluator.offer, self._mips.improve
        # CVaR's rows hold sums of money, which are safer in the master's units wherever cuts can finish.
        cuts_suit = settings.risk is not None and not summary.has_integer_recourse
        self._may_go_extensive = is_small(pool.matrices) and not cuts_suit
        self._has_stalled = False

    def run(self, hints: Sequence[Commitment] = ()) -> None:
        incumbent = self._incumbent
        self._evaluator.make_haste()
        self.offer_hints(hints)
        if not incumbent.finished and is_large_fleet(self._pool.matrices, self._settings):
            statuses = start_large_fleet(self._pool, incumbent, self.offer, self._settings.target_gap)
            if statuses is not None:
                self._round(statuses)
            if incumbent.finished and incumbent.decisions is not None and math.isfinite(incumbent.bound):
                return
        if not incumbent.converged:
            self.relax(may_commit=True)
            self.finish()

    def offer_hints(self, hints: Sequence[Commitment]) -> None:
        self._incumbent.step = "hint"
        for hint in hints:
            if not self._incumbent.converged:
                self.offer(self.first.nearest(hint.astype(float)))

    def relax(self, may_commit: bool = False) -> None:
        """With `may_commit`, it may stop short, once a commitment has been certified."""
        master, incumbent = self._master, self._incumbent
        incumbent.step = "relaxation"
        relaxed = relaxation.open_relaxation(master, self._pool, self._merit, incumbent)
        if self._merit:
            relaxed = relaxation.tighten_by_merit_order(relaxed, master, self._merit, incumbent)
        most_rounds = _ROUNDS_BY_CUTS if self._may_go_extensive else math.inf
        self.relaxed, is_pass_dear = relaxed, len(self._pool.matrices.day.scenarios) > _MANY_SCENARIOS
        # Most of the cuts can come from a few mean scenarios, however many real ones there are.
        for on_means in (True, False) if self._pool.has_means else (False,):
            incumbent.step = "relaxation"
            self.relaxed, self._has_stalled = relaxation.tighten_by_dispatch(
                self.relaxed, master, self._pool, self._settings, incumbent, most_rounds, on_means
            )
            if on_means and may_commit and is_pass_dear and not (incumbent.finished or self._has_stalled):
                self.improve(self.core(), self.rounded)
                del self._flip_usd
        self._note_binding_angles()

    def _note_binding_angles(self) -> None:
        """The bound can keep a unit off, and then no angle of the final schedule shows it."""
        matrices, scenario = self._pool.matrices, self._pool.owned[0]
        rows = matrices.compiled(scenario).named_rows["angle_bound"]
        if len(rows) and not self._incumbent.clock.expired:
            first_stage = self._master.first_stage(self.relaxed.point)
            result = self._pool.matrices.recourse(scenario).respond(
                matrices.program(scenario), first_stage, scenario, self._incumbent.clock
            )
            if result and result.feasible and result.duals[rows].any():
                self._incumbent.notes["angles"] = angle_note("limits flows that a cheaper plan might use")

    def finish(self) -> None:
        """From the relaxation to a certified commitment, or the best that the limits allow."""
        incumbent = self._incumbent
        incumbent.step = "relaxation"
        if not incumbent.finished and self.first.is_integer(self.relaxed.point):
            self.offer(self.relaxed.point)
        if not incumbent.finished and not self._has_stalled:
            self.improve(self.core(), self.rounded)
        underestimated = 0 if incumbent.finished or self._has_stalled else self._branch_and_cut()
        self._evaluator.take_care()
        # The tree seldom leaves anything open. HiGHS then proves the rest, to the last digit if need be.
        is_open = not (incumbent.finished or self._mips.gives_up_after(underestimated))
        while is_open and not incumbent.finished:
            is_open = self._mips.prove(self.relaxed, self._flip_usd, self._may_go_extensive)
        self.round_relaxation()
        self._mips.find_any()

    def round_relaxation(self) -> None:
        self._round(self.relaxed.point)

    def _round(self, statuses: Floats) -> None:
        """A last resort: every unit that these use at all, and then every unit."""
        self._incumbent.step = "relaxation"
        for wanted in (statuses, np.ones(self.first.statuses)):
            # Integer dispatches are too slow to spend on a last resort that is not needed.
            is_spared = self._evaluator.has_integer_recourse and self._incumbent.decisions is not None
            if not (self._incumbent.converged or is_spared):
                self.offer(self.first.nearest(wanted, threshold=0.01))

    @property
    def rounded(self) -> Floats:
        return self.relaxed.point[: self.first.statuses].round()

    def core(self) -> Mask:
        """The statuses that the relaxation leaves fractional, or nearly does not care about."""
        return self._flip_usd <= (_CORE_FLIP_COST * abs(self.relaxed.objective) or 1e-6)

    def _branch_and_cut(self) -> int:
        """Returns how many commitments it met that cost more than the master can see."""
        master, incumbent = self._master, self._incumbent
        incumbent.step = "master"
        if self._merit:
            master.add(self._merit.cuts(master.first_stage(self.relaxed.point), _FAR_SHIFTS))
        relaxation.tighten_by_rounding(self.relaxed, master, self._pool, incumbent)
        # On a small problem HiGHS's own cuts and fast nodes often finish in a tenth of the tree's time.
        is_near = incumbent.gap < _NEAR_GAP or self.first.statuses < _FEW_STATUSES
        for _ in range(_BRIEF_PROOFS if self._may_go_extensive and is_near else 0):
            if incumbent.finished or not self._mips.prove(self.relaxed, self._flip_usd, False, is_brief=True):
                break
        if incumbent.finished:
            return 0
        master.rescale(abs(incumbent.bound))
        tree = Tree(master, self._pool, incumbent, self.offer, self.relaxed.objective)
        most_turns = _TURNS_BY_CUTS if self._may_go_extensive else math.inf
        while not (
            incumbent.finished
            or tree.is_exhausted
            or tree.turns >= most_turns
            or tree.underestimated > MOST_UNDERESTIMATED
        ):
            incumbent.count_iteration("lshaped")
            tree.grow()
        return tree.underestimated

    @cached_property
    def _flip_usd(self) -> Floats:
        if self._merit:
            self._master.add(self._merit.cuts(self._master.first_stage(self.relaxed.point), _NEARBY_SHIFTS))
        return flip_costs(self.first, self.relaxed, self._pool.matrices.day.hours, self._incumbent.clock)
