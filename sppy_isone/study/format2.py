"""Corrects the steps in checkpoints of formats 1 and 2, which have today's layout once they are read.

Those releases held a case's spinning reserve in real time, and numbered a creator's scenarios afresh in each
solve. A study with neither is left as it is.
"""

import math
from collections.abc import Sequence

from sppy_isone.notices import warn_input
from sppy_isone.resuming.fingerprint import is_shipped
from sppy_isone.study.experiment_plan import Study
from sppy_isone.study.real_time import evaluate_plan
from sppy_isone.study.steps import RealTimeResult, Step, Steps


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
            horizon, state = trial.horizon(step.day), kept.state_before(*places[0])
            horizon = state.starting(horizon) if state else horizon
            truths = (trial.truth_on(step.day, truth) for truth in step.truths)
            again = (evaluate_plan(horizon, case.hours_per_day, step.plan, t, study.settings) for t in truths)
            step = step.model_copy(update={"outcomes": tuple(map(_updated, step.outcomes, again))})
        kept.add(step)
    if redone := before.solves - kept.solves:
        warn_input(
            f"{redone} saved solve(s) are done again, since the release that saved them held the case's "
            "reserve in real time, or gave the creator's scenarios other numbers"
        )
    return list(kept)


def _updated(old: RealTimeResult | None, new: RealTimeResult | None) -> RealTimeResult | None:
    """The later days were planned from the old state, which a tie in the dispatch must not move."""
    if old and new and math.isclose(old.total_usd, new.total_usd, abs_tol=0.005):
        return new.model_copy(update={"final_state": old.final_state})
    return new
