import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares

from sppy_isone.casefiles.folder import read_case
from sppy_isone.cli.main import main
from sppy_isone.errors import InputError
from sppy_isone.recipes.build import build_cases
from sppy_isone.recipes.recipe import read_recipe
from sppy_isone.wind import calibration
from sppy_isone.wind.mapping import Climate
from tests.sources.made_up import write_system
from tests.support import ROOT, shared
from tests.wind.making import gusty


@pytest.fixture(scope="module")
def pristine(tmp_path_factory):
    return write_system(tmp_path_factory.mktemp("data")).parent


@pytest.fixture
def data(pristine, tmp_path):
    return shutil.copytree(pristine, tmp_path / "data")


def edit(path, pattern, replacement):
    text, count = re.subn(pattern, replacement, path.read_text())
    assert count
    path.write_text(text)


def build(data):
    return build_cases(data / "recipe.toml", data)


def test_a_made_up_system_builds_to_hand_computed_values(data):
    result = build(data)
    assert list(result.cases) == [f"wind{p}{all}" for p in ("00.1", "02.5", "50") for all in ("", "-all")]
    assert [t.build_out.turbines for t in result.treatments] == [10, 25, 110]
    assert result.notes == (
        "wind00.1: the base fleet already gives 1.00%, above the target of 0.1%",
        "wind50: the queue ran out at 11.00%, short of the target of 50%",
    )
    case = result.cases["wind02.5-all"]
    assert (len(case.scenarios), case.days, len(result.cases["wind02.5"].scenarios)) == (26, 3, 4)
    # 2 February has 5.5 m/s, so each turbine gives 0.5 MW.
    assert case.scenario("2021-02-01").load_mw[:, 24].tolist() == [575, 400]
    assert case.scenario("2021-02-01").wind_mw[:, 24].tolist() == [5, 7.5]


def test_gaps_are_filled_and_reported(data):
    edit(data / "load.csv", r"2021-02-03,[56],.*\n", "")
    edit(data / "wind.csv", r"HIL,2021-02-03 0[345].*\n", "")
    result = build(data)
    assert "missing load was interpolated for Nord at 2021-02-03 04:00" in result.notes[0]
    assert "3 were interpolated" in result.notes[1]
    assert result.cases["wind02.5-all"].scenario("2021-02-03").net_load_mw[:, 4] == pytest.approx(
        [571.6, 391.9]
    )


@pytest.mark.parametrize("absent", ["02-29", "12-31"])
def test_a_leap_year_of_8760_hours_builds_as_the_whole_year_does(data, absent):
    hours = pd.date_range("2020-01-01", "2020-12-31 23:00", freq="h")
    hours = hours[hours.strftime("%m-%d") != absent]
    table = pd.DataFrame({"time_utc": hours, "Nord": 600, "Sud": 400, "wind_speed_m_per_s": 8})
    for name in ("load.csv", "wind.csv"):
        table.to_csv(data / name, index=False)
    edit(data / "recipe.toml", "2021", "2020")
    with pytest.warns(UserWarning) as caught:
        result = build(data)
    assert [t.build_out.turbines for t in result.treatments] == [10, 25, 110]
    assert len(result.cases["wind02.5-all"].scenarios) == 27
    assert f"in the load, the leap year lacks 2020-{absent}" in result.notes[0]
    assert any(f"in the wind speeds, the leap year lacks 2020-{absent}" in str(w.message) for w in caught)


def test_load_files_may_keep_another_clock_than_the_days(data):
    edit(data / "recipe.toml", 'time_zone = "UTC"', 'time_zone = "Europe/London"')
    edit(data / "recipe.toml", "scale = 1", 'scale = 1\ntime_zone = "GMT"')
    assert not any("filler" in note for note in build(data).notes)
    edit(data / "recipe.toml", 'time_zone = "GMT"', "")
    assert "load.csv: 2021-03-28: hour 1 is a filler and is dropped" in build(data).notes


def test_system_load_is_split_by_shares(data):
    edit(data / "load.csv", "Nord,Sud", "Total Load,other")
    edit(data / "recipe.toml", "scale = 1", "scale = 2\nzone_shares = { Nord = 0.25, Sud = 0.75 }")
    with pytest.warns(UserWarning, match="ignored 'other'"):
        case = build(data).cases["wind50-all"]
    assert case.scenario("2021-02-02").load_mw[:, 0].tolist() == [287.5, 862.5]


