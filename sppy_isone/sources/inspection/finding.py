"""The result of inspecting a path."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    kind: str
    facts: tuple[str, ...]
    notes: tuple[str, ...] = ()
    """What is allowed, but may surprise."""
