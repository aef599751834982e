import errno
import fcntl
import json
import signal
import subprocess
from contextlib import contextmanager

import numpy as np
import pytest

from sppy_isone.errors import InputError
from sppy_isone.notices import InputWarning
from sppy_isone.outputs.folders import claim_output, default_output, write_json, write_text
from tests.support import python_command, run_python

EARLIER = {"deterministic/0/commitment.csv": "old", "commitment.csv": "old", "summary.json": "old"}
NEW = {"commitment.csv": "new", "progress.csv": "new", "summary.json": "new"}
JOB = """
import os, resource, signal, sys
from sppy_isone.outputs.folders import claim_output, write_text
{before}
with claim_output(sys.argv[1], overwrite=True) as folder:
    write_text(folder / "commitment.csv", "new")
    {midway}
    write_text(folder / "progress.csv", "new")
    write_text(folder / "summary.json", "new")
"""


def write(path, files, **options):
    with claim_output(path, **options) as folder:
        for name, text in files.items():
            write_text(folder / name, text)


def files_in(path):
    files = {file.relative_to(path).as_posix(): file for file in path.rglob("*") if file.is_file()}
    return {name: file.read_text() for name, file in files.items() if not name.startswith(".sppy-isone/")}


@contextmanager
def job_paused_midway(path):
    """Kills the job on leaving."""
    script = JOB.format(before="", midway="print(flush=True); input()")
    with subprocess.Popen(python_command("-c", script, path), stdin=-1, stdout=-1) as job:
        try:
            assert job.stdout.readline() == b"\n"
            yield job
        finally:
            job.kill()


def test_an_empty_folder_or_one_with_only_logs_is_used(tmp_path):
    (tmp_path / "slurm-12.out").write_text("log")
    write(tmp_path, NEW)
    assert files_in(tmp_path) == NEW | {"slurm-12.out": "log"}


def test_earlier_results_and_other_files_are_not_overwritten_unasked(tmp_path):
    write(tmp_path / "ours", EARLIER)
    with pytest.raises(InputError, match=r"holds earlier results.*--overwrite"):
        write(tmp_path / "ours", NEW)
    assert files_in(tmp_path / "ours") == EARLIER
    with pytest.raises(InputError, match="holds other files"):
        write(tmp_path, NEW, resume=True)
    with pytest.raises(InputError, match="this is a file"):
        write(tmp_path / "ours/summary.json", NEW)
    with pytest.raises(InputError, match="cannot be used as the output folder"):
        write(tmp_path / "ours/summary.json/below", NEW)


def test_overwriting_drops_stale_files_and_keeps_the_users(tmp_path):
    with claim_output(tmp_path) as folder:
        for name, text in EARLIER.items():
            write_text(folder / name, text)
        (tmp_path / "notes.csv").write_text("mine")
    (tmp_path / "progress.csv").write_text("mine too")
    with pytest.warns(InputWarning, match="kept as progress.csv.kept-1"):
        write(tmp_path, NEW, overwrite=True)
    users = {"notes.csv": "mine", "progress.csv.kept-1": "mine too"}
    assert files_in(tmp_path) == NEW | users
    assert not (tmp_path / "deterministic").exists()
    write(tmp_path, EARLIER, overwrite=True)
    assert files_in(tmp_path) == EARLIER | users


def test_a_failed_job_leaves_the_earlier_result_and_no_empty_folder(tmp_path):
    write(tmp_path / "used", EARLIER)
    with pytest.raises(RuntimeError), claim_output(tmp_path / "used", overwrite=True) as folder:
        write_text(folder / "commitment.csv", "new")
        raise RuntimeError
    with pytest.raises(RuntimeError), claim_output(tmp_path / "fresh"):
        raise RuntimeError
    assert files_in(tmp_path / "used") == EARLIER
    assert not (tmp_path / "fresh").exists()


def test_a_live_job_holds_its_folder_and_a_killed_one_does_not(tmp_path):
    write(tmp_path, EARLIER)
    with (
        job_paused_midway(tmp_path) as job,
        pytest.raises(InputError, match=f"another job .process {job.pid}"),
    ):
        write(tmp_path, NEW, overwrite=True)
    assert files_in(tmp_path) == EARLIER
    write(tmp_path, {"summary.json": "third"}, overwrite=True)
    assert files_in(tmp_path) == {"summary.json": "third"}


@pytest.mark.parametrize("earlier", [{}, EARLIER], ids=["fresh", "overwriting"])
def test_resume_continues_from_what_a_killed_job_wrote(tmp_path, earlier):
    write(tmp_path, earlier)
    with job_paused_midway(tmp_path):
        pass
    with claim_output(tmp_path, resume=True) as folder:
        assert files_in(folder) == {"commitment.csv": "new"}
        write_text(folder / "summary.json", "new")
    assert files_in(tmp_path) == {"commitment.csv": "new", "summary.json": "new"}


@pytest.mark.parametrize("earlier", [{}, EARLIER], ids=["fresh", "overwriting"])
def test_a_full_disk_leaves_no_half_written_file(tmp_path, earlier):
    write(tmp_path, earlier)
    script = JOB.format(
        before="resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))",
        midway="write_text(folder / 'summary.json', 'x' * 5000)",
    )
    result = run_python("-c", script, tmp_path)
    assert "File too large" in result.stderr and "summary.json'" in result.stderr
    assert files_in(tmp_path) == (earlier or {"commitment.csv": "new"})


KILL_AT_RENAME = """
renames, replace = 0, os.replace
def replace_or_die(*paths):
    global renames
    renames += 1
    if renames == {}:
        os.kill(os.getpid(), signal.SIGKILL)
    replace(*paths)
os.replace = replace_or_die
"""


@pytest.mark.parametrize("rename", range(3, 8))
def test_a_kill_at_any_step_leaves_one_whole_result_and_never_a_mixture(tmp_path, rename):
    write(tmp_path, EARLIER)
    result = run_python("-c", JOB.format(before=KILL_AT_RENAME.format(rename), midway=""), tmp_path)
    assert result.returncode == -signal.SIGKILL
    assert files_in(tmp_path) == EARLIER or "summary.json" not in files_in(tmp_path)
    with pytest.raises(InputError, match="earlier results"):
        write(tmp_path, {})
    assert files_in(tmp_path) == (EARLIER if rename == 3 else NEW)


def test_the_next_job_clears_a_file_that_a_kill_caught_half_written(tmp_path):
    run_python("-c", JOB.format(before=KILL_AT_RENAME.format(3), midway=""), tmp_path)
    assert len(files_in(tmp_path)) == 3 and "summary.json" not in files_in(tmp_path)
    write(tmp_path, NEW, overwrite=True)
    assert files_in(tmp_path) == NEW


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_works_with_a_warning(tmp_path, monkeypatch, code):
    def unsupported(*_):
        raise OSError(code, "no locks here")

    monkeypatch.setattr(fcntl, "flock", unsupported)
    with pytest.warns(InputWarning, match="no locks"):
        write(tmp_path, NEW)
    assert files_in(tmp_path) == NEW


def test_default_folders_differ_within_one_second(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("time.strftime", lambda _: "20260102-030405")
    folders = [default_output("run").as_posix() for _ in range(2)]
    assert folders == ["results/run-20260102-030405", "results/run-20260102-030405-2"]


def test_json_takes_numpy_values_and_holds_no_nan(tmp_path):
    write_json(tmp_path / "s.json", {"gap": np.float64("inf"), "on": np.array([1, 0]), "n": np.int8(2)})
    assert json.loads((tmp_path / "s.json").read_text()) == {"gap": None, "on": [1, 0], "n": 2}
