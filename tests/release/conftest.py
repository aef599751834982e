import shutil

import numpy as np
import pandas as pd
import pytest

from tests.release.program import STORED


@pytest.fixture
def stored(tmp_path, monkeypatch, blank_pictures):
    """A copy of the release's files, as the current folder. Only the names of pictures are promised."""
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "stored"))
    return tmp_path / "stored"


@pytest.fixture
def raw(stored):
    """The recipe's folder, with a year of load and wind speed that follow the day of February."""
    folder, hours = stored / "inputs/raw", pd.date_range("2021-01-01", periods=8760, freq="h")
    swing = np.where(hours.month == 2, hours.day - 14.5, 0)
    load = {"date": hours.date, "hour_ending": hours.hour + 1, "Nord": 600 + 2 * swing, "Sud": 400}
    wind = {"station": "HIL", "valid": hours, "wind_speed_m_per_s": 8 + swing / 5}
    pd.DataFrame(load).to_csv(folder / "load.csv", index=False)
    pd.DataFrame(wind).to_csv(folder / "wind.csv", index=False)
    return folder
