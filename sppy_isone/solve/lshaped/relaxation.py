"""The first step: the master as an LP, cut until it matches the extensive form's relaxation."""

import math

import numpy as np

from sppy_isone.errors import InfeasibleError, SolveError
from sppy_isone.runtime.clock import Clock
from sppy_isone.solve.bounds import Bound
from sppy_isone.solve.incumbent import Incumbent
from sppy_isone.solve.lshaped.master import Master, Relaxed
from sppy_isone.solve.lshaped.merit_order import MeritOrder, capacity_cuts
from sppy_isone.solve.lshaped.pool import ScenarioPool
from sppy_isone.solve.risk import objective_value
from sppy_isone.solve.settings import Settings

_OPENING_SHIFTS = (0.0, 0.08, 0.25)
"""Shares of peak net load. A fleet that is all on clears at lower prices than the committed one will."""
_MERIT_ROUNDS = 8
_MERIT_PROGRESS = 1e-3
_SHARE_OF_GAP = 0.1
_SHARE_OF_GAP_IF_DEAR = 0.3
"""With many scenarios or with fast starts a round of cuts is dear, so the relaxation stops sooner."""
_FINEST_TOLERANCE = 1e-5
_ROUNDS_A_PASS = 3
_GAIN_TO_GO_ON, _GAIN_TO_KEEP = 0.25, 0.5
"""Shares of what the bound lacks, taken as at most `_WIDEST_GAP`, since a first commitment can be poor."""
_WIDEST_GAP = 0.01


def open_relaxation(
    master: Master, pool: ScenarioPool, merit: MeritOrder | None, incumbent: Incumbent
) -> Relaxed:
    """A first bound from cuts that need no dispatch. It is quick, so it ignores the time limit."""
    all_on = master.first_stage(np.arange(master.first_columns) < pool.matrices.compiled().statuses)
    master.add(capacity_cuts(pool, all_on))
    if merit:
        master.add(merit.cuts(all_on, _OPENING_SHIFTS))
    return _resolve(master, incumbent, None)


def tighten_by_merit_order(
    relaxed: Relaxed, master: Master, merit: MeritOrder, incumbent: Incumbent
) -> Relaxed:
    for _ in range(_MERIT_ROUNDS):
        # Without these rounds, a commitment that is rounded from the relaxation can shed much of the load.
        clock = Clock(incumbent.clock.grace_s) if incumbent.decisions is None else incumbent.clock
        if incumbent.converged or not clock.remaining_s:
            break
        if not master.add(merit.cuts(master.first_stage(relaxed.point)), relaxed.point):
            break
        before, relaxed = relaxed, _resolve(master, incumbent, relaxed, clock)
        if relaxed.objective - before.objective < _MERIT_PROGRESS * abs(relaxed.objective):
            break
    return relaxed


def tighten_by_dispatch(
    relaxed: Relaxed,
    master: Master,
    pool: ScenarioPool,
    settings: Settings,
    incumbent: Incumbent,
    most_rounds: float,
    on_means: bool,
) -> tuple[Relaxed, bool]:
    """From every scenario or from the groups' means. Also says whether `most_rounds` were too few."""
    evaluate = pool.evaluate_means if on_means else pool.evaluate
    probabilities = pool.mean_probabilities if on_means else pool.matrices.day.probabilities
    has_fast_starts = pool.matrices.recourse(0).second.integer.any()
    is_dear = (pool.has_means and not on_means) or has_fast_starts
    share_of_gap = _SHARE_OF_GAP_IF_DEAR if is_dear else _SHARE_OF_GAP
    best, tolerance = math.inf, max(share_of_gap * settings.target_gap, _FINEST_TOLERANCE)
    rounds, anchor = 0, None
    while not incumbent.finished and best - relaxed.objective > tolerance * abs(relaxed.objective):
        if (rounds := rounds + 1) > most_rounds:
            return relaxed, True
        first_stage, is_halfway = master.first_stage(relaxed.point), anchor is not None
        if anchor is not None:
            first_stage = (anchor + first_stage) / 2
        if (evaluation := evaluate(first_stage, incumbent.clock)) is None:
            break
        if np.isfinite(evaluation.scenario_usd).all():
            usd = objective_value(evaluation.scenario_usd, probabilities, settings.risk)
            # Fast starts tie the day into one cut, and the master swings. Halfway to the best point damps it.
            if usd < best and has_fast_starts:
                anchor = first_stage
            best = min(best, usd)
        if not master.add(evaluation.cuts, relaxed.point):
            if not is_halfway:
                break
            anchor = None
            continue
        incumbent.count_iteration("lshaped")
        before, relaxed = relaxed, _resolve(master, incumbent, relaxed)
        if np.allclose(before.point, relaxed.point, rtol=1e-9, atol=1e-9):
            break
    return relaxed, False


def tighten_by_rounding(relaxed: Relaxed, master: Master, pool: ScenarioPool, incumbent: Incumbent) -> None:
    """Takes the bound above the extensive form's relaxation, for as long as that closes the gap quickly.

    Rounding cuts make every later LP slower and more fractional, so they stay only if they did much.
    """

    def is_worthwhile(before: Relaxed, share: float) -> bool:
        open_usd = min(incumbent.needed_bound - before.objective, _WIDEST_GAP * abs(before.objective))
        return relaxed.objective - before.objective > share * open_usd

    first, cuts = relaxed, master.cuts
    while True:
        before = relaxed
        for _ in range(_ROUNDS_A_PASS):
            if incumbent.finished or not master.add_rounded(relaxed.point):
                break
            relaxed = _resolve(master, incumbent, relaxed)
        if incumbent.finished or not is_worthwhile(before, _GAIN_TO_GO_ON):
            break
        master.add(pool.cuts_at(master.first_stage(relaxed.point), incumbent.clock), relaxed.point)
        incumbent.count_iteration("lshaped")
        relaxed = _resolve(master, incumbent, relaxed)
    if not is_worthwhile(first, _GAIN_TO_KEEP):
        master.go_back_to(cuts)


def _resolve(
    master: Master, incumbent: Incumbent, previous: Relaxed | None, clock: Clock | None = None
) -> Relaxed:
    relaxed = master.relax(None if previous is None else clock or incumbent.clock)
    if isinstance(relaxed, Relaxed):
        incumbent.raise_bound(Bound(relaxed.objective, "whole problem"))
        return relaxed
    if relaxed == "infeasible":
        raise InfeasibleError("no commitment meets the constraints")
    if previous is None:
        raise SolveError(
            "the master's cost has no lower limit; give each first-stage variable bounds, or use --method ef"
        )
    return previous
