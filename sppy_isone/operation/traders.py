"""Who trades in a case's markets. Any kind of equipment that declares a `participant` does."""

from typing import NamedTuple

from sppy_isone.system.case import Case
from sppy_isone.system.equipment import KINDS
from sppy_isone.system.kind import Kind

ISO_NAME = "iso"
WIND, LSE = "wind", "lse"


class Trader(NamedTuple):
    """One row of a settlement, other than the operator's."""

    name: str
    kind: str
    zone: str
    fuel: str = ""
    """Equipment that names no fuel has the name of its table here."""


def trading_kinds() -> list[Kind]:
    return [kind for kind in KINDS.values() if kind.participant]


def equipment_traders(case: Case) -> list[Trader]:
    """The equipment that trades, units first. A record's zone is that of its first injection."""
    return [
        Trader(
            record.name,
            kind.participant,
            getattr(record, kind.injections[0].zone_column),
            getattr(record, "fuel", "") or kind.table,
        )
        for kind in trading_kinds()
        for record in case.records(kind.table)
    ]


def traders(case: Case) -> list[Trader]:
    """The equipment that trades, then each zone's wind, then each zone's load."""
    return [
        *equipment_traders(case),
        *(Trader(wind_name(zone), WIND, zone, WIND) for zone in case.zones),
        *(Trader(lse_name(zone), LSE, zone) for zone in case.zones),
    ]


def wind_name(zone: str) -> str:
    return f"{WIND}:{zone}"


def lse_name(zone: str) -> str:
    return f"{LSE}:{zone}"
