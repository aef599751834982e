"""Controllable DC links, whose flow is chosen and not set by Kirchhoff's laws."""

from dataclasses import dataclass
from typing import Annotated

from sppy_isone.notices import listing, warn_input
from sppy_isone.system.case_tables import CaseTables
from sppy_isone.system.kind import NAME, Column, Cost, Injection, Kind
from sppy_isone.system.rules import Place, names_where


@dataclass(frozen=True, kw_only=True)
class Link:
    name: Annotated[str, NAME]
    from_zone: Annotated[str, Column("Its flow is measured here.", refers_to="zones")]
    to_zone: Annotated[str, Column("Another zone.", refers_to="zones")]
    min_mw: Annotated[float, Column("Least flow; negative if it can run backwards.", varies_by="scenario")]
    max_mw: Annotated[float, Column("Most flow.", varies_by="scenario")]
    efficiency: Annotated[
        float,
        Column(
            "`to_zone` gets the flow times this. A lossy cable is two one-way links.",
            is_positive=True,
            is_fraction=True,
            varies_by="scenario",
        ),
    ] = 1.0
    usd_per_mwh: Annotated[float, Column("Cost of the flow, with its sign.", varies_by="scenario")] = 0.0


def _check(link: Link, place: Place) -> None:
    if link.from_zone == link.to_zone:
        raise place.fault("to_zone", f"it joins zone {link.to_zone!r} to itself")


def _warn_of_gains(case: CaseTables) -> None:
    if sources := names_where(
        case, "links", ("min_mw", "efficiency"), lambda mw, share: (mw < 0) & (share < 1)
    ):
        warn_input(
            f"link {listing(sources)} gains energy when it runs backwards, as its efficiency is below 1; "
            "for losses in both directions, give two one-way links"
        )


LINKS = Kind(
    "links",
    "link",
    Link,
    ordered=(("min_mw", "max_mw"),),
    record_rules=_check,
    hourly_rules=_warn_of_gains,
    quantities=("link_mw",),
    injections=(
        Injection("link_mw", "from_zone", -1),
        Injection("link_mw", "to_zone", factor_column="efficiency"),
    ),
    costs=(Cost("link_mw", "usd_per_mwh"),),
)
