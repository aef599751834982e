"""CVaR in hedging, through its dual: the objective is the worst reweighting of the scenarios' costs.

Any allowed weights give a valid Lagrangian bound, and each iteration moves them toward the costly scenarios.
Hedging CVaR's threshold instead needs a proximal term in costs squared, which HiGHS cannot resolve.
"""

import numpy as np

from sppy_isone.runtime.ranks import Ranks
from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.hedging.subproblem import Subproblem
from sppy_isone.twostage.settings import Risk

_BISECTIONS = 100


def update_risk_weights(
    subproblems: list[Subproblem], probabilities: Floats, risk: Risk, ranks: Ranks
) -> None:
    """All ranks call this together, each with its own solved subproblems."""
    gathered = ranks.all_gather(np.hstack([[own.risk_weights, own.scenario_costs] for own in subproblems]))
    weights, costs = np.hstack(gathered)
    excess = costs - probabilities @ costs
    spread = float(np.sqrt(probabilities @ excess**2))
    weights = nearest_allowed(weights + risk.weight * excess / max(spread, 1e-9), probabilities, risk)
    first = sum(own.shape[1] for own in gathered[: ranks.rank])
    for subproblem in subproblems:
        last = first + len(subproblem.risk_weights)
        subproblem.risk_weights, first = weights[first:last], last


def nearest_allowed(weights: Floats, probabilities: Floats, risk: Risk) -> Floats:
    least = 1 - risk.weight
    most = least + risk.weight / (1 - risk.level)
    low, high = weights.min() - most, weights.max() - least
    for _ in range(_BISECTIONS):
        shift = (low + high) / 2
        is_heavy = probabilities @ np.clip(weights - shift, least, most) > 1
        low, high = (shift, high) if is_heavy else (low, shift)
    return np.clip(weights - high, least, most)
