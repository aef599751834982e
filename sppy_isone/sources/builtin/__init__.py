"""The built-in system: a stand-in for the 8-zone test system that needs no download.

It is generated from summary figures with a fixed seed. No unit and no hour in it is a real one.
"""

from sppy_isone.sources.builtin.case import PENETRATIONS_PERCENT, builtin_case

__all__ = ["PENETRATIONS_PERCENT", "builtin_case"]
