"""Participants that use every public method and field."""

from dataclasses import replace

from sppy_isone.market import GenCo, LoadServingEntity, Offer, WindOwner


class Bidder(GenCo):
    def start(self, random):
        self.draw, self.outcomes = random.random(), []

    def offer(self, day, cost):
        if day == 1:
            return cost.marked_up(0.25)
        return Offer(
            blocks=tuple((mw, price + 3) for mw, price in cost.blocks),
            minimum_output_usd_per_h=cost.minimum_output_usd_per_h + 1,
            no_load_usd_per_h=cost.no_load_usd_per_h + 2,
            hot_start_usd=cost.hot_start_usd + 4,
            cold_steps=cost.cold_steps,
            shutdown_usd=cost.shutdown_usd,
        )

    def learn(self, outcome):
        self.outcomes.append(outcome)


class CautiousWind(WindOwner):
    def sale_mw(self, day, expected_mw):
        return 0.5 * expected_mw


class Buyer(LoadServingEntity):
    def purchase_mw(self, day, expected_mw):
        return expected_mw + 2

    def bids(self, day, worth):
        return [replace(bid, usd_per_mwh=bid.usd_per_mwh - 4) for bid in worth]


def participants(case):
    return {case.generators[1].name: Bidder(), "wind:N": CautiousWind(), "lse:S": Buyer()}
