"""The rules on interfaces."""

from collections.abc import Iterator

import numpy as np

from sppy_isone.check.audit import Audit


def findings(audit: Audit) -> Iterator[str]:
    rows, quantities = audit.rows("interfaces"), audit.schedule.quantities
    line_mw = dict(zip(audit.day.names("lines"), audit.schedule.flow_mw, strict=True))
    flow_mw = np.zeros_like(quantities["interface_mw"])
    for total_mw, interface in zip(flow_mw, audit.day.interfaces, strict=True):
        total_mw += sum(line_mw[name] for name in interface.lines)
        total_mw -= sum(line_mw[name] for name in interface.reversed_lines)
    yield from rows.equal(quantities["interface_mw"], flow_mw, "flow against its lines")
    allowed_mw = yield from audit.priced_slack(rows, "interfaces", "overload", "interface_overload_mw")
    yield from rows.at_least(flow_mw + allowed_mw, audit.values("interfaces", "min_mw"), "least flow")
    yield from rows.at_most(flow_mw - allowed_mw, audit.values("interfaces", "max_mw"), "most flow")
