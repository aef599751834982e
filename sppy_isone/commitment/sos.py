"""Special ordered sets as linear constraints, which every solver and every dispatch can read."""

from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.common.modeling import unique_component_name
from pyomo.contrib.fbbt.fbbt import fbbt
from pyomo.core.expr.visitor import identify_variables

from sppy_isone.errors import InputError

_LARGEST_BOUND = 1e6
"""Beyond this, a binary that is 0 only to a solver's tolerance lets a member be well above 0."""


def rewrite_sos(model: Any) -> None:
    """Replaces each active set. In one of level n, the nonzero members lie among n neighbours by weight."""
    sets = list(model.component_data_objects(pyo.SOSConstraint, active=True))
    if not sets:
        return
    members = [
        [variable for variable, _ in sorted(sos.get_items(), key=lambda pair: pair[1])] for sos in sets
    ]
    bounds = _bounds(model, [variable for variables in members for variable in variables])
    block = pyo.Block(concrete=True)
    model.add_component(unique_component_name(model, "linear_sos"), block)
    block.rows, block.window = pyo.ConstraintList(), pyo.VarList(within=pyo.Binary)
    for sos, variables in zip(sets, members, strict=True):
        sos.deactivate()
        if len(variables) <= sos.level:
            continue
        if all(variable.is_binary() for variable in variables):
            _add_conflicts(block, variables, sos.level)
            continue
        for variable in variables:
            if not _is_bounded(bounds[variable]):
                raise InputError(
                    f"{variable.name} is in the special ordered set {sos.name}, "
                    f"so it needs bounds within ±{_LARGEST_BOUND:,.0f}"
                )
        _add_windows(block, variables, sos.level, bounds)


def _add_conflicts(block: Any, binaries: Sequence[Any], level: int) -> None:
    """No new variable is needed, so a set of statuses stays in the first stage."""
    if level == 1:
        block.rows.add(sum(binaries) <= 1)
        return
    for position, first in enumerate(binaries):
        for second in binaries[position + level :]:
            block.rows.add(first + second <= 1)


def _add_windows(block: Any, variables: Sequence[Any], level: int, bounds: ComponentMap) -> None:
    """A binary for each run of `level` neighbours. One run is chosen, and the members outside it are 0."""
    windows = [block.window.add() for _ in range(len(variables) - level + 1)]
    block.rows.add(sum(windows) == 1)
    for position, variable in enumerate(variables):
        is_inside = sum(windows[max(position - level + 1, 0) : position + 1])
        lower, upper = bounds[variable]
        block.rows.add(variable <= upper * is_inside)
        block.rows.add(variable >= lower * is_inside)


def _bounds(model: Any, variables: Sequence[Any]) -> ComponentMap:
    """Their own bounds, or those that their constraints imply, as for the weights of a `Piecewise`."""

    def current() -> ComponentMap:
        return ComponentMap((v, (v.value, v.value) if v.fixed else v.bounds) for v in variables)

    unbounded = ComponentSet(v for v, bounds in current().items() if not _is_bounded(bounds))
    stated = ComponentMap()
    for constraint in model.component_data_objects(pyo.Constraint, active=True) if unbounded else ():
        used = list(identify_variables(constraint.expr))
        if any(variable in unbounded for variable in used):
            stated.update((v, (v.lower, v.upper)) for v in used if v not in stated)
            try:
                fbbt(constraint)
            except InfeasibleConstraintException as error:
                raise InputError(f"{constraint.name} cannot be met within its variables' bounds") from error
    implied = current()
    for variable, bounds in stated.items():  # fbbt tightens the model itself.
        variable.bounds = bounds
    return implied


def _is_bounded(bounds: tuple[float | None, float | None]) -> bool:
    return all(bound is not None and abs(bound) <= _LARGEST_BOUND for bound in bounds)
