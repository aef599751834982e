"""The deterministic unit commitment (28)-(29): the expected scenario alone, with a reserve.

python -m mpisppy.generic_cylinders --module-name scenario_creators.expected \
    --num-scens 1 --reserve-mw 2500 --EF --EF-solver-name appsi_highs
"""

from typing import Any

from scenario_creators import scuc
from scenario_creators.scuc import scenario_creator, scenario_denouement, scenario_names_creator

__all__ = [
    "inparser_adder",
    "kw_creator",
    "scenario_creator",
    "scenario_denouement",
    "scenario_names_creator",
]


def inparser_adder(cfg: Any) -> None:
    scuc.inparser_adder(cfg)
    cfg.add_to_config("reserve_mw", "RR of equation (29)", float, 0.0)


def kw_creator(cfg: Any) -> dict[str, Any]:
    return {
        "case": scuc.first_day(cfg).expected(),
        "formulation": cfg.formulation,
        "reserve_mw": cfg.reserve_mw,
    }
