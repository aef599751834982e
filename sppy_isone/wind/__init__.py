"""Wind power from turbines: output curves, sites, weather, calibration and build-outs (section IV)."""
