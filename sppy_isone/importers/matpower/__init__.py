"""MATPOWER case files, as one hour of its DC optimal power flow."""

import re
from pathlib import Path

from sppy_isone.importers.assembly import Assembly
from sppy_isone.importers.chords import with_enough_chords
from sppy_isone.importers.log import ImportLog
from sppy_isone.importers.matpower.generators import add_generators
from sppy_isone.importers.matpower.network import add_branches, add_dc_lines, read_buses
from sppy_isone.importers.matpower.parsing import CaseFile
from sppy_isone.system.case import Case
from sppy_isone.tables.decoding import read_head

_MARK = re.compile(rb"^[ \t]*(\w+\.)?(baseMVA[ \t]*=|bus[ \t]*=[ \t]*\[)|^[ \t]*function[ \t]+mpc\b", re.M)
_CHORD_TOLERANCE = 1e-4
_EXTENSIONS = {
    "A": "the user's own constraints",
    "N": "the user's own costs",
    "if": "interface limits",
    "reserves": "zonal reserves",
    "softlims": "soft limits",
    "userfcn": "callback functions",
}


def looks_like(path: Path) -> bool:
    return bool(_MARK.search(read_head(path)))


def convert(path: Path, log: ImportLog) -> Case:
    file = CaseFile(path)
    for line in file.code_lines:
        log.unsupported("MATLAB statements, which are never run", f"line {line}")
    for field, meaning in _EXTENSIONS.items():
        if file.struct and file.has(field):
            log.unsupported(f"{meaning} (mpc.{field})")
    base_mva, buses = file.number("baseMVA"), read_buses(file, log)
    assembly = Assembly(list(buses.load_mw), 1, {"base": 1.0}, log)
    for bus, load_mw in buses.load_mw.items():
        assembly.load_mw[bus] += load_mw
    add_generators(file, buses, assembly)
    add_branches(file, buses, base_mva, assembly)
    add_dc_lines(file, buses, assembly)
    log.spare("variables", file.spare)
    log.assumed("this is one hour of MATPOWER's DC optimal power flow, with every unit in service on")
    return with_enough_chords(assembly.case(None, base_mva), _CHORD_TOLERANCE, log)
