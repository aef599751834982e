"""Reads the checkpoints of release 0.1.0, which have format 1. The lists here are frozen.

That release hashed each dataclass as the list of its fields' values. A field added since is left out while
it is at its default. Otherwise it is hashed too, so that the study is refused as a different one.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sppy_isone.commitment.settings import Settings
from sppy_isone.operation.simulator import Simulator
from sppy_isone.resuming.fingerprint import (
    CREATOR_CODE,
    SOLVING_LIBRARIES,
    Fingerprint,
    changed_fields,
    creator_source,
    is_shipped,
    versions,
)
from sppy_isone.study.experiment_plan import Study, case_parts
from sppy_isone.study.format2 import step_from
from sppy_isone.study.steps import Outcome, Step, Steps, outcome_of
from sppy_isone.system.case import Case, Scenario
from sppy_isone.system.equipment import DemandBid, Generator, Line
from sppy_isone.system.state import State
from sppy_isone.twostage.settings import Hedging, Risk

_FIELDS = {
    Case: "name zones hours_per_day base_mva penalty_usd_per_mwh cost_segments generators lines scenarios "
    "description wind_penetration_percent stand_in hard_balance free_units_on spinning_reserve_mw "
    "demand_bids",
    Scenario: "name probability load_mw wind_mw curtailable_mw",
    Generator: "name zone fuel p_min_mw p_max_mw min_up_h min_down_h ramp_up_mw ramp_down_mw startup_ramp_mw "
    "shutdown_ramp_mw hot_start_usd cold_start_usd cold_after_h shutdown_usd no_load_usd_per_h a_usd_per_mwh "
    "b_usd_per_mw2h initial_h initial_mw must_run cost_points start_costs",
    Line: "name from_zone to_zone reactance_pu limit_mw",
    DemandBid: "zone hour mw usd_per_mwh",
    Settings: "method gap time_limit_s max_iterations solver creator formulation threads verbose merit_order "
    "risk hedging",
    Hedging: "fixing spokes bundle_size rho_rule rho_scale proximal",
    Risk: "weight level",
}
_DESIGN_KEYS = {
    *("reserves_mw", "days", "cvar_level", "frontier_weights", "hold_out", "keep", "block_days"),
    *("confidence", "gap_batches", "gap_batch_size", "seed"),
}
_SHIPPED_CREATORS = ("86ced630317f399a", "88cfc2d2e0d27580")
"""The digests of that release's scuc.py and expected.py."""


def fingerprints(header: Mapping[str, str], study: Study) -> tuple[Fingerprint, Fingerprint]:
    """The saved fingerprint, and the one that release 0.1.0 would give `study`."""
    design, creator = study.design, study.settings.creator
    parts = case_parts(study) | _fields(study.settings)
    parts |= design.model_dump(include=_DESIGN_KEYS) | design.model_dump(exclude_defaults=True)
    del parts["verbose"]
    parts[CREATOR_CODE] = creator_source(creator) or None
    inputs = {name: digest(value) for name, value in parts.items() if value is not None}
    if is_shipped(creator) and header.get(CREATOR_CODE) in _SHIPPED_CREATORS:
        # That release hashed the creator's name as it was spelled, which may have been a path.
        inputs |= {name: header[name] for name in (CREATOR_CODE, "creator") if name in header}
    software = {f"the version of {name}": digest(versions()[name]) for name in SOLVING_LIBRARIES}
    saved = Fingerprint(
        {name: value for name, value in header.items() if name not in software},
        {name: value for name, value in header.items() if name in software},
    )
    return saved, Fingerprint(inputs, software)


def parse_step(content: bytes) -> Step:
    """Its spilled wind, total and final state are still the release's: see `corrected`."""
    saved = json.loads(content)
    for outcome in filter(None, saved["outcomes"]):
        outcome["surplus_mwh"] = outcome["spilled_mwh"]
        outcome["final_state"] = {"columns": [("generators", "output_mw", outcome.pop("last_hour_mw"))]}
    return step_from(saved)


def corrected(saved: Sequence[Step], study: Study) -> list[Step]:
    """Release 0.1.0 saved the surplus as spilled wind, and left out the costs that a creator adds.

    Where that can matter, the saved plan is dispatched again. No commitment is solved again. Of the final
    state it saved only the units' outputs; the rest follows from the plans.
    """
    trials, done = {trial.key: trial for trial in study.trials}, Steps()

    def corrected_outcome(step: Step, place: int, old: Outcome | None) -> Outcome | None:
        if not (old and step.plan):
            return old
        trial = trials[step.trial]
        day = trial.horizon(step.day, done.state_before(trial, step.reserve_mw, step.day, place))
        truth = trial.truth_on(step.day, place)
        ((_, _, last_mw),) = old.final_state.columns
        final_state = State.after(day, step.plan.commitment, {"output_mw": np.array(last_mw)[:, None]})
        can_curtail = truth.curtailable_mw is not None and truth.curtailable_mw.any()
        new: Outcome | None = old
        if old.totals.mwh["surplus_mwh"] or can_curtail or not is_shipped(study.settings.creator):
            new = outcome_of(Simulator(day.hours, study.settings), day, step.plan, truth)
        # The later days were planned from the saved state, which a tie in the dispatch must not move.
        return new and new.model_copy(update={"final_state": final_state})

    for step in saved:
        outcomes = (corrected_outcome(step, *pair) for pair in zip(step.truths, step.outcomes, strict=False))
        done.add(step.model_copy(update={"outcomes": tuple(outcomes)}))
    return list(done)


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, default=_plain).encode()).hexdigest()[:16]


def _plain(value: object) -> object:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else list(_fields(value).values())


def _fields(instance: Any) -> dict[str, object]:
    names = next(names.split() for kind, names in _FIELDS.items() if isinstance(instance, kind))
    # In a list, so that a newer field counts even where its value is None.
    newer = {name: [value] for name, value in changed_fields(instance).items() if name not in names}
    return {name: getattr(instance, name) for name in names} | newer
