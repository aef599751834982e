"""Copies an RTS-GMLC case, with its combustion turbines marked fast-start.

python runs/fast_start_case.py CASE OUT
"""

import sys
from dataclasses import replace

from sppy_isone import read_case, write_case

if __name__ == "__main__":
    case = read_case(sys.argv[1])
    units = tuple(replace(unit, fast_start="_CT_" in unit.name) for unit in case.generators)
    write_case(replace(case, generators=units), sys.argv[2])
