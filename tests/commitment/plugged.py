"""A tiny case, and creators that change its model."""

import textwrap

from tests.support import tiny_case, unit

CASE = tiny_case(
    [
        unit("coal", p_min_mw=30, ramp_up_mw=40, no_load_usd_per_h=100),
        unit(
            "gas", a_usd_per_mwh=45, no_load_usd_per_h=300, hot_start_usd=50, cold_start_usd=50, initial_h=-1
        ),
    ],
    [40, 70, 130],
    [20, 110, 60],
)
_HEAD = """
import pyomo.environ as pyo
from pyomo import gdp, mpec
from scenario_creators import scuc

def scenario_creator(name, **keywords):
    m = scuc.scenario_creator(name, **keywords)
"""


def creator(folder, name, change):
    """The path of a creator that runs `change` on the standard model `m` of the scenario `name`."""
    path = folder / f"plugged_{name}.py"
    path.write_text(_HEAD + textwrap.indent(change, "    ") + "\n    return m\n")
    return str(path)
