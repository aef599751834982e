"""Lines and transformers, whose flows follow Kirchhoff's laws."""

from dataclasses import dataclass
from typing import Annotated

from sppy_isone.notices import listing, warn_input
from sppy_isone.system.case_tables import CaseTables
from sppy_isone.system.kind import NAME, Column, Cost, Injection, Kind
from sppy_isone.system.rules import Place, names_where


@dataclass(frozen=True)
class Line:
    """Its flow, positive from `from_zone`, is base_mva x (angle difference - shift) / (reactance x tap)."""

    name: Annotated[str, NAME]
    from_zone: Annotated[str, Column("Flow counts as positive from here.", refers_to="zones")]
    to_zone: Annotated[
        str, Column("Another zone. Parallel lines and islands are allowed.", refers_to="zones")
    ]
    reactance_pu: Annotated[float, Column("1/B in (15); not 0. It is negative for a series capacitor.")]
    limit_mw: Annotated[
        float, Column("In either direction (16).", least=0, may_be_unlimited=True, varies_by="scenario")
    ]
    in_service: Annotated[bool, Column("0 takes it out of the network.", varies_by="hour", format=2)] = True
    tap_ratio: Annotated[
        float, Column("Multiplies the reactance.", is_positive=True, is_fraction=True, format=2)
    ] = 1.0
    phase_shift_deg: Annotated[
        float, Column("Is taken off the angle difference.", least=-360, most=360, format=2)
    ] = 0.0
    overload_usd_per_mwh: Annotated[
        float | None,
        Column("The price of flow beyond `limit_mw`; if empty, there is none.", least=0, format=2),
    ] = None
    contingency: Annotated[
        bool, Column("The dispatch must be secure against the loss of this line (N-1).", format=2)
    ] = False
    emergency_limit_mw: Annotated[
        float | None,
        Column(
            "Its limit after another line is lost; if empty, `limit_mw`.",
            least=0,
            may_be_unlimited=True,
            varies_by="hour",
            format=2,
        ),
    ] = None
    emergency_overload_usd_per_mwh: Annotated[
        float | None,
        Column("The price of its worst flow beyond that; if empty, there is none.", least=0, format=2),
    ] = None


def _check(line: Line, place: Place) -> None:
    if line.from_zone == line.to_zone:
        raise place.fault("to_zone", f"it joins zone {line.to_zone!r} to itself")
    if line.reactance_pu == 0:
        raise place.fault("reactance_pu", "reactance_pu is 0; for a bus tie give a small one, such as 1e-6")


def _warn_of_blocked_lines(case: CaseTables) -> None:
    for column in ("limit_mw", "emergency_limit_mw"):
        if names := names_where(case, "lines", (column, "in_service"), lambda mw, on: (mw == 0) & (on == 1)):
            warn_input(
                f"line {listing(names)} has {column} 0, which holds both its ends at one angle and so blocks "
                "the paths beside it too; for unlimited, write inf; for out of service, remove its row, "
                "or set in_service to 0 under format = 2"
            )


LINES = Kind(
    "lines",
    "line",
    Line,
    format=1,
    record_rules=_check,
    hourly_rules=_warn_of_blocked_lines,
    quantities=("flow_mw", "overload_mw", "emergency_overload_mw"),
    injections=(Injection("flow_mw", "to_zone"), Injection("flow_mw", "from_zone", -1)),
    costs=(
        Cost("overload_mw", "overload_usd_per_mwh", "penalty_usd"),
        Cost("emergency_overload_mw", "emergency_overload_usd_per_mwh", "penalty_usd"),
    ),
)
