"""The command's definitions, refusals and report."""

import base64
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import pandas as pd
import pytest

from sppy_isone.casefiles.folder import write_case
from sppy_isone.cli.main import main
from sppy_isone.outputs.folders import claim_output, write_text
from sppy_isone.study.design import PAPER_RESERVES_MW, read_definition
from tests.study.dated import case_of, dated_pool
from tests.support import ROOT

NAME = "=<i id=x>$^{$</i>&/../风"
FIGURES = ("savings", "measures", "costs", "imbalance", "held_out_savings", "scenarios_kept", "frontier")
DEFINITION = """
title = "<script>document.title = 'ran'</script>"
cases = ["case"]
pools = ["pool"]
reserves_mw = [1, 2]
gap = 0.01
keep = [1, 2]
frontier_weights = [0, 0.5]
cvar_level = 0.6
gap_batches = 2
block_days = 2
"""


def study(*arguments):
    return main(["study", *map(str, arguments)])


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder, pool = tmp_path_factory.mktemp("data"), dated_pool()
    case = replace(case_of(pool, 0, 7), name=NAME, description="<img src=x>", stand_in=True)
    write_case(case, folder / "case")
    write_case(pool, folder / "pool")
    (folder / "study.toml").write_text(DEFINITION)
    return folder


@pytest.fixture(scope="module")
def out(data):
    options = "--data", data, "--reserves", "50,0,900", "--gap", 0, "--out", data / "out"
    assert study(data / "study.toml", *options) == 0
    return data / "out"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.text += text


def assert_names_are_text(page):
    assert NAME in page.text and "<img src=x>" in page.text and "<script>" in page.text
    assert not {"i", "script", "link"} & {tag for tag, _ in page.tags}


def test_options_override_the_definition(out):
    summary = json.loads((out / "summary.json").read_text())
    assert (summary["design"]["reserves_mw"], summary["settings"]["gap"]) == ([0, 50, 900], 0)
    assert (summary["design"]["keep"], summary["design"]["cvar_level"]) == ([1, 2], 0.6)


def test_the_page_is_whole_and_names_stay_text(out):
    page = Page((out / "report.html").read_text())
    assert_names_are_text(page)
    sources = [attributes["src"] for _, attributes in page.tags if "src" in attributes]
    drawn = [base64.b64decode(source.removeprefix("data:image/svg+xml;base64,")) for source in sources]
    assert drawn[0] == (out / "figures/savings.svg").read_bytes()
    assert sorted(drawn) == sorted((out / f"figures/{name}.svg").read_bytes() for name in FIGURES)
    assert "infeasible day at a reserve of 900 MW" in page.text
    assert not re.search(r"\b(nan|None)\b", page.text)


def test_a_browser_shows_names_as_text(out, tmp_path):
    browser = shutil.which("chromium") or pytest.skip("no chromium is installed")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update", f"--user-data-dir={tmp_path}"]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)
    command = [browser, *flags, "--dump-dom", (out / "report.html").as_uri()]
    assert_names_are_text(Page(subprocess.run(command, capture_output=True, text=True, timeout=120).stdout))


@pytest.mark.parametrize("name", FIGURES)
def test_figures_show_the_name_and_the_stand_in(out, name):
    text = "".join(ElementTree.parse(out / f"figures/{name}.svg").getroot().itertext())
    assert NAME in text and "stand-in" in text
    assert (out / f"figures/{name}.png").read_bytes().startswith(b"\x89PNG")


def test_every_table_marks_the_stand_in_and_holds_no_formula(out):
    tables = [pd.read_csv(path) for path in out.glob("*.csv*")]
    assert len(tables) == 11
    for table in tables:
        assert table.stand_in.all()
        assert "case" not in table or set(table["case"]) == {f"'{NAME}"}


def test_overwriting_leaves_nothing_of_the_earlier_study(data, out, tmp_path):
    again = shutil.copytree(out, tmp_path / "again")
    assert study("--case", data / "pool", "--reserves", "none", "--out", again, "--overwrite") == 0
    assert pd.read_csv(again / "savings.csv").empty
    assert not (again / "figures").exists() and not (again / "frontier.csv").exists()


def test_another_commands_results_are_not_taken_for_a_study(data, tmp_path, capsys):
    with claim_output(tmp_path):
        write_text(tmp_path / "summary.json", "{}")
    assert study("--case", data / "pool", "--out", tmp_path) == 2
    assert "holds earlier results" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("definition", "options", "message"),
    [
        (
            "reserve_mw = [1]",
            "",
            "s.toml: 'reserve_mw' is not a key of a study (did you mean 'reserves_mw'?)",
        ),
        ("reserves_mw = [-5]", "", "s.toml: reserves_mw cannot be '-5'"),
        ("reserves_mw = [2.5]", "", "reserves_mw cannot be '2.5'"),
        ("days = true", "", "days cannot be 'True'"),
        ("gap = nan", "", "gap cannot be 'nan'"),
        ("format = 2", "", "format cannot be '2'"),
        ("cases = [", "", "not valid TOML"),
        ("cases = 'absent'", "", "s.toml, key cases: there is no folder absent"),
        ("cases = 'case'\nbuiltin_percent = 2", "", "not both"),
        ("", "--data pool", "--data says where"),
        ("", "--case case --case case", "2 cases are named"),
        ("", "--case case --days 2", "has only 1"),
        ("", "--case case --keep 3", "keep needs a pool"),
        ("", "--case case --pool pool --pool pool", "1 case(s) and 2 pool(s)"),
        ("", "--case case --pool pool --gap-batches 1", "needs 2 or more"),
        ("", "--case case --frontier-weights 0,2", "frontier_weights cannot be"),
    ],
)
def test_bad_input_is_refused_before_any_output(
    data, tmp_path, monkeypatch, capsys, definition, options, message
):
    monkeypatch.chdir(data)
    (tmp_path / "s.toml").write_text(definition)
    assert study(tmp_path / "s.toml", *options.split(), "--out", tmp_path / "out") == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_the_shipped_definitions_are_valid():
    found = {path.stem: read_definition(path) for path in (ROOT / "runs").glob("study-*.toml")}
    assert found["study-paper"].reserves_mw == PAPER_RESERVES_MW
    assert found["study-quick"].builtin_percent
    held_out = found["study-out-of-sample"]
    assert held_out.pools == tuple(f"{case}-all" for case in held_out.cases)
