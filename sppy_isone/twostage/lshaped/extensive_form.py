"""The master with its scenarios' second stages put back in, for small problems that cuts describe badly.

Where binding rows tie all periods together, each plan yields one long cut that says little about the next.
The second stages' own rows are then the shorter way to a proof.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import block_diag, csr_array

from sppy_isone.twostage.lshaped.cuts import Cuts
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP, joined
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
    if cuts is not None:
        own = cuts[np.diff(cuts.matrix[:, width:].indptr) == 0]
        first = first.with_rows(own.matrix[:, :width], own.lower, np.full(len(own), np.inf))
    parts = []
    for program in map(problem.monitored_program, range(problem.scenarios)):
        part = program.rows(np.diff(program.matrix[:, width:].indptr) > 0)
        parts.append(replace(part, cost=np.append(np.zeros(width), part.cost[width:]), offset=0.0))
    program = joined([first, *parts], np.append(1, probabilities), width)
    if risk is None:
        return program
    costs = block_diag([csr_array(part.cost[None, width:]) for part in parts], format="csr")
    return with_cvar(program, costs, -np.inf, probabilities, risk)
