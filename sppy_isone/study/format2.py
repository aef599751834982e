"""Reads the steps of formats 2 and 3, and corrects those of formats 1 and 2.

The releases of formats 1 and 2 held a case's spinning reserve in real time, and numbered a creator's
scenarios afresh in each solve. A study with neither is left as it is.
"""

import json
import math
from collections.abc import Sequence
from typing import Any

from sppy_isone.notices import warn_input
from sppy_isone.operation.simulator import Simulator
from sppy_isone.operation.totals import Totals
from sppy_isone.resuming.fingerprint import is_shipped
from sppy_isone.study.experiment_plan import Study
from sppy_isone.study.steps import COST_KINDS, Outcome, Step, Steps, outcome_of


def parse_step(content: bytes) -> Step:
    return step_from(json.loads(content))


def step_from(saved: dict[str, Any]) -> Step:
    """Up to format 3, an outcome had only the totals that the tables show, as fields of its own."""

    def outcome(old: dict[str, Any]) -> Outcome:
        usd = {name: old.get(name, 0.0) for name in (*COST_KINDS, "bid_value_usd", "other_usd")}
        mwh = {name: old.get(name, 0.0) for name in ("shed_mwh", "surplus_mwh", "curtailed_plant_mwh")}
        totals = Totals(usd, mwh | {"spilled_wind_mwh": old["spilled_mwh"]}, {}, ())
        return Outcome(totals=totals, final_state=old["final_state"])

    return Step.model_validate(saved | {"outcomes": [old and outcome(old) for old in saved["outcomes"]]})


def corrected(saved: Sequence[Step], study: Study) -> list[Step]:
    """The steps with their plans dispatched again, less those that were planned for another problem."""
    has_creator, before, kept = not is_shipped(study.settings.creator), Steps(saved), Steps()
    owners = {trial.key: (own.case, trial) for own in study.experiments for trial in own.trials}
    for step in saved:
        case, trial = owners[step.trial]
        if not (has_creator or any(case.spinning_reserve_mw)):
            kept.add(step)
            continue
        places = [(trial, step.reserve_mw, step.day, truth) for truth in step.truths or (0,)]
        is_renumbered = has_creator and trial.case.names("scenarios") != case.names("scenarios")
        if is_renumbered or any(trial.case.spinning_reserve_mw) != any(case.spinning_reserve_mw):
            continue
        if step.day > 1 and not all(
            kept.find(trial, step.reserve_mw, step.day - 1, place[-1])
            and kept.state_before(*place) == before.state_before(*place)
            for place in places
        ):
            continue
        if step.plan:
            horizon = trial.horizon(step.day, kept.state_before(*places[0]))
            simulator = Simulator(case.steps_per_plan, study.settings)
            truths = (trial.truth_on(step.day, truth) for truth in step.truths)
            again = (outcome_of(simulator, horizon, step.plan, truth) for truth in truths)
            step = step.model_copy(update={"outcomes": tuple(map(_updated, step.outcomes, again))})
        kept.add(step)
    if redone := before.solves - kept.solves:
        warn_input(
            f"{redone} saved solve(s) are done again, since the release that saved them held the case's "
            "reserve in real time, or gave the creator's scenarios other numbers"
        )
    return list(kept)


def _updated(old: Outcome | None, new: Outcome | None) -> Outcome | None:
    """The later days were planned from the old state, which a tie in the dispatch must not move."""
    if old and new and math.isclose(old.totals.total_usd, new.totals.total_usd, abs_tol=0.005):
        return new.model_copy(update={"final_state": old.final_state})
    return new
