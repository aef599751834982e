import math
import runpy
from dataclasses import replace

import numpy as np
import pytest

from sppy_isone.errors import InputError
from sppy_isone.market import (
    GenCo,
    LearningGenCo,
    LearningLoadServingEntity,
    LoadServingEntity,
    Offer,
    RothErev,
    WindOwner,
    simulate,
)
from sppy_isone.market.roth_erev import Learner
from sppy_isone.operation.simulator import Simulator
from sppy_isone.system.equipment import DemandBid
from tests.market.support import payments, two_zones, with_wind
from tests.support import ROOT, tiny_case, unit


class Fixed(GenCo):
    def __init__(self, offer):
        self._offer, self.outcomes = offer, []

    def offer(self, day, cost):
        return self._offer

    def learn(self, outcome):
        self.outcomes.append(outcome)


class Buyer(LoadServingEntity):
    def __init__(self, purchase=(120,), bids=()):
        self._purchase, self._bids = purchase, bids

    def purchase_mw(self, day, expected_mw):
        return self._purchase

    def bids(self, day, worth):
        return self._bids


class Broken(GenCo):
    def offer(self, day, cost):
        return 1 / 0


def test_the_operator_clears_on_offers_and_the_accounts_use_true_costs():
    cheap = Fixed(Offer(blocks=[(50, 30), (200, 70)], no_load_usd_per_h=1200))
    run = simulate(two_zones(999, [[0], [230]]), truth="s1", participants={"cheap": cheap})
    assert run.dispatch["real_time_mw"].tolist() == [50, 180]
    assert run.offers.query("generator == 'cheap'")["usd_per_mwh"].tolist() == [30, 70]
    assert payments(run)["cheap"] == (2500, 0, 1200 + 50 * 30 - 2500)
    assert run.days.loc[0, ["no_load_usd", "total_usd"]].tolist() == [0, 50 * 20 + 180 * 50]
    (outcome,) = cheap.outcomes
    assert (outcome.net_earnings_usd, outcome.real_time_usd_per_mwh.tolist()) == (2700 - 1000, [50])


def test_a_markup_keeps_start_costs_and_raises_the_cost_of_minimum_output():
    class Half(GenCo):
        def offer(self, day, cost):
            return cost.marked_up(0.5)

    starts = {"initial_h": -3, "hot_start_usd": 10, "cold_start_usd": 70, "cold_after_h": 3}
    case = tiny_case([unit(p_min_mw=20, b_usd_per_mw2h=0.1, **starts)], [60], cost_segments=2)
    earnings = simulate(case, truth="s1", participants={"G": Half()}).earnings.loc[0]
    energy_usd = 20 * 60 + 0.1 * 60**2
    assert earnings["true_cost_usd"] == 70 + energy_usd
    assert (earnings["offered_cost_usd"], earnings["markup_percent"]) == (70 + 1.5 * energy_usd, 50)


def test_what_is_not_traded_day_ahead_settles_in_real_time():
    class Shy(WindOwner):
        def sale_mw(self, day, expected_mw):
            return expected_mw / 4

    case = with_wind(two_zones(999, [[230], [0]]), [[40], [0]])
    run = simulate(case, truth="s1", participants={"wind:A": Shy(), "lse:A": Buyer([220])})
    assert payments(run) == {
        "cheap": (200 * 50, -10 * 20, 0),
        "dear": (10 * 50, -10 * 20, 0),
        "wind:A": (10 * 50, 30 * 20, 0),
        "lse:A": (-220 * 50, -10 * 20, 0),
    }


