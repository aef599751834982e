"""What a solver says that the system will do, and what it says that this costs."""

from dataclasses import dataclass

from sppy_isone.system.case import Commitment, Floats


@dataclass(frozen=True, eq=False)
class Schedule:
    """One commitment dispatched against one scenario. Every array's last axis is the hour."""

    commitment: Commitment
    output_mw: Floats
    """By generator."""
    flow_mw: Floats
    """By line."""
    angle_rad: Floats
    """By zone, like the four that follow."""
    shed_mw: Floats
    """The positive slack of (14)."""
    surplus_mw: Floats
    """The negative slack of (14)."""
    curtailed_mw: Floats
    """Curtailable wind left unused, which costs nothing."""
    price_usd_per_mwh: Floats
    """The duals of (14)."""
    bid_served_mw: Floats
    """One value for each of the case's demand bids."""
    start_up_usd: float
    no_load_usd: float
    shutdown_usd: float
    dispatch_usd: float
    penalty_usd: float
    bid_value_usd: float

    @property
    def total_usd(self) -> float:
        return self.start_up_usd + self.no_load_usd + self.shutdown_usd + self.dispatch_usd + self.penalty_usd

    @property
    def objective_usd(self) -> float:
        """This scenario's term of (2): its cost less the worth of the demand bids served."""
        return self.total_usd - self.bid_value_usd
