"""A made-up two-zone system, as raw files and a recipe."""

import numpy as np
import pandas as pd

FLEET = (
    "GenCo_Name,Zone Location,Capacity (MW),Fuel Type,MinUp Time (hr),MinDown Time (hr),Ramp Rate (MW/hr),"
    "StartUp Cost ($),NoLoad Cost ($),Dispatch Cost Coefficient a ($/MWh),"
    "Dispatch Cost Coefficient b ($/MW^2h)\n"
    "Base,Nord,900,NUC,8,8,300,5000,100,10,0.001\n"
    "Peak,Sud,400,NGA1,1,1,400,100,20,60,0.01\n"
)
SITES = "site,zone,turbine,count,hub_height_m,latitude,longitude\n"
RECIPE = """
time_zone = "UTC"

[system]
generators = "fleet.csv"
lines = "lines.csv"
zones = ["Nord", "Sud"]

[load]
files = "load.csv"
scale = 1

[scenarios]
load_years = 2021
months = [2]
days = 3
keep = 4

[wind]
penetrations_percent = [0.1, 2.5, 50]
mapping = "raw"
curves = "ramp.csv"
plants = "plants.csv"
queue = "queue.csv"

[[wind.stations]]
name = "Hill"
files = "wind.csv"
latitude = 60
longitude = 10
"""


def write_system(folder):
    """Load is 1,000 MW and a turbine gives 1 MW, on average; each follows the day of the month."""
    days = pd.date_range("2021-01-01", "2021-12-31").repeat(24)
    hour = np.tile(np.arange(24), 365)
    dates, swing = days.strftime("%Y-%m-%d"), np.where(days.month == 2, days.day - 14.5, 0)
    load = pd.DataFrame({"date": dates, "hour_ending": hour + 1, "Nord": 600 + 2 * swing, "Sud": 400})
    times = dates + [f" {h:02}:00" for h in hour]
    wind = pd.DataFrame({"station": "HIL", "valid": times, "wind_speed_m_per_s": 8 + swing / 5})
    files = {
        "fleet.csv": FLEET,
        "lines.csv": "From Zone,To Zone,Reactance (per unit)\nNord,Sud,0.05\n",
        "load.csv": load.to_csv(index=False),
        "wind.csv": wind.to_csv(index=False),
        "ramp.csv": "speed_m_per_s,power_mw\n3,0\n13,2\n25,2\n",
        "plants.csv": SITES + "Old,Nord,ramp,10,80,60,10\n",
        "queue.csv": SITES + "New,Sud,ramp,100,80,59,10\n",
        "recipe.toml": RECIPE,
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder / "recipe.toml"
