"""`sppy-isone simulate`, its files and its pictures."""

import io
import json
from dataclasses import replace

import pandas as pd
import pytest
from matplotlib.text import Text

from sppy_isone.casefiles.folder import write_case
from sppy_isone.cli.main import main
from sppy_isone.commitment.settings import Settings
from sppy_isone.market.iso import Operator
from sppy_isone.market.learning import learners
from sppy_isone.market.rules import Rules
from sppy_isone.report.market.figures import market_figures
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.system.equipment import Line
from tests.equipment.random_systems import random_system
from tests.market.support import two_zones
from tests.support import run_cli, tiny_case, unit

FIXED_COLUMNS = {
    "commitment": "generator,hour,on",
    "dispatch": "generator,hour,day_ahead_mw,real_time_mw",
    "prices": "zone,hour,day_ahead_usd_per_mwh,real_time_usd_per_mwh",
    "settlement": "participant,kind,day_ahead_usd,real_time_usd,uplift_usd",
}
PLUGIN = """
import os, signal
from sppy_isone.market import GenCo, Offer

class Own(GenCo):
    def offer(self, day, cost):
        if day == {day}:
            {action}
        return cost

def participants(case):
    return {{"dear": Own()}}
"""


@pytest.fixture
def command(tmp_path):
    case = two_zones(60, [[30, 30, 30, 30], [20, 90, 90, 40]], [[30, 30, 30, 30], [40, 110, 90, 40]])
    write_case(replace(case, hours_per_day=2), tmp_path / "case")
    return ["simulate", "--case", str(tmp_path / "case"), "--truth", "s2", "--out", str(tmp_path / "out")]


def summary(folder):
    return json.loads((folder / "out/summary.json").read_text())


def plugin(folder, action, day=2):
    (folder / "own.py").write_text(PLUGIN.format(action=action, day=day))
    return ["--participants", str(folder / "own.py"), "--no-figures"]


def test_the_files_of_the_interface(command, tmp_path, blank_pictures):
    assert main(command) == 0
    written = summary(tmp_path)
    assert (written["format"], written["status"], written["complete"]) == (1, "converged", True)
    costs = {"start_up_usd": 0, "no_load_usd": 0, "shutdown_usd": 0, "penalty_usd": 0, "status": "converged"}
    first = costs | {"dispatch_usd": 5700, "total_usd": 5700, "congestion_rent_usd": 1800}
    assert written["days"][0].items() >= first.items()
    assert written["days"][1]["gap"] <= 0.001
    for name, header in FIXED_COLUMNS.items():
        assert (tmp_path / f"out/day2/{name}.csv").read_text().startswith(header)
    assert (tmp_path / "out/day2/commitment.csv").read_text().splitlines()[1] == "cheap,1,1"
    books = pd.read_csv(tmp_path / "out/day1/settlement.csv")
    assert books["participant"].tolist() == ["cheap", "dear", "wind:A", "wind:B", "lse:A", "lse:B", "iso"]
    assert books["kind"].tolist() == ["genco", "genco", "wind", "wind", "lse", "lse", "iso"]
    pictures = {path.stem for path in (tmp_path / "out/figures").iterdir()}
    assert pictures == {"dispatch", "commitment", "prices", "lines"}


