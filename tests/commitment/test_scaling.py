"""Badly scaled input never gives a false certificate.

Most of these seeds once did, or were called infeasible.
"""

import pytest

from sppy_isone import Risk, Settings
from sppy_isone.commitment.commit import commit_stochastic
from tests.commitment.badly_scaled import badly_scaled, enumerated_optimum

SEEDS = {
    "penalty": (3, 7, 8, 22, 45),
    "giant unit": (2, 15),
    "dear start": (3, 9),
    "money": (3, 20, 42, 57),
    "power": (1, 2),
    "reactance": (4, 5),
}


@pytest.mark.filterwarnings("ignore::sppy_isone.InputWarning")
@pytest.mark.parametrize(("kind", "seed"), [(kind, seed) for kind, seeds in SEEDS.items() for seed in seeds])
def test_the_certificate_is_true(kind, seed):
    case, risk = badly_scaled(kind, seed), Risk(weight=1, level=0.6) if seed % 3 == 0 else None
    best = enumerated_optimum(case, risk)
    for method in ("lshaped", "ef", "ph"):
        solution = commit_stochastic(case, Settings(method=method, gap=1e-4, risk=risk))
        assert solution.status == "converged", method
        assert solution.bound <= best + 1e-6 * abs(best), method
        assert solution.objective == pytest.approx(best, rel=2e-4), method
