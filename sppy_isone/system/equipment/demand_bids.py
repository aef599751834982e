"""Price-sensitive demand."""

from dataclasses import dataclass
from typing import Annotated

from sppy_isone.system.case_tables import CaseTables
from sppy_isone.system.kind import ZONE, Column, Kind
from sppy_isone.system.rules import Place


@dataclass(frozen=True)
class DemandBid:
    """Up to `mw` of load beyond the fixed load, in one hour, worth `usd_per_mwh` to its buyer."""

    zone: Annotated[str, ZONE]
    hour: Annotated[int, Column("A zone and hour may have any number of bids.")]
    mw: Annotated[float, Column("Load beyond the fixed load, served in whole or in part.", least=0)]
    usd_per_mwh: Annotated[float, Column("Its worth to the buyer.")]


def _check(case: CaseTables) -> None:
    for index, bid in enumerate(case.records("demand_bids")):
        Place("demand_bids", (index,), f"demand bid {index + 1}").count("hour", bid.hour, case.hours)


DEMAND_BIDS = Kind("demand_bids", "demand bid", DemandBid, format=1, rules=_check)
