"""Runs mpi-sppy's PH: on its own, or as the hub of a Lagrangian and an incumbent spoke."""

import contextlib
import io
import logging
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from sppy_isone.runtime.ranks import Ranks, usable_ranks
from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.hedging.extensions import Controller, Finished, SolveLimits
from sppy_isone.twostage.hedging.nonant_models import NonantModels
from sppy_isone.twostage.hedging.steering import Iterate
from sppy_isone.twostage.incumbent import Incumbent
from sppy_isone.twostage.mpi_sppy import import_mpisppy

mpisppy = import_mpisppy()
from mpisppy.cylinders.hub import PHHub  # noqa: E402
from mpisppy.cylinders.lagrangian_bounder import LagrangianOuterBound  # noqa: E402
from mpisppy.cylinders.xhatshufflelooper_bounder import XhatShuffleInnerBound  # noqa: E402
from mpisppy.opt.ph import PH  # noqa: E402
from mpisppy.phbase import PHBase  # noqa: E402
from mpisppy.spin_the_wheel import WheelSpinner  # noqa: E402
from mpisppy.utils.xhat_eval import Xhat_Eval  # noqa: E402


class _PH(PH):
    def ph_main(self, finalize: bool = False) -> None:
        with contextlib.suppress(Finished):
            super().ph_main(finalize=False)

    def post_loops(self, extensions: Any = None) -> None:
        """Its closing objective needs a solution in every subproblem, and nothing here uses it."""

    def attach_PH_to_objective(self, *_: Any) -> None:
        """The subproblems add the weights and the proximal term to their matrices."""

    def _prox_is_quadratic(self) -> bool:
        return False


def hedge(source: NonantModels, ranks: Ranks, incumbent: Incumbent) -> Iterate | None:
    """Returns the last iterate. `ranks` must number no more than `usable_ranks` allows."""
    limits = {"source": source, "incumbent": incumbent, "cores": ranks.cores}
    arguments = source.arguments(Controller, stdout=sys.stdout, **limits)
    # Without an MPI library, mpi-sppy's stand-in for the world is this process alone.
    comm = ranks.comm or getattr(mpisppy.MPI, "COMM_SELF", mpisppy.MPI.COMM_WORLD)
    with _quiet(source.settings.verbose):
        hedging = _PH(**arguments, mpicomm=comm)
        hedging.ph_main()
    ranks.on_each(lambda: _raise_failure(hedging))
    controller: Controller = hedging.extobject
    return controller.last


def _raise_failure(optimiser: Any) -> None:
    for model in optimiser.local_scenarios.values():
        if failure := model._solver_plugin.failure:
            raise failure


def wheel_layout(ranks: int, subproblems: int) -> tuple[int, int]:
    """How many cylinders, and how many ranks each: mpi-sppy needs an equal number for all of them."""
    cylinders = min(ranks, 3)
    return cylinders, usable_ranks(ranks // cylinders, subproblems)


def hedge_with_spokes(
    source: NonantModels, ranks: Ranks, incumbent: Incumbent
) -> tuple[float, Floats | None]:
    """Returns the final bound on the hub's ranks, and the incumbent spoke's best decisions on its own."""
    limits = {"source": source, "incumbent": incumbent, "cores": ranks.cores}
    hub_arguments = source.arguments(Controller, stdout=sys.stdout, **limits)
    hub = {"hub_class": PHHub, "opt_class": _PH, "opt_kwargs": hub_arguments}
    spokes = [
        {"spoke_class": spoke, "opt_class": optimiser, "opt_kwargs": source.arguments(SolveLimits, **limits)}
        for spoke, optimiser in ((LagrangianOuterBound, PHBase), (XhatShuffleInnerBound, Xhat_Eval))
    ]
    wheel = WheelSpinner(hub, spokes[: wheel_layout(ranks.size, len(source.names))[0] - 1])
    with _quiet(source.settings.verbose):
        wheel.spin(comm_world=ranks.comm)
    ranks.on_each(lambda: _raise_failure(wheel.spcomm.opt))
    if wheel.strata_rank == 0:
        return wheel.BestOuterBound, None
    opt = wheel.spcomm.opt
    if not (isinstance(opt, Xhat_Eval) and opt.first_stage_solution_available):
        return -np.inf, None
    return -np.inf, np.array(
        [variable.value for variable in next(iter(opt.local_scenarios.values())).nonants.values()]
    )


@contextlib.contextmanager
def _quiet(verbose: bool) -> Iterator[None]:
    """mpi-sppy prints and logs its every step, with no option to stop it."""
    if verbose:
        yield
        return
    logger = logging.getLogger("mpisppy.cylinders.Hub")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            yield
    finally:
        logger.disabled = was_disabled
