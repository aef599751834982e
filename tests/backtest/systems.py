"""Tiny histories on which commitment matters."""

from dataclasses import replace

from sppy_isone import Settings, Store, run_backtest
from tests.histories import case_with, date, made_up_series
from tests.support import unit

EXACT = Settings(method="lshaped", gap=1e-7)
BATTERY = Store(name="Battery", zone="A", max_charge_mw=20, max_discharge_mw=20, max_mwh=80, initial_mwh=30)
UNITS = (
    unit("Base", p_max_mw=120.0, a_usd_per_mwh=10.0, fuel="coal", ramp_up_mw=40.0, initial_mw=100.0),
    unit("Mid", p_max_mw=40.0, p_min_mw=10.0, no_load_usd_per_h=200.0, min_up_h=3, min_down_h=3),
    unit("Peak", p_max_mw=100.0, a_usd_per_mwh=40.0, no_load_usd_per_h=400.0, initial_h=-5),
)


def history_case(series=None, **changes):
    """30 days of 4 hours."""
    case = case_with(*(series or made_up_series()), **{"stores": (BATTERY,)} | changes)
    return replace(case, generators=UNITS)


def backtest(case=None, first=20, days=4, **options):
    options = {"count": 4, "look_ahead_h": 2, "settings": EXACT} | options
    return run_backtest(case or history_case(), date(first), days, **options)
