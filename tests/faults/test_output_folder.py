"""A full disk, a kill and a second job, as the command meets them. tests/system has the finer cases."""

from sppy_isone.cli.main import main
from tests.faults.jobs import HOLD_MID_SOLVE, run_arguments, started_cli, summary_in
from tests.support import run_cli

FILL_DISK_BEFORE_SUMMARY = """
from sppy_isone.outputs.writing import write_listeners

def fill_disk(path):
    if path.name == "summary.json":
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

write_listeners.append(fill_disk)
"""


def visible_files(folder):
    return {path.name: path.read_bytes() for path in folder.glob("out/[!.]*")}


def test_a_full_disk_is_named_once_and_leaves_no_summary(tmp_path):
    result = run_cli(*run_arguments(tmp_path, creator=FILL_DISK_BEFORE_SUMMARY), ranks=2)
    assert result.returncode == 1
    assert result.stderr.count("File too large") == 1 and "summary.json" in result.stderr
    assert "Traceback" not in result.stderr
    assert "commitment.csv" in visible_files(tmp_path) and "summary.json" not in visible_files(tmp_path)


def test_a_job_keeps_out_a_second_and_its_death_spares_the_earlier_result(tmp_path, capsys):
    arguments = list(map(str, run_arguments(tmp_path)))
    assert main(arguments) == 0
    earlier = visible_files(tmp_path)
    with started_cli(run_arguments(tmp_path, "--overwrite", "--gap", 0, creator=HOLD_MID_SOLVE)) as job:
        holder = job.value_after("HELD")
        second_status = main([*arguments, "--overwrite"])
        job.process.kill()
    assert second_status == 2 and f"another job (process {holder} " in capsys.readouterr().err
    assert visible_files(tmp_path) == earlier and summary_in(tmp_path)["status"] == "converged"