def test_the_validation_year_has_no_say_in_the_fit(data, monkeypatch):
    # A fit's first steps show what it depends on as well as its last.
    monkeypatch.setattr(
        calibration, "least_squares", lambda *a, **k: least_squares(*a, **k | {"max_nfev": 6})
    )
    hours = pd.date_range("2021-01-01", "2022-12-31 23:00", freq="h")
    speed = gusty(len(hours), seed=1)
    edit(data / "recipe.toml", '"raw"', '"hub"')
    edit(data / "recipe.toml", r"\Z", METERED.replace("year = 2021", "year = 2022"))

    def built(factor_in_2022):
        factor = np.where(hours.year == 2022, factor_in_2022, 1)
        wind = {"station": "HIL", "valid": hours, "wind_speed_m_per_s": speed * factor}
        pd.DataFrame(wind).to_csv(data / "wind.csv", index=False)
        meter = {"time_utc": hours, "wind_mw": np.minimum(1.5 * speed, 16) / factor}
        pd.DataFrame(meter).to_csv(data / "meter.csv", index=False)
        return build(data).wind

    usual, odd = built(1), built(1.5)
    assert usual.mapping.climate == odd.mapping.climate != Climate()
    assert np.array_equal(usual.mapping.normal_m_per_s, odd.mapping.normal_m_per_s)
    assert (
        abs(usual.validation.skill.energy_error_percent) < 5 < 50 < odd.validation.skill.energy_error_percent
    )


METERED = '\n[wind.metered]\nfiles = "meter.csv"\nfit_years = [2021]\nvalidation_year = 2021\n'


@pytest.mark.parametrize(
    ("file", "pattern", "replacement", "message"),
    [
        ("recipe.toml", "keep =", "kept =", r"scenarios\.kept is not a setting"),
        ("recipe.toml", "latitude = 60", "", r"wind\.stations\[1\]\.latitude is missing"),
        ("recipe.toml", r"months = \[2\]", "months = [13]", r"scenarios\.months\[1\] = '13': .* 12"),
        ("recipe.toml", "scale = 1", "scale = nan", r"load\.scale"),
        ("recipe.toml", "keep = 4", "keep = 27", "keep is 27, but there are 26 windows"),
        ("recipe.toml", '"UTC"', '"Eastern"', "time_zone: 'Eastern' is not a time zone"),
        ("recipe.toml", r"0\.1, 2\.5", "50", "50.0 is listed twice"),
        ("recipe.toml", r"\Z", "[wind.physics]\nloss_fraction = 15", r"wind\.physics: loss_fraction is 15"),
        ("recipe.toml", r"\Z", "[wind.climate]\nspeed = 7", r"wind\.climate\.speed is not a setting"),
        ("recipe.toml", r"\Z", METERED, "2021 is one of the fit_years"),
        ("recipe.toml", r"\Z", 'id = "XYZ"', r"wind\.csv: it has wind speeds for HIL, but none for XYZ"),
        ("recipe.toml", "wind.csv", "gone.csv", "lacks gone.csv; name their folder with --data"),
        ("recipe.toml", "wind.csv", "load.csv", "holds load_mw, where wind_speed_m_per_s should be"),
        ("recipe.toml", "lines.csv", "fleet.csv", "holds a fleet table, where a line table should be"),
        ("recipe.toml", "days = 3", "wind_years = 2020", "station Hill has no wind speed from 2020-01-01"),
        ("recipe.toml", 'queue = "queue.csv"', "", r"built-in queue \(give wind\.queue\)"),
        ("fleet.csv", "Peak,Sud", "Peak,Ost", r"fleet\.csv: unit Peak is in zone 'Ost'"),
        ("load.csv", r"2021-07-04.*\n", "", r"load\.csv: zone Nord has no load from 2021-07-04 00:00"),
        ("wind.csv", r"HIL,2021-02-03.*\n", "", "station Hill has no wind speed from 2021-02-03 00:00"),
    ],
)
@pytest.mark.filterwarnings("ignore::sppy_isone.notices.InputWarning")
def test_faults_are_named(data, file, pattern, replacement, message):
    edit(data / file, pattern, replacement)
    with pytest.raises(InputError, match=message):
        build(data)


