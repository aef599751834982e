"""The Pyomo model as sparse matrices, and HiGHS on those matrices."""

from pyomo.common import dependencies

# Pyomo hooks the first import of scipy to load scipy.stats and more, which takes half a second a rank and
# is not used here. Without the hook, Pyomo still loads them when it first needs scipy itself.
getattr(dependencies.DeferredImportCallbackFinder, "_callbacks", {}).pop("scipy", None)
