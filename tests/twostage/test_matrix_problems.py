"""Problems that are no power system, given to the solver as plain matrices."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import block_diag, csr_array, hstack, vstack

from sppy_isone.errors import InfeasibleError
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.twostage.incumbent import Incumbent
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP
from sppy_isone.twostage.methods import solve
from sppy_isone.twostage.problem import MatrixProblem
from sppy_isone.twostage.settings import METHODS, Hedging, SolverSettings
from sppy_isone.twostage.task import Task

INF = np.inf


def program(matrix, cost, upper, row_lower, row_upper, integer=False):
    count = len(cost)
    arrays = (np.array(values, dtype=float) for values in (cost, [0] * count, upper, row_lower, row_upper))
    cost, *limits = arrays
    return MatrixLP(csr_array(np.array(matrix, dtype=float)), cost, 0.0, *limits, np.resize(integer, count))


def solved(programs, first_stage, method, **options):
    probabilities = np.full(len(programs), 1 / len(programs))
    problem = MatrixProblem(
        programs, probabilities, first_stage, SolverSettings(method=method, gap=1e-6, **options)
    )
    return solve(Task(Incumbent(problem), Ranks()))


def farm(harvest):
    """Birge and Louveaux's farmer: acres of wheat, corn and beets; wheat and corn bought; the four sales."""
    wheat, corn, beets = harvest * np.array([2.5, 3, 20])
    matrix = [
        [1, 1, 1, 0, 0, 0, 0, 0, 0],
        [wheat, 0, 0, 1, 0, -1, 0, 0, 0],
        [0, corn, 0, 0, 1, 0, -1, 0, 0],
        [0, 0, beets, 0, 0, 0, 0, -1, -1],
    ]
    cost, upper = [150, 230, 260, 238, 210, -170, -150, -36, -10], [INF] * 5 + [2e3, 2e3, 6e3, 2e4]
    return program(matrix, cost, upper, [-INF, 200, 240, 0], [500, INF, INF, INF])


@pytest.mark.parametrize("method", METHODS)
def test_the_farmer_has_the_published_optimum(method):
    result = solved([farm(0.8), farm(1.0), farm(1.2)], 3, method)
    assert (result.status, result.objective) == ("converged", pytest.approx(-108_390))
    assert result.decisions == pytest.approx([170, 80, 250], abs=0.1)


def test_hedging_alone_brackets_the_optimum_of_a_first_stage_with_no_binaries():
    hedging = Hedging(fixing=False, relaxed_iterations=0)
    result = solved([farm(0.8), farm(1.0), farm(1.2)], 3, "ph", hedging=hedging, max_iterations=5)
    assert result.bound <= -108_390 <= result.objective < -100_000


def depots(seed, first_stage, recourse, scenarios):
    """Three depots are sized, and then serve four random demands or leave them unmet at a price."""
    rng = np.random.default_rng(seed)
    most = 1 if first_stage == "binary" else 3
    capacity = np.hstack(
        [-np.diag(rng.uniform(8, 16, 3) / most), np.kron(np.eye(3), np.ones(4)), np.zeros((3, 4))]
    )
    demand = np.hstack([np.zeros((4, 3)), np.tile(np.eye(4), 4)])
    cost = [*rng.uniform(20, 60, 3) / most, *rng.uniform(1, 6, 12), *[15] * 4]
    integer = [first_stage != "continuous"] * 3 + [recourse == "integer"] * 12 + [False] * 4
    rows = np.vstack([capacity, demand])
    return [
        program(rows, cost, [most] * 3 + [20] * 16, [-INF] * 3 + [*wanted], [0] * 3 + [INF] * 4, integer)
        for wanted in rng.uniform(1, 8, (scenarios, 4))
    ]


def optimum(programs, first_stage):
    """By SciPy, on the deterministic equivalent."""
    seconds = [own.columns(slice(first_stage, None)) for own in programs]
    stages = [programs[0].columns(slice(first_stage)), *seconds]
    matrix = hstack(
        [
            vstack([own.matrix[:, :first_stage] for own in programs]),
            block_diag([own.matrix for own in seconds]),
        ]
    )

    def joined(name, parts):
        return np.concatenate([getattr(part, name) for part in parts])

    return milp(
        np.append(stages[0].cost, joined("cost", seconds) / len(programs)),
        constraints=LinearConstraint(matrix, joined("row_lower", programs), joined("row_upper", programs)),
        bounds=Bounds(joined("lower", stages), joined("upper", stages)),
        integrality=joined("integer", stages),
        options={"mip_rel_gap": 0},
    ).fun


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("seed", "first_stage", "recourse", "scenarios"),
    [
        (0, "binary", "linear", 14),
        (1, "binary", "integer", 3),
        (2, "integer", "linear", 4),
        (3, "integer", "integer", 2),
        (4, "continuous", "linear", 12),
    ],
)
def test_each_kind_of_stage_has_the_optimum_of_its_deterministic_equivalent(
    method, seed, first_stage, recourse, scenarios
):
    programs = depots(seed, first_stage, recourse, scenarios)
    result, best = solved(programs, 3, method), optimum(programs, 3)
    assert (result.status, result.objective) == ("converged", pytest.approx(best, rel=2e-6))
    assert max(step.bound for step in result.progress) <= best * (1 + 1e-7)


@pytest.mark.parametrize("method", METHODS)
def test_a_first_stage_row_binds_at_its_tightest_in_any_scenario(method):
    programs = [program([[1, 0], [1, 1]], [1, 5], [9, 9], [least, 1], [INF, INF]) for least in (2, 4)]
    assert solved(programs, 1, method).decisions == pytest.approx([4])


@pytest.mark.parametrize("method", METHODS)
def test_scenarios_that_no_plan_suits_are_infeasible(method):
    programs = [program([[1, 1]], [1, 1], [9, 1], [total], [total]) for total in (2, 6)]
    with pytest.raises(InfeasibleError, match="no plan meets the constraints"):
        solved(programs, 1, method)
