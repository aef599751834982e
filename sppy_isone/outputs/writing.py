"""Writing files so that each is whole or absent, whatever happens to the disk or the process."""

import csv
import gzip
import io
import json
import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from sppy_isone.tables.decoding import FilePath
from sppy_isone.tables.spelling import guard_formula

PART_SUFFIX = ".sppy-part"
"""The end of the hidden name that a file has until it is whole."""

write_listeners: list[Callable[[Path], None]] = []
"""The functions that are told of a file before it is written, so that an output folder knows its own."""


def announce(path: Path) -> None:
    """Makes a file that is about to be written one of its output folder's own."""
    for listener in write_listeners:
        listener(path)


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Replaces no file until all are on the disk, then does so in the order given. Makes missing folders."""
    parts = {path: path.with_name(f".{os.urandom(6).hex()}{PART_SUFFIX}") for path in contents}
    try:
        for path, data in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            announce(path)
            with open(parts[path], "xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())  # Network file systems report a full disk only now.
        for path, part in parts.items():
            os.replace(part, path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        for part in filter(os.path.exists, parts.values()):
            part.unlink()


def write_bytes(path: FilePath, data: bytes) -> None:
    write_files({Path(path): data})


def write_text(path: FilePath, text: str) -> None:
    write_bytes(path, text.encode())


def write_json(path: FilePath, content: object) -> None:
    """Takes numpy values too. JSON has no NaN or infinity, so they become null."""
    write_text(path, json.dumps(_plain(content), indent=2, ensure_ascii=False) + "\n")


def write_csv(path: FilePath, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Gzipped if the name ends in `.gz`. None is an empty cell. Equal rows give equal bytes."""
    data = csv_bytes(header, rows)
    write_bytes(path, gzip.compress(data, 6, mtime=0) if Path(path).suffix == ".gz" else data)


def csv_bytes(header: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(guard_formula, header))
    writer.writerows([guard_formula(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return text.getvalue().encode()


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return os.fspath(value) if isinstance(value, Path) else value
