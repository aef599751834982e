"""The rules on DC links."""

from collections.abc import Iterator

from sppy_isone.check.audit import Audit


def findings(audit: Audit) -> Iterator[str]:
    links, flow_mw = audit.day.links, audit.schedule.quantities["link_mw"]
    yield from audit.rows("links").at_least(flow_mw, audit.values("links", "min_mw"), "least flow")
    yield from audit.rows("links").at_most(flow_mw, audit.values("links", "max_mw"), "most flow")
    audit.inject([link.from_zone for link in links], -flow_mw)
    audit.inject([link.to_zone for link in links], flow_mw * audit.values("links", "efficiency"))
    audit.charge("dispatch_usd", audit.values("links", "usd_per_mwh"), flow_mw)
