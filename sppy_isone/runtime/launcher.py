"""What started this process: mpiexec, srun or nothing, and which MPI library and cores that leaves it."""

import os
import sys
from typing import Any

from sppy_isone.errors import InputError

# The size and rank variables of each launcher. Slurm's come last, as an mpiexec in a job sets them too.
_LAUNCHERS = (
    ("PMI_SIZE", "PMI_RANK"),
    ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
)


def launched_size() -> int:
    """The number of ranks that the launcher says it started."""
    return _launched()[0]


def launched_rank() -> int:
    """This process's rank, by the launcher. It is known even where MPI does not work."""
    return _launched()[1]


def _launched() -> tuple[int, int]:
    for size, rank in _LAUNCHERS:
        # A command typed in the shell of `srun --pty` inherits the step's size, but runs alone.
        is_typed = size.startswith("SLURM") and "SLURM_PTY_PORT" in os.environ
        if os.environ.get(size) and not is_typed:
            return int(os.environ[size]), int(os.environ.get(rank, 0))
    return 1, 0


def connect() -> Any:
    """The communicator of all ranks, or None for a process that is alone."""
    if _mpich_package_meets_pmix():
        raise InputError(
            "this launcher (Open MPI's mpiexec, or srun with PMIx) cannot start the `mpich` package's MPI; "
            "use the mpiexec of this Python environment, or run `pip uninstall mpich` to use the system's MPI"
        )
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        if launched_size() > 1:
            raise InputError(
                f"{launched_size()} ranks were started, but no MPI library was found; "
                "install one with `pip install mpich`, or load your cluster's MPI module"
            ) from error
        # mpi-sppy falls back to one process on ImportError alone, and mpi4py raises RuntimeError.
        sys.modules["mpi4py.MPI"] = None  # type: ignore[assignment]
        return None
    if MPI.COMM_WORLD.Get_size() > 1:
        return MPI.COMM_WORLD
    if launched_size() > 1:
        raise InputError(
            f"{launched_size()} ranks were started, but each sees itself alone: mpi4py loaded "
            f"{MPI.get_vendor()[0]}, which does not work with this launcher; use that library's own "
            "mpiexec, give srun the right --mpi option, or run `pip uninstall mpich` to use the system's MPI"
        )
    return None


def _mpich_package_meets_pmix() -> bool:
    """That build has no PMIx, and aborts inside the import of mpi4py, where no message can be added."""
    if "PMIX_RANK" not in os.environ or {"PMI_SIZE", "MPI4PY_LIBMPI"} & os.environ.keys():
        return False
    from importlib.metadata import distributions

    return any(True for _ in distributions(name="mpich"))


def cores_for_rank(comm: Any) -> int:
    """The cores that the ranks on this node may use, divided among them; at least 1. All ranks call this."""
    own = _allowed_cores()
    if comm is None:
        return len(own)
    from mpi4py import MPI

    node = comm.Split_type(MPI.COMM_TYPE_SHARED)
    allowed = node.allgather(own)
    node.Free()
    return max(1, min(len(own), len(set().union(*allowed)) // len(allowed)))


def _allowed_cores() -> set[int]:
    return os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else set(range(os.cpu_count() or 1))
