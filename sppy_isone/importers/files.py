"""Finding another tool's files, in any letter case and gzipped or not."""

import re
from pathlib import Path

from sppy_isone.errors import InputError

_UNREAD_PACKINGS = (".bz2", ".xz", ".zip", ".zst")
_PACKING = re.compile("|".join(f"\\{suffix}$" for suffix in (".gz", *_UNREAD_PACKINGS)), re.I)


def plain_name(path: Path) -> str:
    """The file's name without a suffix of compression."""
    return _PACKING.sub("", path.name)


def visible_files(folder: Path, suffix: str = "") -> list[Path]:
    """The folder's files, or those of one type whether compressed or not, in order of name."""
    files = (file for file in folder.iterdir() if file.is_file() and not file.name.startswith("."))
    return sorted(file for file in files if plain_name(file).lower().endswith(suffix))


def is_unread_packing(path: Path) -> bool:
    return path.suffix.lower() in _UNREAD_PACKINGS


def readable(path: Path) -> Path:
    """The path, unless it is compressed in a way that is not read."""
    if is_unread_packing(path):
        raise InputError(f"{path}: a file compressed as {path.suffix} is not read; unpack it, or use gzip")
    return path


def find_file(folder: Path, relative: str) -> Path | None:
    """The file at a relative path with either kind of slash. A plain file wins over a compressed one."""
    found = (follow(folder, relative + suffix) for suffix in ("", ".gz", *_UNREAD_PACKINGS))
    return next((readable(path) for path in found if path and path.is_file()), None)


def follow(path: Path, relative: str) -> Path | None:
    """Whatever is at the relative path, in any letter case."""
    try:
        for part in filter(None, relative.replace("\\", "/").split("/")):
            if (path / part).exists():
                path /= part
            else:
                path = min(entry for entry in path.iterdir() if entry.name.casefold() == part.casefold())
    except (OSError, ValueError):
        return None
    return path
