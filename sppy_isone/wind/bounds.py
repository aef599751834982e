"""Range checks for the wind model's settings."""

from collections.abc import Mapping

from sppy_isone.errors import InputError


def require_within(settings: object, bounds: Mapping[str, tuple[float, float]]) -> None:
    for name, (least, most) in bounds.items():
        if not least <= getattr(settings, name) <= most:
            raise InputError(f"{name} is {getattr(settings, name):g}, but must be from {least:g} to {most:g}")