def blocks(*pairs, **fields):
    return {"participants": {"dear": Fixed(Offer(blocks=pairs, **fields))}}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"truth": "s9"}, "no scenario 's9'; it has s1"),
        (blocks((100, 50), (200, 40)), "offer of 'dear' for day 1: it falls with quantity, from 50 to 40"),
        (blocks((100, 50)), "'dear'.* must end at capacity, 200 MW"),
        (blocks((200, 50), (200, 60)), "'dear'.* ends at 200 MW, but begins at 200 MW"),
        (blocks((200, math.nan)), "'dear'.* not a finite number"),
        (blocks(200, 50), "'dear'.* pairs of numbers"),
        (blocks((200, 50), hot_start_usd=-1), "'dear'.* hot_start_usd is -1"),
        (blocks((200, 50), cold_steps=[(4, -1)]), "'dear'.* cold step's cost is -1"),
        ({"participants": {"dear": Fixed(None)}}, "'dear'.* must be an Offer"),
        ({"participants": {"dear": Broken()}}, "'dear': Broken.offer raised ZeroDivisionError"),
        ({"participants": {"deer": GenCo()}}, "no participant 'deer' .did you mean 'dear'"),
        ({"participants": {"dear": GenCo}}, "'dear' must be an instance of GenCo"),
        ({"participants": {"lse:A": GenCo()}}, "'lse:A' must be an instance of LoadServingEntity"),
        ({"participants": dict.fromkeys(["cheap", "dear"], LearningGenCo())}, "are one object"),
        ({"participants": [GenCo()]}, "must map names to behaviours"),
        ({"participants": {"lse:B": Buyer([1, 2])}}, "purchase_mw of 'lse:B' for day 1 must be 1 numbers"),
        ({"participants": {"lse:B": Buyer([-5])}}, "'lse:B' for day 1 is -5 MW in hour 1"),
        ({"participants": {"lse:B": Buyer(bids=[DemandBid("A", 1, 5, 9)])}}, "bids of 'lse:B'.* zone 'A'"),
        ({"participants": {"lse:B": Buyer(bids=None)}}, "bids of 'lse:B'.* sequence of DemandBid"),
        ({"reserve_mw": 10}, "belongs to the deterministic policy"),
        ({"policy": "deterministic", "reserve_mw": math.nan}, "the reserve is nan"),
        ({"policy": "robust"}, "the policy is 'robust'"),
        ({"real_time": "minutely"}, "the real-time mode is 'minutely'"),
        ({"days": 0}, "the number of days is 0"),
        ({"seed": -1}, "the seed is -1"),
    ],
)
def test_bad_input_is_refused_by_name_before_any_solve(options, message, monkeypatch):
    monkeypatch.setattr(Simulator, "plan", lambda *_: pytest.fail("a solve began"))
    with pytest.raises(InputError, match=message):
        simulate(two_zones(60, [[30], [90]]), **{"truth": "s1"} | options)


def test_a_unit_may_not_take_another_participants_name():
    with pytest.raises(InputError, match="'wind:A' has the name of another"):
        simulate(tiny_case([unit("wind:A")], [5]), truth="s1")


def test_the_roth_erev_update_by_hand():
    rule = RothErev(recency=0.1, experimentation=0.2, initial_propensity=10, cooling=5, scale_usd=2)
    learner = Learner(rule, 3, np.random.default_rng(0))
    learner.update(1, 15)
    assert learner.propensities == pytest.approx([9 + 1, 9 + 0.8 * 7.5, 9 + 1])
    assert learner.probabilities == pytest.approx(np.array([1, math.e, 1]) / (2 + math.e))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: RothErev(recency=1.5), "recency is 1.5"),
        (lambda: RothErev(cooling=0), "cooling is 0"),
        (lambda: LearningGenCo(markups=[0.1]), "two or more"),
        (lambda: LearningGenCo(markups=[0, -2]), "a markup is -2"),
    ],
)
def test_bad_learning_settings_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_learning_repeats_with_its_seed_whoever_else_learns():
    case, learner = two_zones(60, [[30], [90]]), LearningGenCo()

    def markups(seed, **others):
        run = simulate(case, truth="s1", days=6, participants=others | {"dear": learner}, seed=seed)
        return run.earnings.query("participant == 'dear'")["markup_percent"].tolist()

    assert markups(1) == markups(1, cheap=LearningGenCo()) != markups(2)


def test_a_buyer_that_sets_the_price_learns_to_bid_less():
    case = replace(tiny_case([unit()], [50]), demand_bids=(DemandBid("A", 1, 80, 60),))
    run = simulate(case, truth="s1", days=40, participants={"lse:A": LearningLoadServingEntity()})
    assert run.prices["real_time_usd_per_mwh"].tail(10).tolist() == [30] * 10
    assert run.earnings.iloc[-1][["markup_percent", "net_earnings_usd"]].tolist() == [-50, 50 * 60 - 100 * 30]


def test_the_example_shows_a_pivotal_unit_learning_to_raise_its_offer(tmp_path, capsys):
    runpy.run_path(str(ROOT / "runs/learning/learn.py"))["main"](tmp_path / "results/learning.png")
    honest, learnt = (line.split()[-3:] for line in capsys.readouterr().out.splitlines()[1:3])
    # The city buys 380 MWh a day beyond what the line brings.
    assert (honest, learnt) == (["0", "40.00", "0"], ["60", "64.00", f"{380 * 24:,}"])
    assert (tmp_path / "results/learning.png").read_bytes().startswith(b"\x89PNG")
