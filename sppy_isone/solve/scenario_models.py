"""The Pyomo models that mpi-sppy solves: a scenario, or several joined in an extensive form."""

import weakref
from collections.abc import Sequence
from typing import Any

from sppy_isone.solve.creators import create_model, import_mpisppy, without_garbage_collection
from sppy_isone.solve.matrices.form import decision_variables
from sppy_isone.solve.settings import Settings
from sppy_isone.system.case import Case

import_mpisppy()
from mpisppy.utils import cvar, sputils  # noqa: E402


def scenario_model(day: Case, settings: Settings, number: int, reserve_mw: float | None = None) -> Any:
    model = create_model(f"scen{number}", day, settings, reserve_mw)
    model._mpisppy_probability = day.scenarios[number].probability
    model._decisions = decision_variables(model)
    model._leader = weakref.ref(model)
    if risk := settings.risk:
        cvar.add_cvar(model, cvar_weight=risk.weight, cvar_alpha=risk.level, cvar_mean_weight=1 - risk.weight)
    return model


def joined_model(
    day: Case, settings: Settings, numbers: Sequence[int], reserve_mw: float | None = None
) -> Any:
    """The extensive form of these scenarios. It can stand as one scenario in turn, which makes it a bundle.

    `_leader()` is the scenario whose first stage the others follow, and `_decisions` are its decisions.
    """
    models = {f"scen{number}": scenario_model(day, settings, number, reserve_mw) for number in numbers}
    leader, probability = (
        models[f"scen{numbers[0]}"],
        sum(model._mpisppy_probability for model in models.values()),
    )
    if len(models) == 1:
        return leader
    if probability == 0:
        leader._mpisppy_probability = 1.0  # mpi-sppy divides by the sum.
    with without_garbage_collection():
        joined = sputils.create_EF(list(models), models.get, suppress_warnings=True)
    joined._mpisppy_probability = probability
    joined._decisions, joined._leader = leader._decisions, leader._leader
    sputils.attach_root_node(joined, 0, leader._mpisppy_node_list[0].nonant_vardata_list)
    # mpi-sppy attaches its own blocks of these names to every scenario that it is given.
    joined.del_component("_mpisppy_data")
    joined.del_component("_mpisppy_model")
    return joined
