"""Reads the matrices out of a Pyomo model."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.repn.linear import LinearRepnVisitor
from pyomo.repn.util import InvalidNumber
from scipy.sparse import csr_array

from sppy_isone.errors import InputError
from sppy_isone.twostage.arrays import Floats, Mask
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP


class Compiler:
    """Turns linear expressions over a list of variables into rows. A fixed variable is a constant."""

    def __init__(self, variables: Sequence[Any]) -> None:
        self.variables = variables
        self._column = {id(variable): column for column, variable in enumerate(variables)}

    def columns(self, variables: Iterable[Any]) -> list[int]:
        return [self._column[id(variable)] for variable in variables]

    def rows(self, named_expressions: Iterable[tuple[Any, Any]]) -> tuple[csr_array, Floats]:
        """The coefficients and the constant of each (component, expression)."""
        visitor = LinearRepnVisitor({})
        starts, keys, values, constants, components = [0], [], [], [], []
        with PauseGC():  # This makes many objects and no garbage, and collecting would double its time.
            for component, expression in named_expressions:
                terms = visitor.walk_expression(expression)
                if terms.nonlinear is not None:
                    raise InputError(f"{component.name} is not linear, and every method needs a linear model")
                if not _is_finite(terms):
                    raise InputError(f"{component.name} holds a number that is missing or not finite")
                keys.extend(terms.linear)
                values.extend(terms.linear.values())
                starts.append(len(keys))
                constants.append(terms.constant)
                components.append(component)
        try:
            columns = np.array([self._column[key] for key in keys], dtype=np.int32)
        except KeyError as error:
            user = components[bisect_right(starts, keys.index(error.args[0])) - 1]
            stray = visitor.var_map[error.args[0]]
            raise InputError(f"{user.name} uses {stray.name}, which is not part of the model") from error
        shape = (len(constants), len(self.variables))
        matrix = csr_array(
            (np.array(values, dtype=float), columns, np.array(starts, dtype=np.int32)), shape=shape
        )
        matrix.eliminate_zeros()
        matrix.sort_indices()
        return matrix, np.array(constants, dtype=float)

    def objective(self, model: Any) -> tuple[Floats, float]:
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1 or not objectives[0].is_minimizing():
            raise InputError(f"the model of {model.name} must have one active objective, to be minimised")
        cost, offset = self.rows([(objectives[0], objectives[0].expr)])
        return cost.toarray()[0], float(offset[0])

    def bounds(self) -> tuple[Floats, Floats]:
        pairs = [(v.value, v.value) if v.fixed else v.bounds for v in self.variables]
        return _limits(pairs)

    def integer(self) -> Mask:
        return np.array([variable.is_integer() for variable in self.variables], dtype=bool)

    def program(self, model: Any, constraints: Sequence[Any]) -> MatrixLP:
        sides = [_sides(constraint) for constraint in constraints]
        matrix, constant = self.rows(zip(constraints, (body for _, body, _ in sides), strict=True))
        row_lower, row_upper = _limits([(low, high) for low, _, high in sides])
        return MatrixLP(
            matrix,
            *self.objective(model),
            *self.bounds(),
            row_lower - constant,
            row_upper - constant,
            self.integer(),
        )


def compile_model(model: Any) -> tuple[MatrixLP, Compiler]:
    """A whole model's program, and the compiler that knows its columns. Fixed integers keep a column."""
    compiler = Compiler([v for v in all_variables(model) if not (v.fixed and v.is_continuous())])
    with unfixed(compiler.variables):
        program = compiler.program(model, active_constraints(model))
    lower, upper = compiler.bounds()
    return replace(program, lower=lower, upper=upper), compiler


def all_variables(model: Any) -> list[Any]:
    """Each once, even where a `Reference` repeats it or its block is inactive, as a rewritten disjunct is."""
    found = {}
    for part in model.component_objects(descend_into=False):
        if part.ctype is pyo.Var:
            found.update({id(variable): variable for variable in part.values()})
        elif isinstance(part, pyo.Block) and not part.is_reference():
            found.update(
                {id(variable): variable for block in part.values() for variable in all_variables(block)}
            )
    return list(found.values())


def active_constraints(model: Any) -> list[Any]:
    return list(model.component_data_objects(pyo.Constraint, active=True))


@contextmanager
def unfixed(variables: Iterable[Any]) -> Iterator[None]:
    """Inside, these variables compile to columns even if they are fixed."""
    fixed = [variable for variable in variables if variable.fixed]
    for variable in fixed:
        variable.fixed = False
    try:
        yield
    finally:
        for variable in fixed:
            variable.fixed = True


def _sides(constraint: Any) -> tuple[float | None, Any, float | None]:
    try:
        return constraint.to_bounded_expression(True)
    except ValueError as error:
        raise InputError(f"{constraint.name} needs limits that are plain numbers: {error}") from error


def _is_finite(terms: Any) -> bool:
    """Pyomo gives an `InvalidNumber` for a NaN or a missing value, and a sum that holds one is one too."""
    total = sum(terms.linear.values(), terms.constant)
    return not isinstance(total, InvalidNumber) and math.isfinite(total)


def _limits(pairs: Sequence[tuple[float | None, float | None]]) -> tuple[Floats, Floats]:
    limits = np.array(pairs, dtype=float).reshape(-1, 2)
    lower, upper = limits.T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
