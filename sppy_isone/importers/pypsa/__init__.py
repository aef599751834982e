"""PyPSA networks, as a CSV folder or netCDF. The case is what a plain `Network.optimize()` solves."""

from pathlib import Path

from sppy_isone.importers.assembly import Assembly
from sppy_isone.importers.chords import with_enough_chords
from sppy_isone.importers.log import ImportLog
from sppy_isone.importers.pypsa.branches import BASE_MVA, add_lines, add_links
from sppy_isone.importers.pypsa.components import Network
from sppy_isone.importers.pypsa.generators import add_generators
from sppy_isone.importers.pypsa.loading import is_csv_folder, is_netcdf, load
from sppy_isone.importers.pypsa.stores import add_storage_units, add_stores
from sppy_isone.system.case import Case

_CHORD_TOLERANCE = 1e-5


def looks_like(path: Path) -> bool:
    return is_csv_folder(path) or is_netcdf(path)


def convert(path: Path, log: ImportLog) -> Case:
    network = Network(load(path, log), path, log)
    assembly = Assembly(network.buses.names, network.hours, network.probabilities, log)
    for demand in network.components("loads"):
        assembly.load_mw[demand.zone("bus")] -= demand["sign"] * demand["p_set"]
    for add in (add_generators, add_storage_units, add_stores, add_lines, add_links):
        add(network, assembly)
    for process in network.components("processes"):
        process.unsupported("processes")
    for name in network.binding_global_constraints():
        log.unsupported("global constraints", name)
    network.note_spare_attributes()
    return with_enough_chords(assembly.case(None, BASE_MVA), _CHORD_TOLERANCE, log)
