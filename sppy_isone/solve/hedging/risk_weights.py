"""CVaR in hedging, through its dual: the objective is the worst reweighting of the scenarios' costs.

Any allowed weights give a valid Lagrangian bound, and each iteration moves them toward the dear scenarios.
Hedging CVaR's threshold instead needs a proximal term in dollars squared, which HiGHS cannot resolve.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from sppy_isone.runtime.ranks import Ranks
from sppy_isone.solve.settings import Risk
from sppy_isone.system.case import Floats

_BISECTIONS = 100


def add_risk_weight(model: Any) -> None:
    objective = next(model.component_data_objects(pyo.Objective, active=True))
    model.risk_weight = pyo.Param(initialize=1.0, mutable=True)
    model.unweighted_usd = pyo.Expression(expr=objective.expr)
    objective.expr = model.risk_weight * model.unweighted_usd


def update_risk_weights(subproblems: list[Any], probabilities: Floats, risk: Risk, ranks: Ranks) -> None:
    """All ranks call this together, each with its own solved subproblems."""
    models = [model for subproblem in subproblems for model in subproblem._scenarios()]
    gathered = ranks.all_gather(
        [(model.risk_weight.value, pyo.value(model.unweighted_usd)) for model in models]
    )
    weights, costs = np.array([pair for pairs in gathered for pair in pairs]).T
    excess = costs - probabilities @ costs
    spread = float(np.sqrt(probabilities @ excess**2))
    weights = nearest_allowed(weights + risk.weight * excess / max(spread, 1e-9), probabilities, risk)
    first = sum(map(len, gathered[: ranks.rank]))
    for model, weight in zip(models, weights[first:].tolist(), strict=False):
        model.risk_weight = weight


def nearest_allowed(weights: Floats, probabilities: Floats, risk: Risk) -> Floats:
    least = 1 - risk.weight
    most = least + risk.weight / (1 - risk.level)
    low, high = weights.min() - most, weights.max() - least
    for _ in range(_BISECTIONS):
        shift = (low + high) / 2
        is_heavy = probabilities @ np.clip(weights - shift, least, most) > 1
        low, high = (shift, high) if is_heavy else (low, shift)
    return np.clip(weights - high, least, most)
