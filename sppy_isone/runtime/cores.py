"""How many cores a rank may use."""

import math
import os
from pathlib import Path
from typing import Any

_OWN_GROUPS = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")


def cores_for_rank(comm: Any) -> int:
    """The cores that the ranks on this node may use, divided among them; at least 1. All ranks call this."""
    own = _allowed_cores()
    allowed = [own]
    if comm is not None:
        from mpi4py import MPI

        node = comm.Split_type(MPI.COMM_TYPE_SHARED)
        allowed = node.allgather(own)
        node.Free()
    shared = min(len(set().union(*allowed)), _quota_cores())
    return max(1, min(len(own), int(shared / len(allowed))))


def _allowed_cores() -> set[int]:
    return os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else set(range(os.cpu_count() or 1))


def _quota_cores() -> float:
    """A container sees all its host's cores. Its limit is the CPU quota of a control group that holds it."""
    try:
        memberships = [line.split(":", 2) for line in _OWN_GROUPS.read_text().splitlines()]
    except OSError:
        return math.inf
    quotas = [math.inf]
    for _, controllers, path in memberships:
        group = Path(path.lstrip("/"))
        for folder in (group, *group.parents):
            if not controllers:  # Version 2 has one tree for all controllers.
                quotas.append(_ratio(_GROUPS / folder, "cpu.max"))
            elif "cpu" in controllers.split(","):
                quotas.append(_ratio(_GROUPS / "cpu" / folder, "cpu.cfs_quota_us", "cpu.cfs_period_us"))
    return min(quotas)


def _ratio(folder: Path, *names: str) -> float:
    """The quota over the period that these files hold between them. "max" and -1 stand for no quota."""
    try:
        quota, period = (int(word) for name in names for word in (folder / name).read_text().split())
    except (OSError, ValueError):
        return math.inf
    return quota / period if quota > 0 else math.inf
