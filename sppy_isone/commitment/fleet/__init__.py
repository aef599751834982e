"""A start for large fleets: Dantzig-Wolfe decomposition by unit.

With hundreds of units, the master's LP is slow, and their ramps tie the whole day into one weak cut. But at
given prices each unit plans its day alone, and few of them are in doubt at the right prices.
"""
