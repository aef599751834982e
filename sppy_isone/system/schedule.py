"""What a solver says that the system will do, and what it says that this costs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from sppy_isone.system.case import Commitment, Floats
from sppy_isone.system.equipment import DemandBid

ZONE_QUANTITIES = ("shed_mw", "surplus_mw", "curtailed_mw")
COSTS = ("start_up_usd", "no_load_usd", "shutdown_usd", "dispatch_usd", "penalty_usd", "bid_value_usd")


@dataclass(frozen=True, eq=False)
class Schedule:
    """One commitment dispatched against one scenario. Every array's last axis is the hour."""

    commitment: Commitment
    quantities: Mapping[str, Floats]
    """The quantities that each kind of equipment declares, by record."""
    shed_mw: Floats
    """The positive slack of (14), by zone."""
    surplus_mw: Floats
    """The negative slack of (14)."""
    curtailed_mw: Floats
    """Curtailable wind left unused, which costs nothing."""
    price_usd_per_mwh: Floats
    """The duals of (14)."""
    bid_served_mw: Floats
    """One value for each of the case's demand bids."""
    award_mw: Floats
    """The reserve held by each of the case's `providers`."""
    reserve_usd_per_mwh: Floats
    """The duals of the reserve products' requirements."""
    usd_by_hour: Mapping[str, Floats]
    """Each of `COSTS`, and `other_usd` for what a plugged-in creator adds to the objective.

    `dispatch_usd` is all equipment's running cost. `penalty_usd` covers shed load, surplus, reserve
    shortfalls and overloads.
    """

    def usd(self, account: str) -> float:
        return float(self.usd_by_hour[account].sum())

    @property
    def output_mw(self) -> Floats:
        return self.quantities["output_mw"]

    @property
    def flow_mw(self) -> Floats:
        return self.quantities["flow_mw"]

    @property
    def total_usd(self) -> float:
        return sum(self.usd(account) for account in self.usd_by_hour if account != "bid_value_usd")

    @property
    def objective_usd(self) -> float:
        """This scenario's term of (2): its cost less the worth of the demand bids served."""
        return self.total_usd - self.usd("bid_value_usd")

    def first_hours(self, hours: int, bids: Sequence[DemandBid]) -> "Schedule":
        """The schedule without its later hours. `bids` are those of the whole schedule's case."""

        def cut(value: Any) -> Any:
            if isinstance(value, Mapping):
                return {key: cut(part) for key, part in value.items()}
            return value[..., :hours]

        hourly: dict[str, Any] = {field.name: cut(getattr(self, field.name)) for field in fields(self)}
        hourly["bid_served_mw"] = self.bid_served_mw[[bid.hour <= hours for bid in bids]]
        return Schedule(**hourly)
