"""A creator that uses every public part of the model."""

import pyomo.environ as pyo

from scenario_creators import scuc


def scenario_creator(name, case, **options):
    model = scuc.scenario_creator(name, case, **options)
    assert list(model.units) == [unit.name for unit in case.generators]
    assert list(model.zones) == list(case.zones)
    assert list(model.hours) == [1, 2, 3]
    model.limits = pyo.ConstraintList()
    model.limits.add(model.on["Peak", 1] == 1)
    model.limits.add(sum(model.output_mw["Base", t] for t in model.hours) <= 215)
    for t in model.hours:
        for line in model.lines:
            model.limits.add(model.flow_mw[line, t] <= 55)
        for zone in model.zones:
            model.limits.add(model.shed_mw[zone, t] + model.surplus_mw[zone, t] <= 100)
    return model
