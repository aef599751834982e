"""The Pyomo models that mpi-sppy solves: a scenario, or several joined in an extensive form."""

from collections.abc import Callable, Sequence
from typing import Any

from sppy_isone.runtime.clock import Clock
from sppy_isone.solve.creators import create_model, import_mpisppy, without_garbage_collection
from sppy_isone.solve.matrices.two_stage import decision_variables
from sppy_isone.solve.settings import Settings
from sppy_isone.system.case import Case

import_mpisppy()
from mpisppy.utils import sputils  # noqa: E402


def joined_model(
    day: Case,
    settings: Settings,
    numbers: Sequence[int],
    add_risk: Callable[[Any], None],
    reserve_mw: float | None,
    clock: Clock,
) -> Any:
    """The extensive form of these scenarios. It can stand as one scenario in turn, which makes it a bundle.

    Its `_scenarios()` are their models, and its `_decisions` those of the first, which the others follow.
    None if the clock runs out first.
    """
    models = {}
    for number in numbers:
        if clock.expired:
            return None
        model = models[f"scen{number}"] = create_model(f"scen{number}", day, settings, reserve_mw)
        model._mpisppy_probability = day.scenarios[number].probability
    members = list(models.values())
    decisions = decision_variables(members[0])
    for model in members if settings.risk else ():
        add_risk(model)
    joined = members[0] if len(members) == 1 else _join(models)
    joined._scenarios, joined._decisions = lambda: members, decisions
    return joined


def _join(models: dict[str, Any]) -> Any:
    leader, probability = (
        next(iter(models.values())),
        sum(model._mpisppy_probability for model in models.values()),
    )
    if probability == 0:
        leader._mpisppy_probability = 1.0  # mpi-sppy divides by the sum.
    with without_garbage_collection():
        joined = sputils.create_EF(list(models), models.get, suppress_warnings=True)
    joined._mpisppy_probability = probability
    sputils.attach_root_node(joined, 0, leader._mpisppy_node_list[0].nonant_vardata_list)
    # mpi-sppy attaches its own blocks of these names to every scenario that it is given.
    joined.del_component("_mpisppy_data")
    joined.del_component("_mpisppy_model")
    return joined
