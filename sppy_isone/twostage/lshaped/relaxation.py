"""The first step: the master as an LP, cut until it matches the extensive form's relaxation."""

import math

import numpy as np

from sppy_isone.errors import SolveError
from sppy_isone.runtime.clock import Clock
from sppy_isone.twostage.bounds import Bound
from sppy_isone.twostage.incumbent import Incumbent
from sppy_isone.twostage.lshaped.master import Master, Relaxed
from sppy_isone.twostage.lshaped.pool import ScenarioPool
from sppy_isone.twostage.lshaped.shortcuts import Shortcuts
from sppy_isone.twostage.risk import objective_value

_QUICK_ROUNDS = 8
_QUICK_PROGRESS = 1e-3
_SHARE_OF_GAP = 0.1
_SHARE_OF_GAP_IF_SLOW = 0.3
"""With many scenarios or with integer recourse a round of cuts is slow, so the relaxation stops sooner."""
_FINEST_TOLERANCE = 1e-5
_ROUNDS_A_PASS = 3
_GAIN_TO_GO_ON, _GAIN_TO_KEEP = 0.25, 0.5
"""Shares of what the bound lacks, taken as at most `_WIDEST_GAP`, since a first plan can be poor."""
_WIDEST_GAP = 0.01


def open_relaxation(master: Master, shortcuts: Shortcuts, incumbent: Incumbent) -> Relaxed:
    """A first bound from cuts that need no second stage. It is quick, so it ignores the time limit."""
    all_ones = master.first_stage(np.arange(master.first_columns) < incumbent.problem.compiled().binaries)
    master.add(shortcuts.quick_cuts(all_ones, "opening"))
    return _resolve(master, incumbent, None)


def tighten_by_quick_cuts(
    relaxed: Relaxed, master: Master, shortcuts: Shortcuts, incumbent: Incumbent
) -> Relaxed:
    for _ in range(_QUICK_ROUNDS):
        # Without these rounds, a plan that is rounded from the relaxation can be very poor.
        clock = Clock(incumbent.clock.grace_s) if incumbent.decisions is None else incumbent.clock
        if incumbent.converged or not clock.remaining_s:
            break
        if not master.add(shortcuts.quick_cuts(master.first_stage(relaxed.point), "here"), relaxed.point):
            break
        before, relaxed = relaxed, _resolve(master, incumbent, relaxed, clock)
        if relaxed.objective - before.objective < _QUICK_PROGRESS * abs(relaxed.objective):
            break
    return relaxed


def tighten_by_benders(
    relaxed: Relaxed,
    master: Master,
    pool: ScenarioPool,
    incumbent: Incumbent,
    most_rounds: float,
    on_means: bool,
) -> tuple[Relaxed, bool]:
    """From every scenario or from the groups' means. Also says whether `most_rounds` were too few."""
    settings, evaluate = pool.problem.settings, pool.evaluate_means if on_means else pool.evaluate
    probabilities = pool.mean_probabilities if on_means else pool.problem.probabilities
    has_integer_recourse = pool.problem.compiled().recourse_integers > 0
    is_slow = (pool.has_means and not on_means) or has_integer_recourse
    share_of_gap = _SHARE_OF_GAP_IF_SLOW if is_slow else _SHARE_OF_GAP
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
        if np.isfinite(evaluation.scenario_costs).all():
            cost = objective_value(evaluation.scenario_costs, probabilities, settings.risk)
            # Integer recourse ties periods into one cut, and the master swings. Halfway points damp that.
            if cost < best and has_integer_recourse:
                anchor = first_stage
            best = min(best, cost)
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
        open_gap = min(incumbent.needed_bound - before.objective, _WIDEST_GAP * abs(before.objective))
        return relaxed.objective - before.objective > share * open_gap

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
        raise incumbent.problem.infeasible()
    if previous is None:
        raise SolveError(
            "the master's cost has no lower limit; give each first-stage variable bounds, or use --method ef"
        )
    return previous
