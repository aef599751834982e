"""The rows of `gen.csv`, which holds units, plants and stores alike."""

import math
from dataclasses import dataclass

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.importers.rts_gmlc import folder
from sppy_isone.importers.rts_gmlc.network import Buses
from sppy_isone.tables.columns import Table
from sppy_isone.tables.spelling import clean_cell

MOST_POINTS = 50
WARMTHS = ("Hot", "Warm", "Cold")

_REQUIRED = ("GEN UID", "Bus ID", "Unit Type", "PMax MW")
_OPTIONAL = (
    *("Category", "Fuel", "PMin MW", "Min Down Time Hr", "Min Up Time Hr", "Ramp Rate MW/Min"),
    *(f"Start Time {warmth} Hr" for warmth in WARMTHS),
    *(f"Start Heat {warmth} MBTU" for warmth in WARMTHS),
    *("Non Fuel Start Cost $", "Non Fuel Shutdown Cost $", "Fuel Price $/MMBTU", "VOM", "HR_avg_0"),
    *(f"Output_pct_{number}" for number in range(MOST_POINTS)),
    *(f"HR_incr_{number}" for number in range(1, MOST_POINTS)),
    *("Pump Load MW", "Storage Roundtrip Efficiency"),
)
COLUMNS = (*_REQUIRED, *_OPTIONAL)


@dataclass(frozen=True)
class GenRow:
    table: Table
    index: int
    name: str
    zone: str

    @property
    def unit_type(self) -> str:
        return self.text("Unit Type").upper()

    @property
    def fuel(self) -> str:
        """The category, such as Gas CT, where there is one, since reserve products go by that."""
        return self.text("Category") or self.text("Fuel")

    def text(self, column: str) -> str:
        return clean_cell(self.table.cells[column][self.index])

    def has(self, column: str) -> bool:
        return folder.has_value(self.table, self.index, column)

    def number(self, column: str, default: float | None = None, least: float = 0.0) -> float:
        if not self.has(column):
            if default is None:
                raise self.error(column, "it needs a number here")
            return default
        value = self.table.number(self.index, column)
        if value < least:
            raise self.error(column, f"{value:g} is below {least:g}")
        if abs(value) > limits.MAX_MAGNITUDE:
            raise self.error(column, f"{value:g} is over the limit of {limits.MAX_MAGNITUDE:g}")
        return value

    def limit(self, column: str) -> float:
        return folder.limit(self.table, self.index, column) if self.has(column) else self.number(column)

    def signed(self, column: str, default: float | None = None) -> float:
        return self.number(column, default, -math.inf)

    def error(self, column: str, cause: str) -> InputError:
        return self.table.error(self.index, column, f"for {self.name!r}, {cause}")


def read_gen_rows(tables: folder.Folder, buses: Buses) -> list[GenRow]:
    table = tables.required("gen.csv", _REQUIRED, _OPTIONAL)
    names, zones = folder.distinct_names(table, "GEN UID"), buses.named_in(table, "Bus ID")
    return [GenRow(table, index, name, zones[index]) for index, name in enumerate(names)]
