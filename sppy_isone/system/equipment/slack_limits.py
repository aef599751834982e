"""Limits on a zone's shed load and surplus, which otherwise have none."""

from dataclasses import dataclass
from typing import Annotated

from sppy_isone.system.kind import Column, Kind


@dataclass(frozen=True, kw_only=True)
class SlackLimit:
    name: Annotated[str, Column("One of `zones`. A zone with no row has no limits.", refers_to="zones")]
    max_shed_mw: Annotated[
        float, Column("Most load shed there.", least=0, varies_by="scenario", is_input=True)
    ]
    max_surplus_mw: Annotated[
        float, Column("Most surplus there.", least=0, varies_by="scenario", is_input=True)
    ]


SLACK_LIMITS = Kind("slack_limits", "slack limit", SlackLimit)
