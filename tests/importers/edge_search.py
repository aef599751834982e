"""Holds imports of random systems that stress the edges against their own tools.

python -m tests.importers.edge_search egret|pypsa FIRST_SEED END_SEED
"""

import logging
import math
import sys
import tempfile
import warnings
from pathlib import Path

from sppy_isone.errors import InputError, SolveError
from sppy_isone.importers.formats import read_foreign
from tests.importers import egret_systems, pypsa_networks
from tests.importers.json_support import imported, optimum, saved


def egret_pair(seed, folder):
    """Two functions, which give Egret's optimum and the imported case."""
    system = egret_systems.edge_system(seed)
    return lambda: egret_systems.egret_optimum(system), lambda: imported(folder, system).case


def pypsa_pair(seed, folder):
    """Two functions, which give PyPSA's optimum and the imported case."""
    import pypsa

    pypsa.options.general.allow_network_requests = False
    network = pypsa_networks.edge_network(pypsa, seed)
    # Only netCDF keeps every name as it is.
    is_plain = all(name.startswith("bus") for name in network.buses.index)
    (network.export_to_csv_folder if is_plain and seed % 4 else network.export_to_netcdf)(folder / "network")
    network = pypsa_networks.without_huge_limits(network)
    return lambda: pypsa_networks.optimum(network), lambda: read_foreign(folder / "network").case


def verdict(pair, seed, folder):
    theirs, ours = pair(seed, folder)
    try:
        expected = theirs()
    except Exception as error:
        return f"its own tool gives no optimum: {error!r:.80}"
    try:
        cost = optimum(saved(ours(), folder), ("lshaped", "ef")[seed % 2])
    except (InputError, SolveError) as error:
        return f"FAILS: {error}"
    return (
        "agrees"
        if math.isclose(cost, expected, rel_tol=1e-5, abs_tol=1e-4)
        else f"DIFFERS: {cost}, not {expected}"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    logging.disable(logging.CRITICAL)
    tool, first, end = sys.argv[1:]
    for number in range(int(first), int(end)):
        with tempfile.TemporaryDirectory() as scratch:
            pair = {"egret": egret_pair, "pypsa": pypsa_pair}[tool]
            print(f"seed {number}: {verdict(pair, number, Path(scratch))}", flush=True)
