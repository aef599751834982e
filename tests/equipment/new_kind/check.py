"""The rules on fuel cells."""

from collections.abc import Iterator

from sppy_isone.check.audit import Audit


def findings(audit: Audit) -> Iterator[str]:
    power, energy = audit.rows("fuel_cells"), audit.rows("fuel_cells", "MWh")
    drawn_mw, tank_mwh = (audit.schedule.quantities[name] for name in ("hydrogen_mw", "tank_mwh"))
    left_mwh = audit.values("fuel_cells", "initial_mwh") - audit.day.timeline.per_step(drawn_mw).cumsum(
        axis=1
    )
    yield from power.at_least(drawn_mw, 0, "least hydrogen")
    yield from power.at_most(drawn_mw, audit.values("fuel_cells", "max_hydrogen_mw"), "most hydrogen")
    yield from energy.equal(tank_mwh, left_mwh, "tank balance")
    yield from energy.at_least(tank_mwh, 0, "empty tank")
    zones = [cell.zone for cell in audit.day.records("fuel_cells")]
    audit.inject(zones, drawn_mw * audit.values("fuel_cells", "efficiency"))
    audit.charge("dispatch_usd", audit.values("fuel_cells", "usd_per_mwh"), drawn_mw)
