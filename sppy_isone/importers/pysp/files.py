"""The .dat files of a folder, or of a tar archive, which is read in memory and never unpacked."""

import bz2
import io
import lzma
import tarfile
from pathlib import Path, PurePosixPath
from typing import Any

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.importers.files import find_file, plain_name, visible_files
from sppy_isone.tables.decoding import decode, read_bytes, read_head

TREE_FILE = "ScenarioStructure.dat"
_PACKINGS: dict[bytes, Any] = {b"\xfd7zXZ\0": lzma, b"BZh": bz2}
_MOST_MEMBERS = 5 * limits.MAX_SCENARIOS


def is_tree_file(path: Path) -> bool:
    return plain_name(path).casefold() == TREE_FILE.casefold()


def is_archive(path: Path) -> bool:
    head = read_head(path)
    return head.startswith(tuple(_PACKINGS)) or head[257:262] == b"ustar"


class DatFiles:
    def __init__(self, path: Path) -> None:
        self.path = path.parent if is_tree_file(path) else path
        self._members = None if self.path.is_dir() else _members(path)
        self._bytes_read = 0
        self.unread = dict.fromkeys(self._members or (file.name for file in visible_files(self.path, ".dat")))
        """The names of the files that the tree has not led to."""

    def source(self, name: str) -> str:
        return str(self.path / name)

    def text(self, name: str) -> str:
        if PurePosixPath(name).name != name or "\\" in name:
            raise InputError(f"{self.source(TREE_FILE)}: {name!r} is not the name of a file beside it")
        if self._members is None:
            path = find_file(self.path, name) or self.path / name
            name, data = path.name, read_bytes(path)
        elif name in self._members:
            data = self._members[name]
        else:
            raise InputError(f"{self.source(name)}: there is no such file")
        self.unread.pop(name, None)
        self._bytes_read += len(data)
        limits.require_at_most(self._bytes_read, limits.MAX_FILE_BYTES, "bytes of .dat files", self.path)
        return decode(data, self.source(name))


def _members(path: Path) -> dict[str, bytes]:
    """The files beside the archive's one scenario tree."""
    data, files = read_bytes(path), {}
    try:
        for mark, packing in _PACKINGS.items():
            if data.startswith(mark):
                with packing.open(io.BytesIO(data)) as unpacked:
                    data = unpacked.read(limits.MAX_FILE_BYTES + 1)
                limits.require_at_most(len(data), limits.MAX_FILE_BYTES, "or more bytes, unpacked,", path)
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
            for count, member in enumerate(archive, 1):
                limits.require_at_most(count, _MOST_MEMBERS, "or more files", path)
                is_plain = member.isreg() and not member.issparse() and member.name.endswith(".dat")
                if is_plain and (file := archive.extractfile(member)):
                    files[PurePosixPath(member.name)] = file.read()
    except (OSError, EOFError, lzma.LZMAError, tarfile.TarError) as error:
        raise InputError(f"{path}: the archive is damaged or cut short ({error})") from None
    folders = [name.parent for name in files if name.name == TREE_FILE]
    if len(folders) != 1:
        raise InputError(f"{path}: an archive must hold one {TREE_FILE}, but this has {len(folders)}")
    return {name.name: content for name, content in files.items() if name.parent == folders[0]}
