from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from sppy_isone.errors import InputError
from sppy_isone.wind.calibration import fit, fleet_mw, skill
from sppy_isone.wind.mapping import Climate, HubMapping, Physics, RawMapping
from sppy_isone.wind.smoothing import smoothed
from tests.wind.making import BUOY, EAST, SIMPLE, WEST, gusty, site, weather

FLAT = Climate(mean_speed_m_per_s=7, daily_swing=0, seasonal_swing=0)


def hub_speeds(sites, record, physics=None):
    return HubMapping.unfitted(record, FLAT, physics or Physics()).hub_speed_m_per_s(sites, record)


def test_the_raw_mapping_takes_the_nearest_station_of_the_sites_kind():
    record = weather({WEST: [8, 30], EAST: [13, 3], BUOY: [5.5, 5.5]})
    sites = [site(), site(position=BUOY.position), site(offshore=True)]
    assert RawMapping().turbine_mw(sites, record).tolist() == [[1, 0], [2, 0], [0.5, 0.5]]


def test_the_hub_takes_its_level_from_the_climate_and_height_not_from_the_station():
    sheltered = weather({WEST: np.full(48, 2.0)})
    sites = [site(), site(hub_height_m=160), site(mean_speed_m_per_s=9), site(offshore=True)]
    assert hub_speeds(sites, sheltered)[:, 0] == pytest.approx([7, 7 * 2**0.2, 9, 8.5])


def test_the_stations_afternoon_peak_is_removed():
    breezy_afternoons = weather({WEST: np.tile(4 + 2 * np.sin(np.arange(24) * np.pi / 12), 5)})
    assert hub_speeds([site()], breezy_afternoons) == pytest.approx(7)


def test_an_offshore_site_follows_the_buoy_up_the_power_law():
    record = weather({WEST: gusty(48, 1), BUOY: np.full(48, 6.0)})
    sites = [site(offshore=True, hub_height_m=128), site(offshore=True, mean_speed_m_per_s=10)]
    speeds = hub_speeds(sites, record, Physics(offshore_shear=0.2))
    assert speeds[0] == pytest.approx(12)
    assert speeds[1] == pytest.approx(10)


def test_a_site_follows_the_nearer_station():
    west, east = gusty(2000, 1), gusty(2000, 2)
    at_west, at_east = hub_speeds([site(), site(position=EAST.position)], weather({WEST: west, EAST: east}))
    assert np.corrcoef(at_west, west)[0, 1] > 0.9 > 0.3 > np.corrcoef(at_east, west)[0, 1]


def test_losses_come_off_the_farms_output():
    record = weather({WEST: np.full(24, 4.0)})
    output = HubMapping.unfitted(record, FLAT, Physics(loss_fraction=0.25)).turbine_mw([site()], record)
    assert output == pytest.approx(0.75 * float(SIMPLE.farm_output_mw(7)))


def test_a_delay_moves_the_weather_later():
    spike = np.eye(1, 120, 50)
    assert smoothed(spike, 2.0, 3.0).argmax() == 53
    assert smoothed(spike, 2.0, 3.0).sum() == pytest.approx(1)


def test_a_dead_anemometer_and_impossible_settings_are_refused():
    with pytest.raises(InputError, match="station west reports nothing but calm"):
        hub_speeds([site()], weather({WEST: np.zeros(48)}))
    with pytest.raises(InputError, match="loss_fraction is 15"):
        Physics(loss_fraction=15)


def test_a_plant_counts_from_its_start_date():
    sites = [site(count=3), site(count=10, in_service=date(2017, 1, 2))]
    assert fleet_mw(RawMapping(), sites, weather({WEST: np.full(48, 8)}))[[23, 24]].tolist() == [3, 13]


def test_skill_skips_unmetered_hours():
    metered = np.array([1, 3, 2, np.nan, 5, 4])
    result = skill(np.where(np.isnan(metered), 99, 1.5 * metered), metered)
    assert (result.hours, result.correlation) == (5, pytest.approx(1))
    errors = [result.energy_error_percent, result.spread_error_percent, result.ramp_error_percent]
    assert errors == pytest.approx([50, 50, 50])


def test_the_fit_recovers_a_known_level_and_delay():
    record, sites = weather({WEST: gusty(2400, 1), EAST: gusty(2400, 2)}), [site(count=50)]
    start = HubMapping.unfitted(record, Climate(), Physics())
    truth = replace(
        start, delay_h=np.array([4.0, 0.0]), climate=Climate(mean_speed_m_per_s=8, weather_gain=0.7)
    )
    metered = fleet_mw(truth, sites, record)
    metered[100:130] = np.nan
    fitted = fit(start, sites, record, metered)
    assert fitted.delay_h[0] == pytest.approx(4, abs=0.2)
    assert skill(fleet_mw(start, sites, record), metered).energy_error_percent < -15
    result = skill(fleet_mw(fitted, sites, record), metered)
    assert result.correlation > 0.999 and abs(result.energy_error_percent) < 0.1


@pytest.mark.parametrize(
    ("metered", "start_year", "cause"),
    [
        (np.r_[gusty(100, 3), np.full(1900, np.nan)], 2000, "there are 100"),
        (np.ones(2000), 2000, "never changes"),
        (gusty(2000, 3), 2020, "no plant in the list was in service"),
    ],
)
def test_a_fit_with_nothing_to_go_on_is_refused(metered, start_year, cause):
    record = weather({WEST: gusty(2000, 1)})
    with pytest.raises(InputError, match=cause):
        fit(
            HubMapping.unfitted(record, FLAT, Physics()),
            [site(in_service=date(start_year, 1, 1))],
            record,
            metered,
        )
