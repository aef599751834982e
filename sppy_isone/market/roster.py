"""Who plays each part in a case's market, and what they hand the operator each day."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.market.offers import as_offered, checked_offer, offer_at_cost
from sppy_isone.market.participants import GenCo, LoadServingEntity, Outcome, Participant, WindOwner
from sppy_isone.notices import listing, quoted, suggestion
from sppy_isone.operation.result import DayResult
from sppy_isone.operation.traders import ISO_NAME, lse_name, traders, wind_name
from sppy_isone.operation.user_code import run_file
from sppy_isone.system.case import Case, Floats, Scenario
from sppy_isone.system.equipment import DemandBid, Generator
from sppy_isone.system.rules import Place


def load_participants(path: Path, case: Case) -> dict[str, Participant]:
    """Runs a user's file, and returns what its `participants(case)` does."""
    made = run_file(path, "participants", lambda names: callable(f := names.get("participants")) and f(case))
    if not isinstance(made, Mapping):
        raise InputError(
            f"{path}: it must define participants(case), returning a dict from names to behaviours"
        )
    return dict(made)


def roles(case: Case) -> dict[str, type[Participant]]:
    """The participants whose behaviour can be changed. Plants and stores always offer their true costs."""
    names = [ISO_NAME, *(trader.name for trader in traders(case))]
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{name!r} has the name of another market participant; rename it")
    classes: dict[str, type[Participant]] = {
        role.kind: role for role in (GenCo, WindOwner, LoadServingEntity)
    }
    return {trader.name: classes[trader.kind] for trader in traders(case) if trader.kind in classes}


def role_of(name: str, known: Mapping[str, type[Participant]]) -> type[Participant]:
    if name not in known:
        hint = suggestion(str(name), known) or f"; it has {listing(known)}"
        raise InputError(f"the market has no participant {quoted(name)}{hint}")
    return known[name]


class Roster:
    def __init__(self, case: Case, behaviours: Mapping[str, Participant], seed: int) -> None:
        known = roles(case)
        _check_behaviours(behaviours, known)
        self._players = {name: role() for name, role in known.items()} | dict(behaviours)
        for name in behaviours:
            digest = hashlib.sha256(name.encode()).digest()
            self._ask(name, "start", np.random.default_rng([seed, int.from_bytes(digest[:8])]))

    def submit(self, day: Case, number: int) -> tuple[Case, Scenario]:
        """The day as it is offered and bid, and the fixed demand bought and the wind sold day-ahead."""
        offered = replace(
            day,
            generators=tuple(self._offered(unit, day, number) for unit in day.generators),
            demand_bids=self._bids(day, number),
        )
        expected = day.expected().scenarios[0]
        load_mw = self._quantities(map(lse_name, day.zones), "purchase_mw", expected.load_mw, number)
        wind_mw = self._quantities(map(wind_name, day.zones), "sale_mw", expected.wind_mw, number)
        curtailable_mw = expected.curtailable_mw
        if curtailable_mw is not None:
            # The part that cannot be curtailed is the same, however much is sold.
            curtailable_mw = (curtailable_mw + (wind_mw - expected.wind_mw)).clip(0, wind_mw.clip(min=0))
        return offered, Scenario("day-ahead", 1.0, load_mw, wind_mw, curtailable_mw, expected.hourly)

    def tell(self, day: DayResult) -> None:
        received_usd, cost_usd, zones = day.settlement.received_usd, day.cost_usd, day.case.rows("zones")
        day_ahead_mw, real_time_mw = day.day_ahead.traded_mw, day.real_time.traded_mw
        for row, trader in enumerate(day.real_time.traders):
            if trader.name in self._players:
                outcome = Outcome(
                    participant=trader.name,
                    kind=trader.kind,
                    day=day.number,
                    received_usd=float(received_usd[row]),
                    cost_usd=float(cost_usd[row]),
                    worth_usd=float(day.worth_usd[row]),
                    day_ahead_mw=day_ahead_mw[row],
                    real_time_mw=real_time_mw[row],
                    day_ahead_usd_per_mwh=day.day_ahead.schedule.price_usd_per_mwh[zones[trader.zone]].copy(),
                    real_time_usd_per_mwh=day.real_time.schedule.price_usd_per_mwh[zones[trader.zone]].copy(),
                )
                self._ask(trader.name, "learn", outcome)

    def _offered(self, unit: Generator, day: Case, number: int) -> Generator:
        cost = offer_at_cost(unit, day.cost_segments)
        offer = self._ask(unit.name, "offer", number, cost)
        if offer is cost:
            return unit
        offer = checked_offer(offer, unit, number)
        if offer == cost:
            return unit
        for column in ("no_load_usd_per_h", "a_usd_per_mwh", "b_usd_per_mw2h"):
            if ("generators", unit.name, column) in day.hourly_keys:
                raise InputError(
                    f"one offer cannot replace the costs of {unit.name!r}, "
                    f"since its {column} varies by hour; "
                    "vary its cost_factor, which scales an offer too"
                )
        return as_offered(unit, offer)

    def _bids(self, day: Case, number: int) -> tuple[DemandBid, ...]:
        bids: list[DemandBid] = []
        for zone in day.zones:
            worth = tuple(bid for bid in day.demand_bids if bid.zone == zone)
            place = Place("demand_bids", subject=f"the bids of {lse_name(zone)!r} for day {number}")
            bids += _checked_bids(self._ask(lse_name(zone), "bids", number, worth), zone, day.hours, place)
        return tuple(bids)

    def _quantities(self, names: Iterable[str], method: str, expected_mw: Floats, number: int) -> Floats:
        rows = []
        for name, row in zip(names, expected_mw, strict=True):
            answer = self._ask(name, method, number, row.copy())
            rows.append(_checked_mw(answer, row, f"{method} of {name!r} for day {number}"))
        return np.array(rows)

    def _ask(self, name: str, method: str, *arguments: object) -> Any:
        player = self._players[name]
        call: Callable[..., object] = getattr(player, method)
        try:
            return call(*arguments)
        except Exception as error:  # A user's class may raise anything, and only rank 0 would know.
            cause = f"{type(player).__name__}.{method} raised {type(error).__name__}: {error}"
            raise InputError(f"participant {name!r}: {cause}") from error


