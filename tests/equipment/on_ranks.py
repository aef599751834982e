"""Several solves under one `mpiexec`, since starting the ranks takes longer than these solves do."""

import json

from sppy_isone import write_case
from tests.support import run_python

SCRIPT = """
import json, pathlib, sys
from mpi4py import MPI
from sppy_isone import Settings, compare_plans

folder, summaries = pathlib.Path(sys.argv[1]), []
for number, settings in enumerate(json.loads(sys.argv[2])):
    result = compare_plans(folder / str(number), reserves_mw=[], settings=Settings(**settings))
    summaries.append(result.summary)
if MPI.COMM_WORLD.rank == 0:
    (folder / "summaries.json").write_text(json.dumps(summaries))
"""


def summaries_on_ranks(folder, ranks, solves):
    """The summary of each solve, which is a case and the keywords of its `Settings`."""
    for number, (case, _) in enumerate(solves):
        write_case(case, folder / str(number))
    done = run_python("-c", SCRIPT, folder, json.dumps([settings for _, settings in solves]), ranks=ranks)
    assert done.returncode == 0, done.stderr
    return json.loads((folder / "summaries.json").read_text())
