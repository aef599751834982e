"""Participants that learn, from daily net earnings, how far to depart from the truth."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from sppy_isone.errors import InputError
from sppy_isone.market.offers import Offer
from sppy_isone.market.participants import GenCo, LoadServingEntity, Outcome, Participant
from sppy_isone.market.roster import role_of, roles
from sppy_isone.market.roth_erev import Learner, RothErev
from sppy_isone.operation.traders import lse_name
from sppy_isone.system.case import Case
from sppy_isone.system.equipment import DemandBid
from sppy_isone.system.rules import Place


class _Learning(Participant):
    def __init__(self, markups: Iterable[float], rule: RothErev | None) -> None:
        self.markups, self.rule = tuple(markups), rule or RothErev()
        place = Place("learning", subject=type(self).__name__)
        for markup in self.markups:
            place.number("a markup", markup, least=-1)
        if len(set(self.markups)) < 2:
            raise place.fault("markups", "it needs two or more different markups to choose from")

    def start(self, random: np.random.Generator) -> None:
        self._learner = Learner(self.rule, len(self.markups), random)

    def learn(self, outcome: Outcome) -> None:
        self._learner.update(self._action, outcome.net_earnings_usd)

    def _choose_markup(self) -> float:
        self._action = self._learner.choose()
        return self.markups[self._action]


class LearningGenCo(_Learning, GenCo):
    """Each day it offers its energy at one of `markups`, each a fraction of true cost, above that cost."""

    def __init__(
        self, *, markups: Iterable[float] = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0), rule: RothErev | None = None
    ) -> None:
        super().__init__(markups, rule)

    def offer(self, day: int, cost: Offer) -> Offer:
        return cost.marked_up(self._choose_markup())


class LearningLoadServingEntity(_Learning, LoadServingEntity):
    """Each day it bids for its price-sensitive demand at one of `markups`; -0.1 is 10% below true value."""

    def __init__(
        self, *, markups: Iterable[float] = (0.0, -0.1, -0.2, -0.3, -0.4, -0.5), rule: RothErev | None = None
    ) -> None:
        super().__init__(markups, rule)

    def bids(self, day: int, worth: tuple[DemandBid, ...]) -> Sequence[DemandBid]:
        markup = self._choose_markup()
        return [replace(bid, usd_per_mwh=bid.usd_per_mwh + markup * max(bid.usd_per_mwh, 0)) for bid in worth]


def learners(case: Case, names: Iterable[str] | None = None) -> dict[str, Participant]:
    """The default learner for each name. None means every unit, and every buyer with bids."""
    known, bidders = roles(case), {lse_name(bid.zone) for bid in case.demand_bids}
    if names is None:
        names = [name for name, role in known.items() if role is GenCo or name in bidders]
    made: dict[str, Participant] = {}
    for name in names:
        if role_of(name, known) is GenCo:
            made[name] = LearningGenCo()
        elif name in bidders:
            made[name] = LearningLoadServingEntity()
        else:
            raise InputError(f"{name!r} has nothing to learn: it makes no offer and has no demand bids")
    return made
