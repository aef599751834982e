"""PySP folders of .dat files with a scenario tree, in the model of mpi-sppy's unit-commitment example."""

from pathlib import Path

from sppy_isone.importers.files import find_file
from sppy_isone.importers.log import ImportLog
from sppy_isone.importers.pysp.dat import Data, DatReader
from sppy_isone.importers.pysp.files import TREE_FILE, DatFiles, is_archive, is_tree_file
from sppy_isone.importers.pysp.system import DIMENSIONS, system_case
from sppy_isone.importers.pysp.tree import read_tree
from sppy_isone.importers.pysp.values import Values
from sppy_isone.system.case import Case


def looks_like(path: Path) -> bool:
    if path.is_dir():
        return find_file(path, TREE_FILE) is not None
    return is_tree_file(path) or is_archive(path)


def convert(path: Path, log: ImportLog) -> Case:
    files, reader = DatFiles(path), DatReader(DIMENSIONS)
    leaves = read_tree(files, log)
    nodes: dict[tuple[str, ...], Data] = {(): {}}
    scenarios = []
    for leaf in leaves.values():
        for depth, name in enumerate(leaf.files, 1):
            if leaf.files[:depth] not in nodes:
                above = nodes[leaf.files[: depth - 1]]
                nodes[leaf.files[:depth]] = reader.read(files.text(name), files.source(name), above)
        source = " with ".join((files.source(leaf.files[0]), *leaf.files[1:]))
        scenarios.append(Values(nodes[leaf.files], source))
    log.spare("files", files.unread)
    return system_case(scenarios, {name: leaf.probability for name, leaf in leaves.items()}, log)
