"""One subproblem as matrices: a scenario, or a bundle of them, with its weights and proximal term."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, kron

from sppy_isone.twostage.arrays import Floats, Indices
from sppy_isone.twostage.matrices.highs import Highs, MipResult
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP, joined
from sppy_isone.twostage.matrices.mip import gap_options, solve_mip
from sppy_isone.twostage.matrices.presolve import Presolve
from sppy_isone.twostage.matrices.rounding import round_relaxation
from sppy_isone.twostage.other_solvers import NO_ANSWER, Request
from sppy_isone.twostage.pyomo_solvers import solve_matrices
from sppy_isone.twostage.settings import DEFAULT_SOLVER, SolverSettings

_BREAKPOINTS = np.array([0, 0.02, 0.08, 0.3, 1])
"""Of the piecewise-linear proximal term, as distances from the average. Short near it, where hedging ends."""


@dataclass(frozen=True, eq=False)
class Terms:
    """What hedging adds to a subproblem. The weights, rho and xbar are by nonant."""

    weights: Floats
    rho: Floats | None = None
    xbar: Floats | None = None
    fixed: Floats | None = None
    """By decision: its value, or NaN where it is free."""


@dataclass(frozen=True)
class Effort:
    kind: Literal["relaxed", "rounded", "exact"]
    """The LP; the LP and then a short search over what it leaves fractional; or the whole MIP."""
    request: Request


class Subproblem:
    """Between solves it keeps only its last solution and bases, so that a rank can hold many."""

    def __init__(
        self,
        programs: Callable[[], Sequence[MatrixLP]],
        shares: Floats,
        shared_columns: int,
        nonants: Indices,
        settings: SolverSettings,
    ) -> None:
        """`programs` gives its scenarios, and `shares` their probabilities within it."""
        self._programs, self._shares, self._shared_columns = programs, shares, shared_columns
        self._nonants, self._settings = nonants, settings
        self.risk_weights = np.ones(len(shares))
        self.values: Floats | None = None
        """Every column at the last `solve`, with the decisions first."""
        self.scenario_costs = np.zeros(len(shares))
        """What each scenario cost there, without hedging's terms."""
        self._iterate, self._bounding = (_Resolver(settings.hedging.warm_start) for _ in range(2))

    def solve(self, terms: Terms, effort: Effort) -> MipResult:
        """Its bound holds for the program as it was solved, so with any fixings and proximal term."""
        programs = self._programs()
        program = self._weighted(programs, terms.weights)
        if terms.fixed is not None:
            columns = np.flatnonzero(~np.isnan(terms.fixed))
            program = program.fixing(columns, terms.fixed[columns])
        proximal, squares = self._with_proximal_term(program, terms, effort)
        if effort.kind != "relaxed" and effort.request.solver != DEFAULT_SOLVER:
            result = solve_matrices(effort.request, proximal, squares, self._settings.verbose)
        else:
            result = self._iterate.solve(program, proximal, effort, self.values)
        self.values = None if result.values is None else result.values[: len(program.cost)]
        if self.values is not None:
            shared, own = np.split(self.values, [self._shared_columns])
            ends = np.cumsum([len(part.cost) - len(shared) for part in programs])
            for number, (part, values) in enumerate(zip(programs, np.split(own, ends), strict=False)):
                self.scenario_costs[number] = part.cost @ np.concatenate([shared, values]) + part.offset
        return result

    def lagrangian_bound(self, weights: Floats, effort: Effort) -> float:
        """With nothing fixed and no proximal term, so that the subproblems' mean bounds the whole problem."""
        program = self._weighted(self._programs(), weights)
        if effort.kind != "relaxed" and effort.request.solver != DEFAULT_SOLVER:
            bound = solve_matrices(effort.request, program, None, self._settings.verbose).bound
        else:
            bound = self._bounding.solve(program, program, effort, self.values).bound
        return bound if math.isfinite(bound) else -math.inf

    def _weighted(self, programs: Sequence[MatrixLP], weights: Floats) -> MatrixLP:
        program = joined(programs, self._shares * self.risk_weights, self._shared_columns)
        return _charged(program, self._nonants, weights)

    def _with_proximal_term(
        self, program: MatrixLP, terms: Terms, effort: Effort
    ) -> tuple[MatrixLP, Floats | None]:
        """Adds rho/2 (x - xbar)^2, less its constant. The array, if any, multiplies the columns' squares."""
        rho, xbar, nonants = terms.rho, terms.xbar, self._nonants
        if rho is None or xbar is None:
            return program, None
        if self._settings.hedging.proximal == "quadratic" and effort.kind != "relaxed":
            squares = np.zeros(len(program.cost))
            squares[nonants] = rho / 2
            return _charged(program, nonants, -rho * xbar), squares
        is_binary = program.binary[nonants]
        is_binary &= effort.kind != "relaxed"
        # For a binary, x^2 = x, so a linear term is exact.
        program = _charged(program, nonants, np.where(is_binary, rho * (0.5 - xbar), 0))
        # The pieces reach at least to the last solution, so that they never leave the program infeasible.
        reach = np.maximum(np.abs((xbar if self.values is None else self.values[nonants]) - xbar), 1)
        rest = ~is_binary
        return _with_pieces(program, nonants[rest], rho[rest], xbar[rest], reach[rest]), None


