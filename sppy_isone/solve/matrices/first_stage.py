"""The first-stage rows alone: which commitments exist, and the starts and stops that each implies."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from sppy_isone.errors import InfeasibleError, SolveError
from sppy_isone.solve.matrices.highs import WARM_LP, Highs
from sppy_isone.solve.matrices.matrix_lp import INTEGRALITY, MatrixLP, column_limits
from sppy_isone.solve.matrices.mip import solve_mip
from sppy_isone.solve.matrices.two_stage import TwoStageModel
from sppy_isone.system.case import Floats


def round_statuses(statuses: Floats) -> Floats:
    """Exactly 0 and 1, from a solver's nearly integer values."""
    rounded = np.round(statuses) + 0.0
    if (worst := np.abs(statuses - rounded)).max(initial=0) > INTEGRALITY:
        raise SolveError(
            f"a unit's status is {statuses.ravel()[worst.argmax()]:g}, which is neither on nor off"
        )
    return rounded


def first_stage_program(model: TwoStageModel, program: MatrixLP) -> MatrixLP:
    """The rows with no second-stage column. Those with a single column become its bounds."""
    first = program.rows(model.second_stage_entries == 0).columns(slice(model.first_stage))
    single = np.diff(first.matrix.indptr) == 1
    entries = first.matrix.indptr[:-1][single]
    columns, coefficient = first.matrix.indices[entries], first.matrix.data[entries]
    below, above = column_limits(coefficient, first.row_lower[single], first.row_upper[single])
    lower, upper = first.bounded_by(columns, below, above)
    return replace(first.rows(~single), lower=lower, upper=upper)


class FirstStage:
    def __init__(self, model: TwoStageModel, program: MatrixLP) -> None:
        self.program = program
        self.statuses, self.decisions = model.statuses, model.decisions

    def complete(self, decisions: Floats) -> Floats | None:
        """The cheapest first stage with these decisions, or None if they break a first-stage row."""
        if not len(self.program.cost):
            return np.zeros(0)
        columns = np.arange(self.decisions)
        values = decisions[columns].copy()
        integer = self.program.integer[columns]
        values[integer] = round_statuses(values[integer])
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
        """The valid decisions whose statuses best follow `wanted`, read as on above `threshold`."""
        cost = np.zeros(len(self.program.cost))
        cost[: self.statuses] = threshold - wanted.ravel()[: self.statuses]
        return self.cheapest(cost)

    def cheapest(self, cost: Floats) -> Floats:
        """The valid decisions that cost least, at these costs for the first stage's columns."""
        program = replace(self.program, cost=cost, offset=0.0)
        # The LP of the standard rows has integer vertices, so a MIP is seldom needed.
        relaxation = Highs(program.relaxed(), **WARM_LP)
        if relaxation.solve() == "optimal" and self.is_integer(values := relaxation.values()):
            return values[: self.decisions]
        found = solve_mip(program, None).values
        if found is None:
            raise InfeasibleError(
                "no commitment meets the units' own rules, such as must-run and minimum times"
            )
        return found[: self.decisions]

    @cached_property
    def _completer(self) -> Highs:
        integer = self.program.integer & (np.arange(len(self.program.cost)) >= self.decisions)
        return Highs(replace(self.program, integer=integer), mip_rel_gap=0.0, **WARM_LP)