def _check_behaviours(behaviours: object, known: Mapping[str, type[Participant]]) -> None:
    if not isinstance(behaviours, Mapping):
        raise InputError(f"participants must map names to behaviours, but is {type(behaviours).__name__}")
    owners: dict[int, str] = {}
    for name, behaviour in behaviours.items():
        role = role_of(name, known)
        if not isinstance(behaviour, role):
            raise InputError(
                f"participant {name!r} must be an instance of {role.__name__}, not {quoted(behaviour)}"
            )
        if (other := owners.setdefault(id(behaviour), name)) != name:
            raise InputError(f"participants {other!r} and {name!r} are one object; give each its own")


def _checked_bids(answer: object, zone: str, hours: int, place: Place) -> list[DemandBid]:
    bids: list[Any] = list(answer) if isinstance(answer, Iterable) else [None]
    for bid in bids:
        if not isinstance(bid, DemandBid):
            raise place.fault("", "they must be a sequence of DemandBid")
        place.zone("zone", bid.zone, [zone])
        place.count("hour", bid.hour, hours)
        place.number("mw", bid.mw, least=0)
        place.number("usd_per_mwh", bid.usd_per_mwh)
    return bids


def _checked_mw(answer: Any, expected_mw: Floats, subject: str) -> Floats:
    try:
        values = np.array(answer, dtype=float)
    except (TypeError, ValueError):
        values = np.zeros(0)
    if values.shape != expected_mw.shape:
        raise InputError(f"{subject} must be {len(expected_mw)} numbers, one for each hour")
    # A case may itself hold negative load or wind.
    allowed = (values >= np.minimum(expected_mw, 0)) & (values <= limits.MAX_MAGNITUDE)
    if not allowed.all():
        hour = int(allowed.argmin())
        raise InputError(
            f"{subject} is {values[hour]:g} MW in hour {hour + 1}, but must be finite and 0 or more"
        )
    return values
