"""The table that `inspect --csv` prints, which is also the way in for data from any other source."""

from typing import get_args

import pandas as pd

from sppy_isone.sources.cells import categories, measurements, refuse_where, require_rows
from sppy_isone.sources.headings import has_columns
from sppy_isone.sources.hourly.clock import utc_times
from sppy_isone.sources.hourly.series import TIDY_COLUMNS, HourlySeries, Quantity
from sppy_isone.sources.hourly.speed import station_hours
from sppy_isone.sources.hourly.timing import on_utc_hours
from sppy_isone.sources.new_england import zone_name
from sppy_isone.tables.reading import Sheet, table_from

_QUANTITIES = get_args(Quantity)


def is_tidy(sheet: Sheet) -> bool:
    return has_columns(sheet, ("quantity",), ("value",))


def read_tidy(sheet: Sheet) -> HourlySeries:
    table = table_from(sheet, TIDY_COLUMNS, names=TIDY_COLUMNS[:3])
    require_rows(table)
    kinds = table.references("quantity", _QUANTITIES, "the list of quantities")
    refuse_where(
        table, "quantity", kinds != kinds[0], "differs from the first row's; a file holds one quantity"
    )
    quantity = _QUANTITIES[kinds[0]]
    readings = measurements(table, "value")
    if quantity == "wind_speed_m_per_s":
        values = station_hours(
            table, "value", categories(table, "name"), utc_times(table, "time_utc", "UTC"), readings
        )
    else:
        refuse_where(table, "value", (readings < 0) & (quantity == "load_mw"), "is a negative load")
        headings = {"utc_time": "time_utc", "name": "name"}
        values, _ = on_utc_hours(table, headings, pd.DataFrame({"": readings}), "UTC", may_hold_sums=False)
        values = values.T.groupby(zone_name, sort=False).mean().T
    return HourlySeries(sheet.source, "table of readings in UTC", quantity, values)
