"""Conditional value at risk of a discrete cost distribution."""

import numpy as np

from sppy_isone.solve.settings import Risk
from sppy_isone.system.case import Floats


def value_at_risk(costs: Floats, probabilities: Floats, level: float) -> float:
    order = np.argsort(costs)
    reached = np.searchsorted(np.cumsum(probabilities[order]), level - 1e-12)
    return float(costs[order[min(int(reached), len(order) - 1)]])


def tail_cost(costs: Floats, probabilities: Floats, level: float) -> float:
    """The mean of the worst 1 - level of outcomes, by the formula of Rockafellar and Uryasev."""
    threshold = value_at_risk(costs, probabilities, level)
    return threshold + float(probabilities @ np.maximum(costs - threshold, 0)) / (1 - level)


def objective_value(costs: Floats, probabilities: Floats, risk: Risk | None) -> float:
    expected = float(probabilities @ costs)
    if risk is None:
        return expected
    return (1 - risk.weight) * expected + risk.weight * tail_cost(costs, probabilities, risk.level)