def test_the_command_keeps_earlier_results_and_leaves_nothing_after_bad_input(data, monkeypatch, capsys):
    monkeypatch.chdir(data.parent)
    command = ["build", "data/recipe.toml", "--no-figures"]
    assert main([*command, "--data", "elsewhere"]) == 2
    assert not (data.parent / "results").exists()
    assert main(command) == 0
    assert "the queue ran out" in capsys.readouterr().out
    (out,) = (data.parent / "results").iterdir()
    assert main([*command, "--out", str(out)]) == 2

    edit(data / "recipe.toml", r"0\.1, 2\.5, 50", "3")
    assert main([*command, "--out", str(out), "--overwrite"]) == 0
    assert sorted(path.parent.name for path in out.glob("*/case.toml")) == ["wind03", "wind03-all"]


def test_the_papers_recipe_downloads_exactly_the_files_that_it_reads():
    recipe = read_recipe(ROOT / "runs/paper.toml")
    assert sorted(download.file for download in recipe.downloads) == sorted(recipe.files)
    assert len(recipe.wind.stations) == 8


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    out, recipe = tmp_path_factory.mktemp("reference"), ROOT / "runs/reference-data.toml"
    assert main(["build", str(recipe), "--data", str(shared("data")), "--out", str(out)]) == 0
    return out


@pytest.mark.parametrize("percent", [2, 10, 20])
def test_the_reference_cases_meet_their_targets_with_real_turbines(reference, percent):
    name = f"wind{percent:02}"
    reduced, full = read_case(reference / name), read_case(reference / f"{name}-all")
    assert percent <= reduced.wind_penetration_percent <= percent + 0.1
    assert (len(reduced.generators), len(reduced.scenarios), len(full.scenarios), full.hours) == (
        76,
        10,
        90,
        48,
    )
    assert "load of 2013 with wind of 2017" in reduced.description

    clusters = pd.read_csv(reference / name / "clusters.csv").represented_by.value_counts() / 90
    assert {s.name: s.probability for s in reduced.scenarios} == pytest.approx(clusters.to_dict())
    turbines = pd.read_csv(reference / name / "turbines.csv")
    capacity_mw = (turbines["count"] * turbines.rated_mw).groupby(turbines.zone).sum()
    peak_mw = np.max([scenario.wind_mw.max(axis=1) for scenario in full.scenarios], axis=0)
    share = pd.Series(peak_mw, full.zones)[capacity_mw.index] / capacity_mw
    assert share.between(0.7, 0.9).all()


def test_the_reference_load_is_that_of_the_separately_made_cases(reference):
    ours, theirs = read_case(reference / "wind20-all"), read_case(shared("cases/wind20-all"))
    assert np.allclose([s.load_mw for s in ours.scenarios], [s.load_mw for s in theirs.scenarios], atol=0.11)


def test_the_fleet_fitted_on_2017_matches_the_meter_of_2018(reference):
    table = pd.read_csv(reference / "wind_validation.csv", index_col="time_utc")
    assert (table.index[0], len(table)) == ("2018-01-01T05:00:00Z", 8760)
    modelled, metered = table.modelled_mw, table.metered_mw
    assert modelled.corr(metered) > 0.72
    assert modelled.sum() / metered.sum() == pytest.approx(1, abs=0.1)
    assert modelled.diff().std() / metered.diff().std() == pytest.approx(1, abs=0.25)

    record = json.loads((reference / "build.json").read_text())
    assert record["format"] == 1
    assert record["wind"]["validation"]["model"]["correlation"] == pytest.approx(modelled.corr(metered))
    assert record["wind"]["validation"]["raw"]["energy_error_percent"] < -50


def test_the_figures_are_written(reference):
    figures = {path.stem: path.read_bytes()[:4] for path in (reference / "figures").iterdir()}
    assert figures == dict.fromkeys(
        ("sites", "curves", "wind_speeds", "scenarios", "wind_validation"), b"\x89PNG"
    )
