"""One scenario model compiled in two stages, with its inputs left open."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy.sparse import csr_array

from sppy_isone.commitment.named_rows import NAMED_ROWS, oriented
from sppy_isone.system.case import Case, Floats
from sppy_isone.system.equipment import KINDS
from sppy_isone.system.schedule import COSTS, ZONE_QUANTITIES
from sppy_isone.twostage.arrays import Indices
from sppy_isone.twostage.matrices.compile import Compiler, active_constraints, all_variables, unfixed
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP, sum_by
from sppy_isone.twostage.matrices.stages import Stages

_REPORTED = ("on", *ZONE_QUANTITIES, *COSTS, "bid_served_mw", "award_mw", "island_angle_rad")


@dataclass(frozen=True, eq=False, kw_only=True)
class DayModel(Stages):
    """The binaries are the statuses by [committed unit, hour]. `base` is the program with every input 0."""

    input_names: tuple[str, ...]
    input_matrix: csr_array
    named_rows: dict[str, Indices]
    reports: dict[str, tuple[csr_array, Floats]]

    def bind(self, inputs: dict[str, Floats]) -> MatrixLP:
        """The program for these inputs."""
        if not self.input_names:
            return self.base
        shift = self.input_matrix @ np.concatenate([inputs[name].ravel() for name in self.input_names])
        return replace(
            self.base, row_lower=self.base.row_lower - shift, row_upper=self.base.row_upper - shift
        )

    def report(self, name: str, values: Floats) -> Floats:
        matrix, constant = self.reports[name]
        return np.asarray(matrix @ values[: matrix.shape[1]] + constant)

    def report_by_hour(self, name: str, values: Floats) -> Floats:
        """A total, split by the hours of its columns. Any constant goes to the first."""
        matrix, constant = self.reports[name]
        by_hour = sum_by(
            self.column_period[matrix.indices], matrix.data * values[matrix.indices], self.periods
        )
        by_hour[0] += constant.sum()
        return by_hour

    def objective_by_hour(self, values: Floats) -> Floats:
        by_hour = sum_by(self.column_period, self.base.cost * values, self.periods)
        by_hour[0] += self.base.offset
        return by_hour


def decision_variables(model: Any) -> list[Any]:
    return _distinct([*model.first_stage_on, *model._mpisppy_node_list[0].nonant_vardata_list])


def compile_day(model: Any, day: Case, open_inputs: bool) -> DayModel:
    root = model._mpisppy_node_list[0]
    decisions = decision_variables(model)
    first = _distinct([*decisions, *root.nonant_ef_suppl_vardata_list])
    input_parts = list(model.inputs.component_objects(pyo.Var)) if open_inputs else []
    inputs = [variable for part in input_parts for variable in part.values()]
    columns = _distinct([*first, *(variable for variable in all_variables(model) if not variable.fixed)])
    compiler, constraints = Compiler([*columns, *inputs]), active_constraints(model)
    with unfixed([*first, *inputs]):
        whole = compiler.program(model, constraints)
        reports = {name: compiler.rows((part, part) for part in _parts(model, name)) for name in _REPORTED}
        for table, kind in KINDS.items():
            for name in kind.quantities:
                reports[name] = _by_record(compiler, model.component(name), day.rows(table), day.hours)
    count = len(columns)
    fixed = np.flatnonzero([variable.fixed for variable in first])
    row_number = {id(constraint): row for row, constraint in enumerate(constraints)}
    named_rows = {
        name: np.array([row_number[id(row)] for row in _parts(model, name) if row.active], dtype=np.intp)
        for name in NAMED_ROWS
    }
    whole, named_rows = oriented(whole, named_rows, reports, day)
    return DayModel(
        base=whole.columns(slice(count)).fixing(
            fixed, np.array([first[j].value for j in fixed], dtype=float)
        ),
        input_names=tuple(part.local_name for part in input_parts),
        input_matrix=whole.matrix[:, count:],
        binaries=len(model.first_stage_on),
        decisions=len(decisions),
        first_stage=len(first),
        periods=day.hours,
        integer_blocks=reports["on"][0].indices.reshape(-1, day.hours),
        column_period=np.array(_hours(columns, model, day), dtype=np.intp) - 1,
        named_rows=named_rows,
        reports={name: (matrix[:, :count], constant) for name, (matrix, constant) in reports.items()},
    )


def _by_record(
    compiler: Compiler, component: Any, rows: dict[str, int], hours: int
) -> tuple[csr_array, Floats]:
    """A row for each record and hour. It is empty where the model has no such quantity."""
    parts = {} if component is None else dict(component.items())
    matrix, constant = compiler.rows((part, part) for part in parts.values())
    places = np.array([rows[name] * hours + t - 1 for name, t in parts], dtype=int)
    placing = csr_array(
        (np.ones(len(places)), (places, np.arange(len(places)))), shape=(len(rows) * hours, len(places))
    )
    return csr_array(placing @ matrix), placing @ constant


def _distinct(variables: list[Any]) -> list[Any]:
    return list({id(variable): variable for variable in variables}.values())


def _parts(model: Any, name: str) -> list[Any]:
    component = model.component(name)
    return [] if component is None else list(component.values())


def _hours(variables: list[Any], model: Any, day: Case) -> list[int]:
    """Each variable's hour. One by day belongs to that day's last, and any other to the horizon's last."""
    hours, days, ends = day.hours, model.component("days"), dict(enumerate(day.timeline.day_ends, 1))
    indexed = (part for part in model.component_objects(pyo.Var) if part.is_indexed())
    daily = {id(v) for part in indexed if [*part.index_set().subsets()][-1] is days for v in part.values()}

    def hour(variable: Any) -> int:
        index = variable.index()
        last = index[-1] if isinstance(index, tuple) else index
        last = ends.get(last) if id(variable) in daily else last
        return last if isinstance(last, int) and 1 <= last <= hours else hours

    return list(map(hour, variables))
