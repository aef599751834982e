"""What started this process: mpiexec, srun or nothing, and which MPI library that leaves it."""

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
        if os.environ.get(size) and not (size.startswith("SLURM") and _is_typed_in_slurm_shell()):
            return int(os.environ[size]), int(os.environ.get(rank, 0))
    return 1, 0


def _is_typed_in_slurm_shell() -> bool:
    """A command typed in the shell of `srun --pty` inherits the step's size, but runs alone.

    The tasks of an `srun` that is typed there inherit the shell's variables too, but not its terminal.
    """
    is_task = os.environ.get("SLURM_TASK_PID") == str(os.getpid())
    return "SLURM_PTY_PORT" in os.environ and not is_task and _has_terminal()


def _has_terminal() -> bool:
    try:
        os.close(os.open(os.ctermid(), os.O_RDONLY))
    except OSError:
        return False
    return True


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
