"""The extensive form as a Pyomo model, which mpi-sppy joins from the scenarios' own."""

from collections.abc import Callable
from typing import Any

from sppy_isone.runtime.clock import Clock
from sppy_isone.solve.creators import create_model, import_mpisppy, without_garbage_collection
from sppy_isone.solve.matrices.two_stage import decision_variables
from sppy_isone.solve.settings import Settings
from sppy_isone.system.arrays import Reserve
from sppy_isone.system.case import Case

import_mpisppy()
from mpisppy.utils import sputils  # noqa: E402


def joined_model(
    day: Case, settings: Settings, add_risk: Callable[[Any], None], reserve_mw: Reserve | None, clock: Clock
) -> Any:
    """The extensive form of the day's scenarios, or None if the clock runs out first.

    Its `_decisions` are those of the first scenario, which the others follow.
    """
    models = {}
    for number, scenario in enumerate(day.scenarios):
        if clock.expired:
            return None
        model = models[f"scen{number}"] = create_model(number, day, settings, reserve_mw)
        model._mpisppy_probability = scenario.probability
    joined = models["scen0"]
    decisions = decision_variables(joined)
    for model in models.values() if settings.risk else ():
        add_risk(model)
    if len(models) > 1:
        with without_garbage_collection():
            joined = sputils.create_EF(list(models), models.get, suppress_warnings=True)
    joined._decisions = decisions
    return joined
