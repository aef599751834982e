"""PySP's scenario tree: each scenario's probability, and the files that hold its data."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.importers.log import ImportLog
from sppy_isone.importers.pysp.dat import DatReader
from sppy_isone.importers.pysp.files import TREE_FILE, DatFiles
from sppy_isone.importers.pysp.values import Values

_DIMENSIONS = {"NodeStage": 1, "ConditionalProbability": 1, "ScenarioLeafNode": 1, "ScenarioBasedData": 0}
_FOLLOW_FROM_STATUSES = ("UnitStart", "UnitStop", "StartupIndicator", "StartupCost", "ShutdownCost")
_ROUNDING = 1e-3
_MOST_STAGES = 100


@dataclass(frozen=True)
class Leaf:
    probability: float
    files: tuple[str, ...]
    """The files from the root down. A later file's values replace an earlier one's."""


def read_tree(files: DatFiles, log: ImportLog) -> dict[str, Leaf]:
    source = files.source(TREE_FILE)
    tree = Values(DatReader(_DIMENSIONS).read(files.text(TREE_FILE), source), source)
    for name in ("Scenarios", "Stages"):
        if not tree.members(name):
            raise tree.error(name, (), "is missing or empty")
    limits.require_at_most(len(tree.members("Scenarios")), limits.MAX_SCENARIOS, "scenarios", source)
    _check_stages(tree, log)
    parents = {
        child: node[0]
        for node, children in tree.data.get("Children", {}).items()
        if node
        for child in children
    }
    is_by_scenario, leaves = tree.flag("ScenarioBasedData", default=True), {}
    for scenario in tree.members("Scenarios"):
        nodes = _path_to(tree.word("ScenarioLeafNode", scenario), parents, source)
        if len(nodes) > 2:
            log.unsupported("a scenario tree of more than two stages")
        probability = math.prod(tree.number("ConditionalProbability", node) for node in nodes)
        leaves[scenario] = Leaf(
            probability, tuple(f"{n}.dat" for n in ([scenario] if is_by_scenario else nodes))
        )
    total = math.fsum(leaf.probability for leaf in leaves.values())
    if abs(total - 1) > _ROUNDING:
        raise InputError(f"{source}: the scenarios' probabilities sum to {total:.10g}, not 1")
    if abs(total - 1) > 1e-9:
        log.assumed(f"the probabilities sum to {total:.10g}, and were scaled to sum to 1")
    return {scenario: Leaf(leaf.probability / total, leaf.files) for scenario, leaf in leaves.items()}


def _path_to(leaf: str, parents: Mapping[str, str], source: str) -> list[str]:
    nodes = [leaf]
    while nodes[-1] in parents:
        nodes.append(parents[nodes[-1]])
        if len(nodes) > _MOST_STAGES:
            raise InputError(f"{source}: the Children above node {leaf!r} form a loop, or are over 100 deep")
    return nodes[::-1]


def _check_stages(tree: Values, log: ImportLog) -> None:
    """Every status, and nothing else, must be decided before the scenario is known."""
    words = tree.members("StageVariables", tree.members("Stages")[0])
    if not words or len(tree.members("Scenarios")) == 1:
        return
    variables = re.findall(r"(\w+)(?: \[([^]]*)\])?", " ".join(words))
    if not any(name == "UnitOn" and not index.strip("* ") for name, index in variables):
        log.unsupported("a first stage that does not hold every UnitOn")
    for name, _ in variables:
        if name not in ("UnitOn", *_FOLLOW_FROM_STATUSES):
            log.unsupported("first-stage variables other than statuses", name)
