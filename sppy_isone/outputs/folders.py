"""Output folders: one job at a time, and no earlier result lost unasked."""

import itertools
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sppy_isone.errors import InputError
from sppy_isone.notices import listing
from sppy_isone.outputs.locking import hold_lock
from sppy_isone.outputs.manifest import Manifest
from sppy_isone.outputs.writing import write_bytes, write_csv, write_json, write_listeners, write_text
from sppy_isone.tables.decoding import FilePath

__all__ = ["claim_output", "default_output", "write_bytes", "write_csv", "write_json", "write_text"]

_LOG_SUFFIXES = (".log", ".out", ".err", ".txt")
"""No result has these, and a batch system may put its logs in the folder before the job starts."""


def default_output(command: str, parent: FilePath = "results") -> Path:
    """Makes and returns a new folder such as `results/run-20261221-061500`."""
    stem = f"{command}-{time.strftime('%Y%m%d-%H%M%S')}"
    try:
        Path(parent).mkdir(parents=True, exist_ok=True)
        for number in itertools.count(1):
            folder = Path(parent, stem if number == 1 else f"{stem}-{number}")
            with suppress(FileExistsError):
                folder.mkdir()
                break
    except OSError as error:
        raise InputError(f"{parent}: cannot hold the results: {error.strerror}; give --out") from None
    return folder


@contextmanager
def claim_output(path: FilePath, overwrite: bool = False, resume: bool = False) -> Iterator[Path]:
    """Holds the folder `path`, and gives the folder to write to with this module's functions.

    That is `path` itself, unless an earlier result is being overwritten. Then it is a hidden folder, whose
    files replace that result when the block ends without an error. So show the user `path`.

    `resume` gives the folder that the last job wrote to, as that job left it. With `overwrite` as well, the
    job starts afresh, but what it wrote is kept for a later `resume` even if it fails.
    """
    manifest = Manifest(Path(path))
    if manifest.folder.is_file():
        raise InputError(f"{path}: this is a file, and the output needs a folder")
    is_new = not manifest.folder.exists()
    try:
        with hold_lock(manifest.home / "lock", manifest.folder):
            manifest.finish_publishing()
            replacing = _prepare(manifest, overwrite, resume)
            with _replacing(manifest, resume) if replacing else _in_place(manifest) as folder:
                yield folder
    except BaseException:
        with suppress(OSError):  # Only empty folders can go.
            manifest.home.rmdir()
            if is_new:
                manifest.folder.rmdir()
        raise


def _prepare(manifest: Manifest, overwrite: bool, resume: bool) -> bool:
    """Refuses a folder in use, and tells whether the job must write beside an earlier result."""
    found = sorted(entry.name for entry in manifest.folder.iterdir() if _may_be_result(entry))
    own = manifest.own_files()
    resuming = resume and not overwrite and (bool(own) or manifest.unfinished.exists())
    if (found or own) and not (overwrite or resuming):
        what = "earlier results" if own else "other files"
        raise InputError(
            f"{manifest.folder}: the folder holds {what} ({listing(found or own, 3)}); "
            "choose another --out, or add --overwrite"
        )
    manifest.remove_parts()
    if resuming:
        return manifest.unfinished.exists()
    shutil.rmtree(manifest.unfinished, ignore_errors=True)
    return bool(found or own)


def _may_be_result(entry: Path) -> bool:
    if entry.is_dir():
        return not entry.name.startswith(".") and any(map(_may_be_result, entry.iterdir()))
    return not entry.name.startswith(".") and entry.suffix not in _LOG_SUFFIXES


@contextmanager
def _in_place(manifest: Manifest) -> Iterator[Path]:
    inside = manifest.folder.resolve()
    recorded = set(manifest.own_files())

    def record(path: Path) -> None:
        full = path.parent.resolve() / path.name
        if full.is_relative_to(inside) and (name := full.relative_to(inside)) not in recorded:
            manifest.record(name)
            recorded.add(name)

    write_listeners.append(record)
    try:
        yield manifest.folder
    finally:
        write_listeners.remove(record)


@contextmanager
def _replacing(manifest: Manifest, resumable: bool) -> Iterator[Path]:
    manifest.unfinished.mkdir(exist_ok=True)
    try:
        yield manifest.unfinished
    except Exception:
        if not resumable:
            shutil.rmtree(manifest.unfinished, ignore_errors=True)
        raise
    if any(manifest.unfinished.iterdir()):
        manifest.publish()
    else:
        manifest.unfinished.rmdir()
