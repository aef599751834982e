"""Having PyPSA read a network: within the size limits, quietly, and without the internet."""

import csv
import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.tables.decoding import read_bytes, read_head, read_text

_NETCDF_MARKS = (b"\x89HDF\r\n\x1a\n", b"CDF\x01", b"CDF\x02", b"CDF\x05")
_TABLES = (
    *("network", "snapshots", "buses", "carriers", "generators", "loads", "lines", "transformers", "links"),
    *("processes", "storage_units", "stores", "global_constraints", "line_types", "transformer_types"),
    *("investment_periods", "shunt_impedances", "shapes", "sub_networks"),
)


def is_csv_folder(path: Path) -> bool:
    """A case folder has a generators.csv too, but no buses.csv."""
    companions = ("network", "snapshots", "generators", "loads")
    return (path / "buses.csv").is_file() and any((path / f"{name}.csv").is_file() for name in companions)


def is_netcdf(path: Path) -> bool:
    return read_head(path, 8).startswith(_NETCDF_MARKS)


def load(path: Path) -> Any:
    """The `pypsa.Network`, with its standard types and per-unit impedances worked out."""
    if not find_spec("pypsa"):
        raise InputError(f"{path}: reading PyPSA's files needs the extra: pip install 'sppy-isone[formats]'")
    if path.is_dir():
        _check_csv_folder(path)
    with _quiet():
        import pypsa

        # Otherwise PyPSA asks GitHub for its latest version whenever it reads a network.
        with pypsa.option_context("general.allow_network_requests", False):
            try:
                network = pypsa.Network()
                if path.is_dir():
                    network.import_from_csv_folder(path.resolve())
                else:
                    network.import_from_netcdf(_dataset(path))
                network.calculate_dependent_values()
            except InputError:
                raise
            except Exception as error:  # PyPSA lets through whatever pandas or netCDF raises.
                cause = " ".join(f"{type(error).__name__}: {error}".split())[:300]
                raise InputError(
                    f"{path}: PyPSA cannot read this; it may be damaged or cut short ({cause})"
                ) from None
    return network


def _dataset(path: Path) -> Any:
    """From memory, since the netCDF library takes some file names for addresses."""
    import netCDF4
    import xarray

    with netCDF4.Dataset("network.nc", memory=read_bytes(path)) as file:
        if "buses_i" not in file.variables:
            raise InputError(f"{path}: this netCDF file is no PyPSA network, as it has no buses")
        cells = sum(int(variable.size) for variable in file.variables.values())
        limits.require_at_most(cells, limits.MAX_CELLS, "values", path)
        return xarray.open_dataset(xarray.backends.NetCDF4DataStore(file)).load()


def _check_csv_folder(folder: Path) -> None:
    """PyPSA fills a short row with defaults, so a file that was cut short would pass for another system."""
    files = [file for file in sorted(folder.glob("*.csv")) if file.stem.partition("-")[0] in _TABLES]
    total_bytes = sum(file.stat().st_size for file in (*files, *folder.glob("*.json")) if file.is_file())
    limits.require_at_most(total_bytes, limits.MAX_FILE_BYTES, "bytes", folder)
    shapes = {file: _shape(file) for file in files}
    limits.require_at_most(
        sum(rows * width for rows, width in shapes.values()), limits.MAX_CELLS, "cells", folder
    )
    snapshots = shapes.get(folder / "snapshots.csv", (1, 0))[0]
    for file, (rows, _) in shapes.items():
        if "-" in file.stem and not file.stem.endswith("-pw") and rows != snapshots:
            raise InputError(f"{file}: it has {rows} rows for {snapshots} snapshots")


def _shape(file: Path) -> tuple[int, int]:
    """The rows under the header, and their width."""
    field_limit = csv.field_size_limit(limits.MAX_FILE_BYTES)  # One cell may hold a country's outline.
    reader = csv.reader(io.StringIO(read_text(file)), strict=True)
    try:
        width, rows = len(next(reader, ())), 0
        for row in filter(None, reader):
            rows += 1
            if len(row) != width:
                raise InputError(
                    f"{file}, row {reader.line_num}: it has {len(row)} cells, but the header has {width}"
                )
    except csv.Error as error:
        raise InputError(f"{file}, row {reader.line_num}: {error}") from None
    finally:
        csv.field_size_limit(field_limit)
    if not width:
        raise InputError(f"{file}: the file is empty")
    return rows, width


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
