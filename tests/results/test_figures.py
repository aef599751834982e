"""What all commands' figures share."""

from dataclasses import replace

import pytest
from matplotlib.colors import to_hex

from sppy_isone import Settings, compare_plans, simulate
from sppy_isone.report.colours import ORANGE, SKY, YELLOW, fuel_colours
from sppy_isone.report.market.figures import market_figures
from tests.support import tiny_case, unit

EXACT = Settings(method="lshaped", gap=0)


def layers(figure):
    """Each filled layer of the first panel by name, as its colour and its MW by hour."""
    steps = ((patch, patch.get_data()) for patch in figure.axes[0].patches if patch.get_fill())
    return {
        patch.get_label().strip(): (to_hex(patch.get_facecolor()), list(data.values - data.baseline))
        for patch, data in steps
    }


def test_fuels_are_known_by_their_names_and_all_differ():
    fuels = ["Solar PV", "Gas CT", "wind", "Gas CC", "Coal", "hydrogen", "Hydro", "Nuclear", "other"]
    colours = fuel_colours(fuels)
    assert list(colours)[:2] == ["Nuclear", "Coal"] and len(set(colours.values())) == len(fuels)
    assert [colours[fuel].upper() for fuel in ("Gas CC", "wind", "Solar PV")] == [ORANGE, SKY, YELLOW]
    assert colours == fuel_colours(fuels[::-1])


def test_run_and_simulate_draw_the_same_dispatch():
    case = tiny_case([unit("A", fuel="coal"), unit("B", a_usd_per_mwh=40)], [50, 150, 250])
    (scenario,) = case.scenarios
    case = replace(case, scenarios=(replace(scenario, wind_mw=scenario.wind_mw + 10),))
    planned = compare_plans(case, reserves_mw=[], settings=EXACT).plot("dispatch")
    operated = market_figures(simulate(case, truth="s1")._days)["dispatch"]
    assert layers(planned) == layers(operated)
    expected_mw = {"coal": [40, 100, 100], "gas": [0, 40, 100], "wind": [10] * 3, "shed load": [0, 0, 40]}
    assert {name: mw for name, (_, mw) in layers(planned).items()} == expected_mw
    for figure in (planned, operated):
        assert "fuel" in figure.get_suptitle() and figure.axes[0].get_ylabel() == "MW"
        assert {*expected_mw, "load"} <= {text.get_text() for text in figure.legends[0].texts}


def test_the_least_used_of_many_fuels_are_drawn_together():
    case = tiny_case([unit(f"G{mw}", p_max_mw=mw, fuel=f"fuel {mw}") for mw in range(1, 16)], [120])
    drawn = layers(compare_plans(case, reserves_mw=[], settings=EXACT).plot("dispatch"))
    assert drawn["all other fuels"][1] == pytest.approx([1 + 2 + 3])
    assert len({colour for colour, _ in drawn.values()}) == len(drawn) == 13
