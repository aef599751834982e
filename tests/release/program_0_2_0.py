"""A made-up case and command lines, written against the public names of release 0.2.0 (28fc73c)."""

from dataclasses import replace
from pathlib import Path

from sppy_isone import ReserveProduct, Settings, run_backtest
from tests.backtest.systems import history_case

STORED = Path(__file__).parent / "0.2.0"

_EXACTLY = "--case case --method ef --gap 0"
COMMANDS = {
    "run": f"run {_EXACTLY} --reserves 0",
    "study": f"study {_EXACTLY} --reserves 0,30 --days 1",
    "backtest": f"backtest {_EXACTLY} --from 2021-03-21 --days 2 --count 3 --look-ahead 2",
}


def operated_case():
    """With a history, plants, a store, a reserve product and a fast-start unit."""
    case = history_case()
    (mild,) = case.scenarios
    return replace(
        case,
        generators=(*case.generators[:2], replace(case.generators[2], fast_start=True)),
        scenarios=(
            replace(mild, probability=0.7),
            replace(mild, name="hot", probability=0.3, load_mw=1.9 * mild.load_mw),
        ),
        reserve_products=(ReserveProduct(name="Spin", requirement_mw=10, shortfall_usd_per_mwh=200),),
    )


def python_backtest(days, checkpoint):
    """Its settings name no method, which the release took for `ph`."""
    options = {"policies": ["deterministic"], "look_ahead_h": 2, "settings": Settings(gap=0)}
    return run_backtest("case", "2021-03-21", days, checkpoint=checkpoint, **options)
