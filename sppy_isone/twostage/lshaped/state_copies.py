"""Keeps cuts short where a state, such as a stock, ties all periods together.

The master gets a copy of the state's columns for each group of scenarios, with their own rows. A second
stage's duals then price each period's use of the state as they price the first stage. Together with those
rows, the periods' cuts imply the long cut that they replace, so nothing is lost.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, hstack

from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.lshaped.cuts import Subgradient
from sppy_isone.twostage.lshaped.groups import Groups
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP, joined
from sppy_isone.twostage.matrices.recourse import Recourse, SubproblemResult
from sppy_isone.twostage.problem import Problem


class StateCopies:
    def __init__(self, problem: Problem, groups: Groups) -> None:
        """The scenarios must share their stages."""
        self._problem, self._groups = problem, groups
        stages = problem.compiled()
        matrix, self._columns = stages.base.matrix, problem.state_columns()
        own_entries = np.diff(matrix[:, self._columns].indptr)
        self._is_own_row = (own_entries > 0) & (own_entries == np.diff(matrix.indptr))
        self._entries, self._periods = matrix[:, self._columns], stages.column_period[self._columns]
        self._period_cost = self._by_period(stages.base.cost[self._columns])
        self.width = groups.count * len(self._columns)
        self.second_stage_columns = self._columns - stages.first_stage

    def mean_program(self, group: int) -> MatrixLP:
        """The program that this group's copy stands for."""
        members = self._groups.members(group)
        return self._problem.mean_program(members, self._groups.weight[members])

    def after(self, first: MatrixLP) -> MatrixLP:
        """The first stage, and then the copies. Their costs stay in the estimates."""
        parts = [first]
        for group in range(self._groups.count):
            own = self.mean_program(group).rows(self._is_own_row).columns(self._columns)
            parts.append(replace(own, cost=0 * own.cost, offset=0.0))
        return joined(parts, np.ones(len(parts)), 0)

    def subgradient(self, group: int, recourse: Recourse, response: SubproblemResult) -> Subgradient:
        """From the group's only scenario, or its mean one. The cost is extended to where the copy is 0."""
        duals = np.where(self._is_own_row, 0, response.duals)
        slopes = recourse.by_period(-duals) @ self._entries + self._period_cost
        cost = response.period_cost - slopes @ response.values[self.second_stage_columns]
        return Subgradient(
            group, cost, self._joined(recourse.gradients(duals), group, slopes), recourse.ties(duals)
        )

    def charged(self, gradients: csr_array, group: int, reduced_costs: Floats) -> csr_array:
        """With the state's part of a second stage's reduced costs charged to the group's copy, by period."""
        return self._joined(gradients, group, self._by_period(reduced_costs[self.second_stage_columns]))

    def _by_period(self, values: Floats) -> csr_array:
        """A value for each of a copy's columns, by [period, column]."""
        count = len(values)
        return csr_array(
            (values, (self._periods, np.arange(count))), (self._problem.compiled().periods, count)
        )

    def _joined(self, gradients: csr_array, group: int, slopes: csr_array) -> csr_array:
        before = csr_array((gradients.shape[0], group * len(self._columns)))
        return csr_array(hstack([gradients, before, slopes], format="csr"))
