"""One scenario's program, split into two stages."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sppy_isone.twostage.arrays import Indices
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP


@dataclass(frozen=True, eq=False, kw_only=True)
class Stages:
    """The columns are the binaries, the other decisions, the rest of the first stage, and the second stage.

    Periods and blocks only guide the search. Any labelling gives valid cuts; a true one gives strong cuts.
    """

    base: MatrixLP
    """The program. Scenarios that share these stages each give it their own row limits."""
    binaries: int
    """The number of leading binary decisions. They run by [block, period]."""
    decisions: int
    """The number of non-anticipative columns. Their values determine the rest of the first stage."""
    first_stage: int
    periods: int
    column_period: Indices
    """Each column's period, from 0."""
    integer_blocks: Indices
    """The integer columns that are rounded together in a second stage, by [block, member]."""

    @cached_property
    def second_stage_entries(self) -> Indices:
        """For each row, how many second-stage columns it holds."""
        return np.diff(self.base.matrix[:, self.first_stage :].indptr)

    @cached_property
    def recourse_integers(self) -> int:
        """How many integer columns the second stage has."""
        return int(self.base.integer[self.first_stage :].sum())


def plain_stages(program: MatrixLP, first_stage: int) -> Stages:
    """The stages of a program with no known structure: one period, and each integer column a block."""
    return Stages(
        base=program,
        binaries=int(np.append(program.binary[:first_stage], False).argmin()),
        decisions=first_stage,
        first_stage=first_stage,
        periods=1,
        column_period=np.zeros(len(program.cost), dtype=np.intp),
        integer_blocks=np.flatnonzero(program.integer)[:, None],
    )
