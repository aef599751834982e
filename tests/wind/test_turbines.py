import numpy as np
import pytest
from windpowerlib import WindTurbine

from sppy_isone.errors import InputError
from sppy_isone.sources.files import read_data_file
from sppy_isone.wind.catalogue import GAMESA_G87, GE_SLE, Catalogue
from sppy_isone.wind.published_curves import read_curve
from tests.support import shared
from tests.wind.making import SIMPLE, WEST, weather


def test_output_follows_the_curve_between_cut_in_and_cut_out():
    assert SIMPLE.output_mw([0, 3, 8, 13, 25]).tolist() == [0, 0, 1, 2, 2]
    assert GAMESA_G87.output_mw([3.4, 3.5, 25]) == pytest.approx([0, 0.0395, 2])


def test_a_curve_with_no_final_zero_still_cuts_out():
    assert SIMPLE.output_mw([25.01, 40]).tolist() == [0, 0]
    for turbine in Catalogue().types:
        assert turbine.output_mw(turbine.cut_out_m_per_s) > 0
        assert turbine.output_mw(turbine.cut_out_m_per_s + 0.01) == 0
        assert turbine.farm_output_mw(200) == 0


def test_no_library_type_cuts_out_where_its_table_happens_to_stop():
    assert Catalogue().named("V90/2000").output_mw([20, 25, 25.1]) == pytest.approx([2, 2, 0], abs=0.01)
    assert Catalogue().named("V100/1800").cut_out_m_per_s == 20  # As in the maker's own .wtg file.
    assert min(turbine.cut_out_m_per_s for turbine in Catalogue().types) == 20


def test_a_missing_speed_is_refused_with_its_time():
    with pytest.raises(InputError, match="station west has no usable wind speed at 2017-01-01 02:00 UTC"):
        weather({WEST: [5, 5, np.nan]})
    for output in (SIMPLE.output_mw, SIMPLE.farm_output_mw):
        with pytest.raises(InputError, match="missing"):
            output([5, np.nan])


def test_a_farm_rounds_the_corners_and_keeps_the_straight_parts():
    cut_in, middle, rated, cut_out = SIMPLE.farm_output_mw([3, 8, 13, 25])
    assert cut_in > 0.05 and rated < 1.9
    assert middle == pytest.approx(1, abs=0.005)
    assert cut_out == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    ("speeds", "powers", "cause"),
    [
        ([3, 4], [0, 0], "no power"),
        ([5, 4], [1, 2], "speeds that rise"),
        ([3, 4, 5], [1, -1, 2], "0 or more"),
    ],
)
def test_an_impossible_curve_is_refused(speeds, powers, cause):
    with pytest.raises(InputError, match=cause):
        read_curve("bad", speeds, powers)[0]


def test_library_types_match_windpowerlibs_own_loader():
    theirs = WindTurbine(hub_height=140, turbine_type="V164/9500")
    ours = Catalogue().named("v164 9500")
    assert (ours.rated_mw, ours.rotor_diameter_m) == (theirs.nominal_power / 1e6, theirs.rotor_diameter)
    curve = theirs.power_curve
    assert ours.output_mw(curve.wind_speed) == pytest.approx(curve.value.to_numpy() / 1e6)


@pytest.mark.parametrize(("turbine", "file"), [(GAMESA_G87, "Gamesa_G87_2.0MW"), (GE_SLE, "GE_1.5sle_1.5MW")])
def test_the_stated_curves_match_the_manufacturers(turbine, file):
    (published,) = read_data_file(shared(f"data/wind/curves/{file}.pow")).turbines
    speeds = np.arange(0, 30, 0.25)
    assert turbine.output_mw(speeds) == pytest.approx(published.output_mw(speeds), abs=0.025)


@pytest.mark.parametrize(
    ("model", "rated_mw", "name"),
    [("1.5 SLE", 1.5, "GE1.5sle"), ("V117-3.3", 3.0, "V117/3300"), ("Haliade 150", 6.0, "S152/6330")],
)
def test_a_plants_model_finds_its_namesake_or_the_most_like_type(model, rated_mw, name):
    turbine = Catalogue().most_like(model, rated_mw)
    assert (turbine.name, turbine.rated_mw) == (name, rated_mw)
    assert max(turbine.powers_mw) == pytest.approx(rated_mw, rel=0.05)


def test_the_users_type_comes_first_and_an_unknown_name_gets_suggestions():
    mine = read_curve("G87/2000", [3, 10], [0, 1])[0]
    assert Catalogue((mine,)).named("G87/2000") is mine
    with pytest.raises(InputError, match=r"no turbine type 'V112/300'.*V112/3000"):
        Catalogue().named("V112/300")