class _Resolver:
    """Solves a sequence of like programs on HiGHS, each from the last one's basis."""

    _presolve: Presolve

    def __init__(self, is_warm: bool) -> None:
        self._is_warm = is_warm
        self._presolved_for: int | None = None
        self._basis: tuple[tuple[int, int], Any] | None = None

    def solve(self, plain: MatrixLP, program: MatrixLP, effort: Effort, start: Floats | None) -> MipResult:
        """`program` is `plain`, or that with other costs and further rows and columns."""
        clock, options = effort.request.clock, gap_options(effort.request.gap)
        if clock.expired:
            return NO_ANSWER
        if effort.kind == "exact":
            return solve_mip(program, clock, options, start=start if self._is_warm else None)
        if (
            key := hash((plain.matrix.shape, plain.lower.tobytes(), plain.upper.tobytes()))
        ) != self._presolved_for:
            self._presolve, self._presolved_for, self._basis = Presolve(plain), key, None
        reduced = self._presolve.reduced(program)
        solver = Highs(reduced.relaxed(), simplex_dual_edge_weight_strategy=1)
        if self._is_warm and self._basis and self._basis[0] == reduced.matrix.shape:
            solver.set_basis(self._basis[1])
        result = solver.search(clock)
        if result.outcome != "optimal":
            return replace(result, values=None, objective=math.inf)
        self._basis = reduced.matrix.shape, solver.basis()
        if effort.kind == "rounded":
            result = round_relaxation(reduced, result, clock, options)
        return (
            result
            if result.values is None
            else replace(result, values=self._presolve.expanded(result.values))
        )


def _charged(program: MatrixLP, columns: Indices, charges: Floats) -> MatrixLP:
    cost = program.cost.copy()
    cost[columns] += charges
    return replace(program, cost=cost)


def _with_pieces(program: MatrixLP, columns: Indices, rho: Floats, xbar: Floats, reach: Floats) -> MatrixLP:
    """Each column is xbar, plus pieces above it, less pieces below it, that cost the chords of the square."""
    count, pieces = len(columns), len(_BREAKPOINTS) - 1
    if not count:
        return program
    widths, middles = np.tile(np.diff(_BREAKPOINTS), 2), np.tile(_BREAKPOINTS[1:] + _BREAKPOINTS[:-1], 2) / 2
    picked = csr_array((np.ones(count), (np.arange(count), columns)), shape=(count, len(program.cost)))
    distances = kron(np.repeat([[-1.0, 1.0]], pieces, axis=1), eye_array(count), format="csr")
    widened = program.with_columns(
        np.outer(middles, rho * reach).ravel(),
        np.zeros(2 * pieces * count),
        upper=np.outer(widths, reach).ravel(),
    )
    return widened.with_rows(hstack([picked, distances], format="csr"), xbar, xbar)
