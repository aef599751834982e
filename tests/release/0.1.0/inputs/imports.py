"""A creator that adds a first-stage decision: MW of imports, bought the day before for every scenario."""

import pyomo.environ as pyo

from scenario_creators import scuc


def scenario_creator(name, case, formulation="tight", reserve_mw=None):
    model = scuc.scenario_creator(name, case, formulation, reserve_mw)
    model.import_mw = pyo.Var(model.hours, bounds=(0, 40))
    for t in model.hours:
        balance = model.power_balance["S", t]
        balance.set_value(balance.body + model.import_mw[t] == balance.upper)
    model.total_usd.expr += 45 * sum(model.import_mw.values())
    model._mpisppy_node_list[0].nonant_vardata_list.extend(model.import_mw.values())
    return model
