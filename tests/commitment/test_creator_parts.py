"""Every part of a creator's model is honoured or refused."""

from dataclasses import replace

import pytest

from sppy_isone import InputWarning, read_case
from sppy_isone.commitment.commit import commit_stochastic, scenario_costs
from sppy_isone.commitment.settings import Settings
from sppy_isone.errors import InputError
from sppy_isone.twostage.settings import Hedging
from tests.commitment.plugged import CASE, creator
from tests.enumeration import optimum
from tests.support import shared

pytestmark = pytest.mark.filterwarnings("ignore:the creator departs")

METHODS = [{"method": "ef"}, {"method": "lshaped"}, {"method": "ph"}]
TEXTBOOK = {"method": "ph", "hedging": Hedging(fixing=False, bundle_size=2)}
EITHER = "m.either = pyo.Constraint(expr=m.on['coal', 2] + m.on['gas', 2] <= 1)"
LOGICAL = """
m.runs = pyo.BooleanVar(m.units)
for g in m.units:
    m.runs[g].associate_binary_var(m.on[g, 2])
m.logic = pyo.LogicalConstraint(expr=pyo.lnot(pyo.land(m.runs['coal'], m.runs['gas'])))
"""
DISJUNCTION = "m.choice = gdp.Disjunction(expr=[[m.on['coal', 2] == 0], [m.on['gas', 2] == 0]])\n"

# Each change, and plain constraints that mean the same.
FIRST_STAGE = {
    "sos1": ("m.s = pyo.SOSConstraint(rule=lambda m: [m.on['coal', 2], m.on['gas', 2]], sos=1)", EITHER),
    "sos2_by_weight": (
        "members = [m.on['coal', 2], m.on['gas', 2], m.on['gas', 3]], [1, 3, 2]\n"
        "m.s = pyo.SOSConstraint(rule=lambda m: members, sos=2)",
        EITHER,
    ),
    "sos_in_one_scenario": (
        "if name == 'scen1': m.s = pyo.SOSConstraint(rule=lambda m: list(m.on[:, 2]), sos=1)",
        EITHER,
    ),
    "nested_block": (
        "m.b = pyo.Block([1]); m.b[1].b = pyo.Block()\n" + EITHER.replace("m.e", "m.b[1].b.e"),
        EITHER,
    ),
    "inactive_parts": (
        "m.b = pyo.Block(); m.b.x = pyo.Var(bounds=(0, 1)); m.b.never = pyo.Constraint(expr=m.b.x >= 2)\n"
        "m.b.s = pyo.SOSConstraint(rule=lambda b: list(m.on['coal', :]), sos=1); m.b.deactivate()\n"
        "m.either = pyo.Constraint(expr=sum(m.on[:, 2]) <= m.b.x); m.alias = pyo.Reference(m.on[:, 2])",
        EITHER,
    ),
    "fixed_decision": (
        "m.x = pyo.Var(); m.x.fix(7); m.total_usd.expr += m.x\n"
        "m._mpisppy_node_list[0].nonant_vardata_list.append(m.x)",
        "m.total_usd.expr += 7",
    ),
    "supplementary_decision": (
        "m.x = pyo.Var(bounds=(0, 100)); m.total_usd.expr += m.x\n"
        "m.cap = pyo.Constraint(expr=m.output_mw['gas', 3] <= m.x)\n"
        "m._mpisppy_node_list[0].nonant_ef_suppl_vardata_list.append(m.x)",
        "m.total_usd.expr += 30",
    ),
}
SECOND_STAGE = {
    "logical_rewritten": (
        LOGICAL + "pyo.TransformationFactory('contrib.logical_to_disjunctive').apply_to(m)",
        EITHER,
    ),
    "disjunction_rewritten": (DISJUNCTION + "pyo.TransformationFactory('gdp.bigm').apply_to(m)", EITHER),
    "sos1_of_both_signs": (
        "m.x = pyo.Var([1, 2], bounds=(-5, 3)); m.s = pyo.SOSConstraint(var=m.x, sos=1)\n"
        "m.total_usd.expr += m.x[1] - m.x[2]",
        "m.total_usd.expr += -5",
    ),
    # Its convex hull would give 25.
    "concave_piecewise": (
        "m.x = pyo.Var(bounds=(0, 20)); m.y = pyo.Var(); m.at = pyo.Constraint(expr=m.x == 5)\n"
        "m.f = pyo.Piecewise(m.y, m.x, pw_pts=[0, 10, 20], f_rule=[0, 80, 100], pw_constr_type='EQ')\n"
        "m.total_usd.expr += m.y",
        "m.total_usd.expr += 40",
    ),
}
REFUSED = {
    "logic is a LogicalConstraint.*logical_to_disjunctive": LOGICAL,
    "choice is a Disjunction.*gdp.bigm": DISJUNCTION,
    "b.pair is a Complementarity": "m.b = pyo.Block()\n"
    "m.b.pair = mpec.Complementarity(expr=mpec.complements(m.on['coal', 2] >= 0, m.on['gas', 2] >= 0))",
    "c is not linear": "m.f = pyo.ExternalFunction(abs); m.c = pyo.Constraint(expr=m.f(m.on['gas', 1]) <= 0)",
    "total_usd is not linear": "if name == 'scen1': m.total_usd.expr += m.output_mw['gas', 1] ** 2",
    "domain of x is neither": "m.x = pyo.Var(within=pyo.RangeSet(0, 10, 5))",
    "domain of y is neither": "m.y = pyo.Var(within=pyo.RangeSet(0, 0) | pyo.RangeSet(5, 9, 0))",
    "domain of z is neither": "m.z = pyo.Var(within=pyo.Set(initialize=[0, 1, 7]))",
    "c uses x, which is not part": "other = pyo.ConcreteModel(); other.x = pyo.Var()\n"
    "m.c = pyo.Constraint(expr=other.x >= m.on['gas', 1]); m._other = [other]",
    "2 tree nodes": "m._mpisppy_node_list *= 2",
    "has 2, total_usd, second": "m.second = pyo.Objective(expr=m.on['gas', 1])",
    "but has 0": "m.total_usd.deactivate()",
    "total_usd is maximised": "m.total_usd.sense = pyo.maximize",
    "probability is 0.9, but the case gives 0.5": "m._mpisppy_probability = 0.9 if name == 'scen0' else 0.1",
    "must be binary": "m.on['gas', 1].domain = pyo.UnitInterval",
    "missing from the root node": "m._mpisppy_node_list[0].nonant_vardata_list.pop()",
    "different first-stage variables": "m.x = pyo.Var(bounds=(0, 1))\n"
    "if name == 'scen1': m._mpisppy_node_list[0].nonant_vardata_list.append(m.x)",
    "set s, so it needs bounds": "m.x = pyo.Var([1, 2]); m.s = pyo.SOSConstraint(var=m.x, sos=1)",
    "suffix sosno": "m.sosno = pyo.Suffix(direction=pyo.Suffix.EXPORT); m.sosno[m.on['gas', 1]] = 1",
    "x is fixed, but has no value": "m.x = pyo.Var(); m.x.fix()",
    "c holds a number that is missing": "m.c = pyo.Constraint(expr=float('nan') * m.on['gas', 1] <= 1)",
    "c needs limits": "m.p = pyo.Param(initialize=float('nan'), mutable=True)\n"
    "m.c = pyo.Constraint(expr=m.on['gas', 1] <= m.p)",
    "d needs limits": "m.d = pyo.Constraint(expr=(m.on['gas', 1], m.on['gas', 2], m.on['gas', 3]))",
}


