"""The steps of the L-shaped method, run on the root. Hedging and the deterministic solves reuse them."""

import itertools
import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sppy_isone.check.lines import angle_note
from sppy_isone.errors import InfeasibleError, InputError
from sppy_isone.solve.incumbent import Incumbent
from sppy_isone.solve.integer_dispatch import is_solved_exactly
from sppy_isone.solve.lshaped import relaxation
from sppy_isone.solve.lshaped.extensive_form import extensive_form, is_small
from sppy_isone.solve.lshaped.master import Master, Relaxed
from sppy_isone.solve.lshaped.merit_order import MeritOrder
from sppy_isone.solve.lshaped.pool import ScenarioPool
from sppy_isone.solve.lshaped.reduced_cost_fixing import flip_costs
from sppy_isone.solve.lshaped.scenario_summary import ScenarioSummary
from sppy_isone.solve.matrices.first_stage import INTEGRALITY, FirstStage
from sppy_isone.solve.matrices.highs import QUICK_MIP, Highs, gap_options
from sppy_isone.solve.matrices.matrix_lp import Mask, MatrixLP
from sppy_isone.solve.matrices.scaling import Units
from sppy_isone.solve.risk import objective_value
from sppy_isone.solve.settings import Settings
from sppy_isone.system.case import Commitment, Floats

