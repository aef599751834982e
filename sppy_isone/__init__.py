"""Stochastic and deterministic unit commitment, its markets, and wind from turbines.

These names, and the participants in `sppy_isone.market`, are the whole public API (docs/python-api.md).
Each loads when it is first used, so that the command line starts at once.
"""

import importlib
from typing import Any

_HOMES = {
    "api": ("PlanComparison", "compare_plans", "evaluate", "read_plans"),
    "backtest.api": ("run_backtest",),
    "backtest.result": ("BacktestResult",),
    "errors": ("InfeasibleError", "InputError", "SolveError"),
    "importers.formats": ("import_case",),
    "market.simulation": ("Simulation", "simulate"),
    "recipes.build": ("build_cases",),
    "scenarios.api": ("make_scenarios", "score_scenarios"),
    "system.history": ("History",),
    "commitment.settings": ("Settings",),
    "twostage.settings": ("Hedging", "Risk"),
    "sources.builtin": ("builtin_case",),
    "sources.example": ("example_case",),
    "sources.files": ("read_data_file",),
    "study.api": ("run_study",),
    "study.result": ("StudyResult",),
    "system.case": ("Case", "Scenario"),
    "system.equipment": (
        "Area",
        "DemandBid",
        "Generator",
        "Interface",
        "Line",
        "Link",
        "Plant",
        "ReserveProduct",
        "SlackLimit",
        "Store",
    ),
    "casefiles.folder": ("InputWarning", "read_case", "write_case"),
}
__all__ = sorted(name for names in _HOMES.values() for name in names)


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
