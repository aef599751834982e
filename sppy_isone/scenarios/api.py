"""The `scenarios` command from Python."""

from dataclasses import astuple, fields

import pandas as pd

from sppy_isone import limits
from sppy_isone.casefiles.folder import checked_case
from sppy_isone.scenarios.from_history import DEFAULT_COUNT, spread_forecast
from sppy_isone.scenarios.scores import DEFAULT_DAYS, Score, past_scores
from sppy_isone.system.case import Case
from sppy_isone.system.history import Date
from sppy_isone.system.rules import Place
from sppy_isone.tables.decoding import FilePath


def make_scenarios(
    case: Case | FilePath, date: Date, *, count: int = DEFAULT_COUNT, look_ahead_h: int = 0
) -> Case:
    """That date of a case with a history, its forecast spread by the errors of earlier days."""
    return spread_forecast(checked_case(case), date, count, look_ahead_h).in_whole_days()


def score_scenarios(
    case: Case | FilePath, date: Date, *, count: int = DEFAULT_COUNT, days: int = DEFAULT_DAYS
) -> pd.DataFrame:
    """The coverage and the energy score that such scenarios had on the last `days` days before `date`."""
    Place("scenarios").count("days", days, limits.MAX_HOURS)
    scores = past_scores(checked_case(case), date, count, days)
    return pd.DataFrame(map(astuple, scores), columns=[field.name for field in fields(Score)])