_NEARBY_SHIFTS = (-0.04, -0.015, 0.015, 0.04)
"""Shares of peak net load, about a unit's size: where integer commitments near the relaxation will clear."""
_CORE_FLIP_COST = 1e-4
_CORE_NODES = 50
_CORE_SHARE_OF_GAP = 0.3
_PROOF_SHARE_OF_GAP = 0.8
_PROOFS_BY_CUTS = 2
_ROUNDS_BY_CUTS = 50
"""After this many of either, a small problem is solved as its extensive form."""
_MOST_EXCLUDED = 3
"""With integer recourse, a large problem has too many near-optimal commitments to rule out one by one."""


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
        recourse = pool.recourse(0)
        self.first = FirstStage(recourse.model, summary.first_stage())
        self._master = Master(self.first.program, pool.groups, summary.least_hourly_usd, settings.risk)
        has_merit_order = settings.merit_order and MeritOrder.applies(recourse, summary)
        self._merit = MeritOrder(recourse, summary, pool.groups) if has_merit_order else None
        self._has_integer_recourse = summary.has_integer_recourse
        self._may_go_extensive = settings.risk is None and is_small(pool.matrices)
        self._has_stalled = False
        self._excluded, self._least_excluded_usd = 0, math.inf
        self._evaluated: set[bytes] = set()
        self._start: Floats | None = None

    def run(self, hints: Sequence[Commitment] = ()) -> None:
        self.offer_hints(hints)
        if not self._incumbent.converged:
            self.relax()
            self.finish()

    def offer_hints(self, hints: Sequence[Commitment]) -> None:
        self._incumbent.step = "hint"
        for hint in hints:
            if not self._incumbent.converged:
                self.offer(self.first.nearest(hint.astype(float)))

    def relax(self) -> None:
        master, incumbent = self._master, self._incumbent
        incumbent.step = "relaxation"
        relaxed = relaxation.open_relaxation(master, self._pool, self._merit, incumbent)
        if self._merit:
            relaxed = relaxation.tighten_by_merit_order(relaxed, master, self._merit, incumbent)
        most_rounds = _ROUNDS_BY_CUTS if self._may_go_extensive else math.inf
        self.relaxed, self._has_stalled = relaxation.tighten_by_dispatch(
            relaxed, master, self._pool, self._settings, incumbent, most_rounds
        )
        self._note_binding_angles()

    def _note_binding_angles(self) -> None:
        """The bound can keep a unit off, and then no angle of the final schedule shows it."""
        matrices, scenario = self._pool.matrices, self._pool.owned[0]
        rows = matrices.compiled(scenario).named_rows["angle_bound"]
        if len(rows) and not self._incumbent.clock.expired:
            first_stage = self._master.first_stage(self.relaxed.point)
            result = self._pool.recourse(scenario).respond(
                matrices.program(scenario), first_stage, key=scenario
            )
            if result.feasible and result.duals[rows].any():
                self._incumbent.notes["angles"] = angle_note("limits flows that a cheaper plan might use")

    def finish(self) -> None:
        """From the relaxation to a certified commitment, or the best that the limits allow."""
        incumbent = self._incumbent
        incumbent.step = "relaxation"
        fractions = np.abs(self.relaxed.point[: self.first.statuses] - self.rounded)
        if not incumbent.finished and fractions.max() < INTEGRALITY:
            self.offer(self.relaxed.point)
        if not incumbent.finished and not self._has_stalled:
            self.improve(self.core(), self.rounded)
        for attempt in itertools.count():
            is_extensive = self._has_stalled or (self._may_go_extensive and attempt >= _PROOFS_BY_CUTS)
            if incumbent.finished or not self._prove(is_extensive):
                break
        self.round_relaxation()

    def round_relaxation(self) -> None:
        """A last resort: every unit that the relaxation uses at all, and then every unit."""
        self._incumbent.step = "relaxation"
        for wanted in (self.relaxed.point, np.ones(self.first.statuses)):
            # Integer dispatches are too slow to spend on a last resort that is not needed.
            is_spared = self._has_integer_recourse and self._incumbent.decisions is not None
            if not (self._incumbent.converged or is_spared):
                self.offer(self.first.nearest(wanted, threshold=0.01))

    @property
    def rounded(self) -> Floats:
        return self.relaxed.point[: self.first.statuses].round()

    def core(self) -> Mask:
        """The statuses that the relaxation leaves fractional, or nearly does not care about."""
        return self._flip_usd <= (_CORE_FLIP_COST * abs(self.relaxed.objective) or 1e-6)

    def offer(self, decisions: Floats, estimated: Floats | None = None) -> bool:
        """Evaluates new decisions and adds their cuts: those that the master's `estimated` point violates."""
        first_stage = self.first.complete(decisions)
        if first_stage is None or (key := first_stage[: self.first.decisions].tobytes()) in self._evaluated:
            return False
        self._evaluated.add(key)
        evaluation, best = self._pool.evaluate(first_stage), self._incumbent.objective
        self._master.add(evaluation.cuts, estimated)
        decisions, scenario_usd = first_stage[: self.first.decisions], evaluation.scenario_usd
        if self._has_integer_recourse and np.isfinite(scenario_usd).all():
            # These costs are a relaxation's. The MIPs are worth solving only if they could do better.
            probabilities = self._pool.matrices.day.probabilities
            if objective_value(scenario_usd, probabilities, self._settings.risk) >= best:
                return True
            scenario_usd = self._pool.integer_costs(decisions)
        self._incumbent.offer(decisions, scenario_usd)
        kept = self._incumbent.decisions
        if kept is not None and np.allclose(kept, decisions, rtol=0, atol=1e-9):
            self._start = self._master.point(first_stage, evaluation.hourly_usd)
        return True

    def improve(self, free: Mask, statuses: Floats) -> None:
        """Looks for a commitment that keeps `statuses` except where `free`. This proves nothing."""
        incumbent, gap = self._incumbent, self._settings.target_gap
        incumbent.step = "master"

        def offer_if_promising(point: Floats, estimate: float) -> None:
            if estimate - incumbent.bound <= gap * abs(estimate):
                self.offer(point, point)

        solver = self._restricted(
            self._master.program(), self._master.units, free, statuses, _CORE_SHARE_OF_GAP * gap
        )
        solver.set(mip_max_nodes=_CORE_NODES)
        incumbent.count_iteration("lshaped")
        result = solver.solve_mip(
            incumbent.clock,
            self._start,
            offer_if_promising,
            lambda _: incumbent.converged,
            doubt_infeasible=False,
        )
        if result.values is not None and not incumbent.converged:
            self.offer(result.values, result.values)

    def _prove(self, is_extensive: bool) -> bool:
        """One MIP over every commitment that could beat the gap. False if no other could help."""
        incumbent, known = self._incumbent, len(self._evaluated)
        incumbent.step = "extensive_form" if is_extensive else "master"
        least_usd = self.relaxed.objective + self._flip_usd
        free = least_usd < incumbent.needed_bound
        # What the MIP cannot reach costs at least this, so the smaller of this and its bound is a bound.
        ceiling = min(least_usd[~free].min(initial=math.inf), incumbent.objective, self._least_excluded_usd)
        lowest_estimate = math.inf
        if incumbent.bound > 0:
            self._master.rescale(incumbent.bound)

        def evaluate(point: Floats, estimate: float) -> None:
            nonlocal lowest_estimate
            if self.offer(point, None if is_extensive else point):
                lowest_estimate = estimate

        def should_stop(bound: float) -> bool:
            incumbent.raise_bound(min(bound, ceiling))
            # An estimate below the bound that is needed caps this MIP's bound: start again with its cuts.
            return incumbent.converged or lowest_estimate < incumbent.needed_bound

        if is_extensive:
            program, units = extensive_form(self._pool.matrices, self.first.program, self._master.cuts), None
            start = None if self._start is None else self._start[: self._master.first_columns]
        else:
            program, units, start = self._master.program(), self._master.units, self._start
        solver = self._restricted(
            program, units, free, self.rounded, _PROOF_SHARE_OF_GAP * self._settings.target_gap
        )
        incumbent.count_iteration("lshaped")
        result = solver.solve_mip(incumbent.clock, start, evaluate, should_stop)
        if result.outcome == "infeasible" and incumbent.decisions is None:
            raise InfeasibleError("no commitment meets the constraints")
        if result.outcome == "infeasible" and start is not None:
            return False  # The start is feasible, so this is numerical trouble and proves nothing.
        if result.values is not None:
            evaluate(result.values, result.objective)
        incumbent.raise_bound(min(result.bound, ceiling))
        if incumbent.finished or len(self._evaluated) > known:
            return True
        return result.values is not None and self._exclude(result.values, result.bound)

    def _exclude(self, point: Floats, estimate: float) -> bool:
        """Rules out a commitment that has been evaluated, but that the master still underestimates."""
        if self.first.decisions > self.first.statuses:
            return False
        self._excluded += 1
        matrices = self._pool.matrices
        if not is_solved_exactly(matrices):
            # Its least cost may be below the one that was found, so no later bound may pass this.
            self._least_excluded_usd = min(self._least_excluded_usd, estimate)
        is_hopeless = self._has_integer_recourse and not (is_small(matrices) and is_solved_exactly(matrices))
        if is_hopeless and self._excluded > _MOST_EXCLUDED:
            self._incumbent.notes["recourse"] = (
                "the bound rests on dispatches whose integer decisions, such as fast starts, are relaxed, "
                "and can rise no further; the commitment may be closer to optimal than the gap shows"
            )
            return False
        self._master.exclude(point[: self.first.statuses].round())
        self._start = None
        return True

    def _restricted(
        self, program: MatrixLP, units: Units | None, free: Mask, statuses: Floats, gap: float
    ) -> Highs:
        best = self._incumbent.decisions
        fixed = np.flatnonzero(~free if best is None else ~free & (best[: len(free)] == statuses))
        solver = Highs(program.fixing(fixed, statuses[fixed]), units, **gap_options(gap), **QUICK_MIP)
        # One sub-MIP heuristic pays for itself and two do not. RINS needs a commitment to start from.
        solver.set(mip_heuristic_run_rins=best is not None, mip_heuristic_run_rens=best is None)
        return solver

    @cached_property
    def _flip_usd(self) -> Floats:
        if self._merit:
            self._master.add(self._merit.cuts(self._master.first_stage(self.relaxed.point), _NEARBY_SHIFTS))
        return flip_costs(self.first, self.relaxed, self._pool.matrices.day.hours, self._incumbent.clock)
