"""The tutorial's commands and programs, run in order in an empty folder."""

import re
import shlex
import subprocess

import pytest

from sppy_isone import read_plans
from sppy_isone.cli.main import main
from tests.support import ROOT

PAGE = (ROOT / "docs" / "tutorial.md").read_text()


def run_shell_block(code):
    """Our own commands run in this process, which saves starting Python for each."""
    for part in re.split(r"^(sppy-isone .*)\n", code, flags=re.M):
        if part.startswith("sppy-isone "):
            assert main(shlex.split(part)[1:]) == 0, part
        elif part:
            subprocess.run(["sh", "-ec", part], check=True)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(made := tmp_path_factory.mktemp("tutorial"))
        for language, code in re.findall(r"^```(sh|python)\n(.*?)^```$", PAGE, re.S | re.M):
            run_shell_block(code) if language == "sh" else exec(code, {"__name__": "__main__"})
    return made


def test_each_step_gives_what_the_page_says(folder):
    def summary(name):
        return read_plans(folder / "results" / name).summary

    first = summary("first")
    assert -0.1 < first["best_reserve"]["saving_percent"] < 1
    assert first["deterministic"][0]["expected_cost"] > 1.5 * first["expected_cost"]
    assert summary("battery")["objective"] < summary("old-plan")["objective"] < first["objective"]
    coal = read_plans(folder / "results/cap").frame("fuels").query("fuel == 'coal'")
    assert coal.groupby("scenario")["mw"].sum().max() == pytest.approx(4000)
    assert f"the run costs ${summary('mine')['objective']:,.0f}" in PAGE


def test_each_picture_is_one_that_the_steps_make(folder):
    shown = set(re.findall(r"\]\(tutorial/(.*?)\)", PAGE))
    assert shown and shown <= {path.name for path in folder.rglob("*.png")}


@pytest.mark.parametrize(
    "line",
    [
        "inspect example",
        "scenarios --case example --date 2030-07-05 --count 3 --out day",
        "simulate --case example --truth s1 --policy deterministic --reserve 50 --no-figures --out markets",
        "run --case example --date 2030-06-09 --method lshaped --no-report --out dated",
    ],
    ids=lambda line: line.split()[0],
)
def test_the_other_commands_work_on_the_example(folder, monkeypatch, capsys, line):
    monkeypatch.chdir(folder)
    assert main(line.split()) == 0
    assert capsys.readouterr().err == ""
