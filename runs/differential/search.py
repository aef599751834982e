"""Solves one random problem down several paths, and holds each answer against the oracle's."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from runs.differential import creator
from runs.differential.cases import Draw, random_case
from runs.differential.oracle import Oracle
from runs.differential.paths import FORCED, Path, patched, paths_for
from sppy_isone import Case, InfeasibleError, InputError, Risk, Settings, SolveError
from sppy_isone.commitment.commit import commit_stochastic, commit_with_reserve
from sppy_isone.commitment.solution import Solution
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.system.arrays import Reserve

_TOLERANCE = 2e-6
"""As a share of the cost. The solvers' own tolerances are worth up to about half of this."""
_LONGEST_S = 20.0
_NO_RAMPS = dict.fromkeys(("ramp_up_mw", "ramp_down_mw", "startup_ramp_mw", "shutdown_ramp_mw"), math.inf)


@dataclass(frozen=True)
class Problem:
    seed: int
    case: Case
    settings: Settings
    reserve_mw: Reserve | None
    """The reserve (29), if the problem has one."""

    @property
    def has_fast_starts(self) -> bool:
        return self.case.committed_units != self.case.generators


@dataclass(frozen=True)
class Outcome:
    path: Path
    status: str
    faults: list[str]


def random_problem(seed: int) -> Problem:
    draw, settings = Draw(seed, 2_000), Settings(threads=1, time_limit_s=_LONGEST_S)
    with warnings.catch_warnings(action="ignore"):
        case = random_case(seed)
    if draw.chance(0.3):
        changes = [name for name in creator.CHANGES if draw.chance(0.3)] or ["binary"]
        case, settings = (
            replace(case, description=" ".join(changes)),
            replace(settings, creator=creator.__name__),
        )
    if draw.chance(0.1):
        level_mw, hourly_mw = draw.one(0, 10, 30), tuple(draw.one(0, 10, 30) for _ in range(case.hours))
        reserve_mw = draw.one(level_mw, hourly_mw)
        case = draw.one(case, case.expected())
        if draw.chance(0.4):  # The reserve is then a row of the first stage.
            case = replace(case, generators=tuple(replace(unit, **_NO_RAMPS) for unit in case.generators))
        return Problem(seed, case, settings, reserve_mw)
    if draw.chance(0.15):
        settings = replace(settings, risk=Risk(weight=draw.one(0.3, 1), level=draw.one(0.5, 0.8)))
    return Problem(seed, case, settings, None)


def outcomes(problem: Problem, mixed: int, ranks: Ranks, *patches: dict[str, Any]) -> list[Outcome]:
    """One for each of the problem's paths. All ranks call this together."""
    oracle, found = Oracle(problem.case, problem.settings, problem.reserve_mw), []
    for path in paths_for(problem.seed, mixed):
        with warnings.catch_warnings(action="ignore"), patched(*map(FORCED.get, path.forced), *patches):
            found.append(_outcome(problem, path, oracle, ranks))
    return found


def _outcome(problem: Problem, path: Path, oracle: Oracle, ranks: Ranks) -> Outcome:
    case, settings, is_feasible = problem.case, path.settings(problem.settings), oracle.optimum_usd < math.inf
    hints = Draw(problem.seed).random.integers(0, 2, (path.hints, len(case.committed_units), case.hours))
    try:
        if problem.reserve_mw is None:
            solution = commit_stochastic(case, settings, ranks, hints=list(hints))
        else:
            solution = ranks.on_root(
                lambda: commit_with_reserve(case, problem.reserve_mw, settings, hints=list(hints))
            )
    except InfeasibleError as error:
        return Outcome(path, "infeasible", [f"falsely infeasible: {error}"] * is_feasible)
    except (InputError, SolveError) as error:
        if "Benders cuts do not hold" in str(error):
            return Outcome(path, "refused", [])
        is_excused = "before it found any" in str(error) and (path.is_limited or not is_feasible)
        return Outcome(path, "no commitment", [f"failed: {error}"] * (not is_excused))
    return Outcome(path, solution.status, list(_faults(solution, settings, oracle)))


def _faults(solution: Solution, settings: Settings, oracle: Oracle) -> Iterator[str]:
    optimum_usd, true_usd = oracle.optimum_usd, oracle.cost_usd(solution.decisions)
    tolerance_usd = _TOLERANCE * max(abs(solution.objective), 1e4)
    if (bound_usd := max(step.bound for step in solution.progress)) > optimum_usd + tolerance_usd:
        yield f"false bound: {bound_usd:,.2f} is above the optimum, {optimum_usd:,.2f}"
    least_usd = solution.objective if solution.is_objective_exact else solution.least_objective
    if not least_usd - tolerance_usd <= true_usd <= solution.objective + tolerance_usd:
        yield f"false cost: {least_usd:,.2f} to {solution.objective:,.2f}, where the truth is {true_usd:,.2f}"
    if (solution.status == "converged") != (solution.gap <= settings.target_gap):
        yield f"false status: {solution.status} at a gap of {solution.gap:g}"
