"""Reserve products' requirements. Each kind that holds reserve checks its own room for it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sppy_isone.check.audit import Audit
from sppy_isone.check.findings import Rows, sum_tolerance_mw


def findings(audit: Audit) -> Iterator[str]:
    day, award_mw, quantities = audit.day, audit.schedule.award_mw, audit.schedule.quantities
    holders = [day.records(provider.table)[provider.record].name for provider in audit.providers]
    yield from Rows("holder", holders).at_least(award_mw, 0, "reserve award")
    held_mw = np.zeros_like(quantities["held_mw"])
    np.add.at(held_mw, np.array([provider.product for provider in audit.providers], dtype=int), award_mw)
    products = replace(audit.rows("reserve_products"), tolerance=sum_tolerance_mw(len(holders) + 1))
    yield from products.equal(quantities["held_mw"], held_mw, "reserve held against its awards")
    shortfall_mw = yield from audit.priced_slack(products, "reserve_products", "shortfall")
    required_mw = audit.values("reserve_products", "requirement_mw")
    yield from products.at_least(held_mw + shortfall_mw, required_mw, "requirement")
