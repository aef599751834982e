import warnings
from dataclasses import dataclass

import pytest

from sppy_isone.sources.files import Context, DataFile, read_data_file


@dataclass
class Reading:
    data: DataFile
    warnings: str
    notes: str

    @property
    def rows(self):
        """Such as {"01-15T05 ME load": 1200}, by the hour's start in UTC."""
        short = {"load_mw": "load", "wind_mw": "wind", "solar_mw": "solar", "wind_speed_m_per_s": "speed"}
        return {f"{time[5:13]} {name} {short[q]}": value for time, name, q, value in self.data.tidy_rows()}


@pytest.fixture
def reading(tmp_path):
    """Reads lines as a file, and keeps all that the user would be told."""

    def reading(*lines, name="file.csv", **context):
        if lines:
            (tmp_path / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            data = read_data_file(tmp_path / name, Context(**context))
        return Reading(data, "\n".join(str(warning.message) for warning in caught), "\n".join(data.notes))

    return reading
