from dataclasses import replace

import pytest

from sppy_isone.casefiles.folder import write_case
from sppy_isone.cli.main import main
from sppy_isone.sources.inspection.cases import describe_case
from sppy_isone.system.equipment import Line, Link, Plant
from tests.support import run_python, shared, tiny_case, unit


def inspect(capsys, *arguments, status=0):
    assert main(["inspect", *map(str, arguments)]) == status
    printed = capsys.readouterr()
    return printed.err if status else printed.out


def test_csv_output_is_tidy_and_reads_back_to_itself(tmp_path, capsys):
    (tmp_path / "load.csv").write_text("date,hour_ending,SEMASS,ME\n2013-07-01,1,5.5,\n2013-07-01,2,6,7\n")
    printed = inspect(capsys, tmp_path / "load.csv", "--csv")
    assert printed.splitlines() == [
        "time_utc,name,quantity,value",
        "2013-07-01T04:00:00Z,SEMA,load_mw,5.5",
        "2013-07-01T05:00:00Z,ME,load_mw,7.0",
        "2013-07-01T05:00:00Z,SEMA,load_mw,6.0",
    ]
    (tmp_path / "again.csv").write_text(printed)
    assert inspect(capsys, tmp_path / "again.csv", "--csv") == printed
    assert "ME: mean 7.00, from 7.00 to 7.00; 1 hour(s) missing" in inspect(capsys, tmp_path / "load.csv")
    assert "2013-07-01T00:00:00Z" in inspect(capsys, tmp_path / "load.csv", "--csv", "--time-zone", "UTC")


def test_notes_go_to_standard_error_beside_the_csv(tmp_path, capsys):
    rows = "".join(f"2023-03-12,{hour},{3000 + hour},40,\n" for hour in range(1, 25))
    (tmp_path / "load.csv").write_text("Date,Hour,CT,price,VT\n" + rows)
    assert main(["inspect", str(tmp_path / "load.csv"), "--csv"]) == 0
    printed = capsys.readouterr()
    assert len(printed.out.splitlines()) == 1 + 23
    assert all(note in printed.err for note in ("hour 2 is a filler", "ignored 'price'", "left out VT"))


def test_several_quantities_are_printed_and_read_back(tmp_path, capsys):
    (tmp_path / "a.csv").write_text("time_utc,load_mw,wind_mw,solar_mw\n2020-01-01 10:00,500,20,35\n")
    printed = inspect(capsys, tmp_path / "a.csv", "--csv")
    assert [line.split(",", 1)[1] for line in printed.splitlines()[1:]] == [
        *("system,load_mw,500.0", "system,wind_mw,20.0", "system,solar_mw,35.0")
    ]
    (tmp_path / "again.csv").write_text(printed)
    assert inspect(capsys, tmp_path / "again.csv", "--csv") == printed
    assert "solar_mw for the 1 hours" in inspect(capsys, tmp_path / "a.csv")


def test_a_stations_name_never_becomes_a_formula(tmp_path, capsys):
    (tmp_path / "wind.csv").write_text("station,valid,sknt\n=1+1,2020-01-31 00:54,0\n")
    assert ",'=1+1," in inspect(capsys, tmp_path / "wind.csv", "--csv")


@pytest.mark.parametrize(
    ("path", "fact"),
    [
        ("cases/wind20", "10 scenario(s) of 2 day(s)"),
        ("cases/small1/generators.csv", "checked whole"),
        ("data/pglib-uc/rts_gmlc-2020-06-09.json", "73 unit(s)"),
        ("data/test-system/generator_data.csv", "76 units, 23,100.3 MW"),
        ("data/test-system/gridDetails.csv", "12 lines"),
        ("data/wind/curves/Gamesa_G87_2.0MW.pow", "2 MW, rotor 87 m, cut-in 3.5 m/s, cut-out 25 m/s"),
        ("data/wind/plants/eia860_2016_new_england.csv", "30.0 offshore"),
        ("data/wind/buoy/44013h2013.txt.gz", "551 hour(s) missing, at most 432 in a row"),
    ],
)
def test_every_kind_of_path_is_summed_up(capsys, path, fact):
    assert fact in inspect(capsys, shared(path))


def test_bad_paths_get_one_message(tmp_path, capsys):
    write_case(tiny_case([unit()], [50]), tmp_path)
    assert "this is a folder" in inspect(capsys, tmp_path, "--csv", status=2)
    assert "no such file" in inspect(capsys, tmp_path / "gone.csv", status=2)
    (tmp_path / "scenarios.csv").write_text("scenario,probability\ns1,half\n")
    assert "scenarios.csv, row 2, column probability" in inspect(capsys, tmp_path, status=2)


@pytest.mark.parametrize(
    ("case", "note"),
    [
        (tiny_case([unit(p_min_mw=40, startup_ramp_mw=30, initial_h=-5)], [50]), "can never start"),
        (tiny_case([unit(p_min_mw=40, shutdown_ramp_mw=30)], [50]), "can never stop"),
        (tiny_case([unit(min_down_h=3, initial_h=-1)], [50, 50]), "cannot start on day 1"),
        (tiny_case([unit()], [130]), "30.0 MW above all capacity"),
        (tiny_case([unit()], [50], [-1]), "exceeds the whole load in some hour of s2"),
        (tiny_case([unit()], [[50], [0]], zones="AB"), "no line connects B with A"),
        (tiny_case([unit()], [[0], [50]], zones="AB", lines=[Line("L", "A", "B", 0.1, 40)]), "supply in B"),
    ],
)
def test_each_oddity_of_a_case_gets_its_note_and_no_other(case, note):
    (only,) = describe_case(case).notes
    assert note in only


def test_plants_and_links_count_in_the_summary_and_the_notes():
    case = replace(
        tiny_case([unit()], [[0], [130]], zones="AB"),
        plants=(Plant(name="Wind", zone="A", p_max_mw=40),),
        links=(Link(name="DC", from_zone="A", to_zone="B", min_mw=0, max_mw=150),),
    )
    finding = describe_case(case)
    assert "mean load 130.0 MW, mean available from plants 40.0 MW" in finding.facts
    assert finding.notes == ()


def test_an_ordinary_case_gets_no_note():
    assert describe_case(tiny_case([unit(min_down_h=2, initial_h=-1)], [50, 100])).notes == ()


def test_help_needs_no_heavy_library():
    imports = "import sys, sppy_isone.cli.build, sppy_isone.cli.fetch, sppy_isone.cli.inspect"
    heavy = run_python("-c", f"{imports}; print(*{{'numpy', 'pydantic', 'matplotlib'}} & set(sys.modules))")
    assert (heavy.returncode, heavy.stdout.strip()) == (0, "")
