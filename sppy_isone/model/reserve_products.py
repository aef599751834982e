"""Reserve products' requirements. Each kind that can hold reserve states its own room for it."""

from collections import defaultdict
from typing import Any

import pyomo.environ as pyo

from sppy_isone.model.builder import Builder


def add_rules(builder: Builder) -> None:
    m, products = builder.m, builder.day.reserve_products
    soft = builder.priced("reserve_products", "shortfall_usd_per_mwh")
    requirement_mw = builder.value("reserve_products", "requirement_mw")
    awards = defaultdict(list)
    for number, provider in enumerate(builder.providers):
        awards[products[provider.product].name].append(number)
    m.shortfall_mw = pyo.Var(
        m.reserve_products, m.hours, bounds=lambda m, r, t: (0, None if r in soft else 0)
    )

    @m.Expression(m.reserve_products, m.hours)
    def held_mw(m: Any, r: str, t: int) -> Any:
        return sum(m.award_mw[number, t] for number in awards[r])

    @m.Constraint(m.reserve_products, m.hours)
    def reserve_requirement(m: Any, r: str, t: int) -> Any:
        """An equality, so that no more is awarded, and paid for, than is needed. Its dual is the price."""
        return m.held_mw[r, t] + m.shortfall_mw[r, t] - requirement_mw(r, t) == 0
