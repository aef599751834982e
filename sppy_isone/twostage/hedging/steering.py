"""What makes hedging converge: an adaptive rho, fixing, cycle detection and slamming.

Every rank runs these on the same gathered decisions, so all reach the same conclusions without a message.
mpi-sppy's extensions for the same jobs fix Pyomo variables one at a time. A block's own rows tie its
periods together, so here a block is watched and slammed as a whole.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from sppy_isone.twostage.arrays import Floats, Mask
from sppy_isone.twostage.settings import Hedging

_AGREED = 1e-5
_SMALL_RESIDUAL = 0.02
_RESIDUAL_RATIO = 3
_RHO_RANGE = 1e3
"""Rho stays within this factor of the smallest and of the largest that its rule gave."""


@dataclass(frozen=True, eq=False)
class Iterate:
    """The subproblems' decisions after an iteration."""

    number: int
    """From 0."""
    decisions: Floats
    """By [subproblem, decision]."""
    probabilities: Floats
    is_relaxed: bool = False

    @property
    def xbar(self) -> Floats:
        return self.probabilities @ self.decisions

    @property
    def disputed(self) -> Mask:
        return np.asarray(np.ptp(self.decisions, axis=0) > _AGREED)

    @property
    def convergence(self) -> float:
        """mpi-sppy's metric, which weighs the subproblems equally. Fixed binaries count as agreed."""
        return float((np.abs(self.decisions - self.xbar) * self.disputed).mean())


class AdaptiveRho:
    """Residual balancing, for each nonant: rho rises while the subproblems stay apart, and falls while they
    agree on an average that is still moving."""

    def __init__(self, rho: Floats, factor: float) -> None:
        self.values, self._factor = rho, factor
        self._limits = rho.min() / _RHO_RANGE, rho.max() * _RHO_RANGE
        self._xbar: Floats | None = None
        self.is_settled = False
        """Whether every nonant's spread and last move were both small."""

    def update(self, iterate: Iterate) -> None:
        before, self._xbar = self._xbar, iterate.xbar
        if before is None:
            return
        spread = np.sqrt(iterate.probabilities @ (iterate.decisions - self._xbar) ** 2)
        move = np.abs(self._xbar - before)
        rises = spread > np.maximum(_RESIDUAL_RATIO * move, _SMALL_RESIDUAL)
        falls = move > np.maximum(_RESIDUAL_RATIO * spread, _SMALL_RESIDUAL)
        self.values = np.clip(self.values * self._factor ** (1.0 * rises - falls), *self._limits)
        self.is_settled = bool(np.maximum(spread, move).max() < _SMALL_RESIDUAL)


class Fixer:
    """Fixes binaries that stay agreed, and slams blocks that cycle or stay disputed."""

    def __init__(self, fixed: Floats, shape: tuple[int, int], hedging: Hedging) -> None:
        """`fixed` is by decision, with NaN for a free one. The binaries come first, by [block, period]."""
        self.fixed, self._hedging = fixed.copy(), hedging
        self._binaries = self.fixed[: shape[0] * shape[1]].reshape(shape)
        self._agreed_on, self._agreed_for = np.full(shape, np.nan), np.zeros(shape, dtype=int)
        self._disputed_for = np.zeros(shape[0], dtype=int)
        self._patterns: list[deque[int]] = [deque(maxlen=hedging.cycle_length) for _ in range(shape[0])]

    def update(self, iterate: Iterate) -> None:
        hedging, shape = self._hedging, self._binaries.shape
        on = iterate.decisions[:, : self._binaries.size].round().reshape(len(iterate.decisions), *shape) > 0
        is_agreed = np.asarray((on == on[0]).all(axis=0))
        # A subproblem ignores fixings that leave it infeasible, and those that it broke are released.
        self._binaries[(on != self._binaries).any(axis=0)] = np.nan
        self._agreed_for = is_agreed * (1 + self._agreed_for * (on[0] == self._agreed_on))
        self._agreed_on = on[0]
        if hedging.fix_after:
            ripe = self._agreed_for >= hedging.fix_after
            self._binaries[ripe] = on[0][ripe]
        self._disputed_for = ~is_agreed.all(axis=1) * (self._disputed_for + 1)
        for block, seen in enumerate(self._patterns):
            pattern = hash(on[:, block].tobytes())
            is_cycling = self._disputed_for[block] > 0 and pattern in seen and pattern != seen[-1]
            seen.append(pattern)
            if is_cycling or 0 < hedging.slam_after <= self._disputed_for[block]:
                # One subproblem's own values obey the block's rows, which the union of several may not.
                self._binaries[block] = on[on[:, block].sum(axis=1).argmax(), block]
