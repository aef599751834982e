"""The two-settlement market of section II. docs/markets.md describes it."""

from sppy_isone.market.learning import LearningGenCo, LearningLoadServingEntity
from sppy_isone.market.offers import Offer
from sppy_isone.market.participants import GenCo, LoadServingEntity, Outcome, WindOwner
from sppy_isone.market.roth_erev import RothErev
from sppy_isone.market.simulation import Simulation, simulate

__all__ = [
    "GenCo",
    "LearningGenCo",
    "LearningLoadServingEntity",
    "LoadServingEntity",
    "Offer",
    "Outcome",
    "RothErev",
    "Simulation",
    "WindOwner",
    "simulate",
]
