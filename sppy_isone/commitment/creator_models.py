"""Makes sure that every method sees all of a plugged-in creator's model, or refuses it.

The methods read linear constraints and one objective over continuous and integer variables, in two stages.
"""

import math
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.set import SetOf

from sppy_isone.commitment.sos import rewrite_sos
from sppy_isone.errors import InputError
from sppy_isone.notices import warn_input
from sppy_isone.system.case import Case
from sppy_isone.twostage.matrices.compile import all_variables

_READ = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Var, pyo.SOSConstraint)
_INERT = (
    *(pyo.Set, pyo.RangeSet, SetOf, pyo.Param, pyo.Expression, pyo.Suffix, pyo.BuildAction, pyo.BuildCheck),
    *(pyo.BooleanVar, pyo.ExternalFunction),
)
"""These restrict nothing unless a constraint or the objective uses them."""
_INERT_NAMES = ("Port", "Connector", "ContinuousSet")
_TRANSFORMATIONS = {
    "LogicalConstraint": "contrib.logical_to_disjunctive",
    "Disjunction": "gdp.bigm",
    "Disjunct": "gdp.bigm",
    "Complementarity": "mpec.simple_disjunction",
    "Arc": "network.expand_arcs",
}


def admit_model(model: Any, day: Case, probability: float) -> None:
    """Rewrites in place what has an exact linear form. `probability` is that of the model's scenario."""
    _require_known_components(model)
    _require_one_objective(model)
    _require_plain_domains(model)
    _require_statuses(model, day)
    _settle_first_stage(model)
    if len(day.scenarios) > 1:
        _require_probability(model, day, probability)
    rewrite_sos(model)


def _require_known_components(model: Any) -> None:
    for part in model.component_objects(active=True):
        kind = part.ctype.__name__
        if part.ctype is pyo.Suffix and part.local_name == "sosno" and len(part):
            raise InputError(f"the suffix {part.name} is not read; state its sets as SOSConstraint")
        if part.ctype in _READ or part.ctype in _INERT or kind in _INERT_NAMES:
            continue
        if any(getattr(member, "active", True) for member in part.values()):
            remedy = (
                f"apply TransformationFactory({_TRANSFORMATIONS[kind]!r}) to the model in the creator"
                if kind in _TRANSFORMATIONS
                else "state it as linear constraints"
            )
            raise InputError(f"{part.name} is a {kind}, which no method reads; {remedy}")


def _require_one_objective(model: Any) -> None:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        names = "".join(f", {objective.name}" for objective in objectives)
        raise InputError(f"it must have one active objective, but has {len(objectives)}{names}")
    if not objectives[0].is_minimizing():
        raise InputError(f"the objective {objectives[0].name} is maximised; minimise its negative")


def _require_plain_domains(model: Any) -> None:
    for variable in all_variables(model):
        if variable.fixed and variable.value is None:
            raise InputError(f"{variable.name} is fixed, but has no value")
        if not (variable.is_continuous() or variable.is_integer()):
            raise InputError(
                f"the domain of {variable.name} is neither an interval nor a range of integers; "
                "state its gaps or steps with integer variables and constraints"
            )


def _require_statuses(model: Any, day: Case) -> None:
    expected = [(unit.name, hour) for unit in day.generators for hour in range(1, day.hours + 1)]
    if getattr(model.on, "ctype", None) is not pyo.Var or list(model.on) != expected:
        raise InputError(
            "on[unit, hour] must be a variable over the case's units, in order, and hours from 1"
        )
    committed = {unit.name for unit in day.committed_units}
    model.first_stage_on = [status for (g, _), status in model.on.items() if g in committed]
    for status in model.on.values():
        lower, upper = status.bounds
        if not status.is_integer() or lower is None or upper is None or lower < 0 or upper > 1:
            raise InputError(f"the status {status.name} must be binary")


def _settle_first_stage(model: Any) -> None:
    if len(nodes := model._mpisppy_node_list) != 1:
        raise InputError(
            f"it has {len(nodes)} tree nodes, but the methods solve two stages: a root node alone"
        )
    root = nodes[0]
    # The methods take supplementary variables to follow from the decisions, which is known of ours alone.
    following = set(map(id, getattr(model, "follows_on", ())))
    supplementary = root.nonant_ef_suppl_vardata_list
    added = [variable for variable in supplementary if id(variable) not in following]
    decisions = {id(variable): variable for variable in (*root.nonant_vardata_list, *added)}
    for status in model.first_stage_on:
        if id(status) not in decisions:
            raise InputError(f"the status {status.name} is missing from the root node's variables")
    for variable in decisions.values():
        if getattr(variable, "ctype", None) is not pyo.Var or variable.is_indexed():
            raise InputError(f"the root node lists {variable}, which is not a single variable")
        if variable.model() is not model:
            raise InputError(f"the root node lists {variable.name}, which is not part of the model")
    root.nonant_vardata_list = list(decisions.values())
    root.nonant_ef_suppl_vardata_list = [v for v in supplementary if id(v) not in decisions]


def _require_probability(model: Any, day: Case, probability: float) -> None:
    own = getattr(model, "_mpisppy_probability", probability)
    if isinstance(own, str):  # "uniform" is also what mpi-sppy fills in for a creator that says nothing.
        if not math.isclose(probability, 1 / len(day.scenarios), abs_tol=1e-6):
            warn_input("the creator leaves its scenarios equally likely; the case's probabilities are used")
    elif not math.isclose(own, probability, abs_tol=1e-6):
        raise InputError(
            f"its probability is {own:g}, but the case gives {probability:g}; "
            "change probabilities in the case, where every cost is weighted by them"
        )