def changed(folder, change, **options):
    return Settings(gap=1e-7, creator=creator(folder, "changed", change), **options)


def plain_optimum(folder, plain):
    best = commit_stochastic(CASE, Settings(method="ef", gap=0, creator=creator(folder, "plain", plain)))
    assert best.objective != pytest.approx(optimum(CASE))
    return best.objective


@pytest.mark.parametrize("name", FIRST_STAGE)
def test_every_method_honours(tmp_path, name):
    change, plain = FIRST_STAGE[name]
    best = plain_optimum(tmp_path, plain)
    for options in (*METHODS, TEXTBOOK):
        solution = commit_stochastic(CASE, changed(tmp_path, change, **options))
        assert (solution.status, solution.objective) == ("converged", pytest.approx(best)), options


@pytest.mark.parametrize("name", SECOND_STAGE)
def test_parts_that_need_integer_recourse_are_honoured_or_refused(tmp_path, name):
    change, plain = SECOND_STAGE[name]
    best = plain_optimum(tmp_path, plain)
    for options in (METHODS[0], TEXTBOOK):
        solution = commit_stochastic(CASE, changed(tmp_path, change, **options))
        assert (solution.status, solution.objective) == ("converged", pytest.approx(best)), options
    try:
        solution = commit_stochastic(CASE, changed(tmp_path, change, method="lshaped"))
    except InputError as refusal:
        assert "lower the cost without bound; use --method ef" in str(refusal)
    else:
        assert (solution.status, solution.objective) == ("converged", pytest.approx(best))


@pytest.mark.parametrize("cause", REFUSED)
def test_every_method_refuses(tmp_path, cause):
    for options in (*METHODS, TEXTBOOK):
        with pytest.raises(InputError, match=cause):
            commit_stochastic(CASE, changed(tmp_path, REFUSED[cause], **options))


def test_a_commitment_that_breaks_a_special_ordered_set_has_no_cost(tmp_path):
    free = commit_stochastic(CASE, Settings(method="lshaped"))
    costs = scenario_costs(CASE, free.commitment, changed(tmp_path, FIRST_STAGE["sos1"][0]))
    assert costs.tolist() == [float("inf")] * 2


def test_a_creator_that_leaves_probabilities_uniform_is_told_that_the_cases_count(tmp_path):
    first, second = CASE.scenarios
    case = replace(CASE, scenarios=(replace(first, probability=0.9), replace(second, probability=0.1)))
    with pytest.warns(InputWarning, match="case's probabilities are used"):
        solution = commit_stochastic(
            case, changed(tmp_path, "m._mpisppy_probability = 'uniform'", method="ef")
        )
    assert solution.objective == pytest.approx(optimum(case))


def test_a_special_ordered_set_raises_the_cost_of_small1(tmp_path):
    change = "m.s = pyo.SOSConstraint(rule=lambda m: [m.on['G4', 6], m.on['G6', 6]], sos=1)"
    day = read_case(shared("cases/small1")).day(1)
    solution = commit_stochastic(day, changed(tmp_path, change, method="lshaped"))
    assert solution.objective == pytest.approx(193_542.98, abs=0.01) and solution.is_checked
