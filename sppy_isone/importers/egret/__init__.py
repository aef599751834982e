"""Egret's JSON (github.com/grid-parity-exchange/Egret), as its default unit-commitment model reads it."""

from pathlib import Path

from sppy_isone.importers.egret.system import convert
from sppy_isone.importers.json_fields import has_keys

__all__ = ["convert", "looks_like"]


def looks_like(path: Path) -> bool:
    return has_keys(path, "elements", "system")
