"""Units, lines, scenarios, schedules and the case folder. Nothing here imports Pyomo."""
