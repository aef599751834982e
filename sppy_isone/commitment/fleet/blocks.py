"""The extensive form, split into each unit's own rows and the system's rows that join them."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array

from sppy_isone.commitment.day import DayMatrices
from sppy_isone.commitment.day_model import DayModel
from sppy_isone.twostage.arrays import Indices
from sppy_isone.twostage.lshaped.extensive_form import extensive_form
from sppy_isone.twostage.matrices.first_stage import first_stage_program
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP
from sppy_isone.twostage.matrices.structure import column_parts, row_labels

SYSTEM = -1


@dataclass(frozen=True, eq=False)
class Blocks:
    program: MatrixLP
    column_unit: Indices
    """`SYSTEM` for flows, plants, stores, shed load and the like."""
    row_unit: Indices
    system_matrix: csc_array
    """The system's rows of `program`."""
    balance_rows: Indices
    """By [scenario, zone and hour]."""

    @property
    def units(self) -> int:
        return int(self.column_unit.max()) + 1

    def columns(self, unit: int) -> Indices:
        return np.flatnonzero(self.column_unit == unit)

    def statuses(self, unit: int) -> Indices:
        return np.flatnonzero((self.column_unit == unit) & self.program.integer)

    def part(self, unit: int) -> MatrixLP:
        return self.program.rows(np.flatnonzero(self.row_unit == unit)).columns(self.columns(unit))


def system_rows(model: DayModel) -> Indices:
    return np.concatenate(list(model.named_rows.values()))


def split_by_unit(matrices: DayMatrices) -> Blocks:
    """For scenarios that share their model."""
    model, scenarios = matrices.compiled(), len(matrices.day.scenarios)
    own_rows = np.setdiff1d(np.arange(len(model.base.row_lower)), system_rows(model))
    part = column_parts(model.base.matrix[own_rows])
    with_statuses = np.unique(part[model.base.integer])
    unit = np.where(np.isin(part, with_statuses), np.searchsorted(with_statuses, part), SYSTEM)

    first = first_stage_program(model, matrices.program(0))
    program = extensive_form(matrices, first)
    column_unit = np.concatenate([unit[: model.first_stage], np.tile(unit[model.first_stage :], scenarios)])
    row_unit, is_joint = row_labels(program.matrix, column_unit, SYSTEM)
    row_unit[is_joint] = SYSTEM

    second_rows = np.flatnonzero(model.second_stage_entries)
    each = (len(row_unit) - len(first.row_lower)) // scenarios
    starts = len(first.row_lower) + each * np.arange(scenarios)
    balance_rows = starts[:, None] + np.searchsorted(second_rows, model.named_rows["power_balance"])
    return Blocks(program, column_unit, row_unit, csc_array(program.matrix[row_unit == SYSTEM]), balance_rows)
