"""Having PyPSA read a network: within the size limits, quietly, and without the internet."""

import logging
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.importers.files import find_file
from sppy_isone.importers.log import ImportLog
from sppy_isone.importers.pypsa.csv_folder import are_inputs, copy_tables, note_default
from sppy_isone.tables.decoding import read_bytes, read_head

_NETCDF_MARKS = (b"\x89HDF\r\n\x1a\n", b"CDF\x01", b"CDF\x02", b"CDF\x05")


def is_csv_folder(path: Path) -> bool:
    """A case folder has a generators.csv too, but no buses.csv."""
    companions = ("network", "snapshots", "generators", "loads")
    return bool(find_file(path, "buses.csv")) and any(find_file(path, f"{name}.csv") for name in companions)


def is_netcdf(path: Path) -> bool:
    return read_head(path, 8).startswith(_NETCDF_MARKS)


def load(path: Path, log: ImportLog) -> Any:
    """The `pypsa.Network`, with its standard types and per-unit impedances worked out."""
    if not find_spec("pypsa"):
        raise InputError(f"{path}: reading PyPSA's files needs the extra: pip install 'sppy-isone[formats]'")
    with _quiet():
        import pypsa

        # Otherwise PyPSA asks GitHub for its latest version whenever it reads a network.
        with pypsa.option_context("general.allow_network_requests", False):
            try:
                network = pypsa.Network()
                attributes = {kind.list_name: kind.defaults for kind in network.components.values()}
                if path.is_dir():
                    with tempfile.TemporaryDirectory() as copy:
                        copy_tables(path, Path(copy), attributes, log)
                        network.import_from_csv_folder(copy)
                else:
                    network.import_from_netcdf(_dataset(path, attributes, log))
                network.calculate_dependent_values()
            except InputError:
                raise
            except Exception as error:  # PyPSA lets through whatever pandas or netCDF raises.
                cause = " ".join(f"{type(error).__name__}: {error}".split())[:300]
                raise InputError(
                    f"{path}: PyPSA cannot read this; it may be damaged or cut short ({cause})"
                ) from None
    return network


def _dataset(path: Path, attributes: dict[str, Any], log: ImportLog) -> Any:
    """The file's data, read from memory since the netCDF library takes some file names for addresses."""
    import netCDF4
    import xarray

    with netCDF4.Dataset("network.nc", memory=read_bytes(path)) as file:
        if "buses_i" not in file.variables:
            raise InputError(
                f"{path}: this is no PyPSA network in netCDF, as it has no buses; "
                "save one in HDF5 again with export_to_netcdf"
            )
        cells = sum(int(variable.size) for variable in file.variables.values())
        limits.require_at_most(cells, limits.MAX_CELLS, "values", path)
        dataset = xarray.open_dataset(xarray.backends.NetCDF4DataStore(file)).load()
    for table, defaults in attributes.items():
        for attribute, default in defaults["default"][are_inputs(defaults)].items():
            if (values := dataset.get(f"{table}_{attribute}")) is not None and values.dtype.kind == "f":
                names = values.isnull().to_series().loc[lambda is_missing: is_missing].index
                note_default(f"{attribute} of the {table}", default, names.get_level_values(-1), log)
    return dataset


@contextmanager
def _quiet() -> Iterator[None]:
    # With a handler in place, the logging.basicConfig that PyPSA calls leaves the user's logging alone.
    handler, logger = logging.NullHandler(), logging.getLogger("pypsa")
    level = logger.level
    logging.root.addHandler(handler)
    logger.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        logging.root.removeHandler(handler)
        logger.setLevel(level)
