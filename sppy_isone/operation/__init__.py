"""Operating a system day after day: each day's horizon, its dispatch, and the state that it leaves."""
