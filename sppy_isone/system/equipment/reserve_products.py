"""Reserve products, and the areas in which they are held."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

from sppy_isone.notices import listing, quoted, suggestion, warn_input
from sppy_isone.system.case_tables import CaseTables
from sppy_isone.system.kind import NAME, Column, Cost, Kind
from sppy_isone.system.rules import Place


@dataclass(frozen=True, kw_only=True)
class Area:
    name: Annotated[str, NAME]
    zones: Annotated[tuple[str, ...], Column("The zones in it. Areas may overlap.", refers_to="zones")]


@dataclass(frozen=True, kw_only=True)
class ReserveProduct:
    name: Annotated[str, NAME]
    direction: Annotated[str, Column("`up` for room to raise output, or `down`.", choices=("up", "down"))] = (
        "up"
    )
    requirement_mw: Annotated[
        float, Column("What must be held.", least=0, varies_by="scenario", is_input=True)
    ]
    areas: Annotated[tuple[str, ...], Column("Where it is held; if empty, anywhere.", refers_to="areas")] = ()
    eligible: Annotated[
        tuple[str, ...],
        Column("Names or fuels of the units, plants and stores that may hold it; if empty, every unit."),
    ] = ()
    response_min: Annotated[
        float, Column("Minutes in which a unit must deliver it, at its hourly ramp.", is_positive=True)
    ] = 60.0
    shortfall_usd_per_mwh: Annotated[
        float | None, Column("The price of a shortfall; if empty, a plan may have none.", least=0)
    ] = None


class Provider(NamedTuple):
    """One record that may hold one product. A schedule's awards are in the order of `providers`."""

    product: int
    table: str
    record: int


def providers(case: CaseTables) -> list[Provider]:
    area_zones = {area.name: area.zones for area in case.records("areas")}
    found = []
    for number, product in enumerate(case.records("reserve_products")):
        zones = {zone for area in product.areas for zone in area_zones[area]}
        eligible = set(product.eligible)
        for table in case.supplier_tables:
            for index, record in enumerate(case.records(table)):
                is_eligible = eligible & {record.name, _fuel(record)} if eligible else table == "generators"
                if is_eligible and (record.zone in zones or not product.areas):
                    found.append(Provider(number, table, index))
    return found


def _fuel(record: object) -> str:
    """A kind that holds reserve need not have a fuel."""
    return getattr(record, "fuel", "")


def _check(case: CaseTables) -> None:
    products = case.records("reserve_products")
    suppliers = [record for table in case.supplier_tables for record in case.records(table)]
    fuels = {_fuel(record) for record in suppliers}
    known = fuels | {record.name for record in suppliers}
    provided = {provider.product for provider in providers(case)}
    for index, product in enumerate(products):
        place = Place("reserve_products", (index,), f"reserve product {product.name!r}")
        for word in product.eligible:
            if word not in known:
                cause = (
                    f"{quoted(word)} is no name or fuel of a unit, plant or store{suggestion(word, known)}"
                )
                raise place.fault("eligible", cause)
        listed = {word.casefold() for word in fuels.intersection(product.eligible)}
        if passed := sorted(fuel for fuel in fuels.difference(product.eligible) if fuel.casefold() in listed):
            warn_input(
                f"{place.subject} may not be held by the fuel {listing(map(repr, passed))}, "
                "which differs only in letter case from a fuel in its eligible"
            )
        if index not in provided and product.shortfall_usd_per_mwh is None:
            raise place.fault("eligible", "nothing is eligible to hold it, and a shortfall has no price")
    if unheld := [repr(product.name) for index, product in enumerate(products) if index not in provided]:
        warn_input(
            f"nothing is eligible to hold the reserve product {listing(unheld)}, so all of it falls short"
        )


AREAS = Kind("areas", "area", Area)
RESERVE_PRODUCTS = Kind(
    "reserve_products",
    "reserve product",
    ReserveProduct,
    rules=_check,
    quantities=("held_mw", "shortfall_mw"),
    costs=(Cost("shortfall_mw", "shortfall_usd_per_mwh", "penalty_usd"),),
)
