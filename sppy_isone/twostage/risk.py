"""Conditional value at risk of a discrete cost distribution."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP
from sppy_isone.twostage.settings import Risk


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


def with_cvar(
    program: MatrixLP, costs: csr_array, least: float, probabilities: Floats, risk: Risk
) -> MatrixLP:
    """The program with columns for CVaR's threshold, and for each scenario's cost above it.

    `costs` has a row for each scenario's second stage, over the program's last columns. None is below
    `least`.
    """
    count, first_columns = len(probabilities), len(program.cost) - costs.shape[1]
    mean_cost = np.append(program.cost[:first_columns], (1 - risk.weight) * program.cost[first_columns:])
    tail_cost = risk.weight * np.append(1, probabilities / (1 - risk.level))
    parts = [csr_array((count, first_columns)), costs, csr_array(-np.ones((count, 1))), -eye_array(count)]
    widened = replace(program, cost=mean_cost).with_columns(tail_cost, np.append(least, np.zeros(count)))
    return widened.with_upper_rows(hstack(parts, format="csr"), np.zeros(count))
