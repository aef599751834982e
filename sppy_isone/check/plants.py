"""The rules on plants with no commitment."""

from collections.abc import Iterator

from sppy_isone.check.audit import Audit


def findings(audit: Audit) -> Iterator[str]:
    plants, output_mw = audit.rows("plants"), audit.schedule.quantities["plant_mw"]
    most_mw, up_mw = audit.values("plants", "p_max_mw"), audit.held_mw("plants", "up")
    least_mw, down_mw = audit.values("plants", "p_min_mw"), audit.held_mw("plants", "down")
    yield from plants.at_least(output_mw - down_mw, least_mw, "least output, with down reserve")
    yield from plants.at_most(output_mw + up_mw, most_mw, "most output, with up reserve")
    audit.inject([plant.zone for plant in audit.day.plants], output_mw)
    audit.capacity_mw += (most_mw - up_mw).sum(axis=0)
    audit.charge("dispatch_usd", audit.values("plants", "usd_per_mwh"), output_mw)
