"""The master with its scenarios' second stages put back in, for small problems that cuts describe badly.

Where binding rows tie all periods together, each plan yields one long cut that says little about the next.
The second stages' own rows are then the shorter way to a proof.
"""

import numpy as np
from scipy.sparse import block_diag, csr_array, hstack, vstack

from sppy_isone.twostage.lshaped.cuts import Cuts
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP
from sppy_isone.twostage.problem import Problem
from sppy_isone.twostage.risk import with_cvar
from sppy_isone.twostage.settings import Risk

_MOST_COLUMNS = 25_000


def is_small(problem: Problem) -> bool:
    model, count = problem.compiled(), problem.scenarios
    return count == 1 or count * (len(model.base.cost) - model.first_stage) <= _MOST_COLUMNS


def extensive_form(
    problem: Problem, first: MatrixLP, cuts: Cuts | None = None, risk: Risk | None = None
) -> MatrixLP:
    """The first stage, the cuts that hold nothing else, and every scenario's second stage."""
    width, probabilities = len(first.cost), problem.probabilities
    if cuts is None:
        cuts = Cuts(csr_array((0, width)), np.zeros(0))
    own = cuts[np.diff(cuts.matrix[:, width:].indptr) == 0]
    programs = [problem.monitored_program(s) for s in range(len(probabilities))]
    parts = [program.rows(np.diff(program.matrix[:, width:].indptr) > 0) for program in programs]
    seconds = [part.columns(slice(width, None)) for part in parts]
    left = vstack([first.matrix, own.matrix[:, :width], *(part.matrix[:, :width] for part in parts)])
    right = block_diag([second.matrix for second in seconds])
    above = csr_array((left.shape[0] - right.shape[0], right.shape[1]))
    stages = [first, *seconds]
    program = MatrixLP(
        matrix=csr_array(hstack([left, vstack([above, right])], format="csr")),
        cost=np.concatenate(
            [weight * stage.cost for weight, stage in zip([1, *probabilities], stages, strict=True)]
        ),
        offset=first.offset,
        lower=np.concatenate([stage.lower for stage in stages]),
        upper=np.concatenate([stage.upper for stage in stages]),
        row_lower=np.concatenate([first.row_lower, own.lower, *(part.row_lower for part in parts)]),
        row_upper=np.concatenate(
            [first.row_upper, np.full(len(own), np.inf), *(part.row_upper for part in parts)]
        ),
        integer=np.concatenate([stage.integer for stage in stages]),
    )
    if risk is None:
        return program
    costs = block_diag([csr_array(second.cost[None]) for second in seconds], format="csr")
    return with_cvar(program, costs, -np.inf, probabilities, risk)