def test_every_table_of_a_stand_in_says_so(command, tmp_path, capsys):
    write_case(two_zones(60, [[30], [90]], [[30], [90]], stand_in=True), tmp_path / "case")
    assert main([*command, "--no-figures"]) == 0
    assert "stand-in" in capsys.readouterr().out
    assert "stand-in" in summary(tmp_path)["note"]
    assert [pd.read_csv(path)["stand_in"].all() for path in (tmp_path / "out/day1").iterdir()] == [True] * 8


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--truth", "nope"], "no scenario 'nope'"),
        (["--reserve", "50"], "deterministic policy"),
        (["--policy", "deterministic", "--reserve", "-5"], "the reserve is -5"),
        (["--learn", "lse:A"], "'lse:A' has nothing to learn"),
        (["--learn", "nobody"], "no participant 'nobody'"),
        (["--participants", "missing.py"], "missing.py: there is no such file"),
    ],
)
def test_bad_options_leave_nothing_behind(command, options, message, tmp_path, capsys):
    assert main([*command, *options]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_failure_keeps_the_earlier_days_and_says_that_they_are_not_all(command, tmp_path, capsys):
    falling = plugin(tmp_path, "return Offer(blocks=((100, 9), (200, 8)))")
    assert main([*command, *falling]) == 2
    error = capsys.readouterr().err
    assert "'dear' for day 2: it falls with quantity" in error and "only 1 of 2 days" in error
    written = summary(tmp_path)
    assert (written["status"], written["complete"], len(written["days"])) == ("failed", False, 1)


def test_a_signal_ends_the_day_in_hand_and_three_ranks_write_what_one_does(command, tmp_path, capsys):
    def stopped_by(name):
        stopping = plugin(tmp_path, f"os.kill(os.getpid(), signal.{name})", day=3)
        return [*command, *stopping, "--learn-all", "--days", "5", "--real-time", "hourly"]

    done = run_cli(*stopped_by("SIGTERM"), ranks=3)
    assert done.returncode == main([*stopped_by("SIGINT"), "--out", str(tmp_path / "alone/out")]) == 1
    assert done.stdout.count("as the truth") == 1
    for folder, printed in ((tmp_path, done.stderr), (tmp_path / "alone", capsys.readouterr().err)):
        written = summary(folder)
        assert printed.count("interrupted; only 3 of 5 days") == 1
        assert (written["status"], written["complete"], len(written["days"])) == ("interrupted", False, 3)
    together, alone = (
        {path.parts[-2:]: path.read_text() for path in (tmp_path / name).glob("day[12]/*")}
        for name in ("out", "alone/out")
    )
    assert together == alone and len(alone) == 16


def test_a_file_of_participants_that_fails_is_refused_with_its_line(command, tmp_path, capsys):
    (tmp_path / "own.py").write_text("def participants(case):\n    return {}['dear']")
    assert main([*command, "--participants", str(tmp_path / "own.py")]) == 2
    assert "own.py, line 2: KeyError: 'dear'" in capsys.readouterr().err


def test_a_partial_run_does_not_replace_a_whole_one(command, tmp_path):
    assert main([*command, "--no-figures"]) == 0
    assert main([*command, *plugin(tmp_path, "raise KeyError"), "--overwrite"]) == 2
    assert summary(tmp_path)["complete"]


@pytest.mark.filterwarnings("ignore::sppy_isone.InputWarning")
def test_every_kind_has_its_table_and_stores_their_picture(tmp_path, blank_pictures):
    write_case(random_system(0), tmp_path / "case")
    assert main(["simulate", f"--case={tmp_path / 'case'}", "--truth=s1", f"--out={tmp_path / 'out'}"]) == 0
    written = {path.name for path in (tmp_path / "out").glob("*/*")}
    kinds = ("plants", "stores", "links", "interfaces", "reserve_products", "reserve_awards")
    assert written >= {"stores.png", "dispatch.png", *(f"{kind}.csv" for kind in kinds)}


def test_pictures_keep_names_as_text_and_name_a_stand_in():
    odd = r"_$\frac{$"
    units = [unit(odd, odd, fuel=odd), unit("other", "B", a_usd_per_mwh=50)]
    lines = [Line(odd, odd, "B", 0.1, 10)]
    case = tiny_case(units, [[5, 5], [50, 500]], zones=(odd, "B"), lines=lines, name=odd, stand_in=True)
    operator = Operator(case, Rules(truth="s1", days=3), Settings(method="lshaped"), learners(case), Ranks())
    figures = market_figures(list(operator.run()))
    assert set(figures) == {"dispatch", "commitment", "prices", "lines", "learning"}
    for figure in figures.values():
        figure.savefig(io.BytesIO(), format="png")  # As mathematics, the name would not parse.
        assert "stand-in" in figure.get_suptitle()
        assert odd in [text.get_text() for text in figure.findobj(Text)]
