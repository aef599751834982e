"""Every kind of equipment, one module each."""
# ruff: noqa: F401  (Others import the records from here.)

from sppy_isone.system.equipment.demand_bids import DEMAND_BIDS, DemandBid
from sppy_isone.system.equipment.generator_record import Generator
from sppy_isone.system.equipment.generators import GENERATORS
from sppy_isone.system.equipment.interfaces import INTERFACES, Interface
from sppy_isone.system.equipment.lines import LINES, Line
from sppy_isone.system.equipment.links import LINKS, Link
from sppy_isone.system.equipment.plants import PLANTS, Plant
from sppy_isone.system.equipment.reserve_products import AREAS, RESERVE_PRODUCTS, Area, ReserveProduct
from sppy_isone.system.equipment.slack_limits import SLACK_LIMITS, SlackLimit
from sppy_isone.system.equipment.stores import STORES, Store

KINDS = {
    kind.table: kind
    for kind in (
        GENERATORS,
        PLANTS,
        STORES,
        LINES,
        LINKS,
        INTERFACES,
        AREAS,
        RESERVE_PRODUCTS,
        DEMAND_BIDS,
        SLACK_LIMITS,
    )
}
"""The kinds by table, in the order in which they are read, modelled and settled."""
