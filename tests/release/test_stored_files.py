"""Case folders, results and unfinished studies that release 0.1.0 wrote (see store_0_1_0.py)."""

import json
import tomllib
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

from sppy_isone import read_case, run_study, write_case
from tests.release.comparing import assert_same_result
from tests.release.program import CASES, COMMANDS, STORED, STUDY_KEYWORDS, command, plain_case, pool_case


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize("name", CASES)
def test_a_case_folder_reads_as_the_case_that_was_written(name):
    np.testing.assert_equal(asdict(read_case(STORED / "cases" / name)), asdict(CASES[name]()))
    assert command(f"inspect {STORED / 'cases' / name}") == 0


@pytest.mark.parametrize("folder", [*(f"cases/{name}" for name in CASES), "results/import"])
def test_a_case_folder_is_written_back_byte_for_byte(folder, tmp_path):
    write_case(read_case(STORED / folder), tmp_path / "again")
    assert files_in(tmp_path / "again") == files_in(STORED / folder)
    assert tomllib.loads((tmp_path / "again/case.toml").read_text())["format"] == 1


@pytest.mark.usefixtures("reserve_held_in_real_time")
@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_writes_all_that_the_release_wrote(name, stored):
    """It overwrites the release's own result, whose list of files it must therefore read."""
    out = stored / "results" / name
    (out / "mine.csv").write_text("kept")
    assert command(f"{COMMANDS[name]} --out {out} --overwrite") == 0
    assert_same_result(STORED / "results" / name, out)
    assert (out / "mine.csv").read_text() == "kept"
    assert not list(out.rglob("*.kept-*"))


@pytest.mark.parametrize("name", ["run", "study"])
def test_a_finished_result_is_not_overwritten_unasked(name, stored):
    assert command(f"{COMMANDS[name]} --out results/{name}") == 2
    assert files_in(stored / "results" / name) == files_in(STORED / "results" / name)


def solve_times(checkpoint):
    """A step that was solved again would have taken another time."""
    return [json.loads(line)[1]["seconds"] for line in checkpoint.read_text().splitlines()[1:]]


@pytest.mark.usefixtures("reserve_held_in_real_time")
@pytest.mark.parametrize(("name", "done"), [("study", 10), ("creator", 4)])
def test_an_unfinished_study_resumes(name, done, stored, capsys):
    out = stored / "unfinished" / name
    saved = solve_times(out / "checkpoint.jsonl")
    assert command(f"{COMMANDS[name]} --out {out}") == 0
    assert f"Resuming with {done} of 15 solves done" in capsys.readouterr().err
    after = solve_times(out / "checkpoint.jsonl")
    assert after[:done] == saved
    assert len(after) == len(solve_times(STORED / "results" / name / "checkpoint.jsonl"))
    assert_same_result(STORED / "results" / name, out)


def test_a_study_that_held_its_reserve_in_real_time_is_corrected_as_it_resumes(stored, capsys):
    assert command(f"{COMMANDS['study']} --out unfinished/study") == 0
    printed = capsys.readouterr().err
    assert "3 saved solve(s) are done again" in printed and "Resuming with 7 of 16 solves done" in printed
    assert command(f"{COMMANDS['study']} --out fresh") == 0
    for name in ("costs.csv", "savings.csv", "information.csv"):
        pd.testing.assert_frame_equal(
            *(pd.read_csv(f"{out}/{name}") for out in ("fresh", "unfinished/study"))
        )


def test_an_unfinished_study_of_another_case_is_refused(stored, capsys):
    path = stored / "cases/full/lines.csv"
    path.write_text(path.read_text().replace("65", "66"))
    assert command(f"{COMMANDS['study']} --out unfinished/study") == 2
    assert "the case 'full'" in capsys.readouterr().err
    assert files_in(stored / "unfinished/study") == files_in(STORED / "unfinished/study")


def test_a_study_from_python_resumes(stored):
    checkpoint = stored / "unfinished/python.jsonl"
    saved = solve_times(checkpoint)
    result = run_study(plain_case(), pools=pool_case(), checkpoint=checkpoint, **STUDY_KEYWORDS)
    after = solve_times(checkpoint)
    assert after[:-3] == saved
    assert result.savings.expected_saving_percent.tolist() == pytest.approx([13.956781, 1.298219])
    assert result.held_out_savings.expected_saving_percent.tolist() == pytest.approx([17.001402, 2.021470])
    assert result.scenarios_kept.expected_usd.tolist() == pytest.approx([66285.7483])
    assert result.frontier.tail_usd.tolist() == pytest.approx([28616.05] * 2 + [30373.22125] * 2)
    assert result.optimality_gap.gap_high_usd.tolist() == pytest.approx([734.492747])
