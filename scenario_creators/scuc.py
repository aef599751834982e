"""The paper's unit commitment, one Pyomo model a scenario.

`sppy-isone run` loads this module by default, and mpi-sppy's own driver runs it too:

    python -m mpisppy.generic_cylinders --module-name scenario_creators.scuc \
        --num-scens 10 --EF --EF-solver-name appsi_highs
"""

from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from mpisppy.utils import sputils

from sppy_isone.errors import InputError
from sppy_isone.model.rho import fixed_cost_rho
from sppy_isone.model.scuc import build_model
from sppy_isone.system.arrays import Reserve
from sppy_isone.system.case import Case


def scenario_creator(
    scenario_name: str, case: Case, formulation: str = "tight", reserve_mw: Reserve | None = None
) -> pyo.ConcreteModel:
    """The model of `scen<i>`, the i-th scenario (from 0) of a one-day case."""
    scenario = case.scenarios[sputils.extract_num(scenario_name)]
    model = build_model(case, scenario, formulation, reserve_mw)
    model._mpisppy_probability = scenario.probability
    sputils.attach_root_node(
        model, model.first_stage_usd, model.first_stage_on, nonant_ef_suppl_list=model.follows_on
    )
    return model


def scenario_names_creator(num_scens: int, start: int | None = None) -> list[str]:
    return [f"scen{number}" for number in range(start or 0, (start or 0) + num_scens)]


def inparser_adder(cfg: Any) -> None:
    cfg.num_scens_required()
    cfg.add_to_config("case", "a case folder (default: the built-in stand-in system)", str, None)
    cfg.add_to_config("formulation", "tight or paper", str, "tight")


def kw_creator(cfg: Any) -> dict[str, Any]:
    if any(cfg.get(f"mmw_{option}") is not None for option in ("num_batches", "batch_size", "start")):
        raise InputError(
            "the --mmw options need fresh samples, but a case's scenarios are its whole distribution, on "
            "which the bounds already give the gap; to estimate the gap on a larger pool of scenarios by "
            "the same method, use `sppy-isone study --gap-batches`"
        )
    case = first_day(cfg)
    if cfg.num_scens != len(case.scenarios):
        raise InputError(
            f"--num-scens is {cfg.num_scens}, but {case.name} has {len(case.scenarios)} scenarios"
        )
    return {"case": case, "formulation": cfg.formulation}


def first_day(cfg: Any) -> Case:
    from sppy_isone.casefiles.folder import read_case
    from sppy_isone.sources.builtin import builtin_case

    return (read_case(Path(cfg.case)) if cfg.case else builtin_case()).day(1)


def scenario_denouement(rank: int, scenario_name: str, scenario: pyo.ConcreteModel) -> None:
    """mpi-sppy calls this on each scenario when it is done. There is nothing to add."""


def _rho_setter(scenario: pyo.ConcreteModel, **kwargs: Any) -> list[tuple[int, float]]:
    # A bundle holds its scenarios as blocks, and hedges the statuses of the first.
    names = getattr(scenario, "_ef_scenario_names", [])
    return fixed_cost_rho(scenario.component(names[0]) if len(names) > 1 else scenario)
