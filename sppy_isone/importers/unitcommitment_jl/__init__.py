"""UnitCommitment.jl's JSON (github.com/ANL-CEEESA/UnitCommitment.jl). One file is one scenario."""

from pathlib import Path

from sppy_isone.importers.files import is_unread_packing
from sppy_isone.importers.json_fields import has_keys
from sppy_isone.importers.unitcommitment_jl.scenario_files import scenario_paths
from sppy_isone.importers.unitcommitment_jl.system import convert

__all__ = ["convert", "looks_like"]


def looks_like(path: Path) -> bool:
    return any(
        has_keys(file, "Parameters", "Buses") for file in scenario_paths(path) if not is_unread_packing(file)
    )
