"""Settings of the wind model, each with the range that it must lie in."""

from dataclasses import dataclass, field, fields
from typing import Any

from sppy_isone.errors import InputError


def within(least: float, most: float, default: float) -> Any:
    return field(default=default, metadata={"bounds": (least, most)})


@dataclass(frozen=True)
class Bounded:
    @classmethod
    def bounds(cls) -> dict[str, tuple[float, float]]:
        return {own.name: own.metadata["bounds"] for own in fields(cls)}

    def __post_init__(self) -> None:
        for name, (least, most) in self.bounds().items():
            if not least <= (value := getattr(self, name)) <= most:
                raise InputError(f"{name} is {value:g}, but must be from {least:g} to {most:g}")
