"""The Pyomo model as sparse matrices, and HiGHS on those matrices."""

import importlib
import sys
from types import ModuleType


def _import_pyomo_beside_scipy() -> None:
    """Once scipy is loaded, Pyomo imports scipy.stats and more: about a second a rank, for nothing.

    Empty modules stand in for them meanwhile. scipy still loads the real ones when they are first used.
    """
    importlib.import_module("scipy.sparse")
    unwanted = [
        name for name in ("scipy.stats", "scipy.integrate", "scipy.spatial") if name not in sys.modules
    ]
    sys.modules.update({name: ModuleType(name) for name in unwanted})
    try:
        bool(importlib.import_module("pyomo.common.dependencies").scipy_available)
    finally:
        for name in unwanted:
            del sys.modules[name]


_import_pyomo_beside_scipy()
