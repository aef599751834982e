"""The first-stage rows alone: which plans exist, and the rest of the first stage that each implies."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from sppy_isone.errors import InfeasibleError, SolveError
from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.matrices.highs import WARM_LP, Highs
from sppy_isone.twostage.matrices.matrix_lp import INTEGRALITY, MatrixLP, column_limits
from sppy_isone.twostage.matrices.mip import solve_mip
from sppy_isone.twostage.matrices.stages import Stages


def round_integers(values: Floats) -> Floats:
    """Exact integers, from a solver's nearly integer values."""
    rounded = np.round(values) + 0.0
    if (worst := np.abs(values - rounded)).max(initial=0) > INTEGRALITY:
        raise SolveError(f"an integer decision has the value {values.ravel()[worst.argmax()]:g}")
    return rounded


def first_stage_program(stages: Stages, program: MatrixLP) -> MatrixLP:
    """The rows with no second-stage column. Those with a single column become its bounds."""
    first = program.rows(stages.second_stage_entries == 0).columns(slice(stages.first_stage))
    single = np.diff(first.matrix.indptr) == 1
    entries = first.matrix.indptr[:-1][single]
    columns, coefficient = first.matrix.indices[entries], first.matrix.data[entries]
    below, above = column_limits(coefficient, first.row_lower[single], first.row_upper[single])
    lower, upper = first.bounded_by(columns, below, above)
    return replace(first.rows(~single), lower=lower, upper=upper)


class FirstStage:
    def __init__(self, stages: Stages, program: MatrixLP, no_plan: str) -> None:
        """`no_plan` is the message if the rows cannot be met."""
        self.program, self._no_plan = program, no_plan
        self.binaries, self.decisions, self.periods = stages.binaries, stages.decisions, stages.periods

    def complete(self, decisions: Floats) -> Floats | None:
        """The cheapest first stage with these decisions, or None if they break a first-stage row."""
        if not len(self.program.cost):
            return np.zeros(0)
        columns = np.arange(self.decisions)
        values = decisions[columns].copy()
        integer = self.program.integer[columns]
        values[integer] = round_integers(values[integer])
        if (values < self.program.lower[columns] - 1e-7).any() or (
            values > self.program.upper[columns] + 1e-7
        ).any():
            return None
        self._completer.set_bounds(columns, values, values)
        if self._completer.solve() != "optimal":
            return None
        first_stage = self._completer.values()
        first_stage[columns] = values
        return np.where(np.abs(first_stage - first_stage.round()) < 1e-9, first_stage.round(), first_stage)

    def is_integer(self, point: Floats) -> bool:
        """Whether every integer decision has an integer value at a point that begins with the decisions."""
        decisions = point[: self.decisions][self.program.integer[: self.decisions]]
        return bool(np.abs(decisions - decisions.round()).max(initial=0) <= INTEGRALITY)

    def nearest(self, wanted: Floats, threshold: float = 0.5) -> Floats:
        """The valid decisions whose binaries best follow `wanted`, read as 1 above `threshold`."""
        cost = np.zeros(len(self.program.cost))
        cost[: self.binaries] = threshold - wanted.ravel()[: self.binaries]
        return self.cheapest(cost)

    def cheapest(self, cost: Floats) -> Floats:
        """The valid decisions that cost least, at these costs for the first stage's columns."""
        program = replace(self.program, cost=cost, offset=0.0)
        # A tight first stage has integer vertices, and then needs no MIP.
        relaxation = Highs(program.relaxed(), **WARM_LP)
        if relaxation.solve() == "optimal" and self.is_integer(values := relaxation.values()):
            return values[: self.decisions]
        found = solve_mip(program, None).values
        if found is None:
            raise InfeasibleError(self._no_plan)
        return found[: self.decisions]

    @cached_property
    def _completer(self) -> Highs:
        integer = self.program.integer & (np.arange(len(self.program.cost)) >= self.decisions)
        return Highs(replace(self.program, integer=integer), mip_rel_gap=0.0, **WARM_LP)
