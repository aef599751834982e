"""Roth-Erev reinforcement learning, in the variant that AMES uses, with Gibbs-Boltzmann choice."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from sppy_isone.system.case import Floats
from sppy_isone.system.rules import Place

_OPTIMISM = 120.0


@dataclass(frozen=True, kw_only=True)
class RothErev:
    """After each day, with M actions, recency r and experimentation e, each propensity q becomes

        (1 - r) q + (1 - e) reward    for the action taken,
        (1 - r) q + e q / (M - 1)     for the others.

    An action is then drawn with probability in proportion to exp(q / cooling).
    """

    recency: float = 0.1
    experimentation: float = 0.06
    initial_propensity: float | None = None
    """None means 120 (M - 1): so high that every action disappoints at first, and all are tried in turn."""
    cooling: float = 0.1
    scale_usd: float | None = None
    """The reward is net earnings over this. With None it is their place, 0 to 1, in the range so far."""

    def __post_init__(self) -> None:
        place = Place("learning", subject="the Roth-Erev rule")
        for name in ("recency", "experimentation"):
            place.number(name, getattr(self, name), least=0)
            if getattr(self, name) > 1:
                raise place.fault(name, f"{name} is {getattr(self, name):g}, but must be from 0 to 1")
        if self.initial_propensity is not None:
            place.number("initial_propensity", self.initial_propensity)
        place.positive("cooling", self.cooling)
        if self.scale_usd is not None:
            place.positive("scale_usd", self.scale_usd)


class Learner:
    """One participant's propensities."""

    def __init__(self, rule: RothErev, actions: int, random: np.random.Generator) -> None:
        self._rule, self._random = rule, random
        initial = rule.initial_propensity
        self.propensities = np.full(actions, _OPTIMISM * (actions - 1) if initial is None else float(initial))
        self._least_usd, self._most_usd = math.inf, -math.inf

    @property
    def probabilities(self) -> Floats:
        return np.asarray(softmax(self.propensities / self._rule.cooling))

    def choose(self) -> int:
        return int(self._random.choice(len(self.propensities), p=self.probabilities))

    def update(self, action: int, net_earnings_usd: float) -> None:
        rule = self._rule
        response = rule.experimentation * self.propensities / (len(self.propensities) - 1)
        response[action] = (1 - rule.experimentation) * self._reward(net_earnings_usd)
        self.propensities = (1 - rule.recency) * self.propensities + response

    def _reward(self, usd: float) -> float:
        if self._rule.scale_usd is not None:
            return usd / self._rule.scale_usd
        # In whole cents, or rounding error would pass for a range.
        usd = round(usd, 2)
        self._least_usd, self._most_usd = min(self._least_usd, usd), max(self._most_usd, usd)
        span_usd = self._most_usd - self._least_usd
        return (usd - self._least_usd) / span_usd if span_usd else 0.5
