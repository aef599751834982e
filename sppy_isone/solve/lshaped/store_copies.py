"""Keeps cuts hourly where stores tie the whole day together.

The master gets a copy of the stores for each group of scenarios, with their own rows. A dispatch's duals then
price each hour's charge and discharge as they price its statuses, and only ramps tie hours. Together with
those rows, the hourly cuts imply the long cut that they replace, so nothing is lost.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, hstack

from sppy_isone.solve.lshaped.cuts import Subgradient
from sppy_isone.solve.lshaped.groups import Groups
from sppy_isone.solve.matrices.day import DayMatrices
from sppy_isone.solve.matrices.matrix_lp import MatrixLP, side_by_side
from sppy_isone.solve.matrices.recourse import Recourse, SubproblemResult
from sppy_isone.system.case import Floats
from sppy_isone.system.equipment import KINDS


class StoreCopies:
    def __init__(self, matrices: DayMatrices, groups: Groups) -> None:
        """The scenarios must share their model."""
        self._matrices, self._groups = matrices, groups
        model = matrices.compiled()
        matrix, reported = model.base.matrix, KINDS["stores"].quantities
        self._columns = np.unique(np.concatenate([model.reports[name][0].indices for name in reported]))
        own_entries = np.diff(matrix[:, self._columns].indptr)
        self._is_own_row = (own_entries > 0) & (own_entries == np.diff(matrix.indptr))
        self._entries, self._hours = matrix[:, self._columns], model.column_hour[self._columns]
        self._hourly_cost = self._by_hour(model.base.cost[self._columns])
        self.width = groups.count * len(self._columns)
        self.second_stage_columns = self._columns - model.first_stage

    def mean_program(self, group: int) -> MatrixLP:
        """The program that this group's copy stands for."""
        members = self._groups.members(group)
        return self._matrices.mean_program(members, self._groups.weight[members])

    def after(self, first: MatrixLP) -> MatrixLP:
        """The first stage, and then the copies. Their costs stay in the estimates."""
        parts = [first]
        for group in range(self._groups.count):
            own = self.mean_program(group).rows(self._is_own_row).columns(self._columns)
            parts.append(replace(own, cost=0 * own.cost))
        return side_by_side(parts)

    def subgradient(self, group: int, recourse: Recourse, response: SubproblemResult) -> Subgradient:
        """From the group's only scenario, or its mean one. The cost is extended to where the copy is 0."""
        duals = np.where(self._is_own_row, 0, response.duals)
        slopes = recourse.by_hour(-duals) @ self._entries + self._hourly_cost
        cost = response.hourly_cost - slopes @ response.values[self.second_stage_columns]
        return Subgradient(
            group, cost, self._joined(recourse.gradients(duals), group, slopes), recourse.ties(duals)
        )

    def charged(self, gradients: csr_array, group: int, reduced_costs: Floats) -> csr_array:
        """With the stores' part of a second stage's reduced costs charged to the group's copy, by hour."""
        return self._joined(gradients, group, self._by_hour(reduced_costs[self.second_stage_columns]))

    def _by_hour(self, values: Floats) -> csr_array:
        """A value for each of a copy's columns, by [hour, column]."""
        count = len(values)
        return csr_array((values, (self._hours, np.arange(count))), (self._matrices.day.hours, count))

    def _joined(self, gradients: csr_array, group: int, slopes: csr_array) -> csr_array:
        before = csr_array((gradients.shape[0], group * len(self._columns)))
        return csr_array(hstack([gradients, before, slopes], format="csr"))
